// One plan on show: its heading, its map with labels, and its zones.

import { present } from "../common/arrays.js";
import { byId, html, option, overlap, required, setChildren, textWidth } from "../common/dom.js";
import { amount, cost } from "../common/format.js";
import { splitList } from "../electoral/splits.js";
import { ZoneShading } from "../electoral/tallies.js";
import { votePlots } from "../electoral/votes.js";
import { CANVAS_MARGIN, MapView, unitHeading } from "../map/map-view.js";
import { INK, NO_ZONE } from "../map/painter.js";
import { PANE_LAYOUT } from "../plan-layout.js";
import { downloadPlan } from "./download.js";
import { badges } from "./plan.js";
import { UnitShading } from "./shading.js";
import { zoneList } from "./zone-list.js";

/** @import { Box } from "../common/dom.js" */
/** @import { Painter, Sheets } from "../map/painter.js" */
/** @import { Home, Measure } from "../payload.js" */
/** @import { PlanPage } from "../plan-page.js" */
/** @import { Look } from "./colouring.js" */
/** @import { Plan } from "./plan.js" */

export class Pane {
  /** @type {Sheets} */
  sheets = {};
  /** @type {Look[]} */
  looks = [];
  /** @type {HTMLElement | undefined} */
  otherScores;
  /** @type {HTMLElement | undefined} */
  guide;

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
    this.part(".download").onclick = () => downloadPlan(this.plan, page.data);
    const options = { map, signal: page.signal };
    this.view = new MapView(this.part(".map-slot"), page.topology, page.data, this, options);
    this.labels = L.layerGroup().addTo(this.view.map);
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
        html("dt", {}, goal.label),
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
    const { tallies, criteria } = page.data;
    /** @type {Record<string, () => HTMLElement | null>} */
    const views = {
      Zones: () => null,
      ...(tallies.some(({ election }) => election) && { Votes: () => votePlots(page, plan, view) }),
      ...(criteria.kinds.length && { Splits: () => splitList(page, plan, looks, view) }),
    };
    const tabs = Object.keys(views).map((name) => {
      const onclick = () => {
        page.tab = name;
        page.refresh();
        this.part(".tabs [aria-pressed=true]").focus();
      };
      return html("button", { "aria-pressed": name === page.tab, onclick }, name);
    });
    const other = views[page.tab]();
    const scroller = other ? `.${page.tab.toLowerCase()}` : ".zone-list";
    const scrolled = this.node.querySelector(scroller)?.scrollTop;
    /** @param {number} zone */
    const chosen = (zone) => !this.side && Boolean(page.editor?.take(zone));
    const { heading, list } = zoneList(plan, looks, page.data, view, chosen);
    list.classList.toggle("away", Boolean(other));
    setChildren(
      this.part(".zones"),
      heading,
      tabs.length > 1 && html("div", { class: "tabs", role: "group", "aria-label": "View" }, tabs),
      [list, other],
      !this.side && [otherScores(this), guide(this)],
    );
    if (scrolled) this.part(scroller).scrollTop = scrolled;
  }

  listPlans() {
    const open = this.page.plans.filter((plan) => plan === this.plan || this.page.passes(plan));
    setChildren(
      this.chooser,
      open.map((plan) => option(plan.name, plan.index)),
    );
    this.chooser.value = String(this.plan.index);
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
    for (const overlay of overlays)
      if (!overlay.aboveBorders) overlay.paint(painter, plan, Boolean(shading));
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
    this.placeMarkers(painter.scale);
  }

  /**
   * The area nearest to a lone point is vast, so only what lies close to some point is kept.
   * @param {Painter} painter
   */
  paintPoints(painter) {
    const { layers, shading } = this.page;
    painter.sheet(this.sheets, "halos", (own) => own.halos(), "destination-in");
    if (!layers.units?.on) return;
    painter.points(
      (cell) =>
        shading?.colour(cell, this.plan) ?? this.looks[this.plan.zoneOf[cell]]?.fill ?? NO_ZONE,
    );
  }

  /**
   * Homes, and as many zone labels as fit without covering each other, the roomiest zones first.
   * @param {number} scale
   */
  placeMarkers(scale) {
    const { page, plan } = this;
    const { map } = this.view;
    const visible = map.getBounds().pad(CANVAS_MARGIN);
    /** @type {Box[]} */
    const placed = [];
    /** @param {L.LatLng} at @param {HTMLElement} content @param {Box} box */
    const place = (at, content, box) => {
      placed.push(box);
      const icon = L.divIcon({ html: content, className: "marker", iconSize: [0, 0] });
      L.marker(at, { icon, interactive: false, keyboard: false }).addTo(this.labels);
    };
    this.labels.clearLayers();
    const homes = (page.layers.homes?.on ? page.data.criteria.homes : [])
      .map((home, index) => ({ ...home, at: page.topology.marker(index) }))
      .filter(({ at }) => visible.contains(at));
    for (const { at } of homes) {
      const box = { ...map.latLngToLayerPoint(at), width: 14, height: 14 };
      place(at, html("i", { class: "home" }), box);
    }
    if (!page.layers.labels.on) return;
    const named = new Set(homes.map((home) => this.nameHome(home, placed, place)));
    const spots = plan.labelPoints.flatMap((spot, zone) =>
      spot && !named.has(zone) ? { ...spot, zone } : [],
    );
    for (const { at, room, zone } of spots.sort((a, b) => b.room - a.room)) {
      if (!visible.contains(at) || (plan.zones > 60 && room * scale < 9)) continue;
      const name = plan.zoneNames[zone];
      const size = [15, 13].find((size) => room * scale > 14 + textWidth(name, size) / 2) ?? 11;
      const { x, y } = map.latLngToLayerPoint(at);
      const width = Math.min(textWidth(name, size), 150) + (plan.flagged.has(zone) ? 20 : 6);
      const shift = [0, 7, -7, 14, -14]
        .filter((dy) => !dy || Math.abs(dy) + 5 <= room * scale)
        .find((dy) => !placed.some((box) => overlap(box, { x, y: y + dy, width, height: size })));
      if (shift === undefined) continue;
      const kind = plan.flagged.has(zone) ? "zone-label outside" : "zone-label";
      const label = html(
        "span",
        { class: kind, style: `font-size:${size}px;top:${shift}px` },
        name,
      );
      place(at, label, { x, y: y + shift, width, height: size });
    }
  }

  /**
   * Writes a home's name beside it. Gives the zone that then needs no label of its own, if any.
   * @param {Home & {at: L.LatLng}} home
   * @param {Box[]} placed
   * @param {(at: L.LatLng, content: HTMLElement, box: Box) => void} place
   */
  nameHome({ zone, unit, at }, placed, place) {
    const { page, plan } = this;
    const name = page.data.criteria.zoneNames[zone];
    const cell = page.data.cellOfUnit?.[unit] ?? unit;
    const own = plan.zoneName(cell) === name ? plan.zoneOf[cell] : -1;
    const flagged = plan.flagged.has(own);
    const size = { width: Math.min(textWidth(name, 12), 150) + (flagged ? 20 : 6), height: 13 };
    const { x, y } = this.view.map.latLngToLayerPoint(at);
    const aside = size.width / 2 + 8;
    /** @param {number[]} given */
    const free = ([dx, dy]) =>
      !placed.some((box) => overlap(box, { ...size, x: x + dx, y: y + dy }));
    const shift = [
      [0, -15],
      [0, 15],
      [aside, 0],
      [-aside, 0],
    ].find(free);
    if (!shift) return null;
    const kind = `zone-label home-name${flagged ? " outside" : ""}`;
    const label = html(
      "span",
      { class: kind, style: `left:${shift[0]}px;top:${shift[1]}px` },
      name,
    );
    place(at, label, { ...size, x: x + shift[0], y: y + shift[1] });
    return own;
  }

  /** @param {number} cell */
  describe(cell) {
    const { page, plan } = this;
    const { units, loads, criteria } = page.data;
    const facts = page.shown.map((shown) => [
      page.shown.length > 1 ? `Zone in ${shown.name}` : "Zone",
      shown.zoneName(cell),
    ]);
    const { shading } = page;
    if (shading instanceof ZoneShading)
      facts.push([`${shading.tally.name} of the zone`, shading.text(cell, plan)]);
    if (!units.drawn) return factList(facts);
    facts.push(...loads.map(({ name, values }) => [name, amount(values[cell])]));
    if (shading instanceof UnitShading && !loads.some((load) => load === shading.column)) {
      facts.push([shading.column.name, shading.text(cell)]);
    }
    const remarks = [
      ...criteria.homes
        .filter(({ unit }) => unit === cell)
        .map(({ zone }) => `Home of zone ${criteria.zoneNames[zone]}`),
      ...page.overlays.map((overlay) => overlay.describe?.(cell, plan)),
    ];
    return [
      unitHeading(units, cell),
      factList(facts),
      remarks.filter(Boolean).map((words) => html("p", {}, words)),
    ];
  }
}

/**
 * What a score was before the edits, if they have changed it.
 * @param {Plan} plan @param {Plan} base @param {Measure} measure
 */
function formerScore(plan, base, measure) {
  if (plan.scoreText(measure) === base.scoreText(measure)) return null;
  const gain = cost(measure, base.score(measure)) - cost(measure, plan.score(measure));
  const trend = gain > 0 ? "better" : gain < 0 ? "worse" : "";
  return html("dd", { class: `former ${trend}`, title: trend }, `was ${base.scoreText(measure)}`);
}

/** @param {Pane} pane */
function otherScores(pane) {
  const { page, plan } = pane;
  const others = page.measures.filter((measure) => !page.headline.includes(measure));
  const summary = html("summary", {}, "Other scores");
  pane.otherScores ??= html("details", { class: "guide other-scores" }, summary, html("dl"));
  pane.otherScores.lastChild?.replaceWith(
    factList(others.map((measure) => [measure.label, plan.scoreText(measure)])),
  );
  return others.length ? pane.otherScores : null;
}

/**
 * What the words on the page mean. It starts open where the zones leave room for it.
 * @param {Pane} pane
 */
function guide(pane) {
  const { page, plan } = pane;
  const terms = [
    ...page.headline.map(({ label, meaning }) => [label, meaning]),
    page.plans.some(({ recommended }) => recommended) && [
      "Recommended",
      "The plan to look at first. Another may suit your priorities better",
    ],
    ["Load bars", "The dot is a zone's load, the band what is allowed, and the tick the ideal"],
  ];
  const roomy = plan.zones * page.data.loadNames.length <= 8 && innerWidth > 1150;
  pane.guide ??= html(
    "details",
    { class: "guide", open: roomy ? "" : null },
    html("summary", {}, "How to read this page"),
    factList(present(terms)),
  );
  return pane.guide;
}

/** @param {string[][]} facts */
function factList(facts) {
  return html(
    "dl",
    {},
    facts.map(([name, value]) => [html("dt", {}, name), html("dd", {}, value)]),
  );
}
