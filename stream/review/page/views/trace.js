/** The whole recording on paper, with a cursor that edits as a text editor's does. */

import { get } from "../api.js";
import { enqueue } from "../commands.js";
import { byId, byIdAs, clamp } from "../dom.js";

import { say } from "../notices.js";
import { Finder } from "./finder.js";
import { OverviewPicture } from "./overview.js";
import { GAINS, Strip } from "./strip.js";

/** @import { Edit, Place } from "../api.js" */
/** @import { Command } from "../commands.js" */
/** @import { Review, Routes } from "../review.js" */

const SCALES = [1, 2, 3, 4, 6, 10]; // pixels a millimetre
const SHORT_S = 15; // a strip that fits the page enlarged
const NUDGE_S = 0.08;
const DRAG_PIXELS = 5;
const WHEEL_NOTCH = 50;

/** @type {(steps: number[], value: number, by: number) => number} */
const stepped = (steps, value, by) => steps[clamp(steps.indexOf(value) + by, 0, steps.length - 1)];

export class TraceView {
  title = "Trace";
  /** Whether a stretch was begun with Space, and so follows the cursor without Shift. */
  marking = false;

  /**
   * @param {Review} review
   * @param {Routes} routes
   */
  constructor(review, routes) {
    this.review = review;
    this.routes = routes;
    this.strip = new Strip(review, byIdAs("paper", HTMLCanvasElement), false);
    this.overview = new OverviewPicture(review, (sample) => this.go(sample));
    const cursor = () => this.strip.cursor;
    this.finder = new Finder(review, cursor, (sample) => this.move(sample));
    this.strip.onDraw = () => {
      this.overview.frame(this.strip.span);
      const words = this.strip.holdsCursor ? this.strip.describe() : byId("cursor").textContent;
      if (byId("cursor").textContent !== words) byId("cursor").textContent = words; // it is read out
      byId("paper-scale").textContent = this.strip.calibration;
    };
    this.strip.cursor = review.summary.resumeAt;
    if (review.recording.length <= SHORT_S * review.recording.fs) this.strip.scale = 6;
    this.commands = [...this.#editing(), ...this.finder.commands, ...this.#moving()];
    this.#followPointer();
  }

  focus() {
    this.strip.reveal();
    this.strip.canvas.focus();
  }

  update() {
    this.finder.update();
    return Promise.all([this.strip.refresh(), this.overview.refresh()]);
  }

  /** @param {Place} place */
  reveal({ sample }) {
    return this.move(sample);
  }

  /**
   * Centre the beat nearest to `sample`.
   * @param {number} sample
   */
  async go(sample) {
    const { strip } = this;
    if (!this.marking) strip.anchor = null;
    strip.cursor = sample;
    strip.centre();
    await strip.refresh();
    if (strip.cursor === sample && !strip.beat) await this.move(strip.pick(sample, 60));
  }

  /** @param {number} sample */
  move(sample, extend = false) {
    const { strip } = this;
    strip.anchor = extend || this.marking ? (strip.anchor ?? strip.cursor) : null;
    strip.cursor = clamp(Math.round(sample), 0, this.review.recording.length - 1);
    strip.reveal();
    return strip.refresh();
  }

  /** @type {(forward: boolean, extend: boolean) => Promise<void>} */
  async #step(forward, extend) {
    const { cursor, signal, holdsCursor } = this.strip;
    const beats = signal && holdsCursor ? signal.beats : [];
    const near = forward
      ? beats.find(({ sample }) => sample > cursor)
      : beats.findLast(({ sample }) => sample < cursor);
    const { sample } =
      near ?? (await get("find", { target: "beat", sample: cursor, forward: Number(forward) }));
    if (sample !== null && sample > cursor === forward) await this.move(sample, extend);
  }

  /** @type {(rows: number, extend: boolean) => Promise<void>} */
  async #leap(rows, extend) {
    const { strip } = this;
    const { start, rowSamples } = strip.layout;
    if (Math.abs(rows) > 1) strip.start = start + rows * rowSamples;
    await this.move(strip.cursor + rows * rowSamples, extend);
    await this.move(strip.pick(strip.cursor, 60), extend);
  }

  /** @param {number} by */
  #zoom(by) {
    this.strip.scale = stepped(SCALES, this.strip.scale, by);
    this.strip.centre();
    return this.strip.refresh();
  }

  /** Nothing is done to a beat that has been scrolled out of sight. */
  async #showCursor() {
    const { strip } = this;
    const [start, stop] = strip.span;
    if (strip.cursor >= start && strip.cursor < stop && strip.holdsCursor) return;
    strip.reveal();
    await strip.refresh();
  }

  async #add() {
    await this.#showCursor();
    const { stretch, beat } = this.strip;
    if (!stretch && (!beat || beat.label === "X"))
      await this.#label({ action: "relabel", label: "N" });
    else say("To add a beat, first click near its peak, or move there with , and .");
  }

  async #openGroup() {
    await this.#showCursor();
    const group = this.strip.beat?.group ?? null;
    if (group === null) say("No group has a beat here.");
    else await this.routes.beats(group, this.strip.cursor);
  }

  /** @param {Edit} change */
  async #label(change) {
    const { strip, review } = this;
    await this.#showCursor();
    if (strip.stretch) return this.#editStretch(change);
    if (strip.beat) return review.edit({ ...change, samples: [strip.cursor] });
    if (!change.label) return say("There is no beat here to remove.");
    await this.reveal(await review.edit({ ...change, action: "add", sample: strip.cursor }));
  }

  /** @param {Edit} change */
  async #editStretch(change) {
    const { stretch } = this.strip;
    if (!stretch) return say("First select a stretch: drag over it, or press Space at one end.");
    await this.review.edit({ ...change, start: stretch[0], stop: stretch[1] + 1 });
    await this.#deselect();
  }

  #deselect() {
    this.marking = false;
    this.strip.anchor = null;
    return this.strip.refresh();
  }

  /** @returns {Command[]} */
  #editing() {
    const { strip, routes } = this;
    /** @type {(key: string, kind: string, name: string) => Command} */
    const marking = (key, kind, name) => ({
      keys: [key],
      title: `Mark the stretch as ${name}`,
      button: name[0].toUpperCase() + name.slice(1),
      once: true,
      run: () => this.#editStretch({ action: "mark", kind }),
    });
    const occurs = (/** @type {string} */ kind) => () =>
      this.review.summary.targets.some(({ key }) => key === kind);
    return [
      ...this.review.labelling("the beat or stretch", (change) => this.#label(change)),
      {
        keys: ["I", "Insert"],
        title: "Add a normal beat at the nearest peak; a label's key adds one of its class",
        button: "Add",
        once: true,
        run: () => this.#add(),
      },
      {
        keys: ["Space"],
        title: "Begin a stretch here, which then follows the cursor",
        button: "Stretch",
        apart: true,
        once: true,
        run: () => {
          if (this.marking) return this.#deselect();
          this.marking = true;
          strip.anchor ??= strip.cursor;
          say("Move to the other end of the stretch, and mark or label it. Esc cancels.");
        },
      },
      marking("U", "unusable", "unusable"),
      { ...marking("Shift+U", "usable", "usable"), offered: occurs("unusable") },
      marking("A", "afib", "AF"),
      marking("Shift+A", "not-afib", "not AF"),
      { ...marking("Shift+X", "not-vf", "not VF"), offered: occurs("vf") },
      {
        keys: ["Enter"],
        title: "Open the beat's group",
        run: () => this.#openGroup(),
      },
      {
        keys: ["Esc"],
        title: "Drop the stretch, or go back",
        run: () => (this.marking || strip.stretch ? this.#deselect() : routes.back()),
      },
    ];
  }

  /** @returns {Command[]} */
  #moving() {
    const { strip } = this;
    const { fs, length } = this.review.recording;
    /** @type {(keys: string[], listed: string, move: (by: number, extend: boolean) => unknown) => Command[]} */
    const pair = (keys, listed, move) =>
      keys.map((key, index) => ({
        keys: [key, `Shift+${key}`],
        title: listed,
        listed,
        run: (pressed) => move(index ? 1 : -1, pressed !== key),
      }));
    const [lower, higher] = pair(["[", "]"], "Gain", (by) => {
      Strip.gain = stepped(GAINS, Strip.gain, by);
      return strip.refresh();
    });
    const [out, closer] = pair(["-", "+"], "Zoom", (by) => this.#zoom(by));
    return [
      ...pair(["←", "→"], "Move a beat; with Shift, select", (by, on) => this.#step(by > 0, on)),
      ...pair([",", "."], "Move between beats", (by) =>
        this.move(strip.cursor + by * NUDGE_S * fs),
      ),
      ...pair(["↑", "↓"], "Move a row", (by, on) => this.#leap(by, on)),
      ...pair(["PgUp", "PgDn"], "Move a page", (by, on) => this.#leap(by * strip.layout.rows, on)),
      ...pair(["Home", "End"], "To the start or the end", (by, on) => this.move(by * length, on)),
      { ...out, title: "Zoom out", placed: "zoom-out" },
      { ...closer, keys: ["+", "="], title: "Zoom in", placed: "zoom-in" },
      { ...lower, title: "Halve the gain", placed: "gain-down" },
      { ...higher, title: "Double the gain", placed: "gain-up" },
    ];
  }

  #followPointer() {
    const { strip } = this;
    const { canvas } = strip;
    /** @type {PointerEvent | null} */
    let pressed = null;
    canvas.onpointerdown = (event) => {
      if (event.button) return;
      pressed = event;
      canvas.setPointerCapture(event.pointerId);
      const sample = strip.pick(strip.sampleAt(event));
      enqueue(() => this.move(sample, event.shiftKey));
    };
    canvas.onpointermove = (event) => {
      if (!pressed || !canvas.hasPointerCapture(event.pointerId)) return;
      const travel = Math.hypot(event.clientX - pressed.clientX, event.clientY - pressed.clientY);
      const sample = strip.sampleAt(event);
      if (travel > DRAG_PIXELS) enqueue(() => void this.move(sample, true));
    };
    let turned = 0;
    const scroll = (/** @type {WheelEvent} */ event) => {
      event.preventDefault();
      const { start, rows, rowSamples } = strip.layout;
      const [across, down] = [event.deltaX, event.deltaY].map(
        (d) => d * (event.deltaMode ? 30 : 1),
      );
      const sideways = Math.abs(across) > Math.abs(down) || event.shiftKey || rows === 1;
      if (sideways && !event.ctrlKey) {
        strip.start = start + ((across || down) / canvas.clientWidth) * rowSamples;
        return strip.refresh();
      }
      turned += down;
      if (Math.abs(turned) < WHEEL_NOTCH) return;
      const by = Math.sign(turned);
      turned = 0;
      if (event.ctrlKey) {
        const under = strip.sampleAt(event); // stays under the pointer
        strip.scale = stepped(SCALES, strip.scale, -by);
        strip.start = strip.layout.start + under - strip.sampleAt(event);
      } else strip.start = start + by * rowSamples;
      return strip.refresh();
    };
    canvas.addEventListener("wheel", scroll, { passive: false });
  }
}
