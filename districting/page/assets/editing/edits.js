// A plan that is being edited: its zones, its units' zones and pins, and its history.

import { indicesWhere, largest } from "../common/arrays.js";
import { required } from "../common/dom.js";

/** @import { Plan } from "../plans/plan.js" */

/**
 * A zone keeps its slot while others come and go. The base plan's zones have the first slots.
 * @typedef {{slot: number, name: string, locked: boolean}} Zone
 */
/**
 * What one action changed. `was` and `now` are the units' codes, and `zones` the list before and after.
 * @typedef {{words: string, units: number[], was: number[], now: number[], zones: Zone[][] | null}} Step
 */

const MOST_STEPS = 500;

export const newId = () => `${Date.now().toString(36)}-${Math.random().toString(36).slice(2)}`;

export class PlanEdits {
  /** @type {Step[]} */
  done = [];
  /** @type {Step[]} */
  undone = [];
  /** @type {Plan | null} The plan that the page has of it. */
  plan = null;
  /** @type {Map<number, number>} Each slot's colour, which the colouring keeps here. */
  colours = new Map();
  /** The slot that was last added to. */
  growing = -1;
  /** @type {Set<number>} The slots that have gained or lost since `plan` was made. */
  touched = new Set();
  /** @type {Map<number, number>} The former codes of the units that the step under way has changed. */
  pending = new Map();

  /** @param {Plan} base @param {string} name */
  constructor(base, name, id = newId()) {
    this.base = base;
    this.name = name;
    this.id = id;
    /** @type {Zone[]} Replaced, and never changed, since steps refer to it. */
    this.zones = base.zoneNames.map((name, slot) => ({
      slot,
      name,
      locked: base.locked.includes(slot),
    }));
    this.formerZones = this.zones;
    this.slotOf = Int32Array.from(base.zoneOf);
    /** @type {Uint8Array} */
    this.pinned = base.pinned?.slice() ?? new Uint8Array(this.slotOf.length);
    /** @type {number[]} The number of units in each slot. */
    this.sizes = [];
    for (const slot of this.slotOf) if (slot >= 0) this.sizes[slot] = (this.sizes[slot] ?? 0) + 1;
  }

  /** A unit's slot and pin in one number. @param {number} unit */
  code(unit) {
    return 2 * (this.slotOf[unit] + 1) + this.pinned[unit];
  }

  /** @param {number} unit @param {number} code */
  put(unit, code) {
    const [from, to] = [this.slotOf[unit], (code >> 1) - 1];
    this.pinned[unit] = code & 1;
    if (from === to) return;
    if (from >= 0) this.sizes[from]--;
    if (to >= 0) this.sizes[to] = (this.sizes[to] ?? 0) + 1;
    this.touched.add(from).add(to);
    this.slotOf[unit] = to;
  }

  /**
   * Changes a unit as part of the step under way, and gives whether that made a difference.
   * @param {number} unit @param {number} slot @param {boolean | number} pinned
   */
  set(unit, slot, pinned) {
    const code = 2 * (slot + 1) + Number(slot >= 0 && Boolean(pinned));
    if (code === this.code(unit)) return false;
    if (!this.pending.has(unit)) this.pending.set(unit, this.code(unit));
    this.put(unit, code);
    return true;
  }

  /** @param {string} name */
  addZone(name) {
    const slot = 1 + largest([this.base.zones - 1, ...this.zones.map(({ slot }) => slot)]);
    this.zones = [...this.zones, { slot, name, locked: false }];
    return slot;
  }

  /** Its units are left with no zone. @param {number} slot */
  removeZone(slot) {
    for (const unit of this.unitsOf(slot)) this.set(unit, -1, false);
    this.zones = this.zones.filter((zone) => zone.slot !== slot);
  }

  /** @param {number} slot */
  unitsOf(slot) {
    return indicesWhere(this.slotOf, (own) => own === slot);
  }

  /**
   * Takes a whole plan, whose zones are known by their names. A unit that moves loses its pin.
   * @param {string[]} names @param {ArrayLike<number>} labels
   */
  adopt(names, labels) {
    const slots = names.map(
      (name) => this.zones.find((zone) => zone.name === name)?.slot ?? this.addZone(name),
    );
    this.slotOf.forEach((from, unit) => {
      const to = slots[labels[unit]] ?? -1;
      if (to !== from) this.set(unit, to, false);
    });
    this.zones = this.zones.filter(({ slot }) => slots.includes(slot));
  }

  /** Ends the step under way. Gives it, unless it changed nothing. @param {string} words */
  commit(words) {
    const changes = [...this.pending].filter(([unit, was]) => was !== this.code(unit));
    const zones = [this.formerZones, this.zones];
    const same = JSON.stringify(zones[0]) === JSON.stringify(zones[1]);
    this.pending.clear();
    this.formerZones = this.zones;
    if (same && !changes.length) return null;
    const units = changes.map(([unit]) => unit);
    const [was, now] = [changes.map(([, code]) => code), units.map((unit) => this.code(unit))];
    const step = { words, units, was, now, zones: same ? null : zones };
    this.done = [...this.done.slice(1 - MOST_STEPS), step];
    this.undone = [];
    return step;
  }

  rollBack() {
    for (const [unit, code] of this.pending) this.put(unit, code);
    this.pending.clear();
    this.zones = this.formerZones;
  }

  /** @param {"undo" | "redo"} way */
  travel(way) {
    const back = way === "undo";
    const step = required((back ? this.done : this.undone).pop());
    (back ? this.undone : this.done).push(step);
    for (const [at, unit] of step.units.entries()) this.put(unit, (back ? step.was : step.now)[at]);
    this.formerZones = this.zones = step.zones?.[back ? 0 : 1] ?? this.zones;
    return step;
  }

  /** The units that are not in their zone of the base plan. */
  get edited() {
    const { zoneOf } = this.base;
    return indicesWhere(this.slotOf, (slot, unit) => slot !== zoneOf[unit]);
  }
}
