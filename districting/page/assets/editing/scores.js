// The scores that follow an edit: `(totals, feed) => value`, each as in districting/scores.
// `feed` is the data that districting/page/live.py gives for the score's option.
// One named `kind:which` goes to the entry `kind`. A score with no entry is shown as unknown.

import { largest, total } from "../common/arrays.js";
import { inBand } from "../electoral/tallies.js";
import { ELECTION_SCORES } from "./elections.js";
import { TRAVEL_SCORES } from "./travel.js";

/** @import { ScoreFeed } from "../payload.js" */
/** @import { ZoneTotals } from "./zone-totals.js" */

/** @typedef {(totals: ZoneTotals, feed: ScoreFeed) => number | null} LiveScore */

/** @param {(zones: number) => number | boolean} term @returns {LiveScore} */
const overAreas =
  (term) =>
  (totals, { kinds }) =>
    total(kinds, (kind) => total(totals.zonesPerArea(kind), term));

/**
 * @param {(least: number, most: number) => number} ofEnds Given two zones, each over its ideal.
 * @returns {LiveScore}
 */
const overSizes =
  (ofEnds) =>
  ({ loads: [loads], size }) => {
    const perSize = total(loads) / total(size);
    const sizes = loads.map((held, zone) => (perSize ? held / (perSize * size[zone]) : 1));
    return ofEnds(-largest(sizes.map((each) => -each)), largest(sizes));
  };

/** @type {LiveScore} */
const heterogeneity = (totals, { columns }) =>
  totals.scatter(columns, new Float64Array(totals.zoneOf.length).fill(1));

/** @type {Record<string, LiveScore>} */
export const LIVE_SCORES = {
  "cut-edges": ({ cut }) => cut.length,

  "cut-weight": ({ cut, graph }, { weights }) =>
    total(cut, (edge) => weights?.[edge] ?? graph.distance(graph.tails[edge], graph.heads[edge])),

  imbalance: (totals) =>
    total(
      totals.surplus(0).sort((a, b) => a - b),
      (surplus, rank) => surplus * (2 * rank - totals.zones + 1),
    ),

  deviation: (totals, { load }) =>
    largest(
      totals.surplus(load).map((gap, zone) => Math.abs(gap) / (totals.target[load][zone] || 1)),
    ),

  "overall-deviation": overSizes((least, most) => Math.max(1 - least, most - 1)),

  range: overSizes((least, most) => most - least),

  ratio: overSizes((least, most) => most / least),

  spread({ graph, zoneOf, zones }) {
    const [widths, heights] = graph.xy.map((axis) => {
      const [low, high] = [Infinity, -Infinity].map((far) => new Float64Array(zones).fill(far));
      zoneOf.forEach((zone, unit) => {
        if (axis[unit] < low[zone]) low[zone] = axis[unit];
        if (axis[unit] > high[zone]) high[zone] = axis[unit];
      });
      return high.map((most, zone) => most - low[zone]);
    });
    return total(widths, (width, zone) => Math.max(0, width, heights[zone]));
  },

  "polsby-popper"(totals, { area, rim, border, seams, seamBorder }) {
    const { graph, zoneOf } = totals;
    const perimeter = totals.sums(rim);
    /** @param {number} one @param {number} other @param {number} length */
    const part = (one, other, length) => {
      if (zoneOf[one] === zoneOf[other]) return;
      for (const zone of [zoneOf[one], zoneOf[other]]) if (zone >= 0) perimeter[zone] += length;
    };
    for (const edge of totals.cut) part(graph.tails[edge], graph.heads[edge], border[edge]);
    for (const [seam, pair] of seams.entries()) part(...pair, seamBorder[seam]);
    /** @param {number} held @param {number} zone */
    const shape = (held, zone) => (perimeter[zone] > 0 ? held / perimeter[zone] ** 2 : 0);
    return (4 * Math.PI * total(totals.sums(area), shape)) / totals.zones;
  },

  inertia: (totals) => totals.scatter(totals.graph.xy, totals.graph.load),

  splits: overAreas((zones) => Math.max(0, zones - 1)),

  "split-areas": overAreas((zones) => zones > 1),

  moved({ graph: { load, criteria }, zoneOf, successors }) {
    const { start = [], blank } = criteria;
    /** @param {number} zone @param {number} unit */
    const stays = (zone, unit) => blank?.[unit] || (zone >= 0 && zone === successors[start[unit]]);
    return total(zoneOf, (zone, unit) => (stays(zone, unit) ? 0 : load[unit])) / (total(load) || 1);
  },

  majority: (totals, { bands }) =>
    total(bands, (band) =>
      total(
        totals.figure(band[0]).values,
        (share, zone) => Number(inBand(band, share)) * totals.seats[zone],
      ),
    ),

  pairings: (totals, { columns }) =>
    total(totals.sums(columns[0]), (held, zone) => Math.max(0, held - totals.seats[zone])),

  ...ELECTION_SCORES,

  ...TRAVEL_SCORES,

  heterogeneity,

  "variance-explained"(totals, feed) {
    const units = total(totals.zoneOf, (zone) => zone >= 0);
    const whole = total(
      feed.columns,
      (column) => total(totals.sums(column, column)) - total(totals.sums(column)) ** 2 / units,
    );
    return 1 - (heterogeneity(totals, feed) ?? 0) / whole;
  },
};
