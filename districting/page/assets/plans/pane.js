// One plan on show: its heading, its map with labels, and its zones.

import { total } from "../common/arrays.js";
import { byId, factList, html, option, required, setChildren } from "../common/dom.js";
import { amount, cost, counted, score } from "../common/format.js";
import { label, say } from "../common/words.js";
import { ZoneShading } from "../electoral/tallies.js";
import { MapView, unitHeading } from "../map/map-view.js";
import { INK, NO_ZONE } from "../map/painter.js";
import { PANE_LAYOUT } from "../plan-layout.js";
import { downloadPlan } from "./download.js";
import { Markers } from "./markers.js";
import { badges } from "./plan.js";
import { UnitShading } from "./shading.js";
import { sitesIn } from "./sites.js";
import { tabsOf } from "./tabs.js";
import { zoneList } from "./zone-list.js";

/** @import { Painter, Sheets } from "../map/painter.js" */
/** @import { Measure } from "../payload.js" */
/** @import { PlanPage } from "../plan-page.js" */
/** @import { Look } from "./colouring.js" */
/** @import { Plan } from "./plan.js" */

export class Pane {
  /** @type {Sheets} */
  sheets = {};
  /** @type {Look[]} */
  looks = [];

  /** @param {PlanPage} page @param {number} side @param {L.Map} [map] */
  constructor(page, side, map) {
    this.page = page;
    this.side = side;
    this.plan = page.shown[side];
    this.node = html("section", { class: `pane side-${side}` });
    this.node.innerHTML = PANE_LAYOUT;
    byId("panes").append(this.node);
    this.part(".letter").textContent = "AB"[side];
    this.chooser = required(this.node.querySelector("select"));
    this.chooser.setAttribute("aria-label", side ? "Plan to compare with" : "Plan on the map");
    this.chooser.onchange = () => page.show(page.plans[Number(this.chooser.value)], side);
    const onclick = () => downloadPlan(this.plan, page.data);
    this.download = html("button", { class: "button download", onclick }, "Download CSV");
    this.view = new MapView(this.part(".map-slot"), page.topology, page.data, this, map);
    this.markers = new Markers(page, this.view.map);
  }

  /** @param {string} selector */
  part(selector) {
    return /** @type {HTMLElement} */ (required(this.node.querySelector(selector), selector));
  }

  /** @param {Plan} plan @param {Look[]} looks */
  show(plan, looks) {
    const { page } = this;
    this.plan = plan;
    this.looks = looks;
    this.listPlans();
    setChildren(this.part(".badges"), badges(plan));
    const scores = page.headline.map((goal) =>
      html(
        "div",
        { title: goal.meaning },
        html("dt", { title: `${goal.label}. ${goal.meaning}` }, goal.label),
        html("dd", {}, plan.scoreText(goal)),
        plan.edits ? formerScore(plan, plan.edits.base, goal) : null,
      ),
    );
    setChildren(this.part(".scores"), scores);
    this.listZones();
    this.view.inspect(null);
  }

  /** The zones, and in their place whichever other view of the plan is chosen. */
  listZones() {
    const { page, plan, looks, view } = this;
    const views = tabsOf(page);
    const open = Object.hasOwn(views, page.tab) ? page.tab : "Zones";
    const tabs = Object.keys(views).map((name) => {
      const onclick = () => {
        page.tab = name;
        page.refresh();
        this.part(".tabs [aria-pressed=true]").focus();
      };
      return html("button", { "aria-pressed": name === open, onclick }, say([name]));
    });
    const other = views[open](this);
    const scroller = other ? `.${other.classList[0]}` : ".zone-list";
    const scrolled = this.node.querySelector(scroller)?.scrollTop;
    /** @param {number} zone */
    const chosen = (zone) => !this.side && Boolean(page.editor?.take(zone));
    const { shading } = page;
    // A swatch is only there while the map has its colour.
    const swatches = looks.map((look, zone) =>
      shading instanceof ZoneShading
        ? { fill: shading.colourOf(plan.tallies[shading.index][zone]), hatch: 0 }
        : shading
          ? null
          : look,
    );
    const { heading, faults, list } = zoneList(plan, swatches, page.data, view, chosen);
    for (const part of [heading, list]) part.classList.toggle("away", Boolean(other));
    setChildren(
      this.part(".zones"),
      html("div", { class: "tabs", role: "group", "aria-label": "View" }, tabs),
      [heading, list, other, faults],
      this.download,
    );
    if (scrolled) this.part(scroller).scrollTop = scrolled;
  }

  listPlans() {
    const { plans, shown } = this.page;
    const open = plans.filter((plan) => plan === this.plan || this.page.passes(plan));
    // Arrow keys pass over the plan on the other map, which would else change sides.
    const options = open.map((plan) =>
      Object.assign(option(plan.name, plan.index), { disabled: plan === shown[1 - this.side] }),
    );
    setChildren(this.chooser, options).value = String(this.plan.index);
  }

  /** @param {Painter} painter */
  paint(painter) {
    const { page, plan, looks } = this;
    if (!looks.length) return;
    const { layers, shading } = page;
    const { dotted } = page.topology;
    if (dotted && layers.units?.on) painter.opacity *= 0.45;
    if (shading) shading.paint(painter, plan);
    else {
      if (plan.zoneOf.includes(-1)) {
        painter.fill(
          page.topology.select((cell) => plan.zoneOf[cell] < 0),
          NO_ZONE,
        );
      }
      plan.shapes.forEach((group, zone) => {
        painter.fill(group, looks[zone].fill);
        if (looks[zone].hatch) painter.hatch(group, "#1d273370", looks[zone].hatch - 1);
      });
    }
    if (layers.units?.on && !dotted) {
      painter.sheet(this.sheets, "units", (own) => {
        own.unitBorders("29 39 51", 0.22);
        if (page.topology.kind !== "polygons") own.centres("#1d2733a0");
      });
    }
    if (layers.links?.on) painter.graph(page.data.edges, "29 39 51", 0.4);
    const overlays = page.overlays.filter(({ on }) => on);
    const fixed = overlays.filter(({ fixed }) => fixed);
    const look = [plan.zones, Boolean(shading), ...fixed.map(({ name }) => name)].join();
    /** @param {Painter} own */
    const paintFixed = (own) => {
      for (const overlay of fixed) overlay.paint(own, plan, Boolean(shading));
    };
    if (fixed.length) painter.sheet(this.sheets, "overlays", paintFixed, { look });
    for (const overlay of overlays) {
      if (!overlay.aboveBorders && !overlay.fixed) overlay.paint(painter, plan, Boolean(shading));
    }
    if (page.change && layers.differences.on) {
      painter.fill(page.change.staying, "#ffffff", 0.74);
      painter.outline([page.change.moving], INK, 0.6);
    }
    const weight = painter.zoneLine(plan);
    if (shading) painter.outline(plan.shapes, "#ffffffd0", weight + 2.4);
    painter.outline(plan.shapes, INK, shading ? weight + 0.4 : weight);
    for (const overlay of overlays)
      if (overlay.aboveBorders) overlay.paint(painter, plan, Boolean(shading));
    if (dotted) this.paintPoints(painter);
    this.markers.draw(plan, painter.scale);
  }

  /**
   * The area nearest to a lone point is vast, so only what lies close to some point is kept.
   * @param {Painter} painter
   */
  paintPoints(painter) {
    const { layers, shading } = this.page;
    painter.sheet(this.sheets, "halos", (own) => own.halos(), { blend: "destination-in" });
    if (!layers.units?.on) return;
    painter.points(
      (cell) =>
        shading?.colour(cell, this.plan) ?? this.looks[this.plan.zoneOf[cell]]?.fill ?? NO_ZONE,
    );
  }

  /** @param {number} cell @param {boolean} [alone] Whether to leave out the units drawn with it. */
  describe(cell, alone = false) {
    const { page, plan } = this;
    const { units, loads, criteria, trip } = page.data;
    const { shading, shown } = page;
    const facts = shown.map((each) => [
      shown.length > 1 ? say`Zone in ${each.name}` : say`Zone`,
      each.zoneName(cell),
    ]);
    if (shading instanceof ZoneShading)
      facts.push([say`${shading.tally.name} of the zone`, shading.text(cell, plan)]);
    const held = alone ? [cell] : page.topology.drawnWith(cell);
    const heading =
      held.length > 1 ? html("strong", {}, counted(held.length, "unit")) : unitHeading(units, cell);
    facts.push(
      ...loads.map(({ name, values }) => [
        label(name),
        amount(total(held, (unit) => values[unit])),
      ]),
    );
    if (trip && plan.data.trips) facts.push([trip.label, score(trip, plan.data.trips[cell])]);
    if (criteria.incumbents?.[cell]) facts.push(["Incumbents", amount(criteria.incumbents[cell])]);
    if (shading instanceof UnitShading && !loads.some((load) => load === shading.column)) {
      facts.push([label(shading.column.name), shading.text(cell)]);
    }
    const remarks = [
      ...criteria.homes
        .filter((home) => home.unit === cell)
        .map(({ zone }) => say`Home of zone ${criteria.zoneNames[zone]}`),
      ...(criteria.sites ? sitesIn(criteria.sites, plan, cell) : []),
      ...page.overlays.map((overlay) => overlay.describe?.(cell, plan)),
    ];
    return [heading, factList(facts), remarks.filter(Boolean).map((words) => html("p", {}, words))];
  }
}

/**
 * What a score was before the edits, if they have changed it.
 * @param {Plan} plan @param {Plan} base @param {Measure} measure
 */
function formerScore(plan, base, measure) {
  if (base.isBlank || !base.has(measure) || plan.scoreText(measure) === base.scoreText(measure))
    return null;
  const gain = cost(measure, base.score(measure)) - cost(measure, plan.score(measure));
  const trend = gain > 0 ? "better" : gain < 0 ? "worse" : "";
  return html("dd", { class: `former ${trend}`, title: trend }, `was ${base.scoreText(measure)}`);
}
