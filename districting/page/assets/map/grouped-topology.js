// The geometry of a very large map. Its units are drawn in groups, such as precincts, and one unit
// of each group stands for it on the sides of arcs, until the group is opened. See page/blocks.py.

import { indicesWhere, runningSum } from "../common/arrays.js";
import { Topology } from "./topology.js";

/** @import { Numbers, TopologyPayload } from "../payload.js" */
/** @import { XY } from "./topology.js" */

/** The numbers that lie between two bytes of a text in base64. @param {string} text @param {number} from @param {number} to */
function varints(text, from, to) {
  const skipped = Math.floor(from / 3);
  const bytes = atob(text.slice(4 * skipped, 4 * Math.ceil(to / 3)));
  const values = [];
  for (let at = from - 3 * skipped, value = 0, shift = 0; at < to - 3 * skipped; at++) {
    const byte = bytes.charCodeAt(at);
    value |= (byte & 127) << shift;
    shift += 7;
    if (byte > 127) continue;
    values.push((value >>> 1) ^ -(value & 1));
    value = shift = 0;
  }
  return values;
}

export class GroupedTopology extends Topology {
  /** @type {Map<number, XY> | undefined} */
  knownCentres;

  /** @param {TopologyPayload} data @param {number[]} groupOf */
  constructor(data, groupOf) {
    super(data);
    this.blocks = data.blocks;
    this.offsets = runningSum([0, ...(data.blocks?.sizes ?? [])]);
    this.groupOf = Int32Array.from(groupOf);
    /** @type {number[][]} */
    this.members = Array.from({ length: data.cells }, () => []);
    for (const [unit, group] of groupOf.entries()) this.members[group].push(unit);
    this.opened = new Uint8Array(data.cells);
    this.cells = groupOf.length;
    /** @param {number} group */
    const side = (group) => (group < 0 ? -1 : this.members[group][0]);
    [this.left, this.right, this.sides] = [this.left, this.right, this.sides].map((own) =>
      own.map(side),
    );
    this.links = this.links.map(side);
  }

  /** A plan's zones by unit, from its zones by group. @param {number[] | Int32Array} zones */
  byUnit(zones) {
    return zones.length === this.cells ? zones : this.groupOf.map((group) => zones[group]);
  }

  /** @param {number} unit @returns {number[]} */
  drawnWith(unit) {
    return this.opened[this.groupOf[unit]] ? [unit] : this.members[this.groupOf[unit]];
  }

  /** @param {number} unit */
  arcsOf(unit) {
    return super.arcsOf(this.drawnWith(unit)[0]);
  }

  /** The middle of the box around what is drawn for a unit. @param {number} unit @returns {XY} */
  centre(unit) {
    if (!this.knownCentres) {
      /** @type {Map<number, number[]>} */
      const around = new Map(Array.from(this.sides, (side) => [side, []]));
      for (const arc of this.arcs)
        for (const side of [this.left[arc], this.right[arc]]) around.get(side)?.push(arc);
      this.knownCentres = new Map();
      for (const [side, arcs] of around) {
        const { west, south, east, north } = this.box(arcs.length ? arcs : [0]);
        this.knownCentres.set(side, [(west + east) / 2, (south + north) / 2]);
      }
    }
    return this.knownCentres.get(this.drawnWith(unit)[0]) ?? [0, 0];
  }

  /** Opens the groups whose units differ in any of these. @param {Numbers[]} columns */
  openWhereMixed(...columns) {
    const { groupOf, members, opened } = this;
    const firsts = Int32Array.from(members, ([unit]) => unit);
    for (const values of columns) {
      this.open(
        indicesWhere(
          groupOf,
          (group, unit) => values[unit] !== values[firsts[group]] && !opened[group],
        ),
      );
    }
  }

  /** Draws these units, and all of their groups, one by one. @param {number[]} units */
  open(units) {
    const { blocks, groupOf, members, opened, offsets } = this;
    const groups = new Set(units.map((unit) => groupOf[unit]).filter((group) => !opened[group]));
    if (!blocks || !groups.size) return;
    for (const [sides, places] of [
      [this.left, blocks.left],
      [this.right, blocks.right],
    ]) {
      for (let arc = 0; arc < places.length; arc++) {
        const group = groupOf[sides[arc]];
        if (groups.has(group)) sides[arc] = members[group][places[arc]];
      }
    }
    /** @type {Record<"left" | "right" | "counts" | "x" | "y", number[]>} */
    const more = { left: [], right: [], counts: [], x: [], y: [] };
    for (const group of groups) {
      opened[group] = 1;
      const values = varints(blocks.inner, offsets[group], offsets[group + 1]);
      for (let at = 0, x = 0, y = 0; at < values.length; ) {
        const [left, across, count] = values.slice(at, (at += 3));
        more.left.push(members[group][left]);
        more.right.push(members[group][left + across]);
        more.counts.push(count);
        for (let point = 0; point < count; point++) {
          more.x.push((x += values[at++]));
          more.y.push((y += values[at++]));
        }
      }
    }
    this.sides = Int32Array.from([
      ...this.sides,
      ...[...groups].flatMap((group) => members[group].slice(1)),
    ]);
    this.knownCentres = undefined;
    this.addArcs(more);
  }
}
