// An axis of the chart: its ticks, and where a value lies along it, from 0 to 1.

import { range } from "../common/arrays.js";

/** @import { Measure } from "../payload.js" */
/** @import { Plan } from "./plan.js" */

const BEYOND_A_BREAK = 0.16;

/** @typedef {{ticks: number[], share: (value: number) => number}} Axis */

/** @param {number[]} values @param {{share: boolean}} measure @returns {Axis} */
export function evenAxis(values, measure) {
  let low = values.length ? Math.min(...values) : 0;
  let high = values.length ? Math.max(...values) : 0;
  const whole = !measure.share && values.every(Number.isInteger);
  const padding = (high - low) / 10 || Math.max(Math.abs(high) / 2, Number(whole)) || 0.01;
  const floor = low >= 0 ? 0 : -Infinity;
  [low, high] = [low - padding, high + padding];
  const power = 10 ** Math.floor(Math.log10((high - low) / 5));
  const round =
    [1, 2, 5, 10].map((size) => size * power).find((size) => (high - low) / size <= 5.5) ?? power;
  const step = whole ? Math.max(1, round) : round;
  const ticks = range(7)
    .map((index) => (Math.ceil(low / step) + index) * step + 0)
    .filter((tick) => tick >= floor && tick <= high);
  return { ticks, share: (value) => (value - low) / (high - low) };
}

/**
 * An existing or edited plan far from the others would squeeze them, so it goes past a break.
 * @param {Plan[]} plans @param {Measure} measure
 */
export function axisFor(plans, measure) {
  /** @param {Plan} plan */
  const scoreOf = (plan) => plan.score(measure);
  const fresh = plans.filter((plan) => plan.found).map(scoreOf);
  const [low, high] = [Math.min(...fresh), Math.max(...fresh)];
  const reach = high > low ? 1.5 * (high - low) : Infinity;
  const values = [...new Set(plans.map(scoreOf))].sort((a, b) => a - b);
  const [below, above] = [
    values.filter((value) => value < low - reach),
    values.filter((value) => value > high + reach),
  ];
  const even = evenAxis(values.slice(below.length, values.length - above.length), measure);
  const [from, to] = [below.length ? BEYOND_A_BREAK : 0, above.length ? 1 - BEYOND_A_BREAK : 1];
  /** @param {number[]} far @param {number} value */
  const apart = (far, value) => (BEYOND_A_BREAK * (far.indexOf(value) + 1)) / (far.length + 1);
  return {
    ticks: [...even.ticks, ...below.slice(0, 1), ...above.slice(-1)],
    breaks: [from, to].filter((share) => share % 1),
    /** @param {number} value */
    share(value) {
      if (below.includes(value)) return apart(below, value);
      return above.includes(value)
        ? to + apart(above, value)
        : from + (to - from) * even.share(value);
    },
  };
}

/**
 * The ticks whose labels have room, those past a break first.
 * @param {Axis} axis @param {number} length @param {(tick: number) => number} sizeOf
 */
export function legibleTicks({ ticks, share }, length, sizeOf) {
  /** @type {number[]} */
  const kept = [];
  for (const tick of [...ticks].reverse()) {
    /** @param {number} other */
    const clear = (other) =>
      2 * Math.abs(share(tick) - share(other)) * length > sizeOf(tick) + sizeOf(other);
    if (kept.every(clear)) kept.push(tick);
  }
  return kept;
}
