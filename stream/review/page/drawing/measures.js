/** The pictures by which a person checks the measures. */

import { elapsed } from "../format.js";
import { Chart, MARGIN, extent } from "./chart.js";
import { timeStep } from "./sheet.js";

/**
 * @typedef {{start_s: number, end_s: number} & Record<string, number | null>} Row
 * @typedef {{hz: number[], ms2_per_hz: number[], bands: Record<string, number[]>}} Spectrum
 *
 * @typedef {object} AveragedBeat
 * @property {number} start_s
 * @property {number} end_s
 * @property {number} beats
 * @property {number[]} ms
 * @property {{name: string, mv: (number | null)[]}[]} leads
 * @property {Record<string, number | null>} boundaries
 *
 * @typedef {{unit: string, span: number, lines: Record<string, string>}} Trend
 */

const LINES = [
  { ink: "ink", dash: [] },
  { ink: "accent", dash: [5, 3] },
  { ink: "quiet", dash: [1.5, 2.5] },
];
const BOUNDARIES = { p_onset: "P", qrs_onset: "QRS", qrs_offset: "J", t_offset: "T end" };
const INTERVALS = [
  ["PR", "p_onset", "qrs_onset"],
  ["QRS", "qrs_onset", "qrs_offset"],
  ["QT", "qrs_onset", "t_offset"],
];

/** @type {(chart: Chart, names: string[], unit: string) => void} */
function legend({ sheet }, names, unit) {
  let left = MARGIN.left;
  names.forEach((name, index) => {
    sheet.curve([8, 8], (end) => left + 16 * end, Number, { ...LINES[index], width: 1.5 });
    left += 32 + sheet.text(name, left + 20, 8, { ink: "ink" });
  });
  sheet.text(unit, MARGIN.left - 6, 8, { size: 10, align: "right" });
}

/** @type {(canvas: HTMLCanvasElement, trend: Trend, rows: Row[], chosen: Row | undefined) => void} */
export function drawTrend(canvas, { unit, span, lines }, rows, chosen) {
  const series = Object.keys(lines).map((key) => rows.map((row) => row[key]));
  const chart = new Chart(canvas, [0, rows.at(-1)?.end_s ?? 1], extent(series.flat(), span));
  legend(chart, Object.values(lines), unit);
  if (series.flat().every((value) => value === null)) return chart.excuse("Not measurable");
  chart.grid(timeStep, elapsed);
  if (chosen) chart.band(chosen.start_s, chosen.end_s, "accent", 0.16);
  const x = (/** @type {number} */ index) => chart.x((rows[index].start_s + rows[index].end_s) / 2);
  series.forEach((values, line) => {
    chart.sheet.curve(values, x, chart.y, { ...LINES[line], width: 1.4 });
    values.forEach((value, index) => {
      const alone = (values[index - 1] ?? values[index + 1] ?? null) === null;
      if (value === null || (rows.length > 48 && !alone)) return;
      chart.sheet.box(LINES[line].ink, x(index) - 2, chart.y(value) - 2, 4, 4);
    });
  });
}

/** @type {(canvas: HTMLCanvasElement, spectrum: Spectrum | null) => void} */
export function drawSpectrum(canvas, spectrum) {
  if (!spectrum) return new Chart(canvas, [0, 1], [0, 1]).excuse("Too few normal intervals");
  const { hz, ms2_per_hz: density, bands } = spectrum;
  // The very low frequencies would flatten the rest, so they may run off the top.
  const highest = Math.max(1, ...density.filter((_, index) => hz[index] >= bands.lf[0]));
  const top = Math.min(2.5 * highest, Math.max(highest, ...density)) * 1.1;
  const chart = new Chart(canvas, [0, Math.min(0.5, hz[hz.length - 1])], [0, top]);
  Object.entries(bands).forEach(([name, [from, to]], index) => {
    chart.band(from, to, index === 1 ? "accent" : "quiet", 0.12);
    chart.sheet.text(name.toUpperCase(), chart.x((from + to) / 2), 9, { align: "center" });
  });
  chart.grid();
  chart.sheet.within(MARGIN.left, MARGIN.top, chart.width, chart.height + 1, () =>
    chart.sheet.curve(density, (index) => chart.x(hz[index]), chart.y, { width: 1.4 }),
  );
}

/** @type {(canvas: HTMLCanvasElement, beat: AveragedBeat | null) => void} */
export function drawAveragedBeat(canvas, beat) {
  if (!beat) return new Chart(canvas, [0, 1], [0, 1]).excuse("Too few like beats to average");
  const { ms, leads, boundaries } = beat;
  const [least, most] = extent(
    leads.flatMap(({ mv }) => mv),
    0.2,
  );
  const room = [least - 0.25 * (most - least), most + 0.05 * (most - least)];
  const chart = new Chart(canvas, [ms[0], ms[ms.length - 1]], room);
  const { sheet } = chart;
  chart.grid();
  legend(
    chart,
    leads.map(({ name }) => name),
    "mV",
  );
  for (const [key, name] of Object.entries(BOUNDARIES)) {
    const at = boundaries[key];
    if (at === null) continue;
    sheet.box("V", chart.x(at), MARGIN.top, 1, chart.height, 0.8);
    const before = key.endsWith("onset");
    const align = before ? "right" : "left";
    sheet.text(name, chart.x(at) + (before ? -4 : 4), MARGIN.top + 7, { ink: "V", align });
  }
  for (const [name, ...ends] of INTERVALS) {
    const [from, to] = ends.map((key) => boundaries[key]);
    if (from === null || to === null) continue;
    const y = MARGIN.top + chart.height - (name === "QT" ? 9 : 25);
    sheet.box("V", chart.x(from), y, chart.x(to) - chart.x(from), 1, 0.8);
    sheet.text(name, chart.x((from + to) / 2), y, { ink: "V", align: "center", halo: "panel" });
  }
  leads.forEach(({ mv }, lead) =>
    sheet.curve(mv, (index) => chart.x(ms[index]), chart.y, { ...LINES[lead], width: 1.6 }),
  );
}
