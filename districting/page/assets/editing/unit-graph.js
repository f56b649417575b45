// The units, their edges and the criteria: what stays the same from edit to edit.

import { runningSum } from "../common/arrays.js";

/** @import { Live, PlanPayload } from "../payload.js" */

export class UnitGraph {
  /** @param {PlanPayload} data @param {Live} live */
  constructor({ units, loads, criteria }, live) {
    this.criteria = criteria;
    this.ids = units.ids;
    this.xy = live.xy ?? [];
    this.land = live.land;
    this.ways = live.ways;
    this.figures = new Map(live.figures.map((figure) => [figure.text, figure]));
    this.loads = loads.map(({ values }) => Float64Array.from(values));
    this.loadNames = loads.map(({ name }) => name);
    this.load = this.loads[0];
    this.tails = runningSum(live.tails);
    this.heads = this.tails.map((tail, edge) => tail + live.heads[edge]);
  }

  /** @param {number} one @param {number} other */
  distance(one, other) {
    const [x, y] = this.xy;
    return Math.sqrt((x[one] - x[other]) ** 2 + (y[one] - y[other]) ** 2);
  }

  /** `zone` is -1 for one that was added. @param {number} unit @param {number} [zone] */
  lockedOut(unit, zone) {
    const { locks, zoneNames } = this.criteria;
    if (!locks || zone === undefined || zone >= zoneNames.length) return false;
    const { only, not = [], kind } = locks.rules[locks.of[unit]];
    if (zone < 0) return kind === "pinned";
    return only ? !only.includes(zone) : not.includes(zone);
  }
}
