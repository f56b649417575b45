// Shading the units by a data column: classes with about as many units each, or categories.

import { html } from "../common/dom.js";
import { amount } from "../common/format.js";
import { NO_ZONE } from "../map/painter.js";

/** @import { Painter } from "../map/painter.js" */
/** @import { Topology } from "../map/topology.js" */
/** @import { Column } from "../payload.js" */

// Ordered by lightness, so that it reads the same for every kind of colour vision.
export const RAMP = ["#fbf6d9", "#d3e8b9", "#93cdb4", "#52a8bd", "#3a78ae", "#35488c"];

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

export class UnitShading {
  /** @param {Column} column @param {Topology} topology @param {string[]} palette */
  constructor(column, topology, palette) {
    this.column = column;
    const { classes, classOf } = column.categories
      ? {
          classes: column.categories.map((words, index) => ({ words, colour: palette[index] })),
          classOf: column.values.map((value) => value ?? -1),
        }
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

/** @param {{classes: ColourClass[]}} given */
export function legendOf({ classes }) {
  return classes.map(({ colour, words }) =>
    html("span", {}, html("i", { class: "swatch", style: `background:${colour}` }), words),
  );
}
