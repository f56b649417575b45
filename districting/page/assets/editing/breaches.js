// The constraints that follow an edit: `(totals, feed) => breaches`, in the order and the words of
// districting/model/scorer.py. One that applies and has no entry is listed as not checked.

import { indicesWhere, largest, minBy, range } from "../common/arrays.js";
import { amount, bound, listing, score } from "../common/format.js";
import { countedZones, label, say } from "../common/words.js";
import { inBand } from "../electoral/tallies.js";
import { zonesPerArea } from "../plans/plan.js";

/** @import { Breach, ConstraintFeed, Measure } from "../payload.js" */
/** @import { ZoneTotals } from "./zone-totals.js" */

export const ALWAYS_CHECKED = ["unassigned", "empty"];

/** @typedef {{measure: Measure, low: number | null, high: number | null}} Requirement */
/** @typedef {(totals: ZoneTotals, feed: ConstraintFeed & {bounded: Requirement[]}) => (Partial<Breach> & {message: string})[]} LiveBreach */

/**
 * @param {ZoneTotals} totals
 * @param {string} what
 * @param {(zone: number, unit: number) => unknown} test
 */
function unitBreach({ zoneOf, graph }, what, test) {
  const cells = indicesWhere(zoneOf, test);
  const message = `${say([what])}: ${listing(cells.map((unit) => graph.ids[unit]))}`;
  return cells.length ? [{ message, cells }] : [];
}

/** @param {ZoneTotals} totals @param {string} what @param {(zone: number) => unknown} test */
function zoneBreach({ zoneNames }, what, test) {
  const zones = range(zoneNames.length).filter(test);
  const message = `${what}: ${say([zones.length > 1 ? "zones" : "zone"])} ${listing(zones.map((zone) => zoneNames[zone]))}`;
  return zones.length ? [{ message, zones }] : [];
}

/** @type {Record<string, LiveBreach>} */
export const LIVE_BREACHES = {
  unassigned: (totals) => unitBreach(totals, "Unassigned units", (zone) => zone < 0),

  locks(totals) {
    const { sites } = totals.graph.criteria;
    const tied = (totals.sites ?? []).map((site) => (sites?.tied[site] ? sites.units[site] : -1));
    const homes = new Map(tied.map((unit, zone) => [unit, zone]));
    return unitBreach(totals, "Units in a zone they are locked out of", (zone, unit) =>
      sites
        ? zone >= 0 && (homes.get(unit) ?? zone) !== zone
        : totals.graph.lockedOut(unit, totals.origins[zone]),
    );
  },

  sites({ graph, sites: open }) {
    const { names = [], stays = [] } = graph.criteria.sites ?? {};
    const closed = names.filter((_, site) => stays[site] && !open?.includes(site));
    return closed.length
      ? [{ message: `Sites that must stay open are closed: ${listing(closed)}` }]
      : [];
  },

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

  empty: (totals) => zoneBreach(totals, "With no unit", (zone) => !totals.pieces[zone]),

  contiguity: (totals) => zoneBreach(totals, "In pieces", (zone) => totals.pieces[zone] > 1),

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
    return zoneBreach(totals, "Wholly inside another", enclosed);
  },

  size: (totals) =>
    totals.graph.loadNames.flatMap((name, load) => {
      const excess = totals.excess(load);
      const zones = indicesWhere(excess, Boolean);
      if (!zones.length) return [];
      const worst = excess.indexOf(largest(excess));
      const held = totals.loads[load][worst];
      const side = held > (totals.upper[load][worst] ?? Infinity) ? "over" : "under";
      const where = say`${amount(zones.length)} of ${countedZones(totals.zones)}, most in zone`;
      const how = `${amount(held)}, which is ${amount(excess[worst])} ${side}`;
      const message = `${label(name)} is out of bounds in ${where} ${totals.zoneNames[worst]} (${how})`;
      return [{ message, zones, subject: name }];
    }),

  share: (totals, { limits }) =>
    limits.flatMap((band) => {
      const [text, low, high] = [band[0], band[1], band[2] ?? 1];
      const shares = totals.figure(text).values.map((share) => share ?? NaN);
      const zones = indicesWhere(shares, (share) => !Number.isNaN(share) && !inBand(band, share));
      if (!zones.length) return [];
      const worst = minBy(zones, (zone) => [-Math.max(low - shares[zone], shares[zone] - high)]);
      const span = [low, high].map((end) => bound({ share: true }, end)).join(" to ");
      const where = say`${amount(zones.length)} of ${countedZones(totals.zones)}, most in zone`;
      const how = score({ form: "proportion", limits: [low, high] }, shares[worst]);
      const message = `${label(text)} is outside ${span} in ${where} ${totals.zoneNames[worst]} (${how})`;
      return [{ message, zones, subject: text }];
    }),

  // The evaluator adds each score's measure, and leaves out those that it cannot work out.
  require: (totals, { bounded }) =>
    bounded.flatMap(({ measure, low, high }) => {
      const value = totals.scores[measure.index] ?? 0;
      const over = value > (high ?? Infinity);
      const limit = (over ? high : low) ?? -Infinity;
      const slack = 1e-12 * (1 + Math.min(Math.abs(value), 1e300));
      if ((over ? value - limit : limit - value) <= slack) return [];
      const unit = ["mean-travel", "longest-travel"].includes(measure.key) && measure.unit;
      const has = [score({ form: measure.form, limits: [limit] }, value), unit].filter(Boolean);
      const asked = `at ${over ? "most" : "least"} ${bound(measure, limit)}`;
      const message = `${measure.key} is ${has.join(" ")}, where ${asked} is required`;
      return [{ message, subject: measure.key }];
    }),
};
