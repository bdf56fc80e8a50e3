/** How numbers and times are written. */

/** @param {number} value */
export const number = (value) => value.toLocaleString("en");

/** @type {(amount: number, noun: string) => string} */
export const count = (amount, noun) => `${number(amount)} ${noun}${amount === 1 ? "" : "s"}`;

/**
 * HH:MM:SS from the start of the recording, with hours past 24 if need be.
 * @param {number} seconds
 */
export function elapsed(seconds, decimals = 0) {
  const ticks = decimals ? Math.round(seconds * 10 ** decimals) : Math.floor(seconds);
  const whole = Math.floor(ticks / 10 ** decimals);
  const fields = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60, whole % 60];
  const text = fields.map((field) => String(field).padStart(2, "0")).join(":");
  return decimals ? `${text}.${String(ticks % 10 ** decimals).padStart(decimals, "0")}` : text;
}

/** @param {number} seconds */
export function duration(seconds) {
  if (seconds < 60) return `${seconds.toFixed(seconds < 10 ? 2 : 1)} s`;
  const minutes = Math.floor(seconds / 60);
  if (minutes < 60) return `${minutes} min ${Math.floor(seconds % 60)} s`;
  return `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

/** @param {(string | false | null | undefined)[]} parts */
export const joined = (...parts) => parts.filter(Boolean).join(" · ");
