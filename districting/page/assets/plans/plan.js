// A plan, with the shapes and neighbours of its zones worked out when first needed.

import { getOrAdd, indicesWhere, present, range } from "../common/arrays.js";
import { html } from "../common/dom.js";
import { score } from "../common/format.js";

/** @import { PlanEdits } from "../editing/edits.js" */
/** @import { LabelPoint, Shape, Topology } from "../map/topology.js" */
/** @import { Measure, Numbers, PlanData } from "../payload.js" */

export class Plan {
  /** @type {Shape[] | undefined} */
  knownShapes;
  /** @type {(LabelPoint | null)[] | undefined} */
  knownLabelPoints;
  /** @type {(LabelPoint | null)[] | undefined} Handed on by an edit, for the zones that it leaves alone. */
  keptLabelPoints;
  /** @type {Set<number>[] | undefined} */
  knownNeighbours;
  /** @type {number[] | Int32Array | undefined} */
  knownZoneOf;
  /** Its place in the page's list. */
  index = -1;

  /** @type {Set<number> | undefined} The units that a search has just moved. */
  highlighted;

  /**
   * A plan that the page has made has a `template`: the scored plan whose criteria it follows.
   * @param {PlanData} data @param {Topology} topology @param {Plan} [template] @param {PlanEdits} [edits]
   */
  constructor(data, topology, template, edits) {
    this.data = data;
    this.topology = topology;
    /** @type {Plan} */
    this.template = template ?? this;
    this.edits = edits;
    this.origins = data.origins ?? range(data.zoneNames.length);
    this.slots = edits?.zones.map(({ slot }) => slot) ?? range(data.zoneNames.length);
    this.locked = indicesWhere(edits?.zones ?? [], ({ locked }) => locked);
    this.pinned = edits?.pinned.slice();
    this.identities = data.identities;
    this.name = data.name;
    this.zoneNames = data.zoneNames;
    this.zones = data.zoneNames.length;
    this.target = data.target;
    this.lower = data.lower;
    this.upper = data.upper;
    this.scores = data.scores;
    this.tallies = data.tallies;
    this.loads = data.loads;
    this.outside = data.outside;
    this.pieces = data.pieces;
    this.seats = data.seats ?? data.zoneNames.map(() => 1);
    this.breaches = data.breaches;
    this.strays = data.strays ?? [];
    this.unchecked = data.unchecked ?? [];
    this.marked = data.marked;
    this.existing = data.existing;
    this.recommended = data.recommended;
    this.badges = data.badges;
    this.optimal = data.optimal;
    this.broken = this.breaches.length > 0;
    // Null where a constraint could not be checked.
    this.valid = this.broken ? false : this.unchecked.length ? null : true;
    this.found = !this.existing && !this.edits;
    this.flagged = new Set(this.breaches.flatMap((breach) => breach.zones));
  }

  /** Takes the pins of the edits that it was rebalanced from. @param {number[]} pins */
  inherit(pins) {
    this.pinned = Uint8Array.from(pins, (pin) => pin & 1);
    this.locked = [
      ...new Set(indicesWhere(pins, (pin) => pin === 2).map((unit) => this.zoneOf[unit])),
    ];
  }

  get zoneOf() {
    return (this.knownZoneOf ??= this.topology.byUnit(this.data.zoneOf));
  }

  /** In plain words, what sets the plan apart. */
  get distinctions() {
    return present([
      this.recommended && { words: "Recommended", kind: "recommended" },
      this.existing && { words: "Existing plan", kind: "existing" },
      this.edits && { words: "Edited", kind: "edited" },
      ...this.badges.map((words) => ({ words, kind: "extreme" })),
      ...this.optimal.map((words) => ({ words, kind: "optimal" })),
      this.broken && { words: "Breaks a constraint", kind: "broken" },
      this.valid === null && { words: "Validity unknown", kind: "unsure" },
    ]);
  }

  /** Whether it is the same division of the units, whatever its name. @param {Plan} other */
  sameAs(other) {
    return (
      this.existing === other.existing &&
      this.zoneOf.every((zone, cell) => zone === other.zoneOf[cell])
    );
  }

  get isBlank() {
    return this.pieces.every((count) => !count);
  }

  /** @param {Measure} measure */
  has(measure) {
    return typeof this.scores[measure.index] === "number";
  }

  /** NaN where it has none. @param {Measure} measure */
  score(measure) {
    return this.scores[measure.index] ?? NaN;
  }

  /** @param {Measure} measure */
  scoreText(measure) {
    const value = this.scores[measure.index];
    return !this.has(measure) && this.edits ? "unknown" : score(measure, value);
  }

  get shapes() {
    return (this.knownShapes ??= this.topology.dissolve(this.zoneOf, this.zones));
  }

  get labelPoints() {
    const { topology } = this;
    /** @param {Shape} shape @param {number} zone */
    const labelPoint = (shape, zone) =>
      topology.dotted
        ? topology.middle((cell) => this.zoneOf[cell] === zone)
        : topology.labelPoint(shape);

    return (this.knownLabelPoints ??= this.shapes.map(
      (shape, zone) => this.keptLabelPoints?.[zone] ?? labelPoint(shape, zone),
    ));
  }

  /** Zones are neighbours if they meet anywhere, even at a corner, or the graph links them. */
  get neighbours() {
    if (this.knownNeighbours) return this.knownNeighbours;
    const { head, tail, links, nodes } = this.topology;
    /** @type {Set<number>[]} */
    const neighbours = range(this.zones).map(() => new Set());
    // A list for each node, in flat arrays, of the zones that have met it.
    const latest = new Int32Array(nodes.size).fill(-1);
    /** @type {number[][]} */
    const [zones, before] = [[], []];
    this.shapes.forEach(({ arcs }, zone) => {
      for (let end = 0; end < 2 * arcs.length; end++) {
        const node = (end & 1 ? head : tail)[arcs[end >> 1]];
        if (latest[node] >= 0 && zones[latest[node]] === zone) continue;
        for (let entry = latest[node]; entry >= 0; entry = before[entry]) {
          neighbours[zone].add(zones[entry]);
          neighbours[zones[entry]].add(zone);
        }
        before.push(latest[node]);
        latest[node] = zones.push(zone) - 1;
      }
    });
    links.forEach((cell, end) => {
      const [one, other] = [this.zoneOf[cell], this.zoneOf[links[end ^ 1]]];
      if (one >= 0 && other >= 0 && one !== other) neighbours[one].add(other);
    });
    return (this.knownNeighbours = neighbours);
  }

  /** False for a zone that has limits alone. @param {number} zone */
  hasIdeal(zone) {
    return this.data.hasIdeal?.[zone] ?? true;
  }

  /** @param {number} cell */
  zoneName(cell) {
    return this.zoneOf[cell] < 0 ? "none" : this.zoneNames[this.zoneOf[cell]];
  }
}

/** @param {Plan} plan */
export function badges(plan) {
  return plan.distinctions.map(({ words, kind }) =>
    html("span", { class: `badge ${kind}` }, words),
  );
}

/**
 * The cells whose zone in `plan` is not what their zone in `old` has become.
 * @param {Plan} old @param {Plan} plan @param {number[]} successors
 */
export function differences(old, plan, successors) {
  return Uint8Array.from(old.zoneOf, (zone, cell) => {
    const now = plan.zoneOf[cell];
    return Number(zone >= 0 && (now < 0 || successors[zone] !== now));
  });
}

/**
 * How many zones each of some areas touches.
 * @param {{of: Numbers, names: string[]}} given @param {{zoneOf: Numbers, zones: number}} other
 */
export function zonesPerArea({ of, names }, { zoneOf, zones }) {
  const [counts, last] = [0, -1].map((start) => new Int32Array(names.length).fill(start));
  const seen = new Set();
  for (let unit = 0; unit < zoneOf.length; unit++) {
    const area = of[unit];
    const zone = zoneOf[unit];
    if (zone < 0 || area < 0 || last[area] === zone) continue;
    last[area] = zone;
    if (!seen.has(area * zones + zone)) counts[area]++;
    seen.add(area * zones + zone);
  }
  return counts;
}

/**
 * Remembers what `make` gives for each plan.
 * @template T
 * @param {(plan: Plan) => T} make
 */
export function perPlan(make) {
  /** @type {WeakMap<Plan, T>} */
  const known = new WeakMap();
  return (/** @type {Plan} */ plan) => getOrAdd(known, plan, () => make(plan));
}
