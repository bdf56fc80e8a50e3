/** A canvas to draw on in CSS pixels, in the colours of the style sheet. */

/** @type {Map<string, string>} */
const colours = new Map();
export const darkness = matchMedia("(prefers-color-scheme: dark)");
darkness.addEventListener("change", () => colours.clear());

/** @param {string} name A custom property, without its dashes. */
function colour(name) {
  const value = colours.get(name) ?? getComputedStyle(document.body).getPropertyValue(`--${name}`);
  colours.set(name, value);
  return value;
}

/** @typedef {{ink?: string, size?: number, bold?: boolean, align?: CanvasTextAlign, halo?: string}} Lettering */

export class Sheet {
  /**
   * Clears the canvas, and fits its pixels to the screen's.
   * @param {HTMLCanvasElement} canvas
   */
  constructor(canvas) {
    this.width = canvas.clientWidth;
    this.height = canvas.clientHeight;
    const [width, height] = [this.width, this.height].map((size) =>
      Math.round(size * devicePixelRatio),
    );
    this.pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    if (canvas.width === width && canvas.height === height) this.pen.reset();
    else Object.assign(canvas, { width, height });
    this.pen.scale(devicePixelRatio, devicePixelRatio);
    this.pen.lineJoin = "bevel";
    this.pen.textBaseline = "middle";
  }

  /**
   * A rectangle on whole pixels of the screen, and at least one of them each way.
   * @type {(ink: string, x: number, y: number, width: number, height: number, opacity?: number) => void}
   */
  box(ink, x, y, width, height, opacity = 1) {
    const pixel = 1 / devicePixelRatio;
    const snap = (/** @type {number} */ value) => Math.round(value / pixel) * pixel;
    const extent = (/** @type {number} */ from, /** @type {number} */ size) =>
      Math.max(pixel, snap(from + size) - snap(from));
    this.pen.fillStyle = colour(ink);
    this.pen.globalAlpha = opacity;
    this.pen.fillRect(snap(x), snap(y), extent(x, width), extent(y, height));
    this.pen.globalAlpha = 1;
  }

  /**
   * A line through `values`, broken where they are NaN or null.
   * @param {ArrayLike<number | null>} values
   * @param {(index: number) => number} x
   * @param {(value: number) => number} y
   * @param {{ink?: string, width?: number, opacity?: number, dash?: number[], from?: number, to?: number}} look
   */
  curve(values, x, y, { ink = "ink", width = 1, opacity = 1, dash = [], from = 0, to = Infinity }) {
    const { pen } = this;
    pen.beginPath();
    let drawing = false;
    for (let index = Math.max(0, from); index < Math.min(values.length, to); index++) {
      const value = values[index] ?? NaN;
      if (drawing) pen.lineTo(x(index), y(value));
      else pen.moveTo(x(index), y(value));
      drawing = !Number.isNaN(value);
    }
    pen.strokeStyle = colour(ink);
    pen.lineWidth = width;
    pen.globalAlpha = opacity;
    pen.setLineDash(dash);
    pen.stroke();
    pen.globalAlpha = 1;
  }

  /** @type {(text: string, x: number, y: number, look?: Lettering) => number} Returns its width. */
  text(text, x, y, { ink = "quiet", size = 11, bold = false, align = "left", halo } = {}) {
    const { pen } = this;
    pen.font = `${bold ? 700 : 400} ${size}px ${colour("font")}`;
    pen.textAlign = align;
    if (halo) {
      pen.strokeStyle = colour(halo);
      pen.lineWidth = 3;
      pen.setLineDash([]);
      pen.strokeText(text, x, y);
    }
    pen.fillStyle = colour(ink);
    pen.fillText(text, x, y);
    return pen.measureText(text).width;
  }

  /** @type {(x: number, y: number, width: number, height: number, draw: () => void) => void} */
  within(x, y, width, height, draw) {
    this.pen.save();
    this.pen.beginPath();
    this.pen.rect(x, y, width, height);
    this.pen.clip();
    draw();
    this.pen.restore();
  }
}

/**
 * The multiples of `step` from `least` to `most`.
 * @type {(step: number, least: number, most: number) => number[]}
 */
export function multiples(step, least, most) {
  const first = Math.ceil(least / step);
  const length = Math.max(0, Math.floor(most / step) - first + 1);
  return Array.from({ length }, (_, index) => (first + index) * step);
}

const TIME_STEPS = [1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 14400, 43200, 86400];

/** @param {number} least Seconds. */
export const timeStep = (least) => TIME_STEPS.find((step) => step >= least) ?? 7 * 86400;

/**
 * The smallest of 1, 2, 5, 10, 20 and so on that is at least `least`.
 * @param {number} least
 */
export function roundStep(least) {
  const decade = 10 ** Math.floor(Math.log10(least));
  return decade * ([1, 2, 5].find((step) => step * decade >= least) ?? 10);
}
