// Which zone of one plan is which zone of another, by the rule of districting/model/pairing.py.

import { getOrAdd, range, total } from "../common/arrays.js";

/** @import { Numbers } from "../payload.js" */

/** @typedef {{zoneOf: Numbers, zoneNames: string[], identities?: string[] | null}} Zoning */

const NAMES_KEEP = 0.9;
const TRIFLE = 1e-7;

/** @param {string[]} names */
function nameKeys(names) {
  const plain = names.map((name) =>
    name
      .normalize("NFKC")
      .replace(/\s+/g, " ")
      .trim()
      .replace(/^(-?)0*(\d+)(\.0*)?$/, "$1$2")
      .toLowerCase(),
  );
  const numbers = plain.map((name) => name.match(/^\D*?0*(\d+)\D*$/)?.[1] ?? name);
  /** @param {string[]} keys @param {number} at */
  const unique = (keys, at) => keys.indexOf(keys[at]) === keys.lastIndexOf(keys[at]) && keys[at];
  return names.map((name, at) => unique(numbers, at) || unique(plain, at) || name);
}

/**
 * For each zone of `old`, the zone of `plan` that it has become, or -1.
 * @param {Zoning} old @param {Zoning} plan @param {Numbers} load
 */
export function pairZones(old, plan, load) {
  const trifle = (total(load) / load.length || 1) * TRIFLE;
  /** @type {Map<number, number>[]} */
  const overlaps = old.zoneNames.map(() => new Map());
  for (let cell = 0; cell < load.length; cell++) {
    const [was, now] = [old.zoneOf[cell], plan.zoneOf[cell]];
    if (was < 0 || now < 0) continue;
    overlaps[was].set(now, getOrAdd(overlaps[was], now, () => 0) + load[cell] + trifle);
  }
  /** @param {number[]} settled */
  const byOverlap = (settled) => {
    const taken = new Set(settled);
    const free = overlaps.map(
      (own, zone) => new Map(settled[zone] < 0 ? [...own].filter(([to]) => !taken.has(to)) : []),
    );
    const matched = heaviestMatching(free, plan.zoneNames.length);
    return settled.map((partner, zone) => Math.max(partner, matched[zone]));
  };
  /** @param {number[]} partners */
  const kept = (partners) => total(partners, (partner, zone) => overlaps[zone].get(partner) ?? 0);

  const [before, after] = [old, plan].map((each) => each.identities ?? nameKeys(each.zoneNames));
  const namesakes = before.map((key) => (key ? after.indexOf(key) : -1));
  if (old.identities && plan.identities) return byOverlap(namesakes);
  const best = byOverlap(before.map(() => -1));
  const named = byOverlap(namesakes.map((to, zone) => (overlaps[zone].has(to) ? to : -1)));
  return kept(named) >= NAMES_KEEP * kept(best) ? named : best;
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
