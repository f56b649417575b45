// Numbers as districting/formats.py writes them, the same in every browser language.

/** @import { Figure, Format, Measure } from "../payload.js" */

const TRILLION = 1e12;
const MOST_PLACES = 8;
/** @type {Intl.NumberFormat[]} */
const byPlaces = [];

/** @param {number} value @param {number} places */
function fixed(value, places) {
  byPlaces[places] ??= new Intl.NumberFormat("en-US", {
    minimumFractionDigits: places,
    maximumFractionDigits: places,
  });
  return byPlaces[places].format(value).replace(/^-(?=[0.]*$)/, "");
}

/** The decimals that give so many significant digits. @param {number} value @param {number} digits */
const placesFor = (value, digits) =>
  Math.max(digits - 1 - Number(value.toExponential(digits - 1).split("e")[1]), 0);

/** Rounding noise is no share. @param {number} share */
const points = (share) => Number((100 * share).toFixed(10));

/** @type {Record<Format["form"], (value: number, more: number) => string>} */
const WRITERS = {
  amount(value, more) {
    if (Math.abs(value) >= TRILLION) return `${WRITERS.amount(value / TRILLION, more)} trillion`;
    const text = fixed(value, Math.min(placesFor(value, 4) + more, 2 * MOST_PLACES));
    return text.includes(".") ? text.replace(/\.?0*$/, "") : text;
  },
  count: (value, more) => WRITERS.amount(value, more),
  ratio: (value, more) => fixed(value, 3 + more),
  share(share, more) {
    const value = points(share);
    return value ? `${fixed(value, Math.min(placesFor(value, 3), MOST_PLACES) + more)}%` : "0%";
  },
  signed: (share, more) => (points(share) > 0 ? "+" : "") + WRITERS.share(share, more),
  proportion: (share, more) => `${fixed(points(share), 2 + more)}%`,
};

/**
 * A value gets the digits that it takes to show its side of each limit.
 * @param {Format} format @param {Figure} value
 */
export function score({ form, limits = [] }, value) {
  if (value === null || value === undefined || Number.isNaN(value)) return "–";
  if (!Number.isFinite(value)) return "infinite";
  const write = WRITERS[form];
  const others = limits.filter((limit) => Math.abs(value - limit) > 1e-9 * Math.abs(limit));
  let more = 0;
  while (more < MOST_PLACES - 1 && others.some((end) => write(end, more) === write(value, more))) {
    more++;
  }
  return write(value, more);
}

/** @param {Figure} value */
export const amount = (value) => score({ form: "amount" }, value);
/** @param {Figure} share */
export const percent = (share) => score({ form: "share" }, share);
/** @param {Figure} share @param {number[]} [limits] */
export const signedPercent = (share, limits) => score({ form: "signed", limits }, share);

/**
 * A bound or a tick, with its own digits and no others.
 * @param {{share: boolean}} format @param {number} value @returns {string}
 */
export function bound({ share }, value) {
  if (share) return `${bound({ share: false }, 100 * value)}%`;
  return WRITERS.amount(Math.abs(value) < 1e10 ? Number(value.toPrecision(10)) : value, 6);
}

/**
 * The range of a load. Large ends lose their decimals, and must not seem wider than it.
 * @param {number} lower @param {number | null} upper
 */
export function allowed(lower, upper) {
  if (lower >= 1000) lower = Math.ceil(lower - 1e-6);
  if (upper !== null && upper >= 1000) upper = Math.max(lower, Math.floor(upper + 1e-6));
  if (upper === null) return lower > 0 ? `at least ${amount(lower)}` : "any";
  return lower > 0 ? `${amount(lower)} to ${amount(upper)}` : `at most ${amount(upper)}`;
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
