/** Building and finding elements. Text is only ever set as text. */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string>} attributes
 * @param {(Node | string)[]} children
 */
export function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

/**
 * @template {HTMLElement} Kind
 * @param {string} id
 * @param {new () => Kind} kind
 */
export function byIdAs(id, kind) {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) throw new Error(`the page has no ${kind.name} called ${id}`);
  return found;
}

/** @param {string} id */
export const byId = (id) => byIdAs(id, HTMLElement);

/**
 * A class's letter in its colour, or a cross for a beat that was removed.
 * @param {string} label
 */
export const badge = (label) =>
  element("b", { class: `badge ${label}`, "aria-hidden": "true" }, label === "X" ? "×" : label);

/** @param {HTMLElement} grid */
export const columnsOf = (grid) => getComputedStyle(grid).gridTemplateColumns.split(" ").length;

/**
 * Call `redraw` whenever `target` is laid out at a new size. Being hidden and shown is none.
 * @param {HTMLElement} target
 * @param {() => void} redraw
 */
export function onResize(target, redraw) {
  let drawnAt = "";
  new ResizeObserver(() => {
    const size = [target.clientWidth, target.clientHeight, devicePixelRatio].join();
    if (!target.clientWidth || size === drawnAt) return;
    drawnAt = size;
    redraw();
  }).observe(target);
}

/** @type {(value: number, least: number, most: number) => number} */
export const clamp = (value, least, most) => Math.max(least, Math.min(most, value));
