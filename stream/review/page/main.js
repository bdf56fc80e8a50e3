/** Waits for the analysis, then joins the views, the keys and the server. */

import { get, post } from "./api.js";
import { enableButtons, enqueue, listen, showBar, showKeys } from "./commands.js";
import { badge, byId, byIdAs, element } from "./dom.js";
import { darkness } from "./drawing/sheet.js";
import { duration, joined, number } from "./format.js";
import { alarm, say, track } from "./notices.js";
import { Review } from "./review.js";
import { BeatsView } from "./views/beats.js";
import { Context } from "./views/context.js";
import { GroupsView } from "./views/groups.js";
import { MeasuresView } from "./views/measures.js";
import { TraceView } from "./views/trace.js";

/** @import { Status } from "./api.js" */
/** @import { Command } from "./commands.js" */
/** @import { Routes, View } from "./review.js" */
/** @typedef {"groups" | "beats" | "trace" | "measures"} ViewName */

const LOADING_POLL_MS = 150;
const POLL_MS = 1000;
const NEVER_READY = "The server stopped before the recording was ready. Its terminal says why.";
const STOPPED =
  "The server has stopped. Every edit that was shown as saved is on disk: " +
  "run the same command again to go on.";

/** @param {number} milliseconds */
const pause = (milliseconds) => new Promise((resume) => setTimeout(resume, milliseconds));

/** @returns {Promise<Status | null>} Null, with an alarm, if the server is gone. */
async function status() {
  try {
    const answer = await get("status");
    alarm("");
    return answer;
  } catch {
    alarm(document.body.dataset.view === "loading" ? NEVER_READY : STOPPED);
    return null;
  }
}

async function untilReady() {
  for (;;) {
    const now = await status();
    if (!now) return false;
    document.title = `${now.name} – beatstream review`;
    byId("name").textContent = now.name;
    if (now.revision !== null) return true;
    if (byId("stage").textContent !== now.stage) byId("stage").textContent = now.stage;
    if (now.fraction) byIdAs("progress", HTMLProgressElement).value = now.fraction;
    await pause(LOADING_POLL_MS);
  }
}

class Page {
  /** @type {ViewName} */
  name = "groups";
  /** @type {ViewName} Where Esc leads from the trace. */
  cameFrom = "groups";
  writing = false;

  /** @param {Review} review */
  constructor(review) {
    this.review = review;
    /** @type {Routes} */
    const routes = {
      groups: async () => {
        await this.show("groups");
        groups.reveal({ group: beats.group });
      },
      beats: async (group, sample) => {
        await beats.open(group, sample);
        await this.show("beats");
      },
      trace: async (sample) => {
        this.#switchTo("trace");
        await Promise.all([trace.go(sample), trace.update()]);
      },
      back: () => this.show(this.cameFrom),
    };
    const context = new Context(review, routes);
    const groups = new GroupsView(review, routes, context);
    const beats = new BeatsView(review, routes, context);
    const trace = new TraceView(review, routes);
    this.measures = new MeasuresView(review, routes);
    /** @type {Record<ViewName, View>} */
    this.views = { groups, beats, trace, measures: this.measures };
    this.commands = this.#commands();
    const all = Object.values(this.views).flatMap((view) => view.commands);
    listen([...this.commands, ...all], () => [...this.commands, ...this.view.commands]);
    review.onChange = () => this.#update();
    darkness.addEventListener("change", () => enqueue(() => this.#update()));
    const { description, length, fs } = review.recording;
    byId("description").textContent = joined(duration(length / fs), description);
    byId("description").title = description;
  }

  get view() {
    return this.views[this.name];
  }

  /** @param {ViewName} name */
  async show(name) {
    this.#switchTo(name);
    await this.#update();
  }

  /** Follow other tabs, and notice a server that has gone. */
  async watch() {
    for (;;) {
      await pause(POLL_MS);
      const { revision, fraction } = (document.hidden ? null : await status()) ?? {};
      if (fraction) this.measures.progress(fraction);
      if (revision && revision > this.review.summary.revision) {
        await enqueue(() => this.review.follow(revision));
      }
    }
  }

  /** @param {ViewName} name */
  #switchTo(name) {
    if (this.name !== "trace") this.cameFrom = this.name;
    this.name = name;
    document.body.dataset.view = name;
    for (const tab of ["groups", "trace", "measures"]) {
      const current = tab === name || (tab === "groups" && name === "beats");
      byId(`show-${tab}`).setAttribute("aria-current", current ? "page" : "false");
    }
    if (!this.writing && byId("status").className === "plain") say("");
    showBar(this.view.commands);
    this.view.focus();
  }

  #update() {
    const { counts, changes, written } = this.review.summary;
    const items = Object.entries(counts).map(([label, amount]) => {
      const name = `${this.review.className(label)} beats`;
      const figure = element("span", { id: `count-${label}` }, number(amount));
      return element(
        "li",
        { title: name, "aria-label": `${name}: ${amount}` },
        badge(label),
        figure,
      );
    });
    byId("counts").replaceChildren(...items);
    byId("changes").textContent = joined(changes || "No corrections", written && "results written");
    return this.view.update();
  }

  async #write() {
    this.writing = true;
    say("Writing the results…");
    try {
      const { done } = await post("results", {});
      await enqueue(() => this.review.reload());
      say(done, "saved");
    } finally {
      this.writing = false;
      enableButtons();
    }
  }

  /** @returns {Command[]} */
  #commands() {
    const { review } = this;
    const history = async (/** @type {string} */ action) => {
      const place = await review.edit({ action });
      await this.view.reveal?.(place);
    };
    /** @type {(key: string, name: ViewName) => Command} */
    const tab = (key, name) => ({
      keys: [key],
      title: this.views[name].title,
      listed: "Groups, trace, measures",
      run: () => this.show(name),
    });
    /** @type {Record<string, Command>} By the id of its button. */
    const commands = {
      "show-groups": tab("1", "groups"),
      "show-trace": tab("2", "trace"),
      "show-measures": tab("3", "measures"),
      undo: {
        keys: ["Z", "Ctrl+Z"],
        title: "Undo",
        enabled: () => review.summary.canUndo,
        run: () => history("undo"),
      },
      redo: {
        keys: ["Y", "Ctrl+Y", "Ctrl+Shift+Z"],
        title: "Redo",
        enabled: () => review.summary.canRedo,
        run: () => history("redo"),
      },
      write: {
        keys: ["W", "Ctrl+S"],
        title: "Write the annotations, the table and the report",
        once: true,
        enabled: () => !this.writing,
        run: () => void track(this.#write()), // the person can look on while it runs
      },
      "show-keys": {
        keys: ["?"],
        title: "This list",
        run: () =>
          showKeys([
            { title: "Everywhere", commands: this.commands },
            ...Object.values(this.views),
          ]),
      },
    };
    return Object.entries(commands).map(([placed, command]) => ({ ...command, placed }));
  }
}

async function start() {
  if (!(await untilReady())) return;
  const [recording, summary] = await Promise.all([get("recording"), get("summary")]);
  const page = new Page(new Review(recording, summary));
  if (summary.canUndo) say("Resumed, with the edits made before.", "saved");
  if (recording.warnings.length) say(`Warning: ${recording.warnings.join(". ")}`, "failed");
  await enqueue(() => page.show("groups"));
  page.watch();
}

track(start());
