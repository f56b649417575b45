// Small helpers for lists.

/** @import { Numbers } from "../payload.js" */

/** @param {number} count */
export const range = (count) => Array.from({ length: count }, (_, index) => index);

/** @param {Numbers} steps */
export function runningSum(steps) {
  let sum = 0;
  return Int32Array.from(steps, (step) => (sum += step));
}

/**
 * @template T
 * @param {ArrayLike<T>} values @param {(value: T, index: number) => number | boolean} [term]
 */
export function total(values, term = Number) {
  let sum = 0;
  for (let index = 0; index < values.length; index++) sum += +term(values[index], index);
  return sum;
}

/** @param {number[]} values */
export const largest = (values) => values.reduce((most, value) => Math.max(most, value), -Infinity);

/**
 * @template T
 * @param {ArrayLike<T>} values @param {(value: T, index: number) => unknown} test
 */
export function indicesWhere(values, test) {
  const rows = [];
  for (let row = 0; row < values.length; row++) if (test(values[row], row)) rows.push(row);
  return rows;
}

/**
 * The item whose key, a list of numbers, comes first. Undefined if there are no items.
 * @template T
 * @param {T[]} items @param {(item: T) => number[]} keyOf
 */
export function minBy(items, keyOf) {
  let best = items[0];
  /** @type {number[] | undefined} */
  let bestKey;
  for (const item of items) {
    const key = keyOf(item);
    const differs = key.findIndex((part, index) => part !== bestKey?.[index]);
    if (!bestKey || key[differs] < bestKey[differs]) [best, bestKey] = [item, key];
  }
  return best;
}

/**
 * Leaves out null, false and the like, so that an item can be written `condition && item`.
 * @template T
 * @param {(T | false | 0 | "" | null | undefined)[]} items
 */
export const present = (items) => /** @type {T[]} */ (items.filter(Boolean));

/**
 * A map's value for a key, which is made and kept if there is none.
 * @template K, V
 * @param {{get(key: K): V | undefined, set(key: K, value: V): unknown}} map
 * @param {K} key @param {() => NoInfer<V>} make
 */
export function getOrAdd(map, key, make) {
  let value = map.get(key);
  if (value === undefined) map.set(key, (value = make()));
  return value;
}
