/** What the server last said of the recording, and the only way to change it. */

import { Refusal, get, post } from "./api.js";
import { dropWaiting } from "./commands.js";
import { say } from "./notices.js";

/** @import { Edit, Place, Recording, Summary } from "./api.js" */
/** @import { Command } from "./commands.js" */

/**
 * @typedef {object} View
 * @property {string} title
 * @property {Command[]} commands
 * @property {() => unknown} update Show the latest summary.
 * @property {() => void} focus
 * @property {(place: Place) => unknown} [reveal] Show where an edit was undone or redone.
 *
 * @typedef {object} Routes The ways from one view to another.
 * @property {() => Promise<void>} groups
 * @property {(group: number, sample?: number) => Promise<void>} beats
 * @property {(sample: number) => Promise<void>} trace
 * @property {() => Promise<void>} back
 */

const CONFLICT = 409;

export class Review {
  /** @type {() => unknown} */
  onChange = () => {};

  /**
   * @param {Recording} recording
   * @param {Summary} summary
   */
  constructor(recording, summary) {
    this.recording = recording;
    this.summary = summary;
  }

  async reload() {
    this.summary = await get("summary");
    await this.onChange();
  }

  /**
   * Nothing on the page changes until the server answers, which it does once the edit is on disk.
   * @param {Edit} edit
   * @returns {Promise<Place>}
   */
  async edit(edit) {
    let answer;
    try {
      answer = await post("edits", { ...edit, revision: this.summary.revision });
    } catch (error) {
      if (error instanceof Refusal && error.status === CONFLICT) await this.reload();
      if (error instanceof Refusal) throw error;
      throw new Error("The server did not answer, so this edit may not be saved.", {
        cause: error,
      });
    }
    this.summary = answer.summary;
    say(answer.done, "saved");
    await this.onChange();
    return answer.place;
  }

  /** @param {number} revision The server's. */
  async follow(revision) {
    if (revision <= this.summary.revision) return;
    await this.reload();
    dropWaiting();
    say("Brought up to date with an edit made in another tab.");
  }

  /** @param {string} label */
  className(label) {
    return this.recording.classes[label];
  }

  /**
   * The keys that label and remove beats, which are the same in every view.
   * @param {string} what
   * @param {(change: Edit) => unknown} apply
   * @returns {Command[]}
   */
  labelling(what, apply) {
    const labels = [..."NSVFQ"].map((label) => ({
      keys: [label],
      title: `Label ${what} ${this.className(label).toLowerCase()}`,
      listed: `Label ${what}`,
      button: this.className(label),
      once: true,
      run: () => apply({ action: "relabel", label }),
    }));
    const reject = {
      keys: ["X", "Del", "Backspace"],
      title: `Remove ${what} as artefact`,
      button: "Artefact",
      once: true,
      run: () => apply({ action: "remove" }),
    };
    return [...labels, reject];
  }
}
