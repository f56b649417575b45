// The ways between units and their zones' homes, as in districting/model/travel.py.

import { largest, total } from "../common/arrays.js";

/** @import { Ways } from "../payload.js" */
/** @import { LiveScore } from "./scores.js" */
/** @import { UnitGraph } from "./unit-graph.js" */
/** @import { ZoneTotals } from "./zone-totals.js" */

/**
 * In metres or in the costs. Null where there is no way, or the page does not know it.
 * @param {UnitGraph} graph @param {number} home @param {number} unit
 */
export function wayTo({ xy, ways }, home, unit) {
  if (!ways || home < 0) return null;
  const { costs, homes } = ways;
  if (costs) return costs[home][unit];
  return Math.sqrt((xy[0][unit] - homes[0][home]) ** 2 + (xy[1][unit] - homes[1][home]) ** 2);
}

/**
 * Each zone's trips. A unit with no load makes none, and one that is `lost` has no way home.
 * @param {UnitGraph} graph @param {Ways} ways @param {number[] | Int32Array} zoneOf
 * @param {number[]} origins
 */
export function tripsOf(graph, { costs, homes, scale }, zoneOf, origins) {
  const { load } = graph;
  const homed = (costs ?? homes[0]).length;
  const [held, travel, longest] = [0, 0, null].map((start) => Array(origins.length).fill(start));
  /** @type {(number | null)[]} */
  const each = Array(zoneOf.length).fill(null);
  const lost = new Set();
  zoneOf.forEach((zone, unit) => {
    const home = origins[zone] ?? -1;
    if (home < 0 || home >= homed || !(load[unit] > 0)) return;
    const way = wayTo(graph, home, unit);
    if (way === null) {
      lost.add(unit);
      return;
    }
    each[unit] = way * scale;
    held[zone] += load[unit];
    travel[zone] += load[unit] * way;
    longest[zone] = Math.max(longest[zone], way * scale);
  });
  const mean = travel.map((sum, zone) => (held[zone] ? (sum * scale) / held[zone] : null));
  return { each, held, travel, scale, lost, "mean-travel": mean, "longest-travel": longest };
}

/**
 * Null where the page has no table of costs, because it is too large.
 * @param {(trips: ReturnType<typeof tripsOf>) => number} measure @returns {LiveScore}
 */
const overTrips = (measure) => (totals) => totals.trips && measure(totals.trips);

/** @param {ZoneTotals} totals */
const siteCost = ({ graph, sites }) =>
  total(sites ?? [], (site) => graph.criteria.sites?.cost[site] ?? 0);

/** @type {Record<string, LiveScore>} */
export const TRAVEL_SCORES = {
  covered: ({ trips, graph: { load } }, { reach }) =>
    trips &&
    total(trips.each, (way, unit) => ((way ?? Infinity) <= reach * (1 + 1e-7) ? load[unit] : 0)) /
      total(load),

  "site-cost": siteCost,

  "total-cost": (totals, { price }) =>
    totals.trips && siteCost(totals) + price * total(totals.trips.travel),

  travel: overTrips(({ travel }) => total(travel)),

  "mean-travel": overTrips(
    ({ held, travel, scale }) => (total(travel) * scale) / (total(held) || 1),
  ),

  "longest-travel": overTrips((trips) => largest([0, ...trips["longest-travel"]])),
};
