/** The whole recording in one picture: heart rate, ectopic beats and episodes. */

import { get } from "../api.js";
import { byId, byIdAs, clamp, onResize } from "../dom.js";
import { Sheet, multiples, roundStep, timeStep } from "../drawing/sheet.js";
import { drawSpread } from "../drawing/waves.js";
import { elapsed } from "../format.js";
import { coalesced } from "../notices.js";

/** @import { Overview } from "../api.js" */
/** @import { Review } from "../review.js" */

const LEFT = 84; // the width of the names
const LANE = 11;
const AXIS = 16;

export class OverviewPicture {
  canvas = byIdAs("overview", HTMLCanvasElement);
  /** @type {Overview | null} */
  data = null;
  revision = -1;

  /**
   * @param {Review} review
   * @param {(sample: number) => void} go
   */
  constructor(review, go) {
    this.review = review;
    this.refresh = coalesced(async () => {
      const { revision } = review.summary;
      if (revision !== this.revision) this.data = await get("overview");
      this.revision = revision;
      if (this.data) this.#draw(this.data);
    });
    onResize(this.canvas, this.refresh);
    const point = (/** @type {PointerEvent} */ event) => {
      const share = (event.offsetX - LEFT) / (this.canvas.clientWidth - LEFT);
      go(Math.round(clamp(share, 0, 1) * (review.recording.length - 1)));
    };
    this.canvas.onmousedown = (event) => event.preventDefault(); // the trace keeps the focus
    this.canvas.onpointerdown = (event) => {
      this.canvas.setPointerCapture(event.pointerId);
      point(event);
    };
    this.canvas.onpointermove = (event) =>
      this.canvas.hasPointerCapture(event.pointerId) && point(event);
  }

  /** @param {number[]} span The part that the trace shows. */
  frame([start, stop]) {
    const pixels = (this.canvas.clientWidth - LEFT) / this.review.recording.length;
    byId("frame").hidden = stop - start >= this.review.recording.length;
    const { style } = byId("frame");
    style.left = `${LEFT + start * pixels}px`;
    style.width = `${(stop - start) * pixels}px`;
  }

  /** @param {Overview} overview */
  #draw({ rate, lanes }) {
    const sheet = new Sheet(this.canvas);
    const width = sheet.width - LEFT;
    const bottom = sheet.height - AXIS - LANE * lanes.length - 4;
    const seconds = this.review.recording.length / this.review.recording.fs;
    for (const second of multiples(timeStep((90 * seconds) / width), 0, seconds)) {
      const x = LEFT + (second / seconds) * width;
      sheet.box("rule", x, 0, 0, sheet.height - 4);
      if (x < sheet.width - 52) sheet.text(elapsed(second), x + 3, sheet.height - 7, { size: 10 });
    }
    lanes.forEach(({ title, ink, shares }, index) => {
      const top = bottom + 5 + index * LANE;
      sheet.text(title, 0, top + 4, { size: 10 });
      drawSpread(sheet, shares, ink, [LEFT, top, width, LANE - 3]);
    });
    sheet.text("Heart rate", 0, 8, { size: 10 });
    const means = rate.mean.filter((value) => value !== null);
    if (!means.length) return;
    const [least, most] = [Math.min(...means) - 12, Math.max(...means) + 12];
    const y = (/** @type {number} */ value) =>
      bottom * (1 - (clamp(value, least, most) - least) / (most - least));
    for (const value of multiples(roundStep((14 * (most - least)) / bottom), least + 3, most - 3)) {
      sheet.box("rule", LEFT, y(value), width, 0);
      sheet.text(`${value}`, LEFT - 5, Math.max(5, y(value)), { size: 10, align: "right" });
    }
    const step = width / rate.mean.length;
    rate.low.forEach((low, index) => {
      const high = rate.high[index];
      if (low && high)
        sheet.box("quiet", LEFT + index * step, y(high), step, y(low) - y(high), 0.2);
    });
    sheet.curve(rate.mean, (index) => LEFT + (index + 0.5) * step, y, { width: 1.2 });
  }
}
