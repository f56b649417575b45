// A Leaflet map with a canvas that follows it, a tooltip, and a highlight.

import { range } from "../common/arrays.js";
import { contextOf, html, onResize, setChildren } from "../common/dom.js";
import { counted } from "../common/format.js";
import { Painter } from "./painter.js";

/** @import { Content } from "../common/dom.js" */
/** @import { MapPayload, Numbers, Units } from "../payload.js" */
/** @import { Topology } from "./topology.js" */

export const CANVAS_MARGIN = 0.15;
const QUICK_PAINT_MS = 12;
const QUIET_MS = 90;
const EARTH_RADIUS = 6_378_137;
const MAP_OPTIONS = { zoomSnap: 0.02, wheelPxPerZoomLevel: 40, maxZoom: 21 };

/**
 * @typedef {object} MapContent
 * @property {(painter: Painter) => void} paint
 * @property {(cell: number) => Content} describe Fills the tooltip.
 */

/**
 * What a map's shapes are, where they are not the units' own.
 * @param {Topology} topology @param {Units} units @param {number} far
 */
function drawingNotice(topology, units, far) {
  if (!units.drawn) return "Too many units to draw one by one: they are drawn in groups.";
  return {
    polygons: undefined,
    points: far
      ? `The first view leaves out ${counted(far, "far point")}: zoom out to see all.`
      : undefined,
    nodes: "A sketch: each node is drawn with the area nearest to it.",
    layout: "A sketch: the graph has no coordinates, so linked nodes are drawn near each other.",
  }[topology.kind];
}

/** @param {Units} units @param {number} cell */
export function unitHeading(units, cell) {
  const id = `${units.idColumn} ${units.ids[cell]}`;
  const name = units.names?.[cell];
  return [html("strong", {}, name || id), name ? html("small", {}, id) : null];
}

export class MapView {
  /** Set while a stroke is painted, when no tooltip is wanted. */
  busy = false;
  /** @type {{centre: L.LatLng, zoom: number} | undefined} */
  fitted;
  /** @type {number | undefined} */
  waiting;

  /**
   * @param {HTMLElement} slot @param {Topology} topology @param {MapPayload} data
   * @param {MapContent} owner
   * @param {L.Map} [map] Without one, it makes its own.
   */
  constructor(slot, topology, data, owner, map = L.map(html("div")).setView([0, 0], 1)) {
    this.map = map;
    this.topology = topology;
    this.owner = owner;
    this.paintTime = 0;
    this.hovered = -1;
    L.Util.setOptions(map, MAP_OPTIONS);
    map.attributionControl.setPrefix(false);
    const container = map.getContainer();
    container.classList.add("folium-map");
    container.setAttribute("role", "application");
    container.setAttribute("aria-label", "Map. Arrow keys pan, plus and minus zoom.");
    this.tooltip = html("div", { class: "tooltip", role: "status", hidden: "" });
    container.append(this.tooltip, html("div", { class: "crosshair" }));
    slot.append(container);

    this.canvas = html("canvas", { class: "zones-canvas" });
    map.createPane("zones").style.zIndex = "300";
    // This overlay stretches any element, whatever its name says.
    const sheet = /** @type {SVGElement} */ (/** @type {Element} */ (this.canvas));
    this.overlay = L.svgOverlay(sheet, topology.bounds(), { pane: "zones" }).addTo(map);
    this.outline = L.polyline([], { color: "#000", weight: 2.5, interactive: false }).addTo(map);
    this.marked = L.polyline([], { color: "#1f5fbf", weight: 4, interactive: false }).addTo(map);
    if (data.tiles && topology.geographic) {
      this.tiles = L.tileLayer(data.tiles.url, { ...data.tiles, maxZoom: 21 });
      this.showTiles(!data.tiles.off);
    }
    const mainCluster = topology.dotted ? topology.mainCluster : [];
    const far = topology.dotted ? topology.cells - mainCluster.length : 0;
    this.frame = far ? topology.around(mainCluster).pad(0.04) : topology.bounds();
    // A home may stand just outside the territory.
    const near = this.frame.pad(0.5);
    for (const home of range(topology.x.length - topology.firstMarker)) {
      const at = topology.marker(home);
      if (near.contains(at)) this.frame.extend(at);
    }
    this.addControls(drawingNotice(topology, data.units, far));
    this.listen(container);
    map.invalidateSize();
    this.fit();
    onResize(container, () => this.resized());
  }

  /** @param {string | undefined} notice */
  addControls(notice) {
    const { map } = this;
    const label = "Show the whole map";
    const button = html("button", { class: "fit", title: label, "aria-label": label });
    button.onclick = () => {
      this.frame = this.topology.bounds();
      this.fit();
    };
    const control = new L.Control({ position: "topleft" });
    const bar = html("div", { class: "leaflet-bar" }, button);
    control.onAdd = () => bar;
    control.addTo(map);
    L.DomEvent.disableClickPropagation(bar);
    if (this.topology.geographic) L.control.scale({ imperial: false }).addTo(map);
    if (notice) map.attributionControl.setPrefix(notice);
  }

  /** @param {HTMLElement} container */
  listen(container) {
    const { map } = this;
    map.on("mousemove", (event) => this.inspect(event.latlng));
    map.on("click", (event) => this.inspect(event.latlng));
    map.on("mouseout movestart", () => this.inspect(null));
    map.on("move zoomend", () => this.paintSoon());
    // With the keyboard, the tooltip is that of the unit under the crosshair.
    const inspectMiddle = () =>
      container.matches(":focus-visible") && this.inspect(map.getCenter());
    map.on("moveend", inspectMiddle);
    container.addEventListener("focus", inspectMiddle);
    container.addEventListener("blur", () => this.inspect(null));
  }

  get shown() {
    return this.map.getContainer().clientWidth > 0;
  }

  fit() {
    const { map } = this;
    if (!this.shown) return;
    map.options.minZoom = 0;
    map.fitBounds(this.frame, { padding: [18, 18], animate: false });
    map.setMinZoom(Math.max(0, map.getBoundsZoom(this.topology.bounds()) - 3));
    this.fitted = { centre: map.getCenter(), zoom: map.getZoom() };
  }

  /** Whether the reader has left the view as it was fitted. */
  get untouched() {
    const { map, fitted } = this;
    return (
      fitted?.zoom === map.getZoom() &&
      map.project(fitted.centre).distanceTo(map.project(map.getCenter())) < 3
    );
  }

  resized() {
    if (!this.shown) return;
    const { untouched } = this;
    this.map.invalidateSize();
    if (untouched) this.fit();
    this.paint();
  }

  /** @param {L.LatLngBounds} bounds */
  zoomTo(bounds) {
    const closest = this.map.getBoundsZoom(this.frame) + 8;
    this.map.fitBounds(bounds, { padding: [40, 40], maxZoom: closest });
  }

  /** @param {boolean} on */
  showTiles(on) {
    if (on) this.tiles?.addTo(this.map);
    else this.tiles?.remove();
  }

  /** A small map is redrawn as it moves, and a large one when it comes to rest. */
  paintSoon() {
    clearTimeout(this.waiting);
    this.waiting = setTimeout(() => this.paint(), this.paintTime < QUICK_PAINT_MS ? 0 : QUIET_MS);
  }

  paint() {
    const { map, topology, canvas } = this;
    clearTimeout(this.waiting);
    if (!this.shown) return;
    const began = performance.now();
    const margin = map.getSize().multiplyBy(CANVAS_MARGIN).round();
    const world = map.getPixelWorldBounds().getBottomRight();
    const seen = map.getPixelBounds();
    const [min, max] = [seen.getTopLeft(), seen.getBottomRight()];
    const from = L.point(min.x - margin.x, Math.max(min.y - margin.y, 0)).round();
    const to = L.point(max.x + margin.x, Math.min(max.y + margin.y, world.y)).round();
    const { x: width, y: height } = to.subtract(from);
    if (height <= 0) return;

    const sharpness = Math.min(devicePixelRatio, 2);
    const size = { width: Math.floor(width * sharpness), height: Math.floor(height * sharpness) };
    if (canvas.width !== size.width || canvas.height !== size.height) Object.assign(canvas, size);
    const context = contextOf(canvas);
    context.reset();
    context.scale(sharpness, sharpness);
    const corner = map.project(topology.latLng(0, 0)).subtract(from);
    const scale = (topology.step * world.x) / (2 * Math.PI * EARTH_RADIUS);
    const opacity = this.tiles && map.hasLayer(this.tiles) ? 0.6 : 1;
    const frame = { left: corner.x, top: corner.y, scale, width, height, opacity };
    this.owner.paint(new Painter(context, topology, frame));
    this.overlay.setBounds(L.latLngBounds(map.unproject(from), map.unproject(to)));
    this.paintTime = performance.now() - began;
  }

  /** @param {Numbers} arcs */
  highlight(arcs) {
    this.outline.setLatLngs(this.topology.lines(arcs));
  }

  /** Unlike a highlight, it stays when the pointer moves. @param {Numbers} arcs */
  mark(arcs) {
    this.marked.setLatLngs(this.topology.lines(arcs));
  }

  /** @param {L.LatLng | null} latLng */
  inspect(latLng) {
    const { tooltip, map } = this;
    const cell = latLng && !this.busy ? this.topology.cellAt(latLng) : -1;
    if (cell !== this.hovered) {
      this.hovered = cell;
      this.highlight(cell < 0 ? [] : this.topology.arcsOf(cell));
      setChildren(tooltip, cell < 0 ? null : this.owner.describe(cell));
    }
    tooltip.hidden = !tooltip.hasChildNodes();
    if (tooltip.hidden || !latLng) return;
    const [at, size] = [map.latLngToContainerPoint(latLng), map.getSize()];
    /** @param {number} place @param {number} length @param {number} room */
    const beside = (place, length, room) =>
      `${Math.max(0, place + 16 + length < room ? place + 16 : place - 12 - length)}px`;
    tooltip.style.left = beside(at.x, tooltip.offsetWidth, size.x);
    tooltip.style.top = beside(at.y, tooltip.offsetHeight, size.y);
  }
}

/**
 * Keeps two views on the same place at the same zoom.
 * @param {MapView} one @param {MapView} other
 */
export function linkViews(one, other) {
  let following = false;
  /** @param {MapView} leader @param {MapView} follower */
  const follow = (leader, follower) => {
    if (following || !leader.shown || !follower.shown) return;
    following = true;
    follower.map.invalidateSize();
    follower.map.setView(leader.map.getCenter(), leader.map.getZoom(), { animate: false });
    following = false;
  };
  one.map.on("move", () => follow(one, other));
  other.map.on("move", () => follow(other, one));
  return () => follow(one, other);
}
