/** A canvas of ECG paper that fetches the signal it is to show. */

import { get, unpack } from "../api.js";
import { clamp, onResize } from "../dom.js";
import { EPISODE_BAND, LABEL_BAND, SPEED, TIME_BAND, drawPaper } from "../drawing/paper.js";
import { Sheet } from "../drawing/sheet.js";
import { duration, elapsed, joined } from "../format.js";
import { coalesced } from "../notices.js";

/** @import { Beat, Trace } from "../api.js" */
/** @import { Layout, Signal } from "../drawing/paper.js" */
/** @import { Review } from "../review.js" */

export const GAINS = [2.5, 5, 10, 20, 40, 80];
const STANDARD_GAIN = 10;
const PAPER_MM = [32, 44]; // of a row, for one lead and for two
const PICK_PIXELS = 12;

export class Strip {
  /** Millimetres a millivolt, on every strip. */
  static gain = STANDARD_GAIN;
  /** Pixels a millimetre. */
  scale = 4;
  start = 0;
  cursor = 0;
  /** @type {number | null} The other end of a stretch. */
  anchor = null;
  /** @type {(Signal & {scale: number}) | null} */
  signal = null;
  /** @type {() => void} */
  onDraw = () => {};

  /**
   * @param {Review} review
   * @param {HTMLCanvasElement} canvas
   * @param {boolean} oneRow Centred on the cursor, at the scale that fits.
   */
  constructor(review, canvas, oneRow) {
    this.review = review;
    this.canvas = canvas;
    this.oneRow = oneRow;
    const { leads } = review.recording;
    const millivolts = leads.reduce((sum, { low, high }) => sum + high - low, 0);
    const filled = (/** @type {number} */ gain) => (gain * millivolts) / PAPER_MM[leads.length - 1];
    const fitting = GAINS.findLast((gain) => filled(gain) <= 0.88) ?? GAINS[0];
    Strip.gain = fitting > STANDARD_GAIN && filled(STANDARD_GAIN) > 0.3 ? STANDARD_GAIN : fitting;
    this.refresh = coalesced(() => this.#fetchAndDraw());
    onResize(canvas, this.refresh);
  }

  /** @returns {Layout} */
  get layout() {
    const { clientWidth, clientHeight } = this.canvas;
    const { fs, leads, length } = this.review.recording;
    const bands = LABEL_BAND + TIME_BAND + EPISODE_BAND;
    const millimetres = PAPER_MM[leads.length - 1];
    const fitted = clamp(Math.floor((clientHeight - bands) / millimetres + 0.3), 3, 5);
    const scale = this.oneRow ? fitted : this.scale;
    const rowSamples = (clientWidth / (SPEED * scale)) * fs;
    const fitting = Math.max(1, Math.floor(clientHeight / (scale * millimetres + bands) + 0.3));
    const rows = this.oneRow ? 1 : fitting;
    const wanted = this.oneRow ? this.cursor - rowSamples / 2 : this.start;
    // Several rows stop with the last one part full, so that scrolling keeps beats in their columns.
    const spare = rows > 1 && length > rows * rowSamples ? 1 : 0;
    const start = clamp(wanted, 0, length - (rows - spare) * rowSamples);
    return { start, rows, rowHeight: clientHeight / rows, rowSamples, scale, gain: Strip.gain };
  }

  /** The first sample shown, and the one after the last. */
  get span() {
    const { start, rows, rowSamples } = this.layout;
    return [start, Math.min(start + rows * rowSamples, this.review.recording.length)];
  }

  get stretch() {
    const { anchor, cursor } = this;
    return anchor === null || anchor === cursor ? null : [anchor, cursor].sort((a, b) => a - b);
  }

  /** Whether the signal that was fetched reaches the cursor. */
  get holdsCursor() {
    const { signal, cursor } = this;
    return !!signal && signal.start <= cursor && cursor < signal.stop;
  }

  get beat() {
    return this.signal?.beats.find(({ sample }) => sample === this.cursor);
  }

  /** Put the cursor in the middle of the middle row. */
  centre() {
    const { rows, rowSamples } = this.layout;
    this.start = this.cursor - (Math.floor((rows - 1) / 2) + 0.5) * rowSamples;
  }

  /** Scroll by whole rows to a cursor that is just out of sight, and centre one that is far. */
  reveal() {
    const { start, rows, rowSamples } = this.layout;
    const row = Math.floor((this.cursor - start) / rowSamples);
    const beyond = row - clamp(row, 0, rows - 1);
    if (Math.abs(beyond) > 1 || (beyond && rows === 1)) this.centre();
    else this.start = start + beyond * rowSamples;
  }

  /** @param {MouseEvent} event */
  sampleAt({ clientX, clientY }) {
    const { start, rows, rowHeight, rowSamples } = this.layout;
    const { left, top, width } = this.canvas.getBoundingClientRect();
    const row = clamp(Math.floor((clientY - top) / rowHeight), 0, rows - 1);
    const sample = start + (row + clamp((clientX - left) / width, 0, 0.9999)) * rowSamples;
    return clamp(Math.round(sample), 0, this.review.recording.length - 1);
  }

  /**
   * The nearest beat, if it is within so many pixels, or else `sample` itself.
   * @param {number} sample
   */
  pick(sample, pixels = PICK_PIXELS) {
    const reach = (pixels * this.layout.rowSamples) / this.canvas.clientWidth;
    const away = (/** @type {Beat} */ beat) => Math.abs(beat.sample - sample);
    const near = this.signal?.beats.filter((beat) => away(beat) <= reach) ?? [];
    return near.sort((a, b) => away(a) - away(b))[0]?.sample ?? sample;
  }

  get calibration() {
    return joined(`${SPEED} mm/s`, `${Strip.gain} mm/mV`);
  }

  /** What is at the cursor, in words. */
  describe() {
    const { review, beat, stretch, cursor } = this;
    const { fs, clock } = review.recording;
    if (stretch) {
      const [from, to] = stretch.map((sample) => sample / fs);
      return joined(`Stretch from ${elapsed(from, 2)} to ${elapsed(to, 2)}`, duration(to - from));
    }
    const episodes =
      this.signal?.episodes.filter((e) => e.start <= cursor && cursor <= e.end) ?? [];
    return joined(
      elapsed(cursor / fs, 2),
      clock !== null && `${elapsed(Math.floor(clock + cursor / fs) % 86400)} by the clock`,
      beat ? review.className(beat.label) : "No beat here",
      beat?.edited && "corrected",
      beat?.doubtful && "doubtful",
      !!beat?.rr && `RR ${Math.round(1000 * beat.rr)} ms`,
      ...episodes.map(({ text }) => text),
    );
  }

  async #fetchAndDraw() {
    if (!this.canvas.clientWidth) return;
    const { rowSamples, scale } = this.layout;
    const [start, stop] = this.span;
    const held = this.signal;
    const current = held?.revision === this.review.summary.revision && held.scale === scale;
    if (!current || held.start > start || held.stop < stop) {
      /** @type {Trace} */
      const trace = await get("trace", {
        start: Math.floor(start - rowSamples),
        stop: Math.ceil(stop + rowSamples),
        bucket: Math.ceil(rowSamples / this.canvas.clientWidth / Math.min(devicePixelRatio, 2)),
      });
      this.signal = { ...trace, scale, waves: trace.leads.map(unpack) };
    }
    if (!this.signal || !this.canvas.clientWidth) return;
    drawPaper(new Sheet(this.canvas), this.review.recording, this.layout, this.signal, this);
    this.onDraw();
  }
}
