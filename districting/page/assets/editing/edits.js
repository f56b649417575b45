// A plan that is being edited: its units' zones and its history.

import { indicesWhere } from "../common/arrays.js";
import { required } from "../common/dom.js";
import { Plan } from "../plans/plan.js";

/** @import { Evaluator } from "./evaluator.js" */

/** @typedef {[unit: number, from: number, to: number]} Move A stroke is a list of these. */

export class PlanEdits {
  /** @type {Move[][]} */
  done = [];
  /** @type {Move[][]} */
  undone = [];
  /** @type {Plan | null} The latest snapshot. */
  plan = null;
  /** @type {number[] | undefined} Each zone's colour, which the colouring keeps here. */
  colours;
  /** The zone that was last added to. */
  growing = -1;

  /** @param {Evaluator} evaluator @param {string} name @param {string} id */
  constructor(evaluator, name, id) {
    const { base } = evaluator;
    this.evaluator = evaluator;
    this.base = base;
    this.name = name;
    this.id = id;

    this.zoneOf = Int32Array.from(base.zoneOf);
    this.sizes = new Int32Array(base.zones);
    for (const zone of this.zoneOf) if (zone >= 0) this.sizes[zone]++;
    this.touched = new Set();
  }

  /** @param {number} unit @param {number} zone */
  set(unit, zone) {
    const from = this.zoneOf[unit];
    if (from >= 0) this.sizes[from]--;
    if (zone >= 0) this.sizes[zone]++;
    this.touched.add(from).add(zone);
    this.zoneOf[unit] = zone;
  }

  /**
   * Adds to `stroke`. Gives the zones that kept their last unit: a file could not name them without.
   * @param {number[]} units @param {number} zone @param {Move[]} stroke
   */
  move(units, zone, stroke) {
    /** @type {Set<number>} */
    const spared = new Set();
    for (const unit of units) {
      const from = this.zoneOf[unit];
      if (from === zone) continue;
      if (this.sizes[from] === 1) spared.add(from);
      else {
        stroke.push([unit, from, zone]);
        this.set(unit, zone);
      }
    }
    this.growing = zone;
    return [...spared];
  }

  /** @param {Move[]} stroke */
  record(stroke) {
    this.done.push(stroke);
    this.undone = [];
  }

  /** @param {Move[]} stroke */
  play(stroke) {
    for (const [unit, , to] of stroke) this.set(unit, to);
  }

  /** @param {Move[]} stroke */
  revert(stroke) {
    for (const [unit, from] of stroke.toReversed()) this.set(unit, from);
  }

  undo() {
    const stroke = required(this.done.pop());
    this.undone.push(stroke);
    this.revert(stroke);
  }

  redo() {
    const stroke = required(this.undone.pop());
    this.done.push(stroke);
    this.play(stroke);
  }

  get edited() {
    return indicesWhere(this.zoneOf, (zone, unit) => zone !== this.base.zoneOf[unit]);
  }

  /** The plan as it now is. A plan never changes, so nothing worked out for one can go stale. */
  snapshot() {
    const { base, name, touched } = this;
    const zoneOf = this.zoneOf.slice();
    const evaluation = this.edited.length ? this.evaluator.evaluate(zoneOf) : {};
    const own = { name, zoneOf, existing: false, recommended: false, badges: [], optimal: [] };
    const plan = new Plan({ ...base.data, ...evaluation, ...own }, base.topology, this);
    const points = (this.plan ?? base).knownLabelPoints;
    plan.keptLabelPoints = points?.map((point, zone) => (touched.has(zone) ? null : point));
    touched.clear();
    return (this.plan = plan);
  }
}
