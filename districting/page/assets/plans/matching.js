// Pairs the zones of two plans so that as much load as possible stays in its zone.

import { range, total } from "../common/arrays.js";

/** @import { Numbers } from "../payload.js" */
/** @import { Plan } from "./plan.js" */

/**
 * For each zone of `other`, its partner among the zones of `plan`, or -1.
 * @param {Plan} plan @param {Plan} other @param {Numbers} load
 */
export function matchZones(plan, other, load) {
  // Empty units count a little, so that zones with no load find a partner too.
  const trifle = (total(load) / load.length || 1) * 1e-7;
  const overlaps = range(other.zones).map(() => new Map());
  other.zoneOf.forEach((zone, cell) => {
    const partner = plan.zoneOf[cell];
    if (zone < 0 || partner < 0) return;
    overlaps[zone].set(partner, (overlaps[zone].get(partner) ?? 0) + load[cell] + trifle);
  });
  return heaviestMatching(overlaps, plan.zones);
}

/**
 * The Hungarian method on a sparse table: `weights[row]` maps columns to what the pair is worth.
 * @param {Map<number, number>[]} weights @param {number} columns
 */
function heaviestMatching(weights, columns) {
  const rows = weights.length;
  // Each row has a spare column of its own, worth nothing, which stands for no partner.
  for (const [row, worth] of weights.entries()) worth.set(columns + row, 0);
  const rowPrice = new Float64Array(rows);
  const columnPrice = new Float64Array(columns + rows);
  const rowOf = new Int32Array(columns + rows).fill(-1);
  const columnOf = new Int32Array(rows).fill(-1);

  for (const newcomer of range(rows)) {
    // Dijkstra's search for the cheapest chain of displacements that ends in a free column.
    const [open, closed, cameFrom] = [new Map(), new Map(), new Map()];
    let [row, column, distance] = [newcomer, -1, 0];
    while (row >= 0) {
      for (const [next, worth] of weights[row]) {
        const through = distance - worth - rowPrice[row] - columnPrice[next];
        if (closed.has(next) || through >= (open.get(next) ?? Infinity)) continue;
        open.set(next, through);
        cameFrom.set(next, row);
      }
      distance = Infinity;
      for (const [next, far] of open) if (far < distance) [column, distance] = [next, far];
      open.delete(column);
      closed.set(column, distance);
      row = rowOf[column];
    }
    rowPrice[newcomer] += distance;
    for (const [reached, far] of closed) {
      columnPrice[reached] -= distance - far;
      if (rowOf[reached] >= 0) rowPrice[rowOf[reached]] += distance - far;
    }
    while (column >= 0) {
      row = rowOf[column] = cameFrom.get(column);
      [columnOf[row], column] = [column, columnOf[row]];
    }
  }
  return Array.from(columnOf, (column) => (column < columns ? column : -1));
}
