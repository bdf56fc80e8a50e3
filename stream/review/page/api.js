/** The server's answers, and how to ask for them. Positions count samples; X labels a removed beat. */

/**
 * @typedef {{name: string, stage: string, fraction: number | null, revision: number | null}} Status
 *
 * @typedef {object} Recording
 * @property {string} description
 * @property {number} fs
 * @property {number} length
 * @property {number | null} clock The time of day at the first sample, in seconds.
 * @property {{name: string, low: number, high: number}[]} leads With the usual beat's extent in mV.
 * @property {Record<string, string>} classes
 * @property {Record<string, string>} episodes
 * @property {string[]} warnings
 *
 * @typedef {object} Group
 * @property {number} id
 * @property {number} members Changes whenever its beats do.
 * @property {string} label
 * @property {number} count
 * @property {string} timing Such as "32% early".
 * @property {string} note Why it wants a look, or that it was corrected.
 * @property {boolean} corrected
 * @property {number} typical One of its beats.
 * @property {number[]} spread How its beats lie over the recording, from 0 to 1.
 *
 * @typedef {{key: string, title: string, count: number}} Target Something to jump to.
 *
 * @typedef {object} Summary
 * @property {number} revision
 * @property {Record<string, number>} counts
 * @property {Target[]} targets
 * @property {Group[]} groups The likeliest mistakes first.
 * @property {string} changes How much a person has changed.
 * @property {boolean} canUndo
 * @property {boolean} canRedo
 * @property {boolean} written Whether the results on disk hold every edit.
 * @property {number} resumeAt The last edit's place, or the first beat.
 *
 * @typedef {object} Overview
 * @property {Record<"low" | "mean" | "high", (number | null)[]>} rate
 * @property {{title: string, ink: string, shares: number[]}[]} lanes
 *
 * @typedef {object} Beat
 * @property {number} sample
 * @property {string} label
 * @property {number | null} rr Seconds since the beat before.
 * @property {number | null} group
 * @property {boolean} edited
 * @property {boolean} doubtful
 *
 * @typedef {{kind: string, start: number, end: number, text: string}} Episode
 *
 * @typedef {object} Trace
 * @property {number} revision
 * @property {number} start
 * @property {number} stop
 * @property {number} first The sample of each lead's first value.
 * @property {number} step Samples from one value to the next.
 * @property {string[]} leads
 * @property {Beat[]} beats
 * @property {Episode[]} episodes
 *
 * @typedef {{before: number, after: number, beats: (Beat & {leads: string[]})[]}} Tiles
 *
 * @typedef {{action: string, label?: string, kind?: string} & Partial<Choice>} Edit
 * @typedef {{sample: number, group: number | null}} Place Of an edit's first beat.
 * @typedef {{group: number, sample: number, samples: number[], start: number, stop: number}} Choice
 */

/** The server answered, and did not do what was asked. */
export class Refusal extends Error {
  /**
   * @param {string} message
   * @param {number} status
   */
  constructor(message, status) {
    super(message);
    this.status = status;
  }
}

/**
 * @param {string} address Relative to the page's, which holds the secret.
 * @param {RequestInit} [options]
 */
async function request(address, options) {
  let response, answer;
  try {
    response = await fetch(address, options);
    answer = await response.json();
  } catch {
    throw new Error("The server does not answer.");
  }
  if (!response.ok) {
    throw new Refusal(`${answer.error[0].toUpperCase()}${answer.error.slice(1)}.`, response.status);
  }
  return answer;
}

/** @type {(path: string, query?: Record<string, unknown>) => Promise<any>} */
export function get(path, query = {}) {
  const pairs = Object.entries(query).map(([name, value]) => [name, String(value)]);
  return request(`api/${path}?${new URLSearchParams(pairs)}`);
}

/** @type {(path: string, body: object) => Promise<any>} */
export function post(path, body) {
  const headers = { "Content-Type": "application/json" };
  return request(`api/${path}`, { method: "POST", headers, body: JSON.stringify(body) });
}

const MISSING = -32768;

/**
 * Millivolts, with NaN for gaps.
 * @param {string} packed Little-endian 16-bit microvolts in Base64.
 */
export function unpack(packed) {
  const bytes = atob(packed);
  const wave = new Float32Array(bytes.length / 2);
  for (let index = 0; index < wave.length; index++) {
    const value = ((bytes.charCodeAt(2 * index + 1) << 24) >> 16) | bytes.charCodeAt(2 * index);
    wave[index] = value === MISSING ? NaN : value / 1000;
  }
  return wave;
}
