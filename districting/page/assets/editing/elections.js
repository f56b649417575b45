// The scores of elections, as in districting/scores/elections. With several, each is their mean.

import { total } from "../common/arrays.js";
import { required } from "../common/dom.js";
import { COMPETITIVE, inBand, SLACK, WINNING } from "../electoral/tallies.js";

/** @import { LiveScore } from "./scores.js" */

/** @template T @param {T[]} values @param {(value: T) => number | boolean} [term] */
const meanOf = (values, term) => total(values, term) / values.length;

/**
 * @param {(shares: number[], turnouts: number[]) => number} ofZones Given the seats with any votes.
 * @returns {LiveScore}
 */
const overElections =
  (ofZones) =>
  (totals, { elections }) =>
    meanOf(elections, (text) => {
      const { values, whole } = totals.figure(text);
      const { seats } = totals;
      // A zone of several seats counts as so many equal zones.
      const zones = values.flatMap((share, zone) =>
        Array(share === null ? 0 : seats[zone]).fill(zone),
      );
      const shares = zones.map((zone) => values[zone] ?? 0);
      const turnouts = zones.map((zone) => required(whole)[zone] / seats[zone]);
      return shares.length ? ofZones(shares, turnouts) : 0;
    });

export const ELECTION_SCORES = {
  seats: overElections((shares) => total(shares, (share) => share >= WINNING)),

  competitive: overElections((shares) => total(shares, (share) => inBand(COMPETITIVE, share))),

  // The second party's wasted votes less the first's, as a share of a zone's, by its turnout.
  "efficiency-gap": overElections(
    (shares, turnouts) =>
      total(
        shares,
        (share, zone) => turnouts[zone] * (0.5 - 2 * share + Number(share >= WINNING)),
      ) / total(turnouts),
  ),

  "mean-median": overElections((shares) => {
    const sorted = shares.toSorted((a, b) => a - b);
    return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2 - meanOf(shares);
  }),

  "partisan-bias": overElections((shares) => {
    const mean = meanOf(shares);
    return meanOf(shares, (share) => share > mean + SLACK) - 0.5;
  }),
};
