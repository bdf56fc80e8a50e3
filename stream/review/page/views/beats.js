/** One group's beats, a page at a time. A beat keeps its tile when it is corrected. */

import { get, unpack } from "../api.js";
import { enqueue } from "../commands.js";
import { badge, byId, clamp, element, onResize } from "../dom.js";
import { drawBeat } from "../drawing/waves.js";
import { count, elapsed, joined, number } from "../format.js";
import { coalesced } from "../notices.js";
import { gridKeys } from "./context.js";

/** @import { Beat, Edit, Place, Tiles } from "../api.js" */
/** @import { Command } from "../commands.js" */
/** @import { Review, Routes } from "../review.js" */
/** @import { Context } from "./context.js" */

const ORDERS = [
  ["oddness", "the least typical first"],
  ["interval", "the shortest interval first"],
  ["time", "in the order of time"],
];
/** @type {Record<string, string>} */
const PAGE_BUTTONS = { PgUp: "page-before", PgDn: "page-after" };
const TILE = { width: 168, heading: 40, lead: 48 };
const MOST = { columns: 12, rows: 8 };

export class BeatsView {
  title = "An open group";
  grid = byId("tiles");
  group = 0;
  order = 0;
  /** @type {number[]} */
  samples = [];
  index = 0;
  /** @type {Set<number>} Of samples. */
  selected = new Set();
  /** @type {{index: number, before: Set<number>} | null} Where a range began. */
  anchor = null;
  /** The index of the first tile shown. */
  shown = 0;

  /**
   * @param {Review} review
   * @param {Routes} routes
   * @param {Context} context
   */
  constructor(review, routes, context) {
    this.review = review;
    this.routes = routes;
    this.context = context;
    this.update = coalesced(() => this.#fetchAndDraw());
    onResize(this.grid, this.update);
    const move = (/** @type {number} */ by, extend = false) =>
      this.#choose(this.index + by, extend);
    /** @type {Command[]} */
    this.commands = [
      ...review.labelling("the selected beats", (change) => this.#edit(change)),
      {
        keys: ["Space"],
        title: "Select the beat, or unselect it",
        button: "Select",
        apart: true,
        once: true,
        run: () => this.#toggle([this.samples[this.index]]),
      },
      {
        keys: ["Ctrl+A"],
        title: "Select the page, or unselect it",
        run: () => this.#toggle(this.#page()),
      },
      {
        keys: ["G"],
        title: "Split the selected beats off as a new group",
        button: "Split off",
        once: true,
        run: () => this.#edit({ action: "split" }),
      },
      {
        keys: ["O"],
        title: "Order by shape, interval or time",
        button: "Order",
        run: () => this.#reorder(),
      },
      { ...context.command, keys: ["T", "Enter"] },
      {
        keys: ["Esc"],
        title: "Unselect all, or go back to the groups",
        button: "Back",
        run: () => (this.selected.size ? this.#toggle([...this.selected]) : routes.groups()),
      },
      ...gridKeys(move, () => this.shape, "Move; with Shift, select").map((command) => ({
        ...command,
        placed: PAGE_BUTTONS[command.keys[0]],
      })),
    ];
  }

  get shape() {
    const height = TILE.heading + TILE.lead * this.review.recording.leads.length;
    const columns = clamp(Math.floor(this.grid.clientWidth / TILE.width), 1, MOST.columns);
    const rows = clamp(Math.round(this.grid.clientHeight / height), 1, MOST.rows);
    return { columns, rows, page: columns * rows };
  }

  focus() {
    this.grid.focus();
  }

  /** @type {(group: number, sample?: number) => Promise<void>} */
  async open(group, sample = -1) {
    this.samples = await get("members", { group, order: ORDERS[this.order][0] });
    this.group = group;
    this.index = Math.max(0, this.samples.indexOf(sample));
    this.selected.clear();
    this.anchor = null;
    const { label } = this.review.summary.groups.find(({ id }) => id === group) ?? { label: "X" };
    const title = `${this.review.className(label)}, ${count(this.samples.length, "beat")}`;
    byId("beats-title").replaceChildren(badge(label), title);
  }

  /** @param {Place} place */
  reveal({ sample }) {
    return this.samples.includes(sample) && this.#choose(this.samples.indexOf(sample));
  }

  async #reorder() {
    this.order = (this.order + 1) % ORDERS.length;
    await this.open(this.group);
    await this.update();
  }

  /** @param {Edit} change */
  async #edit(change) {
    const samples = this.selected.size ? [...this.selected] : [this.samples[this.index]];
    await this.review.edit({ ...change, samples });
    this.#toggle([...this.selected]);
  }

  #page() {
    const { page } = this.shape;
    const first = this.index - (this.index % page);
    return this.samples.slice(first, first + page);
  }

  /** @param {number[]} samples */
  #toggle(samples) {
    const all = samples.every((sample) => this.selected.has(sample));
    for (const sample of samples) this.selected[all ? "delete" : "add"](sample);
    this.anchor = null;
    this.#showChoice();
  }

  /** @param {number} index */
  #choose(index, extend = false) {
    this.anchor = extend ? (this.anchor ?? { index: this.index, before: this.selected }) : null;
    this.index = clamp(index, 0, this.samples.length - 1);
    if (this.anchor) {
      const [from, to] = [this.anchor.index, this.index].sort((a, b) => a - b);
      this.selected = new Set([...this.anchor.before, ...this.samples.slice(from, to + 1)]);
    }
    return this.#page()[0] === this.samples[this.shown] ? this.#showChoice() : this.update();
  }

  #showChoice() {
    const tiles = [...this.grid.children];
    tiles.forEach((tile, place) => {
      const index = this.shown + place;
      tile.setAttribute("aria-selected", String(this.selected.has(this.samples[index])));
      tile.classList.toggle("current", index === this.index);
    });
    const sample = this.samples[this.index];
    this.grid.setAttribute("aria-activedescendant", `beat-${sample}`);
    byId("beats-page").textContent = joined(
      this.selected.size > 0 && `${number(this.selected.size)} selected`,
      `${number(this.shown + 1)} to ${number(this.shown + tiles.length)}, ${ORDERS[this.order][1]}`,
    );
    this.context.show(sample);
  }

  async #fetchAndDraw() {
    if (!this.grid.clientWidth) return;
    const { columns, rows, page } = this.shape;
    const first = this.index - (this.index % page);
    /** @type {Tiles} */
    const tiles = await get("beats", { samples: this.#page() });
    this.shown = first;
    this.grid.style.gridTemplate = `repeat(${rows}, minmax(0, 1fr)) / repeat(${columns}, minmax(0, 1fr))`;
    this.grid.replaceChildren(...tiles.beats.map((beat, place) => this.#tile(beat, first + place)));
    this.grid.querySelectorAll("canvas").forEach((canvas, place) => {
      const { leads, label } = tiles.beats[place];
      drawBeat(canvas, this.review.recording.leads, leads.map(unpack), label, tiles);
    });
    this.#showChoice();
  }

  /** @type {(beat: Beat, index: number) => HTMLElement} */
  #tile({ sample, label, rr, group, edited, doubtful }, index) {
    const time = elapsed(sample / this.review.recording.fs);
    const left = group !== this.group && label !== "X";
    const note = edited ? "✓" : left ? "moved" : doubtful ? "?" : "";
    const interval = rr ? `${Math.round(1000 * rr)} ms` : "";
    const name = joined(this.review.className(label), time, interval, edited && "corrected");
    const tile = element(
      "div",
      { id: `beat-${sample}`, class: "card", role: "option", "aria-label": name },
      element(
        "p",
        {},
        badge(label),
        note,
        element("span", { class: "note" }, joined(time, interval)),
      ),
      element("canvas"),
    );
    tile.onclick = ({ shiftKey, ctrlKey, metaKey }) =>
      enqueue(async () => {
        await this.#choose(index, shiftKey);
        if (ctrlKey || metaKey) this.#toggle([sample]);
      });
    tile.ondblclick = () => enqueue(() => this.routes.trace(sample));
    return tile;
  }
}
