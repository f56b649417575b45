// Numbers as the page writes them, the same in every browser language.

/** @import { Figure, Measure } from "../payload.js" */

export const WHOLE = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0 });
/** @param {number} digits @param {Intl.NumberFormatOptions} [more] */
export const significant = (digits, more = {}) =>
  new Intl.NumberFormat("en-US", { maximumSignificantDigits: digits, ...more });
const THREE_DIGITS = significant(3);
const FOUR_DIGITS = significant(4);
const SHORT = significant(4, { notation: "compact", compactDisplay: "long" });
const THREE_PLACES = significant(3, { minimumSignificantDigits: 3 });

/** @param {Figure} value */
export function amount(value) {
  if (value === null || value === undefined) return "–";
  return (Math.abs(value) >= 1000 ? WHOLE : FOUR_DIGITS).format(value);
}

/**
 * Rounding noise in a sum of fractional loads is no deviation.
 * @param {number} share
 */
export const percent = (share) =>
  `${THREE_DIGITS.format(Math.abs(share) < 1e-12 ? 0 : share * 100)}%`;

/** @param {number} share */
export function signedPercent(share) {
  const size = Math.abs(share * 100);
  if (size < 1e-10) return "0%";
  const digits =
    size < 0.01 ? size.toPrecision(1) : size.toFixed(size < 10 ? 2 : size < 100 ? 1 : 0);
  return `${share < 0 ? "−" : "+"}${digits}%`;
}

/** @param {{share: boolean}} measure @param {Figure} value */
export function score(measure, value) {
  if (value === null || value === undefined) return "–";
  if (measure.share) return percent(value);
  if (Math.abs(value) >= 1e15) return value.toExponential(3).replace(/\.?0*e\+/, "e");
  if (Math.abs(value) >= 1e7) return SHORT.format(value);
  return Math.abs(value) < 1 && value !== 0 ? THREE_PLACES.format(value) : amount(value);
}

/**
 * A score turned so that less is better.
 * @param {Measure} measure @param {number} value
 */
export const cost = ({ absolute, maximise }, value) =>
  absolute ? Math.abs(value) : maximise ? -value : value;

/** @param {number} count @param {string} one @param {string} [many] */
export const counted = (count, one, many = `${one}s`) =>
  `${amount(count)} ${count === 1 ? one : many}`;

/** @param {(string | number)[]} items @param {number} [most] */
export function listing(items, most = 8) {
  const shown = items.slice(0, most).join(", ");
  return items.length <= most ? shown : `${shown} and ${amount(items.length - most)} more`;
}
