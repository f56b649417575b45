// The page of a territory before any plan: its graph, islands, bridges and repairs.

import { range } from "./common/arrays.js";
import { byId, html, layerSwitch, required, setChildren, setPressed } from "./common/dom.js";
import { counted } from "./common/format.js";
import { MapView, unitHeading } from "./map/map-view.js";
import { ALARM, INK } from "./map/painter.js";
import { ReferenceLayers } from "./map/reference-layers.js";
import { Topology } from "./map/topology.js";
import { TERRITORY_LAYOUT } from "./territory-layout.js";

/** @import { TerritoryApi } from "./host.js" */
/** @import { Painter } from "./map/painter.js" */
/** @import { Shape } from "./map/topology.js" */
/** @import { TerritoryPayload } from "./payload.js" */

const LAND = "#e9ecdf";
const ISLAND = "#f6dc83";
const NOTED = "#855aaa";
const GRAPH = "#2f62b8";
// Notes of these kinds are about a change to a unit's shape or neighbours.
const REPAIRS = ["repaired", "snapped", "overlap", "coincident"];

/** @typedef {{kind: string, message: string, cells: Set<number>, button?: HTMLElement}} ShownNote */

export class TerritoryPage {
  /** @type {{note: ShownNote, shape: Shape} | null} */
  chosen = null;

  /** @param {HTMLElement} root @param {TerritoryPayload} data @param {{map?: L.Map, host?: unknown}} [options] */
  constructor(root, data, { map, host } = {}) {
    root.innerHTML = TERRITORY_LAYOUT;
    byId("title").textContent = data.title;
    document.body.classList.add("territory");
    this.data = data;
    const topology = (this.topology = new Topology(data.topology));
    this.islands = new Set(data.islands);
    /** @type {ShownNote[]} */
    this.notes = data.notes.map((note) => ({ ...note, cells: new Set(note.cells) }));
    const repairs = this.notes.filter(({ kind }) => REPAIRS.includes(kind));
    this.shapes = {
      land: topology.select(() => true),
      islands: topology.select((cell) => this.islands.has(cell)),
      repairs: topology.select((cell) => repairs.some(({ cells }) => cells.has(cell))),
    };
    /** @param {unknown} present @param {string} name @param {string} [key] */
    const layer = (present, name, key) => (present ? { name, key, on: true } : null);
    this.layers = {
      graph: layer(data.edges.length, "Graph", "graph"),
      islands: layer(data.islands.length, "Islands", "islands"),
      bridges: layer(data.bridges.length, "Bridges", "bridges"),
      repairs: layer(this.shapes.repairs.arcs.length, "Repairs", "repairs"),
      tiles: data.tiles && topology.geographic ? { name: "Basemap", on: !data.tiles.off } : null,
    };
    if (host && this.layers.graph) this.layers.graph.on = false;
    const repaint = () => {
      this.view.showTiles(Boolean(this.layers.tiles?.on));
      this.view.paint();
    };
    setChildren(
      byId("layers"),
      Object.values(this.layers).map((layer) => layer && layerSwitch(layer, repaint)),
    );
    byId("subtitle").textContent = [
      counted(data.units.count, "unit"),
      counted(data.adjacencies, "adjacency", "adjacencies"),
      counted(data.components, "component"),
    ].join(" · ");
    this.listNotes();
    this.listBridges();
    this.view = new MapView(byId("territory"), topology, data, this, map);
    this.maps = [this.view.map];
    this.view.paint();
    /** @type {TerritoryApi} */
    this.api = {
      ...new ReferenceLayers(() => this.maps).api,
      showNote: (index) => this.mark(this.notes[index ?? -1]),
    };
  }

  listNotes() {
    const items = this.notes.map((note) => {
      const words = `Show ${this.data.units.drawn ? counted(note.cells.size, "unit") : "them"}`;
      note.button = html(
        "button",
        {
          class: "button",
          onclick: () => this.mark(note === this.chosen?.note ? undefined : note),
        },
        words,
      );
      setPressed(note.button, false);
      return html("li", {}, html("p", {}, note.message), note.cells.size > 0 && note.button);
    });
    if (items.length) setChildren(byId("notes"), items);
  }

  listBridges() {
    const { bridges, units } = this.data;
    const items = bridges.map(([one, other], index) => {
      const ends = L.latLngBounds(
        this.topology.marker(2 * index),
        this.topology.marker(2 * index + 1),
      );
      const go = { class: "link", onclick: () => this.view.zoomTo(ends.pad(1)) };
      return html("li", {}, html("button", go, `${units.ids[one]} – ${units.ids[other]}`));
    });
    required(setChildren(byId("bridges"), items).parentElement).hidden = !items.length;
  }

  /** @param {ShownNote} [note] */
  mark(note) {
    const shape = this.topology.select((cell) => note?.cells.has(cell));
    this.chosen = note ? { note, shape } : null;
    for (const other of this.notes) setPressed(required(other.button), other === note);
    if (shape.arcs.length) this.view.zoomTo(this.topology.bounds(shape.arcs));
    this.view.paint();
  }

  /** @param {Painter} painter */
  paint(painter) {
    const { topology, data, layers, shapes } = this;
    painter.fill(shapes.land, LAND);
    if (layers.islands?.on) painter.fill(shapes.islands, ISLAND);
    if (layers.repairs?.on) painter.fill(shapes.repairs, NOTED, 0.5);
    painter.unitBorders("110 120 110", 0.6);
    painter.outline([shapes.land], "#5d6a78", 0.9);
    if (layers.graph?.on) {
      painter.graph(data.edges, "47 98 184", 0.75);
      painter.centres(GRAPH);
    } else if (topology.dotted) painter.points(() => GRAPH);
    if (this.chosen) {
      painter.hatch(this.chosen.shape, INK);
      painter.outline([this.chosen.shape], INK, 2);
    }
    if (layers.bridges?.on) {
      const ends = 2 * data.bridges.length;
      painter.links(range(ends), topology.firstMarker, ALARM, 2.2);
      painter.dots(topology.firstMarker, topology.firstMarker + ends, ALARM, 3.2);
    }
  }

  /** @param {number} cell */
  describe(cell) {
    const { units, edges, bridges } = this.data;
    if (!units.drawn) return null;
    const neighbours = edges.filter((_, end) => edges[end ^ 1] === cell).length;
    const across = bridges.filter((pair) => pair.includes(cell)).flat();
    const remarks = [
      counted(neighbours, "neighbour"),
      this.islands.has(cell) && "Cut off from the largest component",
      ...across.filter((unit) => unit !== cell).map((unit) => `Bridged to ${units.ids[unit]}`),
      ...this.notes.filter(({ cells }) => cells.has(cell)).map(({ kind }) => `Noted: ${kind}`),
    ];
    return [unitHeading(units, cell), remarks.filter(Boolean).map((words) => html("p", {}, words))];
  }
}
