/** The list of beats and episodes to jump to, with their counts. */

import { get } from "../api.js";
import { enqueue, keycap } from "../commands.js";
import { byId, element } from "../dom.js";
import { number } from "../format.js";
import { say } from "../notices.js";

/** @import { Command } from "../commands.js" */
/** @import { Review } from "../review.js" */

/** @type {Record<string, string[]>} */
const SHORTCUTS = {
  V: ["Shift+V", "V beat"],
  S: ["Shift+S", "S beat"],
  F: ["Shift+F", "F beat"],
  Q: ["Shift+Q", "Q beat"],
  doubtful: ["Shift+D", "doubtful beat"],
  long: ["Shift+L", "long interval"],
  edited: ["Shift+C", "corrected beat"],
  pause: ["Shift+P", "pause"],
  episode: ["Shift+E", "episode"],
};

export class Finder {
  chosen = "V";

  /**
   * @param {Review} review
   * @param {() => number} cursor
   * @param {(sample: number) => Promise<void>} go
   */
  constructor(review, cursor, go) {
    this.review = review;
    this.cursor = cursor;
    this.go = go;
    /** @type {Command[]} */
    this.commands = [
      ...Object.entries(SHORTCUTS).map(([target, [key, noun]]) => ({
        keys: [key],
        title: `Next ${noun}`,
        run: () => this.jump(target, true),
      })),
      {
        keys: ["K"],
        title: "Previous of the kind last sought",
        placed: "find-previous",
        run: () => this.jump(this.chosen, false),
      },
      {
        keys: ["J"],
        title: "Next of the kind last sought",
        placed: "find-next",
        run: () => this.jump(this.chosen, true),
      },
    ];
  }

  /** @type {(target: string, forward: boolean) => Promise<void>} */
  async jump(target, forward) {
    this.chosen = target;
    this.update();
    const title = this.review.summary.targets.find(({ key }) => key === target)?.title;
    const found = await get("find", { target, sample: this.cursor(), forward: Number(forward) });
    if (found.sample === null) return say(`${title ?? "That kind"}: there are none.`);
    say(`${title}: ${number(found.place)} of ${number(found.count)}`);
    await this.go(found.sample);
  }

  update() {
    const list = byId("finder");
    const focused = list.querySelector(":focus")?.id;
    const buttons = this.review.summary.targets.map(({ key, title, count }) => {
      const button = element(
        "button",
        { type: "button", id: `find-${key}`, "aria-pressed": String(key === this.chosen) },
        element("span", {}, title),
        element("b", { class: count ? "" : "none" }, number(count)),
        key in SHORTCUTS ? keycap(SHORTCUTS[key][0]) : "",
      );
      button.onmousedown = (event) => event.preventDefault(); // the trace keeps the focus
      button.onclick = (event) => enqueue(() => this.jump(key, !event.shiftKey));
      return button;
    });
    list.replaceChildren(...buttons);
    buttons.find(({ id }) => id === focused)?.focus();
  }
}
