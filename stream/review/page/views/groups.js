/** A card for each group of like beats. */

import { get, unpack } from "../api.js";
import { enqueue } from "../commands.js";
import { badge, byId, clamp, columnsOf, element, onResize } from "../dom.js";
import { Sheet, darkness } from "../drawing/sheet.js";
import { drawOverlay, drawSpread, inkOf } from "../drawing/waves.js";
import { count, joined, number } from "../format.js";
import { coalesced, say } from "../notices.js";
import { gridKeys } from "./context.js";

/** @import { Edit, Group, Place } from "../api.js" */
/** @import { Command } from "../commands.js" */
/** @import { Waves } from "../drawing/waves.js" */
/** @import { Review, Routes } from "../review.js" */
/** @import { Context } from "./context.js" */

const CARD = { narrowest: 172, widest: 300, aspect: 0.55, text: 68, gap: 8 };

export class GroupsView {
  title = "Groups";
  grid = byId("cards");
  /** @type {number[]} Ids, as first ranked: a card keeps its place while the person works. */
  order = [];
  /** @type {Group[]} */
  groups = [];
  index = 0;
  /** @type {Map<number, {members: number, samples: number[], beats: Waves[]}>} */
  overlays = new Map();
  /** @type {Map<number, {card: HTMLElement, drawn: string, pick?: ReturnType<typeof drawOverlay>}>} */
  cards = new Map();

  /**
   * @param {Review} review
   * @param {Routes} routes
   * @param {Context} context
   */
  constructor(review, routes, context) {
    this.review = review;
    this.routes = routes;
    this.context = context;
    this.paint = coalesced(() => this.#fetchAndDraw());
    onResize(this.grid, () => {
      this.#fitCards();
      this.paint();
    });
    const shape = () => ({ columns: columnsOf(this.grid), page: 2 * columnsOf(this.grid) });
    const enabled = () => this.groups.length > 0;
    /** @type {Command[]} */
    const acting = [
      ...review.labelling("the group", (change) => this.#edit(change)),
      {
        keys: ["Enter"],
        title: "Open the group, to see its beats",
        button: "Open",
        apart: true,
        run: () => routes.beats(this.groups[this.index].id),
      },
      {
        keys: ["G"],
        title: "Split the group in two by shape",
        button: "Split",
        once: true,
        run: () => this.#edit({ action: "split" }),
      },
      context.command,
      ...[",", "."].map((key, index) => ({
        keys: [key],
        title: `The ${index ? "next" : "previous"} of the overlaid beats`,
        listed: "Go through the overlaid beats",
        button: index ? "Next example" : "",
        run: () => this.#showExample(index ? 1 : -1),
      })),
      {
        keys: ["O"],
        title: "Put the likeliest mistakes first again",
        button: "Reorder",
        run: () => {
          [this.order, this.groups, this.index] = [[], [], 0];
          say("The likeliest mistakes are first.");
          return this.update();
        },
      },
    ];
    this.commands = [
      ...acting.map((command) => ({ ...command, enabled })),
      ...gridKeys((by) => this.#choose(this.index + by), shape, "Move"),
    ];
  }

  focus() {
    this.grid.focus();
  }

  update() {
    const { groups } = this.review.summary;
    const chosen = this.groups[this.index]?.id;
    for (const { id } of groups) if (!this.order.includes(id)) this.order.push(id);
    const place = (/** @type {Group} */ { id, label }) =>
      label === "X" ? this.order.length : this.order.indexOf(id);
    this.groups = groups.toSorted((a, b) => place(a) - place(b));
    const cards = this.groups.map((group) => this.#card(group));
    for (const card of this.grid.querySelectorAll(".card")) {
      if (!cards.some((kept) => kept === card)) card.remove();
    }
    cards.forEach((card, at) => {
      const there = this.grid.children[at] ?? null;
      if (there !== card) this.grid.insertBefore(card, there); // the rest need no new layout
    });
    const reviewed = groups.filter(({ corrected }) => corrected).length;
    byId("groups-title").textContent = joined(
      count(groups.length, "group"),
      reviewed > 0 && `${reviewed} reviewed`,
    );
    byId("no-groups").hidden = groups.length > 0;
    const index = this.groups.findIndex(({ id }) => id === chosen);
    this.#choose(index < 0 ? this.index : index);
    return this.paint();
  }

  /** @param {Pick<Place, "group">} place */
  reveal({ group }) {
    const index = this.groups.findIndex(({ id }) => id === group);
    if (index >= 0) this.#choose(index);
  }

  /** @param {Edit} change */
  async #edit(change) {
    const { id } = this.groups[this.index];
    const { group } = await this.review.edit({ ...change, group: id });
    if (change.action !== "split" || group === null) return;
    this.order = this.order.flatMap((each) =>
      each === id ? [id, group] : each === group ? [] : each,
    );
    await this.update();
  }

  /** @param {number} by */
  #showExample(by) {
    const samples = this.overlays.get(this.groups[this.index].id)?.samples ?? [];
    const { cursor } = this.context.strip;
    const onward = (by > 0 ? samples : samples.toReversed()).concat(cursor);
    this.context.show(onward.find((sample) => by * (sample - cursor) > 0) ?? onward[0]);
  }

  /** As large as shows them all, with room for a few more so that none need move. */
  #fitCards() {
    const { clientWidth, clientHeight, style } = this.grid;
    const rows = (/** @type {number} */ columns) => Math.ceil((this.order.length + 2) / columns);
    const height = (/** @type {number} */ columns) =>
      CARD.text + (CARD.aspect * clientWidth) / columns;
    const most = Math.max(1, Math.floor(clientWidth / CARD.narrowest));
    let columns = Math.min(most, Math.ceil(clientWidth / CARD.widest));
    while (columns < most && rows(columns) * height(columns) > clientHeight) columns += 1;
    style.gridTemplateColumns = `repeat(${columns}, 1fr)`;
    style.gridAutoRows = `${Math.floor(height(columns)) - CARD.gap}px`;
  }

  /** @param {number} index */
  #choose(index) {
    this.index = clamp(index, 0, this.groups.length - 1);
    const cards = [...this.grid.children];
    cards.forEach((card, place) =>
      card.setAttribute("aria-selected", String(place === this.index)),
    );
    this.grid.setAttribute("aria-activedescendant", cards[this.index]?.id ?? "");
    cards[this.index]?.scrollIntoView({ block: "nearest" });
    this.context.show(this.groups[this.index]?.typical ?? 0);
  }

  /** @param {Group} group */
  #card({ id, label, count: size, timing, note, corrected }) {
    const card = this.cards.get(id)?.card ?? this.#blankCard(id);
    const name = this.review.className(label);
    const words = joined(name, count(size, "beat"), timing, note);
    if (card.getAttribute("aria-label") === words) return card;
    card.setAttribute("aria-label", words);
    card.className = `card ${corrected ? "corrected" : ""}`;
    const [heading, , foot] = card.children;
    heading.replaceChildren(badge(label), element("b", { class: "size" }, number(size)));
    heading.append(element("span", { class: "note" }, corrected ? `✓ ${note}` : note));
    foot.replaceChildren(element("span", {}, name), element("span", {}, timing));
    return card;
  }

  /** @param {number} id */
  #blankCard(id) {
    const card = element(
      "div",
      { id: `group-${id}`, role: "option" },
      element("p"),
      element("canvas", { class: "overlay" }),
      element("p", { class: "foot" }),
      element("canvas", { class: "spread", title: "When in the recording its beats occur" }),
    );
    card.onclick = ({ target, offsetX, offsetY }) => {
      const beat = target === card.children[1] ? this.cards.get(id)?.pick?.(offsetX, offsetY) : -1;
      const sample = this.overlays.get(id)?.samples[beat ?? -1];
      enqueue(() => {
        this.reveal({ group: id });
        if (sample !== undefined) this.context.show(sample);
      });
    };
    card.ondblclick = () => enqueue(() => this.routes.beats(id));
    this.cards.set(id, { card, drawn: "" });
    return card;
  }

  async #fetchAndDraw() {
    const stale = this.groups.filter(
      ({ id, members }) => this.overlays.get(id)?.members !== members,
    );
    if (stale.length) {
      /** @type {{id: number, members: number, samples: number[], beats: string[][]}[]} */
      const overlays = await get("overlays", { groups: stale.map(({ id }) => id) });
      for (const { id, members, samples, beats } of overlays) {
        this.overlays.set(id, { members, samples, beats: beats.map((leads) => leads.map(unpack)) });
      }
    }
    const { clientWidth } = this.grid;
    const look = [this.grid.style.gridAutoRows, devicePixelRatio, darkness.matches];
    for (const { id, label, spread } of clientWidth ? this.groups : []) {
      const [held, overlay] = [this.cards.get(id), this.overlays.get(id)];
      const wanted = [overlay?.members, label, clientWidth, ...look].join();
      if (!held || !overlay || held.drawn === wanted) continue;
      const [waves, times] = held.card.querySelectorAll("canvas");
      held.pick = drawOverlay(waves, this.review.recording.leads, overlay.beats, label);
      const sheet = new Sheet(times);
      drawSpread(sheet, spread, label === "N" ? "quiet" : inkOf(label), [
        0,
        0,
        sheet.width,
        sheet.height,
      ]);
      held.drawn = wanted;
    }
  }
}
