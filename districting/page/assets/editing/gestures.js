// Mouse, touch and keys on the first map, turned into strokes for the editor.

import { html, inputById } from "../common/dom.js";
import { INK } from "../map/painter.js";
import { brushed, lassoed } from "./selection.js";

/** @import { MapView } from "../map/map-view.js" */
/** @import { XY } from "../map/topology.js" */
/** @import { Controls } from "./controls.js" */

/** @type {Record<string, XY>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

export class Gestures {
  /** @type {XY[] | null} The stroke under way. */
  path = null;

  /** @param {Controls} controls @param {MapView} view */
  constructor(controls, view) {
    const { editor } = controls;
    this.controls = controls;
    const { map, topology } = view;
    this.editor = editor;
    this.view = view;
    this.map = map;
    this.topology = topology;
    this.container = map.getContainer();
    this.ring = html("div", { class: "brush-ring", hidden: "" });
    this.container.append(this.ring);
    this.loop = L.polygon([], { color: INK, weight: 1.5, dashArray: "4 3", interactive: false });

    /**
     * @template {keyof HTMLElementEventMap} K
     * @param {K} type @param {(event: HTMLElementEventMap[K]) => unknown} handle
     */
    const on = (type, handle) =>
      this.container.addEventListener(type, (event) => editor.on && handle.call(this, event));
    on("pointerdown", this.pressed);
    on("pointermove", this.moved);
    on("pointerup", this.released);
    on("pointercancel", this.cancelled);
    on("pointerleave", () => (this.ring.hidden = true));
    on("keydown", this.typed);
    on("contextmenu", (event) => {
      event.preventDefault();
      if (!this.path) controls.pick(topology.cellAt(map.mouseEventToLatLng(event)));
    });
    map.on("click", ({ latlng }) => editor.on && !this.drags && this.tapped(latlng));
  }

  get drags() {
    return this.editor.on && ["Brush", "Lasso"].includes(this.controls.tool);
  }

  /** The brush's radius on the grid. */
  get radius() {
    /** @param {number} x */
    const at = (x) => this.topology.onGrid(this.map.containerPointToLatLng([x, 0]))[0];
    return at(Number(inputById("size").value)) - at(0);
  }

  update() {
    const { map, editor } = this;
    map.dragging[this.drags ? "disable" : "enable"]();
    for (const zoom of [map.doubleClickZoom, map.boxZoom]) zoom[editor.on ? "disable" : "enable"]();
    this.container.dataset.tool = editor.on ? this.controls.tool : "";
  }

  /** @param {L.LatLng} latLng */
  tapped(latLng) {
    const unit = this.topology.cellAt(latLng);
    if (this.controls.tool === "Pick") this.controls.pick(unit);
    else if (unit >= 0 && this.controls.tool === "Open") this.controls.open(unit);
    else if (unit >= 0) this.controls.paintAtOnce([unit]);
  }

  /** @param {PointerEvent} event */
  pressed(event) {
    // A second finger means to pinch, not to paint.
    if (this.path) return this.cancelled();
    if (!this.drags || event.button || !event.isPrimary) return;
    if (event.target instanceof Element && event.target.closest(".leaflet-control")) return;
    this.container.setPointerCapture(event.pointerId);
    this.path = [];
    this.view.busy = true;
    this.view.inspect(null);
    if (this.controls.tool === "Lasso") this.loop.setLatLngs([]).addTo(this.map);
    this.moved(event);
  }

  /** @param {PointerEvent} event */
  moved(event) {
    const { map, topology, controls, path, ring } = this;
    const { x, y } = map.mouseEventToContainerPoint(event);
    const width = 2 * inputById("size").valueAsNumber;
    ring.hidden = controls.tool !== "Brush";
    ring.style.cssText = `left:${x}px;top:${y}px;width:${width}px;height:${width}px`;
    if (!path) return;
    const latLng = map.mouseEventToLatLng(event);
    path.push(topology.onGrid(latLng));
    if (controls.tool === "Lasso") this.loop.addLatLng(latLng);
    else
      controls.paint(brushed(topology, path.at(-2) ?? path[0], path[path.length - 1], this.radius));
  }

  released() {
    if (!this.path) return;
    if (this.controls.tool === "Lasso") this.controls.paint(lassoed(this.topology, this.path));
    this.stop();
    this.editor.endStroke();
  }

  cancelled() {
    if (!this.path) return;
    this.stop();
    this.editor.dropStroke();
  }

  stop() {
    this.path = null;
    this.view.busy = false;
    this.loop.remove();
  }

  /** @param {KeyboardEvent} event */
  typed(event) {
    const { map, topology, editor, controls } = this;
    const { key } = event;
    if (event.target !== this.container || event.ctrlKey || event.metaKey) return;
    if (key === "Escape") this.cancelled();
    else if (this.path) return;
    else if (key in ARROWS) {
      // Steps of about half a unit, so that the crosshair can reach each one.
      const unit = (topology.cellWidth / this.radius) * inputById("size").valueAsNumber;
      const step = Math.max(2, Math.min(60, unit / 2)) * (event.shiftKey ? 8 : 1);
      map.panBy(L.point(ARROWS[key]).multiplyBy(step), { animate: false });
    } else if (key === "Enter" || key === " ") {
      const middle = topology.onGrid(map.getCenter());
      if (controls.tool === "Brush")
        controls.paintAtOnce(brushed(topology, middle, middle, this.radius));
      else this.tapped(map.getCenter());
    } else if (key === "p") controls.pick(topology.cellAt(map.getCenter()));
    else if (key === "[" || key === "]") {
      const { zones } = editor.plan;
      editor.take((Math.max(editor.zone, 0) + (key === "]" ? 1 : zones - 1)) % zones);
    } else return;
    event.preventDefault();
    event.stopPropagation();
  }
}
