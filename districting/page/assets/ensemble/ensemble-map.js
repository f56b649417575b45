// One map for where a plan departs from the draws, and for any draw.

import { range } from "../common/arrays.js";
import { html, option, setChildren } from "../common/dom.js";
import { MapView, unitHeading } from "../map/map-view.js";
import { INK } from "../map/painter.js";
import { Topology } from "../map/topology.js";

/** @import { Content } from "../common/dom.js" */
/** @import { Painter } from "../map/painter.js" */
/** @import { Shape } from "../map/topology.js" */
/** @import { Numbers } from "../payload.js" */
/** @import { Departure, Draws, EnsemblePayload } from "./payload.js" */

/**
 * @typedef {object} Shown
 * @property {[Shape, string][]} fills
 * @property {Shape[]} zones
 * @property {(unit: number) => string[]} lines
 */

const DRAW = "draw";

/** @param {Draws} draws @param {number} place */
async function labelsOf({ packed, order, bytes }, place) {
  const deflated = Uint8Array.from(atob(packed[place]), (letter) => letter.charCodeAt(0));
  const stream = new Blob([deflated]).stream().pipeThrough(new DecompressionStream("deflate"));
  const buffer = await new Response(stream).arrayBuffer();
  const zones = bytes === 1 ? new Uint8Array(buffer) : new Uint16Array(buffer);
  const labels = new Int32Array(order.length);
  for (const [at, unit] of order.entries()) labels[unit] = zones[at];
  return labels;
}

/**
 * For each zone, a colour that no neighbour has, where there is one: the least used so far.
 * @param {Shape[]} zones @param {string[]} palette
 */
function coloured(zones, palette) {
  /** @type {Map<number, number>} */
  const alongArc = new Map();
  // The first eight differ most.
  const used = palette.map((_, colour) => (colour < 8 ? 0 : zones.length));
  return zones.map(({ arcs }) => {
    const taken = new Set(arcs.map((arc) => alongArc.get(arc)));
    const byUse = [...palette.keys()].sort((a, b) => used[a] - used[b]);
    const colour = byUse.find((each) => !taken.has(each)) ?? byUse[0];
    used[colour] += 1;
    for (const arc of arcs) alongArc.set(arc, colour);
    return palette[colour];
  });
}

export class EnsembleMap {
  /** @type {Shown | null} */
  shown = null;
  /** The place of the draw on show, among those that the page holds. */
  place = 0;
  turn = 0;

  /** @param {HTMLElement} section @param {EnsemblePayload} data @param {L.Map} [map] */
  constructor(section, data, map) {
    const { draws, departures } = data;
    this.data = data;
    this.topology = new Topology(data.topology);
    this.choice = html(
      "select",
      { id: "shown", onchange: () => this.show() },
      departures.map(({ title }, place) => option(title, place)),
      option("A draw", DRAW),
    );
    /** @type {HTMLInputElement} */
    this.number = html("input", {
      id: "draw",
      type: "number",
      min: 1,
      max: draws.count,
      onchange: () => this.goTo(draws.numbers.findLastIndex((n) => n <= +this.number.value)),
    });
    /** @param {string} words @param {() => number} place */
    const button = (words, place) =>
      html("button", { class: "button", onclick: () => this.goTo(place()) }, words);
    this.stepper = html(
      "span",
      { class: "controls" },
      html("label", {}, "Number ", this.number),
      button("Previous", () => this.place - 1),
      button("Next", () => this.place + 1),
      button("Any", () => Math.floor(Math.random() * draws.numbers.length)),
    );
    this.key = html("div", { id: "map-key", role: "status" });
    const slot = html("div", { class: "map-slot" });
    setChildren(
      section,
      html("h2", {}, departures.length ? "Where a plan departs from the draws" : "The draws"),
      html("div", { class: "controls" }, html("label", {}, "Show ", this.choice), this.stepper),
      slot,
      this.key,
    );
    this.view = new MapView(slot, this.topology, data, this, map);
    // The page scrolls, and the wheel is the map's only once that has been clicked.
    const wheel = this.view.map.scrollWheelZoom.disable();
    this.view.map.on("focus", () => wheel.enable()).on("blur", () => wheel.disable());
  }

  /** @param {number} place */
  goTo(place) {
    this.place = Math.min(Math.max(place, 0), this.data.draws.numbers.length - 1);
    return this.show();
  }

  async show() {
    const departure = this.data.departures[+this.choice.value];
    const turn = ++this.turn;
    this.stepper.hidden = Boolean(departure);
    if (departure) this.showDeparture(departure);
    else {
      const labels = await labelsOf(this.data.draws, this.place);
      if (turn === this.turn) this.showDraw(labels);
    }
    this.view.paint();
  }

  /** @param {Departure} departure */
  showDeparture({ plan, key, classes, values, tally, meaning }) {
    const { topology, data } = this;
    const { labels, zoneNames } = data.plans[plan];
    const groups = topology.dissolve(
      classes.map((own) => own + 1),
      key.length + 1,
    );
    this.shown = {
      fills: groups.map((shape, row) => [shape, key[row - 1]?.[1] ?? data.noZone]),
      zones: topology.dissolve(labels, zoneNames.length),
      lines: (unit) => {
        if (classes[unit] < 0) return [];
        const zone = `${data.zoneWord} ${zoneNames[labels[unit]]}`;
        if (!tally) return [zone, `${values[unit]}% of it stays with this unit`];
        const draws = `In the draws: ${tally.means[unit]}% on average`;
        return [`${zone}: ${tally.own[labels[unit]]}`, draws, `Percentile ${values[unit]}`];
      },
    };
    const swatches = key.map(([words, colour]) =>
      html("span", {}, html("i", { class: "swatch", style: `background:${colour}` }), words),
    );
    this.explain(swatches, meaning);
  }

  /** @param {Numbers} labels */
  showDraw(labels) {
    const { data, place } = this;
    const { numbers, chains, scores, count } = data.draws;
    const zones = this.topology.dissolve(labels, data.zoneNames.length);
    const colours = coloured(zones, data.palette);
    this.shown = {
      fills: range(zones.length).map((zone) => [zones[zone], colours[zone]]),
      zones,
      lines: (unit) => [`${data.zoneWord} ${data.zoneNames[labels[unit]]}`],
    };
    this.number.value = String(numbers[place]);
    const some = `This page holds one draw in ${numbers[1] - 1}. Its folder has them all.`;
    this.explain(
      scores.map(({ label, texts }) => html("span", {}, label, html("b", {}, texts[place]))),
      `This is draw_${numbers[place]}, of chain ${chains[place]}. ${numbers.length < count ? some : ""}`,
    );
  }

  /** @param {Content} items @param {string} words */
  explain(items, words) {
    const row = html("div", { class: "controls" }, items);
    setChildren(this.key, row, html("p", { class: "aside" }, words));
  }

  /** @param {Painter} painter */
  paint(painter) {
    if (!this.shown) return;
    for (const [shape, colour] of this.shown.fills) painter.fill(shape, colour);
    painter.unitBorders("120 120 120", 0.25);
    painter.outline(this.shown.zones, INK, this.shown.zones.length < 60 ? 1.4 : 0.8);
    if (this.topology.dotted) painter.centres(INK);
  }

  /** @param {number} unit */
  describe(unit) {
    const lines = this.shown?.lines(unit) ?? [];
    return [unitHeading(this.data.units, unit), lines.map((words) => html("p", {}, words))];
  }
}
