// Zone colours. Python gives each plan its own; here they are kept apart in edits and comparisons.
// A colour is a number; those past the palette stand for its colours with a hatch.

import { range } from "../common/arrays.js";

/** @import { PlanEdits } from "../editing/edits.js" */
/** @import { Palette } from "../payload.js" */
/** @import { Plan } from "./plan.js" */

/** @typedef {{fill: string, hatch: number}} Look */

/** @param {number[]} taken */
const firstFree = (taken) => range(taken.length + 1).findIndex((colour) => !taken.includes(colour));

export class Colouring {
  /** @param {Palette} palette */
  constructor({ colours }) {
    this.palette = colours;
  }

  /** @param {number} colour */
  look(colour) {
    const size = this.palette.length;
    return { fill: this.palette[colour % size], hatch: Math.floor(colour / size) };
  }

  /** @param {Plan} plan @returns {number[]} */
  alone(plan) {
    return plan.edits ? this.kept(plan, plan.edits) : plan.data.colours;
  }

  /**
   * While a plan is edited its colours stay, until two zones of one colour come to touch.
   * @param {Plan} plan
   * @param {PlanEdits} edits
   */
  kept({ neighbours, slots, zones }, edits) {
    const colours = slots.map(
      (slot) => edits.colours.get(slot) ?? edits.base.data.colours[slot] ?? -1,
    );
    const few = zones <= this.palette.length;
    neighbours.forEach((others, zone) => {
      const taken = (few ? range(zones) : [...others]).flatMap((other) =>
        other === zone ? [] : colours[other],
      );
      // The zone that has just grown is the one that the reader is watching.
      const clashes = slots[zone] !== edits.growing && taken.includes(colours[zone]);
      if (clashes || colours[zone] < 0) colours[zone] = firstFree(taken);
      edits.colours.set(slots[zone], colours[zone]);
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
    const colours = [...this.alone(plan)];
    const few = neighbours.length <= this.palette.length;
    neighbours.forEach((others, zone) => {
      const rivals = few ? range(neighbours.length).filter((each) => each !== zone) : [...others];
      const taken = rivals.map((rival) => colours[rival]);
      if (zone >= plan.zones || taken.includes(colours[zone])) colours[zone] = firstFree(taken);
    });
    return [colours.slice(0, plan.zones), joint.map((zone) => colours[zone])];
  }
}
