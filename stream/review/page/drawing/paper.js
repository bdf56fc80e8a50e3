/** Rows of ECG paper at 25 mm/s, with the trace, labels and episodes on them. */

import { elapsed } from "../format.js";
import { multiples, timeStep } from "./sheet.js";
import { inkOf } from "./waves.js";

/** @import { Beat, Episode, Recording, Trace } from "../api.js" */
/** @import { Sheet } from "./sheet.js" */

/**
 * @typedef {object} Layout
 * @property {number} start The sample at the top left.
 * @property {number} rows
 * @property {number} rowHeight
 * @property {number} rowSamples
 * @property {number} scale Pixels a millimetre.
 * @property {number} gain Millimetres a millivolt.
 *
 * @typedef {Trace & {waves: Float32Array[]}} Signal
 * @typedef {{cursor: number, stretch: number[] | null}} Marks
 */

export const SPEED = 25;
export const LABEL_BAND = 20;
export const EPISODE_BAND = 18;
export const TIME_BAND = 10; // at the foot of the paper
const DETAILED = 3; // pixels a millimetre from which there is room for fine lines and intervals
const MARGIN_MM = 8;
const BEAT_S = [0.07, 0.12]; // the part of a beat that takes its colour

/** @type {Record<string, string>} */
const EPISODE_INKS = {
  vf: "V",
  "v-run": "V",
  "v-couplet": "V",
  bigeminy: "V",
  trigeminy: "V",
  afib: "S",
  "s-run": "S",
  pause: "Q",
};

/** @type {(sheet: Sheet, recording: Recording, layout: Layout, signal: Signal, marks: Marks) => void} */
export function drawPaper(sheet, recording, layout, signal, marks) {
  for (let index = 0; index < layout.rows; index++) {
    const row = new Row(sheet, recording, layout, index);
    if (row.start >= recording.length) break;
    row.grid();
    for (const episode of signal.episodes) if (episode.kind === "unusable") row.hatch(episode);
    row.marks(marks);
    row.trace(signal);
    row.labels(signal.beats);
    row.episodes(signal.episodes);
    row.legends();
  }
}

class Row {
  /**
   * @param {Sheet} sheet
   * @param {Recording} recording
   * @param {Layout} layout
   * @param {number} index
   */
  constructor(sheet, recording, layout, index) {
    this.sheet = sheet;
    this.recording = recording;
    this.layout = layout;
    this.start = layout.start + index * layout.rowSamples;
    this.stop = Math.min(this.start + layout.rowSamples, recording.length);
    this.top = Math.round(index * layout.rowHeight) + LABEL_BAND;
    this.height = Math.floor(layout.rowHeight) - LABEL_BAND - EPISODE_BAND;
    this.width = this.x(this.stop);
    // Each lead's top and height: a taller lead gets more of the row.
    const needs = recording.leads.map(({ low, high }) => (high - low) * layout.gain + MARGIN_MM);
    const pixels = (this.height - TIME_BAND) / needs.reduce((sum, need) => sum + need);
    this.bands = needs.map((need, lead) => [this.top + lead * needs[0] * pixels, need * pixels]);
  }

  /** @param {number} sample */
  x(sample) {
    return ((sample - this.start) / this.recording.fs) * SPEED * this.layout.scale;
  }

  /**
   * The left and the width of the part of a span that lies in this row.
   * @type {(start: number, end: number) => number[]}
   */
  extent(start, end) {
    const left = Math.max(0, this.x(start));
    return [left, Math.min(this.width, this.x(end)) - left];
  }

  /** @param {Beat[]} beats */
  near(beats) {
    const margin = this.recording.fs * BEAT_S[1];
    return beats.filter(
      ({ sample }) => sample > this.start - margin && sample < this.stop + margin,
    );
  }

  grid() {
    const { sheet, top, height, width } = this;
    const { scale } = this.layout;
    const origin = this.x(0);
    sheet.box("paper", 0, top, width, height);
    const fine = scale >= DETAILED ? 1 : 5;
    for (const [ink, millimetres] of Object.entries({ fine, heavy: 5 * fine })) {
      const step = millimetres * scale;
      for (const x of multiples(step, -origin, width - origin)) {
        sheet.box(ink, x + origin, top, 0, height);
      }
      for (const y of multiples(step, 0, height)) sheet.box(ink, 0, top + y, width, 0);
    }
  }

  /** @param {Episode} episode */
  hatch({ start, end }) {
    const { sheet, top, height } = this;
    const [left, width] = this.extent(start, end);
    if (width <= 0) return;
    sheet.within(left, top, width, height, () => {
      sheet.box("page", left, top, width, height, 0.75);
      for (const x of multiples(12, left - height, left + width)) {
        const down = (/** @type {number} */ index) => x + index * height;
        sheet.curve([top + height, top], down, Number, { ink: "quiet", opacity: 0.25 });
      }
    });
  }

  /** @param {Marks} marks */
  marks({ cursor, stretch }) {
    const { sheet } = this;
    const [top, height] = [this.top - LABEL_BAND + 1, this.height + LABEL_BAND - 1];
    const [left, width] = stretch ? this.extent(stretch[0], stretch[1]) : [0, 0];
    if (width > 0) sheet.box("accent", left, top, width, height, 0.16);
    if (cursor < this.start || cursor >= this.stop) return;
    const x = this.x(cursor);
    const half = Math.max(8, 2.5 * this.layout.scale);
    if (!stretch) sheet.box("accent", x - half, top, 2 * half, height, 0.16);
    sheet.box("accent", x - 0.5, this.top, 1, this.height, 0.7);
    sheet.box("accent", x - half, this.top - 2, 2 * half, 2);
  }

  /** @param {Signal} signal */
  trace({ waves, first, step, beats }) {
    const { sheet, layout, recording } = this;
    const index = (/** @type {number} */ sample) => Math.round((sample - first) / step);
    const x = (/** @type {number} */ at) => this.x(first + at * step);
    const width = layout.scale >= DETAILED ? 1.3 : 1;
    const coloured = this.near(beats).filter(({ label }) => label !== "N");
    const [before, after] = BEAT_S.map((seconds) => seconds * recording.fs);
    sheet.within(0, this.top - 2, this.width, this.height + 4, () => {
      recording.leads.forEach(({ low, high }, lead) => {
        const middle = this.bands[lead][0] + this.bands[lead][1] / 2;
        const y = (/** @type {number} */ millivolts) =>
          middle - (millivolts - (low + high) / 2) * layout.gain * layout.scale;
        let from = index(this.start) - 1;
        for (const { sample, label } of coloured) {
          const [onset, end] = [index(sample - before), index(sample + after)];
          sheet.curve(waves[lead], x, y, { width, from, to: onset + 1 });
          sheet.curve(waves[lead], x, y, {
            ink: label,
            width: width + 0.3,
            from: onset,
            to: end + 1,
          });
          from = end;
        }
        sheet.curve(waves[lead], x, y, { width, from, to: index(this.stop) + 2 });
      });
    });
  }

  /** @param {Beat[]} beats */
  labels(beats) {
    const { sheet } = this;
    const y = this.top - LABEL_BAND / 2;
    const detailed = this.layout.scale >= DETAILED;
    const crosses = beats.filter(({ label }) => label === "X").map(({ sample }) => this.x(sample));
    for (const { sample, label, rr, edited, doubtful } of beats) {
      const [x, between] = [sample, sample - ((rr ?? 0) * this.recording.fs) / 2].map(this.x, this);
      const clear =
        between > 12 &&
        between < this.width - 12 &&
        crosses.every((at) => Math.abs(at - between) > 20);
      if (detailed && rr && x - between > 20 && clear) {
        sheet.text(`${Math.round(1000 * rr)}`, between, y, {
          size: 10,
          align: "center",
          ink: "faint",
        });
      }
      if (sample < this.start || sample >= this.stop) continue;
      const plain = label === "N" && !edited && !doubtful;
      const letter = label === "X" ? "×" : plain && !detailed ? "·" : label + (doubtful ? "?" : "");
      const look = { ink: plain ? "quiet" : inkOf(label), size: detailed ? 13 : 11, bold: !plain };
      const inside = Math.max(6, Math.min(this.width - 6, x));
      sheet.text(letter, inside, y, { ...look, align: "center" });
      if (edited) sheet.box(look.ink, inside - 5, y + 6, 10, 1.5);
    }
  }

  /** @param {Episode[]} episodes */
  episodes(episodes) {
    const { sheet } = this;
    const y = this.top + this.height + 2;
    const here = episodes.filter(({ start, end }) => end > this.start && start < this.stop);
    // The graver lie over the others, and have first claim on the room for a name.
    const gravity = Object.keys(this.recording.episodes);
    here.sort((a, b) => gravity.indexOf(b.kind) - gravity.indexOf(a.kind) || b.start - a.start);
    const bars = here.map(({ kind, start, end }) => {
      const [left, width] = this.extent(start, end);
      const ink = EPISODE_INKS[kind] ?? "quiet";
      sheet.box("page", left - 2, y, width + 4, 3);
      sheet.box(ink, left, y, width, 3);
      return { title: this.recording.episodes[kind], left, width, ink };
    });
    /** @type {number[][]} */
    const taken = [];
    for (const { title, left, width, ink } of bars.reverse()) {
      const room = 6 * title.length + 8;
      const free = (/** @type {number} */ x) => taken.every(([a, b]) => x >= b || x + room <= a);
      const places = [Math.min(left, sheet.width - room), ...taken.map(([, b]) => b)];
      const x = places.find((at, nth) => (!nth || (at > left && at < left + width)) && free(at));
      if (x === undefined) continue;
      sheet.text(title, x, y + 10, { ink });
      taken.push([x, x + room]);
    }
  }

  legends() {
    const { sheet, top, height } = this;
    const { fs, leads } = this.recording;
    const step = timeStep(190 / (SPEED * this.layout.scale));
    for (const second of multiples(step, this.start / fs, this.stop / fs)) {
      const x = this.x(second * fs);
      sheet.box("quiet", x, top + height - 6, 1, 6);
      if (x < this.width - 56) {
        sheet.text(elapsed(second), x + 4, top + height - 7, { size: 10, halo: "paper" });
      }
    }
    if (this.layout.scale < DETAILED && this.start > this.layout.start) return;
    leads.forEach(({ name }, lead) => {
      sheet.text(name, 4, this.bands[lead][0] + 9, { size: 10, bold: true, halo: "paper" });
    });
  }
}
