/** The row of paper under the groups and their beats, which shows one beat among its neighbours. */

import { enqueue } from "../commands.js";
import { byId, byIdAs } from "../dom.js";
import { Strip } from "./strip.js";

/** @import { Command } from "../commands.js" */
/** @import { Review, Routes } from "../review.js" */

export class Context {
  /**
   * @param {Review} review
   * @param {Routes} routes
   */
  constructor(review, routes) {
    const strip = new Strip(review, byIdAs("context-paper", HTMLCanvasElement), true);
    strip.onDraw = () => {
      byId("context-cursor").textContent = strip.describe();
      byId("context-scale").textContent = strip.calibration;
    };
    strip.canvas.onclick = (event) => {
      const sample = strip.pick(strip.sampleAt(event));
      enqueue(() => routes.trace(sample));
    };
    this.strip = strip;
    /** @type {Command} */
    this.command = {
      keys: ["T"],
      title: "Show the beat in the trace",
      button: "In trace",
      run: () => routes.trace(strip.cursor),
    };
  }

  /** @param {number} sample */
  show(sample) {
    this.strip.cursor = sample;
    this.strip.refresh();
  }
}

/**
 * The keys that move through a grid. With Shift, they select.
 * @param {(by: number, extend: boolean) => unknown} move
 * @param {() => {columns: number, page: number}} shape
 * @param {string} listed
 * @returns {Command[]}
 */
export function gridKeys(move, shape, listed) {
  /** @type {[string, string, () => number][]} */
  const steps = [
    ["←", listed, () => -1],
    ["→", listed, () => 1],
    ["↑", listed, () => -shape().columns],
    ["↓", listed, () => shape().columns],
    ["PgUp", "Move a page", () => -shape().page],
    ["PgDn", "Move a page", () => shape().page],
    ["Home", "To the first or the last", () => -Infinity],
    ["End", "To the first or the last", () => Infinity],
  ];
  return steps.map(([key, title, by]) => ({
    keys: [key, `Shift+${key}`],
    title,
    listed: title,
    run: (pressed) => move(by(), pressed !== key),
  }));
}
