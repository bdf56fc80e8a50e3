/** Trends, the spectrum and the averaged beat, for the whole recording or one window of it. */

import { get } from "../api.js";
import { enqueue } from "../commands.js";
import { byId, byIdAs, clamp, element, onResize } from "../dom.js";
import { MARGIN } from "../drawing/chart.js";
import { drawAveragedBeat, drawSpectrum, drawTrend } from "../drawing/measures.js";
import { count, elapsed, joined } from "../format.js";
import { coalesced } from "../notices.js";
import { gridKeys } from "./context.js";

/** @import { Command } from "../commands.js" */
/** @import { AveragedBeat, Row, Spectrum, Trend } from "../drawing/measures.js" */
/** @import { Review, Routes } from "../review.js" */

const WHOLE = -1;
const WINDOWS_AN_HOUR = 12;

/** @type {Trend[]} */
const TRENDS = [
  { unit: "/min", span: 20, lines: { heart_rate: "Heart rate" } },
  { unit: "ms", span: 20, lines: { sdnn_ms: "SDNN", rmssd_ms: "RMSSD" } },
  { unit: "ms²", span: 50, lines: { lf_ms2: "LF", hf_ms2: "HF" } },
  { unit: "ms", span: 100, lines: { qtc_ms: "QTc", pr_ms: "PR", qrs_ms: "QRS" } },
];

/** @type {[key: string, name: string, unit: string, decimals: number][]} */
const FIGURES = [
  ["heart_rate", "Heart rate", "/min", 0],
  ["nn_percent", "Normal intervals", "%", 0],
  ["sdnn_ms", "SDNN", "ms", 0],
  ["rmssd_ms", "RMSSD", "ms", 1],
  ["pnn50", "pNN50", "%", 1],
  ["lf_ms2", "LF", "ms²", 0],
  ["hf_ms2", "HF", "ms²", 0],
  ["lf_hf", "LF/HF", "", 2],
  ["pr_ms", "PR", "ms", 0],
  ["qrs_ms", "QRS", "ms", 0],
  ["qt_ms", "QT", "ms", 0],
  ["qtc_ms", "QTc, Fridericia", "ms", 0],
];

export class MeasuresView {
  title = "Measures";
  panel = byId("measures");
  /** @type {{whole: Row, windows: Row[]} | null} */
  rows = null;
  revision = -1;
  window = WHOLE;

  /**
   * @param {Review} review
   * @param {Routes} routes
   */
  constructor(review, routes) {
    this.review = review;
    this.refresh = coalesced(() => this.#fetchAndDraw());
    this.trends = TRENDS.map(({ lines }) => {
      const name = `Trend of ${Object.values(lines).join(" and ")}`;
      const canvas = element("canvas", { role: "img", "aria-label": name });
      canvas.onclick = ({ offsetX }) => {
        const share = (offsetX - MARGIN.left) / (canvas.clientWidth - MARGIN.left - MARGIN.right);
        const second = share * (this.rows?.whole.end_s ?? 0);
        const window = this.rows?.windows.findLastIndex((row) => row.start_s <= second);
        enqueue(() => this.#choose(window ?? WHOLE));
      };
      return canvas;
    });
    byId("trends").append(...this.trends);
    onResize(this.panel, this.refresh);
    const shape = () => ({ columns: 1, page: WINDOWS_AN_HOUR });
    const moves = gridKeys((by) => this.#choose(this.window + by), shape, "Choose a window");
    /** @type {Command[]} */
    this.commands = [
      { ...moves[0], button: "Earlier" },
      { ...moves[1], button: "Later" },
      ...moves.slice(2),
      {
        keys: ["Esc"],
        title: "The whole recording",
        button: "Whole recording",
        run: () => this.#choose(WHOLE),
      },
      {
        keys: ["T", "Enter"],
        title: "Show the window in the trace",
        button: "In trace",
        run: () => {
          const second = this.rows?.windows[this.window]?.start_s ?? 0;
          return routes.trace(Math.round(second * review.recording.fs));
        },
      },
    ];
  }

  focus() {
    this.panel.focus();
  }

  /** Measuring a long recording takes seconds, and the other views must not wait for it. */
  update() {
    this.refresh();
  }

  /** @param {number} share */
  progress(share) {
    if (!this.panel.classList.contains("stale") || share >= 1) return;
    byId("measures-title").textContent = `Measuring… ${Math.round(100 * share)}%`;
  }

  /** @param {number} window */
  #choose(window) {
    this.window = clamp(window, WHOLE, (this.rows?.windows.length ?? 0) - 1);
    this.refresh();
  }

  async #fetchAndDraw() {
    if (!this.panel.clientWidth) return;
    const { revision } = this.review.summary;
    if (!this.rows || revision !== this.revision) {
      byId("measures-title").textContent = "Measuring…";
      this.panel.classList.add("stale");
      this.rows = /** @type {{whole: Row, windows: Row[]}} */ (await get("measures"));
      this.revision = revision;
    }
    const { whole, windows } = this.rows;
    const chosen = windows[this.window];
    /** @type {{spectrum: Spectrum | null, beat: AveragedBeat | null}} */
    const { spectrum, beat } = await get("measures/detail", chosen ? { window: this.window } : {});
    if (!this.panel.clientWidth) return;
    const span = (/** @type {Row | AveragedBeat} */ { start_s, end_s }) =>
      `${elapsed(start_s)} to ${elapsed(end_s)}`;
    this.panel.classList.remove("stale");
    byId("measures-title").textContent = chosen ? span(chosen) : "The whole recording";
    byId("averaged-note").textContent = joined(
      "time in ms",
      beat && count(beat.beats, "beat"),
      beat && span(beat),
    );
    byId("figures").replaceChildren(...FIGURES.map((each) => figure(chosen ?? whole, each)));
    TRENDS.forEach((trend, index) => drawTrend(this.trends[index], trend, windows, chosen));
    drawSpectrum(byIdAs("spectrum", HTMLCanvasElement), spectrum);
    drawAveragedBeat(byIdAs("averaged", HTMLCanvasElement), beat);
  }
}

/** @type {(row: Row, figure: (typeof FIGURES)[number]) => HTMLElement} */
function figure(row, [key, name, unit, decimals]) {
  const value = row[key] ?? null;
  const text = value === null ? ["–"] : [value.toFixed(decimals), element("small", {}, unit)];
  return element(
    "div",
    {},
    element("dt", {}, name),
    element("dd", { id: `figure-${key}` }, ...text),
  );
}
