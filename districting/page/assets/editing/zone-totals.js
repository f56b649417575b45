// Sums and counts over the zones of one assignment, which scores and breaches share.
// As in the plain scorer, -1 is no zone, and an unassigned unit counts towards none.

import { getOrAdd, range, total } from "../common/arrays.js";
import { required } from "../common/dom.js";
import { pairZones } from "../plans/pairing.js";
import { zonesPerArea } from "../plans/plan.js";
import { tripsOf } from "./travel.js";

/** @import { Numbers, PlanData } from "../payload.js" */
/** @import { UnitGraph } from "./unit-graph.js" */

export class ZoneTotals {
  /** @type {number[]} The edges between different zones. */
  cut = [];
  /** @type {(number | null)[]} Filled in by the evaluator, for the constraints that bound a score. */
  scores = [];
  /** @type {Map<string, {whole: number[] | null, values: (number | null)[]}>} */
  knownFigures = new Map();
  /** @type {number[] | undefined} */
  knownSuccessors;
  /** @type {Int32Array[]} */
  knownSplits = [];

  /**
   * `specs` gives the zones their names and bounds.
   * @param {UnitGraph} graph @param {PlanData} specs @param {number[] | Int32Array} zoneOf
   */
  constructor(graph, specs, zoneOf) {
    const { zoneNames, target, lower, upper } = specs;
    const zones = zoneNames.length;
    this.graph = graph;
    /** Each zone's place among those that the criteria name, or -1. */
    this.origins = specs.origins ?? range(zones);
    this.seats = specs.seats ?? zoneNames.map(() => 1);
    this.size = specs.size ?? zoneNames.map(() => 1);
    this.zoneOf = zoneOf;
    this.zones = zones;
    this.zoneNames = zoneNames;
    this.target = target;
    this.lower = lower;
    this.upper = upper;
    this.loads = graph.loads.map((values) => this.sums(values));
    this.sites = specs.sites;
    this.continues = specs.continues;
    const homes = specs.sites ?? this.origins;
    // A zone that was added has no home yet.
    this.trips =
      graph.ways && !homes.includes(-1) ? tripsOf(graph, graph.ways, zoneOf, homes) : null;
    this.pieceOf = new Int32Array(zoneOf.length);
    // By the root of each piece. Water or detached units alone are no piece of a zone with land.
    this.counts = new Uint8Array(zoneOf.length);
    this.findPieces();
    this.pieces = this.sums(this.counts);
  }

  /** How many zones each area of a kind touches. @param {number} kind */
  zonesPerArea(kind) {
    return (this.knownSplits[kind] ??= zonesPerArea(this.graph.criteria.kinds[kind], this));
  }

  /** The zone that each of the start's has become, or -1. */
  get successors() {
    const { start, startIsPaired, zoneNames } = this.graph.criteria;
    return (this.knownSuccessors ??=
      start && startIsPaired
        ? pairZones({ zoneOf: start, zoneNames }, this, this.graph.load)
        : zoneNames.map((_, zone) => (this.continues ?? this.origins).indexOf(zone)));
  }

  /**
   * Each zone's sum of a column, or of a column times a weight.
   * @param {Numbers} values @param {Numbers} [weights]
   */
  sums(values, weights) {
    const { zoneOf } = this;
    const sums = new Float64Array(this.zones);
    for (let unit = 0; unit < zoneOf.length; unit++) {
      if (zoneOf[unit] >= 0) sums[zoneOf[unit]] += values[unit] * (weights ? weights[unit] : 1);
    }
    return Array.from(sums);
  }

  /**
   * A figure's sums by zone, and its values. A zone with none of a share's base has no share.
   * @param {string} text
   */
  figure(text) {
    return getOrAdd(this.knownFigures, text, () => {
      const columns = required(this.graph.figures.get(text), text);
      const [part, whole] = [this.sums(columns.part), columns.whole && this.sums(columns.whole)];
      const values = part.map((sum, z) => (!whole ? sum : whole[z] > 0 ? sum / whole[z] : null));
      return { whole, values };
    });
  }

  /** Finds `cut` too, the edges between different zones. */
  findPieces() {
    const { zoneOf } = this;
    const { tails, heads, land } = this.graph;
    const parent = this.pieceOf;
    for (let unit = 0; unit < parent.length; unit++) parent[unit] = unit;
    /** @param {number} unit */
    const root = (unit) => {
      while (parent[unit] !== unit) unit = parent[unit] = parent[parent[unit]];
      return unit;
    };

    for (let edge = 0; edge < tails.length; edge++) {
      if (zoneOf[tails[edge]] !== zoneOf[heads[edge]]) this.cut.push(edge);
      else {
        const joined = root(heads[edge]);
        parent[joined] = root(tails[edge]);
      }
    }

    // A zone of detached units alone is one piece.
    const [{ detached }, met] = [this.graph.criteria, new Set()];
    const landed = land && this.sums(land);
    for (let unit = 0; unit < parent.length; unit++) {
      parent[unit] = root(unit);
      const zone = zoneOf[unit];
      if (!land || land[unit]) this.counts[parent[unit]] = 1;
      else if (!landed?.[zone] && !(detached && met.has(zone))) {
        this.counts[parent[unit]] = 1;
        met.add(zone);
      }
    }
  }

  /** The units of each piece that is not the largest of its zone. */
  strays() {
    if (this.pieces.every((count) => count < 2)) return [];
    /** @type {Map<number, number[]>[]} */
    const pieces = range(this.zones).map(() => new Map());
    this.zoneOf.forEach((zone, unit) => {
      if (!(this.pieces[zone] > 1) || !this.counts[this.pieceOf[unit]]) return;
      getOrAdd(pieces[zone], this.pieceOf[unit], () => []).push(unit);
    });
    return pieces.flatMap((own) => [...own.values()].sort((a, b) => b.length - a.length).slice(1));
  }

  /** @param {number} load */
  surplus(load) {
    return this.loads[load].map((held, zone) => held - this.target[load][zone]);
  }

  /**
   * How far each zone's load lies outside its bounds, which give way by a rounding error.
   * @param {number} load
   */
  excess(load) {
    return this.loads[load].map((held, zone) => {
      const [lower, upper] = [this.lower[load][zone], this.upper[load][zone] ?? Infinity];
      const beyond = Math.max(lower - held, held - upper);
      return beyond > 1e-9 * this.target[load][zone] ? beyond : 0;
    });
  }

  /**
   * Weighted squared distance of each unit to its zone's weighted mean.
   * @param {Numbers[]} columns @param {Numbers} weights
   */
  scatter(columns, weights) {
    const { zoneOf } = this;
    const mass = this.sums(weights);
    return total(columns, (column) => {
      const mean = this.sums(column, weights).map((sum, zone) => sum / (mass[zone] || 1));
      let sum = 0;
      for (let unit = 0; unit < zoneOf.length; unit++) {
        const gap = zoneOf[unit] < 0 ? 0 : column[unit] - mean[zoneOf[unit]];
        sum += weights[unit] * gap * gap;
      }
      return sum;
    });
  }
}
