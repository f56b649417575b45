// Each zone's totals and shares: in the list of zones, and as shading.

import { range, total } from "../common/arrays.js";
import { html } from "../common/dom.js";
import { bound, score } from "../common/format.js";
import { countedZones } from "../common/words.js";
import { NO_ZONE } from "../map/painter.js";
import { evenAxis } from "../plans/axis.js";
import { RAMP } from "../plans/shading.js";

/** @import { Painter } from "../map/painter.js" */
/** @import { Band, Figure, Tally } from "../payload.js" */
/** @import { Plan } from "../plans/plan.js" */

export const SLACK = 1e-9;
export const WINNING = 0.5 + SLACK;
/** @type {[string, number, number]} */
export const COMPETITIVE = ["", 0.45, 0.55];
/** @param {Band} band @param {Figure} share */
export const inBand = ([, low, high], share) =>
  typeof share === "number" && share >= low - SLACK && share <= (high ?? Infinity) + SLACK;

// Neither is any party's own colour, and they stay apart for every kind of colour vision.
const VOTE_RAMP = ["#c4761c", "#eeb061", "#fbe3bd", "#d9d7ea", "#a59cc9", "#6b52a0"];
const VOTE_BREAKS = [0.4, 0.45, 0.5 + 2 * SLACK, 0.55, 0.6];

/**
 * Null is a share with no base, and undefined a figure that the page cannot work out.
 * @param {Tally} tally @param {Figure} value
 */
export function tallyText(tally, value) {
  return value === undefined ? "unknown" : score(tally, value);
}

/** @param {Tally[]} tallies @param {Plan} plan @param {number} zone */
export function tallyLine(tallies, plan, zone) {
  const figures = tallies.map((tally, index) => {
    const value = plan.tallies[index][zone];
    const outside = typeof value === "number" && !tally.bands.every((band) => inBand(band, value));
    const figure = html("b", {}, tallyText(tally, value), outside && " !");
    const counts = tally.thresholds.some((least) => inBand(["", least, null], value));
    const mark =
      counts && html("span", { class: "counts", title: "It counts as a majority" }, " ✓");
    return html("span", { class: outside ? "outside" : null }, tally.name, " ", figure, mark);
  });
  return html("small", { class: "tallies" }, figures);
}

/** What is asked of the tallies, and how many zones have a majority. @param {Tally[]} tallies @param {Plan} plan */
export function tallyRules(tallies, plan) {
  return tallies.flatMap((tally, index) => {
    const bands = tally.bands.map(
      ([, low, high]) => ` allowed: ${bound(tally, low ?? 0)} to ${bound(tally, high ?? 1)}`,
    );
    const majorities = tally.thresholds.map((least) => {
      const zones = total(plan.tallies[index], (share) => inBand(["", least, null], share));
      return ` at least ${bound(tally, least)}: ${countedZones(zones)}, marked ✓`;
    });
    return [...bands, ...majorities].map((words) =>
      html("p", {}, html("b", {}, tally.name), words),
    );
  });
}

/** The classes are the same for every plan, and open at both ends, so that they hold any edit. */
export class ZoneShading {
  /** @param {Tally} tally @param {number} index @param {Plan[]} plans */
  constructor(tally, index, plans) {
    const values = plans.flatMap((plan) => plan.tallies[index]).map((value) => value ?? null);
    const known = [...new Set(values)].filter((value) => value !== null).sort((a, b) => a - b);
    const [low, high] = [known[0], known[known.length - 1]];
    const whole = !tally.share && known.every(Number.isInteger);
    const round = evenAxis([low ?? 0, high ?? 0], { share: !whole }).ticks;
    const even = round.filter((tick) => tick > low && tick <= high);
    // No class lies across the threshold of a majority.
    const inner = [...new Set([...tally.thresholds, ...even].map((end) => +end.toPrecision(12)))]
      .slice(0, RAMP.length - 1)
      .sort((a, b) => a - b);
    const breaks = tally.election ? VOTE_BREAKS : inner.length ? inner : [high ?? 0];
    /** @param {number} value */
    const said = (value) => bound(tally, Number(value.toPrecision(7)));
    this.classes = range(breaks.length + 1).map((place) => {
      const [from, to] = [breaks[place - 1], breaks[place]];
      const shade = Math.round((place * (RAMP.length - 1)) / breaks.length);
      let words = `under ${said(to ?? 0)}`;
      if (place === breaks.length) words = `${said(from)} or more`;
      else if (place) words = whole && to === from + 1 ? said(from) : `${said(from)} to ${words}`;
      return { colour: (tally.election ? VOTE_RAMP : RAMP)[shade], words };
    });
    if (values.includes(null)) this.classes.push({ colour: NO_ZONE, words: "No value" });
    this.tally = tally;
    this.index = index;
    this.breaks = breaks;
  }

  /** @param {Figure} value */
  colourOf(value) {
    if (typeof value !== "number") return NO_ZONE;
    return this.classes[this.breaks.filter((from) => value >= from - SLACK).length].colour;
  }

  /** @param {number} cell @param {Plan} plan */
  value(cell, plan) {
    return plan.zoneOf[cell] < 0 ? null : plan.tallies[this.index][plan.zoneOf[cell]];
  }

  /** @param {Painter} painter @param {Plan} plan */
  paint(painter, plan) {
    const values = plan.tallies[this.index];
    for (const [zone, shape] of plan.shapes.entries())
      painter.fill(shape, this.colourOf(values[zone]));
  }

  /** @param {number} cell @param {Plan} plan */
  colour(cell, plan) {
    return this.colourOf(this.value(cell, plan));
  }

  /** @param {number} cell @param {Plan} plan */
  text(cell, plan) {
    return tallyText(this.tally, this.value(cell, plan));
  }
}
