// Streets, towns, schools and the like, laid over the maps with their labels.

import { byId, html, layerSwitch, overlap, textWidth } from "../common/dom.js";

/** @import { Box } from "../common/dom.js" */
/** @import { MapApi } from "../host.js" */

/** @typedef {Parameters<MapApi["addLayer"]>[0]} Given */

const COLOURS = ["#7a2e0e", "#0b5563", "#5b2a86", "#3d4a00"];
const MOST_LABELS = 120;
const MOST_TRIED = 3000;

/** One layer on one map. Its labels are those that fit in the view without covering each other. */
class LabelledLayer {
  /** @param {L.Map} map @param {Given} given @param {string} colour */
  constructor(map, { geojson, label }, colour) {
    // Under the zones' own labels, and never in the way of a click.
    if (!map.getPane("reference")) {
      Object.assign(map.createPane("reference").style, { zIndex: 350, pointerEvents: "none" });
    }
    const [pane, interactive] = ["reference", false];
    const style = { pane, interactive, renderer: L.canvas({ pane }), color: colour, weight: 1.2 };
    /** @type {{text: string, bounds: L.LatLngBounds, shape: L.Polyline | L.CircleMarker}[]} */
    this.named = [];
    const shapes = L.geoJSON(geojson, {
      ...style,
      style: (feature) => ({ fill: /Point/.test(feature?.geometry.type ?? ""), fillOpacity: 0.9 }),
      pointToLayer: (_, at) => L.circleMarker(at, { ...style, radius: 3 }),
      onEachFeature: ({ properties }, layer) => {
        const text = String((label && properties?.[label]) ?? "");
        for (const shape of text
          ? layer instanceof L.LayerGroup
            ? layer.getLayers()
            : [layer]
          : []) {
          if (shape instanceof L.Polyline)
            this.named.push({ text, shape, bounds: shape.getBounds() });
          else if (shape instanceof L.CircleMarker)
            this.named.push({ text, shape, bounds: L.latLngBounds([shape.getLatLng()]) });
        }
      },
    });
    this.map = map;
    this.colour = colour;
    this.labels = L.layerGroup();
    this.group = L.layerGroup([style.renderer, shapes, this.labels]);
  }

  /** @param {boolean} on */
  show(on) {
    this.map.off("moveend", this.place, this);
    if (!on) return void this.group.remove();
    this.group.addTo(this.map);
    this.map.on("moveend", this.place, this);
    this.place();
  }

  place() {
    const { map, labels } = this;
    const view = map.getBounds();
    /** @type {(Box & {text: string})[]} */
    const placed = [];
    labels.clearLayers();
    const seen = this.named.filter(({ bounds }) => view.intersects(bounds));
    const stride = Math.ceil(seen.length / MOST_TRIED);
    for (let next = 0; next < seen.length && placed.length < MOST_LABELS; next += stride) {
      const { text, shape } = seen[next];
      const [at, lift] =
        shape instanceof L.Polyline ? [shape.getCenter(), 0] : [shape.getLatLng(), 11];
      const { x, y } = map.latLngToLayerPoint(at);
      const box = {
        x,
        y: y - lift,
        width: Math.min(textWidth(text, 11), 170) + 10,
        height: 18,
        text,
      };
      // A street has many segments, and needs its name only now and then.
      const clashes = placed.some(
        (other) =>
          overlap(box, other) ||
          (other.text === text && Math.hypot(other.x - x, other.y - y) < 250),
      );
      if (clashes || !view.contains(at)) continue;
      placed.push(box);
      const style = `color:${this.colour};top:${-lift}px`;
      const content = html("span", { class: "zone-label reference", style }, text);
      const icon = L.divIcon({ html: content, className: "marker", iconSize: [0, 0] });
      L.marker(at, { icon, interactive: false, keyboard: false, pane: "shadowPane" }).addTo(labels);
    }
  }
}

export class ReferenceLayers {
  /** @type {Map<string, Given & {on: boolean, colour: string, node: HTMLElement, drawn: LabelledLayer[]}>} */
  layers = new Map();
  added = 0;

  /** @param {() => L.Map[]} maps */
  constructor(maps) {
    this.maps = maps;
    /** @type {MapApi} */
    this.api = { addLayer: (given) => this.add(given), removeLayer: (name) => this.remove(name) };
  }

  /** @param {Given} given */
  add(given) {
    this.remove(given.name);
    const colour = COLOURS[this.added++ % COLOURS.length];
    const layer = { ...given, on: true, key: "reference", colour, drawn: [], node: html("i") };
    layer.node = layerSwitch(layer, () => this.draw());
    layer.node.style.setProperty("--line", colour);
    byId("layers").append(layer.node);
    this.layers.set(given.name, layer);
    this.draw();
  }

  /** @param {string} name */
  remove(name) {
    const layer = this.layers.get(name);
    for (const each of layer?.drawn ?? []) each.show(false);
    layer?.node.remove();
    this.layers.delete(name);
  }

  draw() {
    for (const layer of this.layers.values()) {
      this.maps().forEach((map, side) => {
        layer.drawn[side] ??= new LabelledLayer(map, layer, layer.colour);
        layer.drawn[side].show(layer.on);
      });
    }
  }
}
