/** What the page says of itself: the status line, the alarm, and whether it is at work. */

import { byId } from "./dom.js";

/**
 * @param {string} text
 * @param {"plain" | "saved" | "failed"} tone
 */
export function say(text, tone = "plain") {
  byId("status").textContent = text;
  byId("status").className = tone;
}

/**
 * Show a fault that lasts, or clear it with "".
 * @param {string} text
 */
export function alarm(text) {
  if (byId("alarm").textContent !== text) byId("alarm").textContent = text;
}

/** @param {unknown} error */
export const complain = (error) =>
  say(error instanceof Error ? error.message : `${error}`, "failed");

const FELT_MS = 300;
let unfinished = 0;
let timer = 0;

/**
 * Mark the page as busy until `work` ends, and show its failure.
 * @param {Promise<unknown>} work
 */
export async function track(work) {
  if (!unfinished) {
    document.body.dataset.busy = "true";
    timer = setTimeout(() => (byId("waiting").hidden = false), FELT_MS);
  }
  unfinished += 1;
  try {
    await work;
  } catch (error) {
    complain(error);
  } finally {
    unfinished -= 1;
    if (!unfinished) {
      document.body.dataset.busy = "false";
      clearTimeout(timer);
      byId("waiting").hidden = true;
    }
  }
}

/**
 * Make `update` safe to ask for at any rate: calls that come while it runs share one more run.
 * @param {() => Promise<unknown>} update
 * @returns {() => Promise<void>}
 */
export function coalesced(update) {
  /** @type {Promise<void> | null} */
  let running = null;
  let wanted = false;
  const run = async () => {
    try {
      while (wanted) {
        wanted = false;
        await update();
      }
    } finally {
      running = null;
    }
  };
  return () => {
    wanted = true;
    return (running ??= track(run()));
  };
}
