// What stands on a map as text or symbols: homes, incumbents, and the names of zones and regions.

import { indicesWhere } from "../common/arrays.js";
import { html, overlap, textWidth } from "../common/dom.js";
import { CANVAS_MARGIN } from "../map/map-view.js";
import { closedSites } from "./sites.js";

/** @import { Box } from "../common/dom.js" */
/** @import { PlanPage } from "../plan-page.js" */
/** @import { Plan } from "./plan.js" */

const MOST_INCUMBENTS = 1500;
const [MOST_CLOSED, MOST_CLOSED_NAMED] = [1000, 40];
const BESIDE = [
  [0, -15],
  [0, 15],
  [1, 0],
  [-1, 0],
];

/** Places as many as fit without covering each other. */
export class Markers {
  /** @type {Box[]} */
  placed = [];

  /** @param {PlanPage} page @param {L.Map} map */
  constructor(page, map) {
    this.page = page;
    this.map = map;
    this.group = L.layerGroup().addTo(map);
  }

  /** @param {Plan} plan @param {number} scale */
  draw(plan, scale) {
    const { page, map } = this;
    const { topology, layers, data } = page;
    const visible = map.getBounds().pad(CANVAS_MARGIN);
    this.placed = [];
    this.group.clearLayers();
    const { sites } = data.criteria;
    /** @param {{zone: number, name: string, unit: number, marker: number}[]} list */
    const inView = (list) =>
      (layers.homes?.on ? list : [])
        .filter(({ marker }) => marker >= 0)
        .map((home) => ({ ...home, at: topology.marker(home.marker) }))
        .filter(({ at }) => visible.contains(at));
    /** @param {number} site @param {number} zone */
    const placed = (site, zone) => ({
      zone,
      name: plan.data.homeNames[zone] || (sites?.names[site] ?? ""),
      unit: sites?.units[site] ?? -1,
      marker: sites?.markers[site] ?? -1,
    });
    const homes = inView(
      plan.data.sites?.map(placed) ??
        data.criteria.homes.map((home, marker) => ({ ...home, marker })),
    );
    const closed = inView(sites ? closedSites(sites, plan).map((site) => placed(site, -1)) : []);
    for (const { at } of closed.slice(0, MOST_CLOSED)) this.symbol(at, "closed-site");
    for (const { at } of homes) this.symbol(at, "home");
    const counts = layers.incumbents?.on ? (data.criteria.incumbents ?? []) : [];
    for (const cell of indicesWhere(counts, Boolean).slice(0, MOST_INCUMBENTS)) {
      const at = topology.latLng(...topology.centre(cell));
      if (visible.contains(at)) this.symbol(at, "incumbent", counts[cell] > 1 ? counts[cell] : "");
    }
    if (!layers.labels.on) return;
    const named = new Set(homes.map((home) => this.nameHome(plan, home)));
    for (const { at, name } of closed.length > MOST_CLOSED_NAMED ? [] : closed) {
      this.label(at, `${name} (closed)`, 11, "closed-name", BESIDE);
    }
    const spots = plan.labelPoints.flatMap((spot, zone) =>
      spot && !named.has(zone) ? { ...spot, zone } : [],
    );
    for (const { at, room, zone } of spots.sort((a, b) => b.room - a.room)) {
      if (!visible.contains(at) || (plan.zones > 60 && room * scale < 9)) continue;
      const name = plan.zoneNames[zone];
      const size = [15, 13].find((size) => room * scale > 14 + textWidth(name, size) / 2) ?? 11;
      const shifts = [0, 7, -7, 14, -14].filter((dy) => !dy || Math.abs(dy) + 5 <= room * scale);
      this.label(
        at,
        name,
        size,
        plan.flagged.has(zone) ? "outside" : "",
        shifts.map((dy) => [0, dy]),
      );
    }
    for (const overlay of page.overlays) {
      for (const { at, text } of (overlay.on && overlay.labels?.()) || []) {
        const shifts = [0, 16, -16].map((dy) => [0, dy]);
        if (visible.contains(at)) this.label(at, text, 12, overlay.key, shifts);
      }
    }
  }

  /** @param {L.LatLng} at @param {HTMLElement} content @param {Box} box */
  place(at, content, box) {
    this.placed.push(box);
    const icon = L.divIcon({ html: content, className: "marker", iconSize: [0, 0] });
    L.marker(at, { icon, interactive: false, keyboard: false }).addTo(this.group);
  }

  /** @param {L.LatLng} at @param {string} kind @param {string | number} [text] */
  symbol(at, kind, text) {
    this.place(at, html("i", { class: kind }, text), {
      ...this.map.latLngToLayerPoint(at),
      width: 14,
      height: 14,
    });
  }

  /**
   * Writes text at the first of some shifts that is free, and gives whether one was.
   * @param {L.LatLng} at @param {string} text @param {number} size @param {string} kind
   * @param {number[][]} shifts In pixels, but that ±1 across is to one side of the place.
   */
  label(at, text, size, kind, shifts) {
    const width = Math.min(textWidth(text, size), 150) + (kind.includes("outside") ? 20 : 6);
    const { x, y } = this.map.latLngToLayerPoint(at);
    const box = shifts
      .map(([side, dy]) => ({ x: x + side * (width / 2 + 8), y: y + dy, width, height: size + 1 }))
      .find((box) => !this.placed.some((other) => overlap(box, other)));
    if (!box) return false;
    const style = `font-size:${size}px;left:${box.x - x}px;top:${box.y - y}px`;
    this.place(at, html("span", { class: `zone-label ${kind}`, style }, text), box);
    return true;
  }

  /**
   * Writes a home's name beside it. Gives the zone that then needs no label of its own, if any.
   * @param {Plan} plan @param {{zone: number, name: string, unit: number, at: L.LatLng}} home
   */
  nameHome(plan, { name, unit, at }) {
    const own = plan.zoneNames[plan.zoneOf[unit]] === name ? plan.zoneOf[unit] : -1;
    const kind = plan.flagged.has(own) ? "home-name outside" : "home-name";
    return this.label(at, name, 12, kind, BESIDE) ? own : null;
  }
}
