// The criteria on the map. Each overlay has a switch, may paint, and may add to the tooltip.

import { present, total } from "../common/arrays.js";
import { bound } from "../common/format.js";
import { say } from "../common/words.js";
import { ALARM, INK } from "../map/painter.js";
import { perPlan, zonesPerArea } from "./plan.js";

/** @import { Painter } from "../map/painter.js" */
/** @import { Topology } from "../map/topology.js" */
/** @import { Areas, Breach, Criteria, Field, Level, Locks, PlanPayload } from "../payload.js" */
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
 * @property {boolean} [fixed] Whether it looks the same for all plans with as many zones.
 * @property {() => {at: L.LatLng, text: string}[]} [labels]
 * @property {(cell: number, plan: Plan) => string | false | null | undefined} [describe]
 */

/** @param {PlanPayload} data @param {Topology} topology */
export function criteriaOverlays({ criteria, trip }, topology) {
  const { kinds, levels, locks, start, reach, detached } = criteria;
  return present([
    ...kinds
      .filter(({ isLevel }) => !isLevel)
      .flatMap((areas) => areaOverlays(areas, kinds, topology)),
    ...levels.map((level) => levelOverlay(level, topology)),
    locks &&
      lockOverlay(
        locks,
        topology,
        levels.some(({ above }) => above),
      ),
    detached && detachedOverlay(detached, topology),
    trip && typeof reach === "number" && radiusOverlay(reach, trip, topology),
    start && movedOverlay({ ...criteria, start }, topology),
    editOverlay(topology),
    pinOverlay(topology),
    breachOverlay(topology),
  ]);
}

/** The regions that hold the zones, or the zones of the level below. @param {Level} level @param {Topology} topology @returns {Overlay} */
function levelOverlay({ word, above, of, names, labels }, topology) {
  const shapes = topology.dissolve(of, names.length);
  const colour = above ? "#3b1a73" : "#7a2e0e";
  /** @type {{at: L.LatLng, text: string}[] | undefined} */
  let spots;
  return {
    name: word,
    key: above ? "regions" : "subzones",
    on: true,
    aboveBorders: above,
    fixed: !above,
    paint: (painter, plan) =>
      painter.outline(shapes, colour, (above ? 1.7 : 0.5) * painter.zoneLine(plan)),
    labels: () =>
      (spots ??= labels.flatMap((text, area) => {
        const spot = topology.labelPoint(shapes[area]);
        return spot ? { at: spot.at, text } : [];
      })),
    describe: (cell) => of[cell] >= 0 && `${word}: ${names[of[cell]]}`,
  };
}

/** @param {number[]} detached @param {Topology} topology @returns {Overlay} */
function detachedOverlay(detached, topology) {
  const shape = topology.select((cell) => detached[cell]);
  return {
    name: "Detached",
    key: "detached",
    on: true,
    aboveBorders: true,
    paint: (painter) => painter.outline([shape], "#0b5563", 2.2, [1, 3]),
    describe: (cell) => detached[cell] > 0 && say`Detached: it need not touch its zone`,
  };
}

/** @param {number} radius @param {Field} trip @param {Topology} topology @returns {Overlay} */
function radiusOverlay(radius, trip, topology) {
  /** @param {number} cell @param {Plan} plan */
  const far = (cell, plan) => (plan.data.trips?.[cell] ?? 0) > radius * (1 + 1e-6);
  const shape = perPlan((plan) => topology.select((cell) => far(cell, plan)));
  const limit = [bound(trip, radius), trip.unit].filter(Boolean).join(" ");
  return {
    name: `Over ${limit} from home`,
    key: "far",
    on: true,
    needed: (page) => page.editor?.on || page.shown.some((plan) => shape(plan).arcs.length),
    paint: (painter, plan) => painter.hatch(shape(plan), ALARM, 2),
    describe: (cell, plan) => far(cell, plan) && say`Over ${limit} from its zone's home`,
  };
}

/** @param {Areas} areas @param {Areas[]} kinds @param {Topology} topology */
function areaOverlays(areas, kinds, topology) {
  const shapes = topology.dissolve(areas.of, areas.names.length);
  const zonesIn = perPlan((plan) => zonesPerArea(areas, plan));
  const split = perPlan((plan) => {
    const zones = zonesIn(plan);
    return topology.select((cell) => zones[areas.of[cell]] > 1);
  });
  const kind = areas.kind || "Area";
  // The largest areas have the heaviest line.
  const finer = kinds.some(({ names }) => names.length < areas.names.length);
  /** @type {Overlay} */
  const borders = {
    name: `${kind} borders`,
    key: finer ? "areas finer" : "areas",
    on: true,
    fixed: true,
    paint(painter, plan, shaded) {
      // White would be lost on the palest shades.
      const colour = shaded ? "#5a6675" : "#ffffff";
      painter.outline(shapes, colour, (finer ? 0.35 : 0.7) * painter.zoneLine(plan));
    },
    describe(cell, plan) {
      if (areas.of[cell] < 0) return null;
      const zones = zonesIn(plan)[areas.of[cell]];
      const fate = zones > 1 ? say`split among ${zones} zones` : "whole";
      return `${kind} ${areas.names[areas.of[cell]]}: ${fate}`;
    },
  };
  /** @param {Painter} painter @param {Plan} plan @param {boolean} shaded */
  const paint = (painter, plan, shaded) =>
    painter.hatch(split(plan), shaded ? "#5a667590" : "#ffffffb0", finer ? 3 : 2);
  const name = `Split ${areas.kind || "areas"}`;
  return [borders, { name, key: finer ? "split finer" : "split", on: false, paint }];
}

/**
 * The start and the locks are those of one number of zones, and say nothing of another.
 * @param {PlanPage} page
 */
const anyMarked = (page) => page.shown.some(({ marked }) => marked);

/** @param {Locks} locks @param {Topology} topology @param {boolean} regionsDrawn @returns {Overlay | null} */
function lockOverlay(locks, topology, regionsDrawn) {
  /** @param {number} cell */
  const rule = (cell) => locks.rules[locks.of[cell]];
  const [pinned, barred] = ["pinned", "barred"].map((kind) =>
    topology.select((cell) => rule(cell).kind === kind),
  );
  const regionOf = locks.of.map((_, cell) => rule(cell).region);
  const regions = locks.rules.reduce((most, { region }) => Math.max(most, region + 1), 0);
  const fixed = topology
    .dissolve(regionOf, regions)
    .flatMap(({ arcs }) => arcs.filter((arc) => topology.right[arc] >= 0 && !regionsDrawn));
  if (!pinned.arcs.length && !barred.arcs.length && !fixed.length) return null;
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
  const hasMoved = (cell, plan) =>
    plan.zoneOf[cell] !== (plan.data.successors ? plan.data.successors[start[cell]] : start[cell]);
  const moved = perPlan((plan) =>
    topology.select((cell) => !blank?.[cell] && plan.zoneOf[cell] >= 0 && hasMoved(cell, plan)),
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
      if (!plan.marked || plan.zoneOf[cell] < 0 || !hasMoved(cell, plan)) return null;
      if (blank?.[cell]) return "Newly placed";
      return start[cell] < 0
        ? say`Moved from a zone that closes`
        : say`Moved from zone ${before(cell)}`;
    },
  };
}

/** @param {PlanPage} page */
const anyEdited = (page) => page.editor?.on || page.shown.some(({ pinned }) => pinned);

/** @param {Topology} topology @returns {Overlay} */
function editOverlay(topology) {
  /** @param {number} cell @param {Plan} plan */
  const edited = (cell, { edits, slots, zoneOf }) =>
    edits && !edits.base.isBlank && (slots[zoneOf[cell]] ?? -1) !== edits.base.zoneOf[cell];
  const shapes = perPlan((plan) => ({
    edited: topology.select((cell) => edited(cell, plan)),
    latest: plan.highlighted && topology.select((cell) => plan.highlighted?.has(cell)),
  }));
  return {
    name: "Edits",
    key: "edits",
    on: true,
    needed: anyEdited,
    paint(painter, plan) {
      if (!plan.edits) return;
      const { edited, latest } = shapes(plan);
      painter.fill(edited, INK, 0.16);
      painter.outline([edited], INK, 1, [3, 2]);
      if (latest) painter.outline([latest], "#ffd400", 6);
      if (latest) painter.outline([latest], INK, 1.2);
    },
    describe: (cell, plan) =>
      edited(cell, plan) && say`Edited: was in zone ${plan.edits?.base.zoneName(cell) ?? ""}`,
  };
}

/** @param {Topology} topology @returns {Overlay} */
function pinOverlay(topology) {
  /** @param {number} cell @param {Plan} plan */
  const locked = (cell, plan) => plan.locked.includes(plan.zoneOf[cell]);
  const shape = perPlan((plan) =>
    topology.select((cell) => plan.pinned?.[cell] || locked(cell, plan)),
  );
  return {
    name: "Pins",
    key: "pins",
    on: true,
    needed: anyEdited,
    paint(painter, plan) {
      if (plan.pinned) painter.stipple(shape(plan), INK);
    },
    describe: (cell, plan) =>
      locked(cell, plan) ? say`In a locked zone` : Boolean(plan.pinned?.[cell]) && "Pinned",
  };
}

/** @param {Topology} topology @returns {Overlay} */
function breachOverlay(topology) {
  const offenders = perPlan((plan) => {
    const cells = new Set(plan.breaches.flatMap((breach) => breach.cells));
    // On a map that is being drawn, grey says enough of the units that have no zone yet.
    if (plan.edits) for (const cell of cells) if (plan.zoneOf[cell] < 0) cells.delete(cell);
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
        return offenders(plan).strays.has(cell) && say`Cut off from the rest of its zone`;
      }
      if (plan.zoneOf[cell] < 0) return "Unassigned";
      /** @param {Breach} breach */
      const locked = ({ constraint, cells }) => constraint === "locks" && cells.includes(cell);
      return plan.breaches.some(locked)
        ? say`In a zone that it is locked out of`
        : "No way to its home";
    },
  };
}
