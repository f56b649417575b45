// The criteria on the map. Each overlay has a switch, may paint, and may add to the tooltip.

import { present, total } from "../common/arrays.js";
import { ALARM, INK } from "../map/painter.js";
import { perPlan, zonesPerArea } from "./plan.js";

/** @import { Painter } from "../map/painter.js" */
/** @import { Topology } from "../map/topology.js" */
/** @import { Areas, Breach, Criteria, Locks, PlanPayload } from "../payload.js" */
/** @import { PlanPage } from "../plan-page.js" */
/** @import { Plan } from "./plan.js" */

/**
 * @typedef {object} Overlay
 * @property {string} name
 * @property {string} key
 * @property {boolean} on
 * @property {boolean} [aboveBorders]
 * @property {(page: PlanPage) => boolean} [needed] Whether its switch is shown.
 * @property {(painter: Painter, plan: Plan, shaded: boolean) => void} paint
 * @property {(cell: number, plan: Plan) => string | false | null | undefined} [describe]
 */

/** @param {PlanPayload} data @param {Topology} topology */
export function criteriaOverlays({ criteria }, topology) {
  return present([
    ...criteria.kinds.flatMap((areas) => areaOverlays(areas, criteria.kinds, topology)),
    criteria.locks && lockOverlay(criteria.locks, topology),
    criteria.start && movedOverlay({ ...criteria, start: criteria.start }, topology),
    editOverlay(topology),
    breachOverlay(topology),
  ]);
}

/** @param {Areas} areas @param {Areas[]} kinds @param {Topology} topology */
function areaOverlays(areas, kinds, topology) {
  const shapes = topology.dissolve(areas.of, areas.names.length);
  const zonesIn = perPlan((plan) => zonesPerArea(areas, plan));
  const split = perPlan((plan) => {
    const zones = zonesIn(plan);
    return topology.select((cell) => zones[areas.of[cell]] > 1);
  });
  const kind = kinds.length > 1 ? areas.kind : "Area";
  // The largest areas have the heaviest line.
  const finer = kinds.some(({ names }) => names.length < areas.names.length);
  /** @type {Overlay} */
  const borders = {
    name: `${kind} borders`,
    key: finer ? "areas finer" : "areas",
    on: true,
    paint(painter, plan, shaded) {
      // White would be lost on the palest shades.
      const colour = shaded ? "#5a6675" : "#ffffff";
      painter.outline(shapes, colour, (finer ? 0.35 : 0.7) * painter.zoneLine(plan));
    },
    describe(cell, plan) {
      if (areas.of[cell] < 0) return null;
      const zones = zonesIn(plan)[areas.of[cell]];
      const fate = zones > 1 ? `split among ${zones} zones` : "whole";
      return `${kind} ${areas.names[areas.of[cell]]}: ${fate}`;
    },
  };
  /** @param {Painter} painter @param {Plan} plan @param {boolean} shaded */
  const paint = (painter, plan, shaded) =>
    painter.hatch(split(plan), shaded ? "#5a667590" : "#ffffffb0", finer ? 3 : 2);
  const name = `Split ${kinds.length > 1 ? kind : "areas"}`;
  return [borders, { name, key: finer ? "split finer" : "split", on: false, paint }];
}

/**
 * The start and the locks are those of one number of zones, and say nothing of another.
 * @param {PlanPage} page
 */
const anyMarked = (page) => page.shown.some(({ marked }) => marked);

/** @param {Locks} locks @param {Topology} topology @returns {Overlay} */
function lockOverlay(locks, topology) {
  /** @param {number} cell */
  const rule = (cell) => locks.rules[locks.of[cell]];
  const [pinned, barred] = ["pinned", "barred"].map((kind) =>
    topology.select((cell) => rule(cell).kind === kind),
  );
  const regionOf = locks.of.map((_, cell) => rule(cell).region);
  const regions = locks.rules.reduce((most, { region }) => Math.max(most, region + 1), 0);
  const fixed = topology
    .dissolve(regionOf, regions)
    .flatMap(({ arcs }) => arcs.filter((arc) => topology.right[arc] >= 0));
  return {
    name: "Locks",
    key: "locks",
    // A bound on travel bars nearly every unit from some zone, which would hatch the whole map.
    on: total(locks.of, (_, cell) => rule(cell).kind === "barred") <= locks.of.length / 2,
    needed: anyMarked,
    paint(painter, plan) {
      if (!plan.marked) return;
      painter.hatch(pinned, "#1d273380", 0);
      painter.hatch(pinned, "#1d273380", 1);
      painter.hatch(barred, "#1d273380", 3);
      painter.outline([pinned, barred], INK, 0.8);
      painter.stroke(fixed, INK, 3.5);
    },
    describe: (cell, plan) => plan.marked && rule(cell).words,
  };
}

/** @param {Criteria & {start: number[]}} criteria @param {Topology} topology @returns {Overlay} */
function movedOverlay({ start, blank, zoneNames }, topology) {
  /** @param {number} cell */
  const before = (cell) => zoneNames[start[cell]];
  /** @param {number} cell @param {Plan} plan */
  const hasMoved = (cell, plan) => plan.zoneNames[plan.zoneOf[cell]] !== before(cell);
  const moved = perPlan((plan) =>
    topology.select((cell) => !blank?.[cell] && hasMoved(cell, plan)),
  );
  return {
    name: "Moved from the start",
    key: "moved",
    on: true,
    needed: anyMarked,
    paint(painter, plan) {
      if (!plan.marked) return;
      painter.hatch(moved(plan), "#1d2733b0", 0);
      painter.outline([moved(plan)], INK, 0.9);
    },
    describe(cell, plan) {
      if (!plan.marked || !hasMoved(cell, plan)) return null;
      if (blank?.[cell]) return "Newly placed";
      return start[cell] < 0 ? "Moved from a zone that closes" : `Moved from zone ${before(cell)}`;
    },
  };
}

/** @param {Topology} topology @returns {Overlay} */
function editOverlay(topology) {
  /** @param {number} cell @param {Plan} plan */
  const edited = (cell, plan) => plan.zoneOf[cell] !== plan.edits?.base.zoneOf[cell];
  const shape = perPlan((plan) => topology.select((cell) => edited(cell, plan)));
  return {
    name: "Edits",
    key: "edits",
    on: true,
    needed: (page) => page.editor?.on || page.plans.some(({ edits }) => edits),
    paint(painter, plan) {
      if (!plan.edits) return;
      painter.fill(shape(plan), INK, 0.16);
      painter.outline([shape(plan)], INK, 1, [3, 2]);
    },
    describe: (cell, plan) =>
      plan.edits && edited(cell, plan) && `Edited: was in zone ${plan.edits.base.zoneName(cell)}`,
  };
}

/** @param {Topology} topology @returns {Overlay} */
function breachOverlay(topology) {
  const offenders = perPlan((plan) => {
    const cells = new Set(plan.breaches.flatMap((breach) => breach.cells));
    const strays = new Set(plan.strays.flat());
    return { cells, strays, shape: topology.select((cell) => cells.has(cell) || strays.has(cell)) };
  });
  return {
    name: "Breaches",
    key: "breaches",
    on: true,
    aboveBorders: true,
    needed: (page) => page.editor?.on || page.plans.some(({ broken }) => broken),
    paint(painter, plan) {
      if (!plan.broken) return;
      const { shape } = offenders(plan);
      painter.hatch(shape, ALARM, 1);
      painter.outline([shape, ...[...plan.flagged].map((zone) => plan.shapes[zone])], ALARM, 1.8);
    },
    describe(cell, plan) {
      if (!plan.broken) return null;
      if (!offenders(plan).cells.has(cell)) {
        return offenders(plan).strays.has(cell) && "Cut off from the rest of its zone";
      }
      if (plan.zoneOf[cell] < 0) return "Unassigned";
      /** @param {Breach} breach */
      const locked = ({ constraint, cells }) => constraint === "locks" && cells.includes(cell);
      return plan.breaches.some(locked)
        ? "In a zone that it is locked out of"
        : "No way to its home";
    },
  };
}
