/** Small pictures of beats: a group's overlaid, and one among its neighbours. */

import { Sheet } from "./sheet.js";

/** @import { Recording } from "../api.js" */
/** @typedef {Float32Array[]} Waves One beat, lead by lead. */

const HEADROOM = 1.2;
const PICK_PIXELS = 5;

/** @param {string} label */
export const inkOf = (label) => (label === "N" ? "ink" : label);

/**
 * Each lead's band of the sheet. All pictures share a scale, so that sizes can be compared, but for
 * a beat too tall for it.
 * @param {Sheet} sheet
 * @param {Recording["leads"]} leads
 * @param {Waves} beat
 */
function bands(sheet, leads, beat) {
  const tallest = Math.max(...leads.map(({ low, high }) => high - low));
  const height = sheet.height / leads.length;
  return leads.map(({ low, high }, lead) => {
    const known = beat[lead].filter((value) => !Number.isNaN(value));
    const [least, most] = [Math.min(low, ...known), Math.max(high, ...known)];
    const range = Math.max(HEADROOM * (high - low), tallest / 3, 1.05 * (most - least));
    return (/** @type {number} */ millivolts) =>
      height * (lead + 0.5 - (millivolts - (least + most) / 2) / range);
  });
}

/**
 * @param {Waves[]} beats
 * @returns {Waves}
 */
function median(beats) {
  return beats[0].map((wave, lead) =>
    wave.map((_, time) => {
      const values = beats.map((beat) => beat[lead][time]).filter((value) => !Number.isNaN(value));
      values.sort((a, b) => a - b);
      return (values[(values.length - 1) >> 1] + values[values.length >> 1]) / 2;
    }),
  );
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Recording["leads"]} leads
 * @param {Waves[]} beats
 * @param {string} label
 * @returns {(left: number, top: number) => number} Which beat passes through a point, or -1.
 */
export function drawOverlay(canvas, leads, beats, label) {
  const sheet = new Sheet(canvas);
  if (!beats.length) return () => -1;
  const middle = median(beats);
  const x = (/** @type {number} */ index) => (index * sheet.width) / (middle[0].length - 1);
  const ink = inkOf(label);
  const opacity = Math.max(0.2, 0.7 / Math.sqrt(beats.length));
  const heights = bands(sheet, leads, middle);
  heights.forEach((y, lead) => {
    for (const beat of beats) sheet.curve(beat[lead], x, y, { ink, width: 0.8, opacity });
    sheet.curve(middle[lead], x, y, { ink, width: 1.5 });
  });
  return (left, top) => {
    const away = (/** @type {Float32Array} */ wave, /** @type {number} */ lead) =>
      Math.min(
        ...wave.map((mv, at) => Math.hypot(x(at) - left, heights[lead](mv) - top)).filter(isFinite),
      );
    const distances = beats.map((beat) => Math.min(...beat.map(away)));
    return distances.indexOf(Math.min(PICK_PIXELS, ...distances));
  };
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Recording["leads"]} leads
 * @param {Waves} beat
 * @param {string} label
 * @param {{before: number, after: number}} seconds
 */
export function drawBeat(canvas, leads, beat, label, { before, after }) {
  const sheet = new Sheet(canvas);
  const last = beat[0].length - 1;
  const x = (/** @type {number} */ index) => (index * sheet.width) / last;
  const [from, to] = [-0.12, 0.2].map((s) => Math.round((last * (before + s)) / (before + after)));
  sheet.box("quiet", x(from), 0, x(to - from), sheet.height, 0.1);
  bands(sheet, leads, beat).forEach((y, lead) => {
    sheet.curve(beat[lead], x, y, { ink: "quiet", to: from + 1 });
    sheet.curve(beat[lead], x, y, { ink: "quiet", from: to });
    sheet.curve(beat[lead], x, y, { ink: inkOf(label), width: 1.4, from, to: to + 1 });
  });
}

/**
 * When in the recording something occurs.
 * @type {(sheet: Sheet, shares: number[], ink: string, box: number[]) => void}
 */
export function drawSpread(sheet, shares, ink, [left, top, width, height]) {
  sheet.box("rule", left, top, width, height, 0.45);
  const step = width / shares.length;
  shares.forEach((share, index) => {
    if (share) sheet.box(ink, left + index * step, top, step, height, 0.35 + 0.65 * share);
  });
}
