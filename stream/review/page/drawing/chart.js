/** Axes with a grid, for the trends, the spectrum and the averaged beat. */

import { Sheet, multiples, roundStep } from "./sheet.js";

export const MARGIN = { left: 44, right: 8, top: 20, bottom: 18 };

/** @param {number} value */
const tick = (value) =>
  Number(value.toPrecision(6)).toLocaleString("en", {
    notation: "compact",
    maximumSignificantDigits: 3,
  });

export class Chart {
  /**
   * @param {HTMLCanvasElement} canvas
   * @param {number[]} across The least and the most.
   * @param {number[]} up
   */
  constructor(canvas, [first, last], [least, most]) {
    this.sheet = new Sheet(canvas);
    this.across = [first, last];
    this.up = [least, most];
    this.width = this.sheet.width - MARGIN.left - MARGIN.right;
    this.height = this.sheet.height - MARGIN.top - MARGIN.bottom;
    this.x = (/** @type {number} */ value) =>
      MARGIN.left + (this.width * (value - first)) / (last - first);
    this.y = (/** @type {number} */ value) =>
      MARGIN.top + (this.height * (most - value)) / (most - least);
  }

  /**
   * @param {(least: number) => number} step Rounds the distance between upright lines.
   * @param {(value: number) => string} write
   */
  grid(step = roundStep, write = tick) {
    const { sheet, width, height } = this;
    const [[first, last], [least, most]] = [this.across, this.up];
    for (const value of multiples(step((80 * (last - first)) / width), first, last)) {
      const x = this.x(value);
      sheet.box("rule", x, MARGIN.top, 0, height, 0.6);
      if (x < sheet.width - 26)
        sheet.text(write(value), x, sheet.height - 8, { size: 10, align: "center" });
    }
    for (const value of multiples(roundStep((22 * (most - least)) / height), least, most)) {
      sheet.box("rule", MARGIN.left, this.y(value), width, 0, 0.6);
      sheet.text(tick(value), MARGIN.left - 6, this.y(value), { size: 10, align: "right" });
    }
  }

  /** @type {(from: number, to: number, ink: string, opacity: number) => void} */
  band(from, to, ink, opacity) {
    this.sheet.box(ink, this.x(from), MARGIN.top, this.x(to) - this.x(from), this.height, opacity);
  }

  /** @param {string} text Why there is nothing to draw. */
  excuse(text) {
    this.sheet.box("rule", MARGIN.left, MARGIN.top, this.width, this.height, 0.25);
    const [x, y] = [MARGIN.left + this.width / 2, MARGIN.top + this.height / 2];
    this.sheet.text(text, x, y, { align: "center", size: 12 });
  }
}

/**
 * The least and the most of `values`, with a margin, and at least `span` apart.
 * @param {(number | null)[]} values
 * @param {number} span
 */
export function extent(values, span) {
  const known = values.filter((value) => value !== null);
  if (!known.length) return [0, span];
  const least = known.reduce((a, b) => Math.min(a, b));
  const most = known.reduce((a, b) => Math.max(a, b));
  const half = 0.56 * Math.max(most - least, span);
  const bottom = (least + most) / 2 - half;
  return [least >= 0 ? Math.max(0, bottom) : bottom, bottom + 2 * half];
}
