// An edited plan as JSON that stands alone: it holds its base plan, so it outlives the search.
// Units are in the order of their sorted ids, so the order of a file's rows does not matter.

import { getOrAdd, range, runningSum } from "../common/arrays.js";
import { PlanEdits } from "./edits.js";

/** @import { Step, Zone } from "./edits.js" */
/** @import { PlanMaker } from "./plan-maker.js" */

/**
 * Lists of numbers are packed as runs: a value, how often it repeats, and so on.
 * @typedef {object} EditRecord
 * @property {string} id
 * @property {string} name
 * @property {{name: string, zones: string[], labels: number[]}} base
 * @property {Zone[]} zones
 * @property {number[]} codes
 * @property {Step[]} done Each step's units are given as the gaps between them.
 * @property {Step[]} undone
 */

/** @param {Iterable<number>} values */
function packed(values) {
  /** @type {number[]} */
  const runs = [];
  for (const value of values) {
    if (runs.at(-2) === value) runs[runs.length - 1]++;
    else runs.push(value, 1);
  }
  return runs;
}

/** @param {number[]} runs @param {number} most */
function unpacked(runs, most) {
  const values = [];
  for (let at = 0; at < runs.length; at += 2) {
    if (!Number.isInteger(runs[at]) || !(values.length + runs[at + 1] <= most))
      throw new RangeError();
    for (let count = 0; count < runs[at + 1]; count++) values.push(runs[at]);
  }
  return values;
}

export class Records {
  /** @type {WeakMap<Step, Step>} */
  packedSteps = new WeakMap();
  /** @type {WeakMap<object, number[]>} */
  packedBases = new WeakMap();

  /** @param {string[]} ids @param {PlanMaker} maker */
  constructor(ids, maker) {
    this.maker = maker;
    this.order = Int32Array.from(range(ids.length).sort((a, b) => (ids[a] < ids[b] ? -1 : 1)));
    this.rank = new Int32Array(ids.length);
    for (const [rank, unit] of this.order.entries()) this.rank[unit] = rank;
  }

  /** @param {PlanEdits} edits @returns {EditRecord} */
  write(edits) {
    const { order, rank } = this;
    const { id, name, base, formerZones: zones, pending } = edits;
    /** @param {Step} step */
    const pack = (step) =>
      getOrAdd(this.packedSteps, step, () => {
        const places = range(step.units.length).sort(
          (a, b) => rank[step.units[a]] - rank[step.units[b]],
        );
        const ranks = places.map((at) => rank[step.units[at]]);
        const [was, now] = [step.was, step.now].map((codes) =>
          packed(places.map((at) => codes[at])),
        );
        return {
          ...step,
          units: packed(ranks.map((own, at) => own - (ranks[at - 1] ?? 0))),
          was,
          now,
        };
      });
    const labels = getOrAdd(this.packedBases, base, () =>
      packed(order.map((unit) => base.zoneOf[unit])),
    );
    return {
      id,
      name,
      base: { name: base.name, zones: base.zoneNames, labels },
      zones,
      // A stroke that is under way is left out.
      codes: packed(order.map((unit) => pending.get(unit) ?? edits.code(unit))),
      done: edits.done.map(pack),
      undone: edits.undone.map(pack),
    };
  }

  /** Throws if the record is damaged. @param {EditRecord} record */
  read({ id, name, base, zones, codes, done, undone }) {
    const { order, rank } = this;
    /** @param {number[]} runs @param {(value: number) => boolean} fits */
    const byUnit = (runs, fits) => {
      const values = unpacked(runs, order.length);
      if (values.length < order.length || !values.every(fits)) throw new RangeError();
      return rank.map((at) => values[at]);
    };
    /** @param {Step} step */
    const unpack = (step) => {
      const [gaps, was, now] = [step.units, step.was, step.now].map((runs) =>
        unpacked(runs, order.length),
      );
      return { ...step, units: Array.from(runningSum(gaps), (at) => order[at]), was, now };
    };
    const labels = byUnit(base.labels, (zone) => zone >= -1 && zone < base.zones.length);
    const edits = new PlanEdits(this.maker.base(base.name, base.zones, labels), String(name), id);
    const slots = new Set([-1, ...zones.map(({ slot }) => slot)]);
    for (const [unit, code] of byUnit(codes, (code) => slots.has((code >> 1) - 1)).entries()) {
      edits.put(unit, code);
    }
    edits.zones = edits.formerZones = zones;
    [edits.done, edits.undone] = [done.map(unpack), undone.map(unpack)];
    return edits;
  }
}
