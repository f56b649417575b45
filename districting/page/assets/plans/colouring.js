// Zone colours that differ between neighbours and change as little as possible between plans.
// A colour is a number; those past the palette stand for its colours with a hatch.

import { minBy, range } from "../common/arrays.js";
import { required } from "../common/dom.js";
import { matchZones } from "./matching.js";

/** @import { PlanEdits } from "../editing/edits.js" */
/** @import { Numbers, Palette } from "../payload.js" */
/** @import { Plan } from "./plan.js" */

/** @typedef {{fill: string, hatch: number}} Look */

export class Colouring {
  /** @param {Palette} palette @param {Plan} anchor @param {Numbers} load */
  constructor({ colours, gentle }, anchor, load) {
    this.palette = colours;
    this.gentle = gentle;
    this.anchor = anchor;
    this.load = load;
    this.anchorColours = this.choose(anchor.neighbours, [], anchor.nearby);
  }

  /** @param {number} colour */
  look(colour) {
    const size = this.palette.length;
    return { fill: this.palette[colour % size], hatch: Math.floor(colour / size) };
  }

  /** @param {Plan} plan @returns {number[]} */
  alone(plan) {
    if (plan === this.anchor) return this.anchorColours;
    if (plan.edits) return this.kept(plan, plan.edits);
    const partners = matchZones(this.anchor, plan, this.load);
    return this.choose(
      plan.neighbours,
      partners.map((partner) => this.anchorColours[partner]),
      plan.nearby,
    );
  }

  /**
   * While a plan is edited its colours stay, until two zones of one colour come to touch.
   * @param {Plan} plan
   * @param {PlanEdits} edits
   */ kept({ neighbours }, edits) {
    const colours = (edits.colours ??= [...this.alone(edits.base)]);
    neighbours.forEach((others, zone) => {
      const taken = [...others].map((other) => colours[other]);
      // The zone that has just grown is the one that the reader is watching.
      if (zone === edits.growing || !taken.includes(colours[zone])) return;
      colours[zone] = range(taken.length + 1).findIndex((colour) => !taken.includes(colour));
    });
    return colours;
  }

  /**
   * Partners are coloured as one zone, which has the neighbours of both.
   * @param {Plan} plan @param {Plan} other @param {number[]} partners
   */
  together(plan, other, partners) {
    const neighbours = plan.neighbours.map((zones) => new Set(zones));
    const joint = partners.map((zone) => (zone >= 0 ? zone : neighbours.push(new Set()) - 1));
    other.neighbours.forEach((zones, zone) => {
      for (const next of zones) neighbours[joint[zone]].add(joint[next]);
    });
    const colours = this.choose(neighbours, this.alone(plan), plan.nearby);
    return [colours.slice(0, plan.zones), joint.map((zone) => colours[zone])];
  }

  /**
   * Neighbours must differ. Then each zone has its wish if it can, and differs from those nearby.
   * @param {Set<number>[]} neighbours @param {number[]} wishes @param {Set<number>[]} nearby
   */
  choose(neighbours, wishes, nearby) {
    const size = this.palette.length;
    const few = neighbours.length <= size;
    const everyone = range(neighbours.length);
    /** @type {number[]} */
    const colours = [];
    /** @type {number[]} */
    const used = [];
    for (const zone of few ? everyone : smallestLast(neighbours)) {
      const rivals = few ? everyone : [...neighbours[zone]];
      const taken = new Set(rivals.map((other) => colours[other]));
      const wished = new Set(rivals.map((other) => wishes[other]));
      const near = new Set([...(nearby[zone] ?? [])].map((other) => colours[other]));
      const free = range(taken.size + size).filter((colour) => !taken.has(colour));
      const colour = minBy(free, (colour) => [
        Math.floor(colour / size),
        Number(colour !== wishes[zone]),
        Number(wished.has(colour)),
        Math.max(colour, this.gentle - 1),
        Number(near.has(colour)),
        used[colour] ?? 0,
      ]);
      colours[zone] = colour;
      used[colour] = (used[colour] ?? 0) + 1;
    }
    return colours;
  }
}

/**
 * An order in which a zone of a planar map has at most five neighbours before it.
 * @param {Set<number>[]} neighbours
 */
function smallestLast(neighbours) {
  const degree = neighbours.map((zones) => zones.size);
  /** @type {number[][]} */
  const buckets = [];
  /** @param {number} zone */
  const file = (zone) => (buckets[degree[zone]] ??= []).push(zone);
  range(degree.length).forEach(file);
  /** @type {Set<number>} */
  const removed = new Set();
  while (removed.size < degree.length) {
    const zone = required(buckets.find((bucket) => bucket?.length)?.pop());
    if (removed.has(zone)) continue;
    removed.add(zone);
    for (const other of neighbours[zone]) {
      if (removed.has(other)) continue;
      degree[other]--;
      file(other);
    }
  }
  return [...removed].reverse();
}
