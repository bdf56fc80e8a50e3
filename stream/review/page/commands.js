/** One table of commands serves the keyboard, the buttons under each view, and the list of keys. */

import { byId, byIdAs, element } from "./dom.js";
import { track } from "./notices.js";

/**
 * @typedef {object} Command
 * @property {string[]} keys Such as "V", "Shift+→" or "Ctrl+Z"; a button shows the first.
 * @property {string} title
 * @property {(key: string) => unknown} run
 * @property {string} [button] Its name in the bar, if it has a button there.
 * @property {string} [placed] The id of its button, if that is elsewhere on the page.
 * @property {boolean} [apart] Whether its button begins a new set.
 * @property {boolean} [once] Whether holding the key down does it only once.
 * @property {string} [listed] The line of the list of keys that it shares with its like.
 * @property {() => boolean} [enabled]
 * @property {() => boolean} [offered] Whether its button is worth its room just now.
 */

/** @type {Record<string, string>} */
const KEY_NAMES = {
  ArrowLeft: "←",
  ArrowRight: "→",
  ArrowUp: "↑",
  ArrowDown: "↓",
  PageUp: "PgUp",
  PageDown: "PgDn",
  Escape: "Esc",
  Delete: "Del",
  " ": "Space",
};

let queue = Promise.resolve();
let waiting = 0;
let generation = 0;

/**
 * Run `step` after those before it, so that keys typed ahead of the server act in order. A step
 * that fails drops those behind it, which were meant for a state that never came.
 * @param {() => unknown} step
 */
export function enqueue(step) {
  const meantFor = generation;
  waiting += 1;
  const outcome = queue.then(async () => {
    try {
      if (meantFor === generation) await step();
    } catch (error) {
      dropWaiting();
      throw error;
    } finally {
      waiting -= 1;
      enableButtons();
    }
  });
  return (queue = track(outcome));
}

export function dropWaiting() {
  generation += 1;
}

/** @param {KeyboardEvent} event */
function nameOf(event) {
  // A layout without Latin letters still has the keys in their places.
  const foreign = /^Key/.test(event.code) && /^[^ -~]$/.test(event.key);
  const key = foreign ? event.code.slice(3) : (KEY_NAMES[event.key] ?? event.key);
  const symbol = /^[^a-z]$/i.test(key) && !(event.key in KEY_NAMES); // may need Shift or AltGr
  const altGraph = symbol && event.altKey;
  const control = (event.ctrlKey || event.metaKey) && !altGraph ? "Ctrl+" : "";
  const alt = event.altKey && !altGraph ? "Alt+" : "";
  const shift = event.shiftKey && !symbol ? "Shift+" : "";
  return control + alt + shift + (key.length === 1 ? key.toUpperCase() : key);
}

/**
 * @param {Command[]} all Those of every view.
 * @param {() => Command[]} current
 */
export function listen(all, current) {
  for (const command of all) {
    if (command.placed) attach(byIdAs(command.placed, HTMLButtonElement), command);
  }
  document.addEventListener("keydown", (event) => {
    const key = nameOf(event);
    const bound = (/** @type {Command} */ command) => command.keys.includes(key);
    const pressesButton = event.target instanceof HTMLButtonElement && /^(Enter|Space)$/.test(key);
    const help = byIdAs("help", HTMLDialogElement);
    if (help.open && key === "?") help.close();
    else if (help.open || pressesButton || !all.some(bound)) return;
    else if (!(event.repeat && waiting)) {
      // Looked up only when its turn comes, since the keys before it may change the view.
      enqueue(() => {
        const command = current().find(bound);
        if (command && !(event.repeat && command.once)) return perform(command, key);
      });
    }
    event.preventDefault();
  });
}

/** @type {(command: Command, key?: string) => unknown} */
const perform = (command, key = command.keys[0]) =>
  command.enabled?.() !== false && command.run(key);

/** @param {string} key */
export const keycap = (key) => element("kbd", {}, key.replace("Shift+", "⇧"));

/** @type {Map<HTMLButtonElement, Command>} */
const buttons = new Map();

/**
 * @param {HTMLButtonElement} button
 * @param {Command} command
 */
function attach(button, command) {
  button.title = `${command.title} (${command.keys[0]})`;
  button.onclick = () => enqueue(() => perform(command));
  button.onmousedown = (event) => event.preventDefault(); // the view keeps the focus
  buttons.set(button, command);
  return button;
}

export function enableButtons() {
  for (const [button, command] of buttons) {
    if (!button.isConnected) buttons.delete(button);
    button.setAttribute("aria-disabled", String(command.enabled?.() === false));
    button.hidden = command.offered?.() === false;
  }
}

/** @param {Command[]} commands */
export function showBar(commands) {
  const made = commands.flatMap((command) => {
    if (!command.button) return [];
    const look = { type: "button", class: command.apart ? "apart" : "" };
    return attach(element("button", look, keycap(command.keys[0]), command.button), command);
  });
  byId("bar").replaceChildren(...made);
  enableButtons();
}

/** @param {{title: string, commands: Command[]}[]} sections */
export function showKeys(sections) {
  const lists = sections.map(({ title, commands }) => {
    /** @type {Map<string, string[]>} */
    const lines = new Map();
    for (const command of commands) {
      const line = command.listed ?? command.title;
      const keys = command.listed ? command.keys.slice(0, 1) : command.keys;
      lines.set(line, [...(lines.get(line) ?? []), ...keys]);
    }
    const rows = [...lines].map(([line, keys]) =>
      element("div", {}, element("dt", {}, ...keys.map(keycap)), element("dd", {}, line)),
    );
    return element("section", {}, element("h3", {}, title), element("dl", {}, ...rows));
  });
  byId("keys").replaceChildren(...lists);
  byIdAs("help", HTMLDialogElement).showModal();
}
