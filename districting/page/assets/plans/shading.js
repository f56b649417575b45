// Shading the units by a data column: classes with about as many units each, or categories.

import { required } from "../common/dom.js";
import { amount, bound } from "../common/format.js";
import { NO_ZONE } from "../map/painter.js";
import { perPlan } from "./plan.js";

/** @import { Painter } from "../map/painter.js" */
/** @import { Topology } from "../map/topology.js" */
/** @import { Column, Field } from "../payload.js" */
/** @import { Plan } from "./plan.js" */

// Ordered by lightness, so that it reads the same for every kind of colour vision.
export const RAMP = ["#fbf6d9", "#d3e8b9", "#93cdb4", "#52a8bd", "#3a78ae", "#35488c"];

const OTHERS = "#8a8f96";

/** @typedef {{colour: string, words: string}} ColourClass */

/** @param {(number | null)[]} values */
function numberClasses(values) {
  const sorted = Float64Array.from(values.filter((value) => value !== null)).sort();
  const distinct = [...new Set(sorted)];
  /** @param {number} index */
  const quantile = (index) => sorted[Math.ceil(((index + 1) * sorted.length) / RAMP.length) - 1];
  let tops = [...new Set(RAMP.map((_, index) => quantile(index)))];
  // Where most units have one value, quantiles of the distinct values tell more.
  if (tops.length < RAMP.length) {
    const share = distinct.length / RAMP.length;
    tops = [...new Set(RAMP.map((_, index) => distinct[Math.ceil((index + 1) * share) - 1]))];
  }
  const classes = tops.map((top, index) => {
    const low = index ? distinct[distinct.indexOf(tops[index - 1]) + 1] : distinct[0];
    return {
      colour: RAMP[Math.round((index * (RAMP.length - 1)) / (tops.length - 1 || 1))],
      words: low === top ? amount(top) : `${amount(low)} to ${amount(top)}`,
    };
  });
  const classOf = values.map((value) =>
    value === null ? -1 : tops.findIndex((top) => value <= top),
  );
  return { classes, classOf };
}

/**
 * Where there are more categories than colours, the rarest share one.
 * @param {(number | null)[]} values @param {string[]} categories @param {string[]} palette
 */
function categoryClasses(values, categories, palette) {
  const counts = categories.map(() => 0);
  for (const value of values) if (value !== null && value >= 0) counts[value]++;
  const fit = categories.length <= palette.length;
  const commonest = [...categories.keys()].sort((a, b) => counts[b] - counts[a]);
  const own = commonest.slice(0, fit ? undefined : palette.length - 1).sort((a, b) => a - b);
  const classes = own.map((category, place) => ({
    words: categories[category],
    colour: palette[place],
  }));
  if (!fit)
    classes.push({ words: `${amount(categories.length - own.length)} others`, colour: OTHERS });
  const places = categories.map((_, category) =>
    own.includes(category) ? own.indexOf(category) : own.length,
  );
  return { classes, classOf: values.map((value) => places[value ?? -1] ?? -1) };
}

export class UnitShading {
  /** @param {Column} column @param {Topology} topology @param {string[]} palette */
  constructor(column, topology, palette) {
    this.column = column;
    const { classes, classOf } = column.categories
      ? categoryClasses(column.values, column.categories, palette)
      : numberClasses(column.values);
    if (classOf.includes(-1)) classes.push({ words: "No value", colour: NO_ZONE });
    const filled = classOf.map((index) => (index < 0 ? classes.length - 1 : index));
    this.classes = classes;
    this.classOf = filled;
    this.groups = topology.dissolve(filled, classes.length);
  }

  /** @param {Painter} painter */
  paint(painter) {
    for (const [index, group] of this.groups.entries())
      painter.fill(group, this.classes[index].colour);
  }

  /** @param {number} cell */
  colour(cell) {
    return this.classes[this.classOf[cell]].colour;
  }

  /** @param {number} cell */
  text(cell) {
    const { categories, values } = this.column;
    return categories ? (categories[values[cell] ?? -1] ?? "–") : amount(values[cell]);
  }
}

/** Each unit's way to its zone's home, in even steps that are the same for every plan. */
export class TripShading {
  /** @param {Field} field @param {Plan[]} plans */
  constructor(field, plans) {
    const found = plans.some((plan) => plan.found) ? plans.filter((plan) => plan.found) : plans;
    let longest = 0;
    for (const { data } of found)
      for (const trip of data.trips ?? []) longest = Math.max(longest, trip ?? 0);
    const least = (longest || 1) / RAMP.length;
    const step = required(
      [1, 2, 2.5, 5, 10]
        .map((times) => times * 10 ** Math.floor(Math.log10(least)))
        .find((each) => each >= least),
    );
    this.breaks = RAMP.map((_, place) => place * step).filter((from) => from > 0 && from < longest);
    const ends = [0, ...this.breaks].map((end) => bound(field, end));
    /** @type {ColourClass[]} */
    this.classes = ends.map((from, place) => ({
      colour: RAMP[Math.round((place * (RAMP.length - 1)) / (ends.length - 1 || 1))],
      words: place + 1 < ends.length ? `${from} to under ${ends[place + 1]}` : `${from} or more`,
    }));
    this.classes.push({ colour: NO_ZONE, words: "No trip" });
    this.groupsOf = perPlan((plan) =>
      plan.topology.dissolve(
        Array.from(plan.zoneOf, (_, cell) => this.classOf(cell, plan)),
        this.classes.length,
      ),
    );
  }

  /** @param {number} cell @param {Plan} plan */
  classOf(cell, plan) {
    const trip = plan.data.trips?.[cell] ?? null;
    return trip === null
      ? this.classes.length - 1
      : this.breaks.filter((from) => trip >= from).length;
  }

  /** @param {Painter} painter @param {Plan} plan */
  paint(painter, plan) {
    for (const [index, group] of this.groupsOf(plan).entries())
      painter.fill(group, this.classes[index].colour);
  }

  /** @param {number} cell @param {Plan} plan */
  colour(cell, plan) {
    return this.classes[this.classOf(cell, plan)].colour;
  }
}
