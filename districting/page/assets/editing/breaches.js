// The constraints that follow an edit: `(totals, feed) => breaches`, in the order and the words of
// districting/model/scorer.py. One that applies and has no entry is listed as not checked.

import { indicesWhere, largest, minBy, range } from "../common/arrays.js";
import { listing, significant, WHOLE } from "../common/format.js";
import { inBand } from "../electoral/tallies.js";
import { zonesPerArea } from "../plans/plan.js";

/** @import { Breach, ConstraintFeed, Measure } from "../payload.js" */
/** @import { ZoneTotals } from "./zone-totals.js" */

export const ALWAYS_CHECKED = ["unassigned", "zones", "empty"];

/** @typedef {{measure: Measure, low: number | null, high: number | null}} Requirement */
/** @typedef {(totals: ZoneTotals, feed: ConstraintFeed & {bounded: Requirement[]}) => (Partial<Breach> & {message: string})[]} LiveBreach */

/**
 * As Python's format `,.Ng`.
 * @param {number} value @param {number} count
 */
function general(value, count) {
  const [digits, power] = value
    .toExponential(count - 1)
    .split("e")
    .map(Number);
  if (power >= -4 && power < count) {
    return significant(count, { roundingMode: "halfEven" }).format(value);
  }
  return `${digits}e${power < 0 ? "-" : "+"}${String(Math.abs(power)).padStart(2, "0")}`;
}

/** @param {Measure} measure @param {number} value */
function written({ share }, value) {
  if (share) return `${general(100 * value, 6)}%`;
  return Math.abs(value) >= 1e6 ? WHOLE.format(value) : general(value, 7);
}

/**
 * @param {ZoneTotals} totals
 * @param {string} what
 * @param {(zone: number, unit: number) => unknown} test
 */
function unitBreach({ zoneOf, graph }, what, test) {
  const cells = indicesWhere(zoneOf, test);
  const message = `${what}: ${listing(cells.map((unit) => graph.ids[unit]))}`;
  return cells.length ? [{ message, cells }] : [];
}

/** @param {ZoneTotals} totals @param {string} what @param {(zone: number) => unknown} test */
function zoneBreach({ zoneNames }, what, test) {
  const zones = range(zoneNames.length).filter(test);
  const message = `${what}: ${listing(zones.map((zone) => zoneNames[zone]))}`;
  return zones.length ? [{ message, zones }] : [];
}

/** @type {Record<string, LiveBreach>} */
export const LIVE_BREACHES = {
  unassigned: (totals) => unitBreach(totals, "Unassigned units", (zone) => zone < 0),

  locks: (totals) =>
    unitBreach(totals, "Units in a zone they are locked out of", (zone, unit) =>
      totals.graph.lockedOut(unit, zone),
    ),

  reach: (totals) =>
    unitBreach(
      totals,
      "Units that their zone's home does not reach, and travel leaves out",
      (_, unit) => totals.trips?.lost.has(unit),
    ),

  splits(totals, areas) {
    const split = indicesWhere(zonesPerArea(areas, totals), (zones) => zones > 1);
    const message = `Split areas: ${listing(split.map((area) => areas.names[area]))}`;
    return split.length ? [{ message }] : [];
  },

  // No edit changes the number of zones.
  zones: ({ base }) => base.breaches.filter(({ constraint }) => constraint === "zones"),

  empty: (totals) => zoneBreach(totals, "Zones with no unit", (zone) => !totals.pieces[zone]),

  contiguity: (totals) =>
    zoneBreach(totals, "Disconnected zones", (zone) => totals.pieces[zone] > 1),

  enclave(totals, { outer }) {
    const { graph, zoneOf } = totals;
    const neighbours = range(totals.zones).map(() => new Set());
    for (const edge of totals.cut) {
      const [one, other] = [zoneOf[graph.tails[edge]], zoneOf[graph.heads[edge]]];
      neighbours[one]?.add(other);
      neighbours[other]?.add(one);
    }
    const open = totals.sums(outer);
    /** @param {number} zone */
    const enclosed = (zone) => neighbours[zone].size === 1 && !open[zone];
    return zoneBreach(totals, "Zones wholly inside another", enclosed);
  },

  size: (totals) =>
    totals.graph.loadNames.flatMap((name, load) => {
      const excess = totals.excess(load);
      const zones = indicesWhere(excess, Boolean);
      if (!zones.length) return [];
      const worst = excess.indexOf(largest(excess));
      const held = totals.loads[load][worst];
      const side = held > (totals.upper[load][worst] ?? Infinity) ? "over" : "under";
      const message =
        `${name} is out of bounds in ${zones.length} of ${totals.zones} zones, ` +
        `most in zone ${totals.zoneNames[worst]} (${general(held, 10)}, which is ` +
        `${general(Number(excess[worst].toPrecision(7)), 10)} ${side})`;
      return [{ message, zones }];
    }),

  share: (totals, { limits }) =>
    limits.flatMap((band) => {
      const [text, low, high] = [band[0], band[1], band[2] ?? 1];
      const shares = totals.figure(text).values.map((share) => share ?? NaN);
      const zones = indicesWhere(shares, (share) => !Number.isNaN(share) && !inBand(band, share));
      if (!zones.length) return [];
      const worst = minBy(zones, (zone) => [-Math.max(low - shares[zone], shares[zone] - high)]);
      const message =
        `${text} is outside ${general(100 * low, 6)}% to ${general(100 * high, 6)}% in ` +
        `${zones.length} of ${totals.zones} zones, most in zone ${totals.zoneNames[worst]} ` +
        `(${general(100 * shares[worst], 4)}%)`;
      return [{ message, zones }];
    }),

  // The evaluator adds each score's measure, and leaves out those that it cannot work out.
  require: (totals, { bounded }) =>
    bounded.flatMap(({ measure, low, high }) => {
      const value = totals.scores[measure.index] ?? 0;
      const [under, over] = [(low ?? -Infinity) - value, value - (high ?? Infinity)];
      if (Math.max(under, over) <= 1e-12 * (1 + Math.abs(value))) return [];
      const bound =
        over > 0 ? `most ${written(measure, high ?? 0)}` : `least ${written(measure, low ?? 0)}`;
      const has = [written(measure, value), measure.unit].filter(Boolean).join(" ");
      return [{ message: `${measure.key} is ${has}, where at ${bound} is required` }];
    }),
};
