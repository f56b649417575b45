// Which units a gesture takes. Places are [x, y] on the topology's grid.

import { indicesWhere, largest, range } from "../common/arrays.js";

/** @import { Topology, XY } from "../map/topology.js" */
/** @import { Numbers } from "../payload.js" */

const MOST_DABS = 400;

/**
 * The units that a round brush touches on its way from one place to another.
 * @param {Topology} topology @param {XY} from @param {XY} to @param {number} radius
 */
export function brushed(topology, from, to, radius) {
  const length = Math.hypot(to[0] - from[0], to[1] - from[1]);
  const steps = Math.min(MOST_DABS, Math.ceil((2 * length) / radius));
  const dabs = range(steps + 1).map(
    (step) =>
      /** @type {XY} */ (
        from.map((start, axis) => start + ((to[axis] - start) * step) / (steps || 1))
      ),
  );
  const units = new Set([topology.cellAt(topology.latLng(...to))]);
  const [west, south] = from.map((start, axis) => Math.min(start, to[axis]) - radius);
  const [east, north] = from.map((start, axis) => Math.max(start, to[axis]) + radius);
  if (topology.dotted) {
    return range(topology.cells).filter((unit) => {
      const [x, y] = topology.centre(unit);
      if (x < west || x > east || y < south || y > north) return false;
      return dabs.some((dab) => Math.hypot(dab[0] - x, dab[1] - y) <= radius);
    });
  }
  for (let arc = 0; arc < topology.arcs.length; arc++) {
    if (topology.east[arc] < west || topology.west[arc] > east) continue;
    if (topology.north[arc] < south || topology.south[arc] > north) continue;
    if (dabs.some((dab) => topology.clearance([arc], ...dab) <= radius)) {
      units.add(topology.left[arc]).add(topology.right[arc]);
    }
  }
  return [...units].filter((unit) => unit >= 0);
}

/**
 * The units whose centres lie inside a loop.
 * @param {Topology} topology @param {XY[]} loop
 */
export function lassoed(topology, loop) {
  const ys = loop.map(([, y]) => y);
  const [south, north] = [-largest(ys.map((y) => -y)), largest(ys)];
  return [...topology.sides].filter((unit) => {
    const [x, y] = topology.centre(unit);
    if (y < south || y > north) return false;
    let inside = false;
    for (let corner = 0; corner < loop.length; corner++) {
      const [one, other] = [loop[corner], loop[(corner || loop.length) - 1]];
      if (one[1] > y === other[1] > y) continue;
      if (x < one[0] + ((y - one[1]) / (other[1] - one[1])) * (other[0] - one[0])) inside = !inside;
    }
    return inside;
  });
}

/**
 * The units, with all others of the same county or the like. -1 in `placeOf` is no place.
 * @param {number[]} units @param {Numbers} placeOf
 */
export function withTheirPlaces(units, placeOf) {
  const places = new Set(units.map((unit) => placeOf[unit]));
  return [...units, ...indicesWhere(placeOf, (place) => place >= 0 && places.has(place))];
}
