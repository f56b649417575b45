// Draws parts of the topology on a canvas, leaving out what is off it or smaller than a pixel.

import { contextOf, required } from "../common/dom.js";
import { arcOf } from "./topology.js";

/** @import { Numbers } from "../payload.js" */
/** @import { Plan } from "../plans/plan.js" */
/** @import { Shape, Topology } from "./topology.js" */

export const INK = "#1d2733";
export const ALARM = "#c01c28";
export const NO_ZONE = "#d9dde2";
// In pixels.
const FINEST_STEP = 0.8;
const FINEST_RING = 0.5;
const LEAST_HALO = 16;

/** @typedef {{left: number, top: number, scale: number, width: number, height: number, opacity: number}} Frame */
/** @typedef {Record<string, {canvas: HTMLCanvasElement, place?: string}>} Sheets */
/** @typedef {[colour: string, width: number, dashes?: number[]]} Pen */

export class Painter {
  /**
   * A grid point (x, y) lands on the pixel (left + x * scale, top - y * scale).
   * @param {CanvasRenderingContext2D} context @param {Topology} topology @param {Frame} frame
   */
  constructor(context, topology, frame) {
    this.context = context;
    this.topology = topology;
    this.left = frame.left;
    this.top = frame.top;
    this.scale = frame.scale;
    this.width = frame.width;
    this.height = frame.height;
    this.opacity = frame.opacity;
    this.cellWidth = topology.cellWidth * this.scale;
    this.west = -this.left / this.scale;
    this.east = (this.width - this.left) / this.scale;
    this.north = this.top / this.scale;
    this.south = (this.top - this.height) / this.scale;
    context.lineJoin = "round";
  }

  /**
   * The width of the borders of a plan's zones.
   * @param {Plan} plan
   */
  zoneLine(plan) {
    const across = this.cellWidth * Math.sqrt(this.topology.sides.length / plan.zones);
    return across > 90 ? 1.9 : across > 30 ? 1.3 : 0.8;
  }

  /**
   * Draws on a sheet of its own, which is used again until the map moves. `sheets` keeps them.
   * @param {Sheets} sheets
   * @param {string} name
   * @param {(painter: Painter) => void} draw
   * @param {{blend?: GlobalCompositeOperation, look?: string}} [options] Another look is drawn anew.
   */
  sheet(sheets, name, draw, { blend = "source-over", look = "" } = {}) {
    const { context, topology, left, top, scale, width, height } = this;
    const { canvas } = context;
    const place = [
      left,
      top,
      scale,
      canvas.width,
      canvas.height,
      topology.arcs.length,
      look,
    ].join();
    const sheet = (sheets[name] ??= { canvas: document.createElement("canvas") });
    if (sheet.place !== place) {
      sheet.place = place;
      Object.assign(sheet.canvas, { width: canvas.width, height: canvas.height });
      const pen = contextOf(sheet.canvas);
      pen.setTransform(context.getTransform());
      draw(new Painter(pen, topology, { left, top, scale, width, height, opacity: 1 }));
    }
    context.save();
    context.resetTransform();
    context.globalCompositeOperation = blend;
    context.drawImage(sheet.canvas, 0, 0);
    context.restore();
  }

  /** @param {number} arc */
  sees(arc) {
    const { topology } = this;
    return (
      topology.east[arc] >= this.west &&
      topology.west[arc] <= this.east &&
      topology.north[arc] >= this.south &&
      topology.south[arc] <= this.north
    );
  }

  /** @param {number} point */
  seesPoint(point) {
    const [x, y] = [this.topology.x[point], this.topology.y[point]];
    return x >= this.west && x <= this.east && y >= this.south && y <= this.north;
  }

  /** @param {number} point */
  pixelX(point) {
    return this.left + this.topology.x[point] * this.scale;
  }

  /** @param {number} point */
  pixelY(point) {
    return this.top - this.topology.y[point] * this.scale;
  }

  /**
   * The same points are kept in both directions, so that the two sides of a border meet.
   * @param {number} side @param {boolean} opens
   */
  trace(side, opens) {
    const { topology, context } = this;
    const arc = arcOf(side);
    const last = topology.first[arc + 1] - 1;
    const first = topology.first[arc];
    if (last === first + 1) {
      const [from, to] = side < 0 ? [last, first] : [first, last];
      if (opens) context.moveTo(this.pixelX(from), this.pixelY(from));
      return context.lineTo(this.pixelX(to), this.pixelY(to));
    }
    const kept = [first];
    if (this.sees(arc)) {
      const gap = FINEST_STEP / this.scale;
      for (let point = kept[0] + 1, before = kept[0]; point < last; point++) {
        const moved =
          Math.abs(topology.x[point] - topology.x[before]) +
          Math.abs(topology.y[point] - topology.y[before]);
        if (moved > gap) kept.push((before = point));
      }
    }
    kept.push(last);
    if (side < 0) kept.reverse();
    if (opens) context.moveTo(this.pixelX(kept[0]), this.pixelY(kept[0]));
    for (let index = 1; index < kept.length; index++) {
      context.lineTo(this.pixelX(kept[index]), this.pixelY(kept[index]));
    }
  }

  /** @param {Shape} shape @param {string | CanvasPattern} style @param {number} [opacity] */
  fill({ rings }, style, opacity = this.opacity) {
    const { context } = this;
    context.beginPath();
    for (const { sides } of rings) {
      for (let index = 0; index < sides.length; index++) this.trace(sides[index], index === 0);
    }
    Object.assign(context, { fillStyle: style, globalAlpha: opacity });
    context.fill();
    context.globalAlpha = 1;
  }

  /** @param {Shape} group @param {string} colour @param {number} [turn] */
  hatch(group, colour, turn = 0) {
    const size = 7 + 3 * (turn >> 2);
    const tile = Object.assign(document.createElement("canvas"), { width: size, height: size });
    const pen = contextOf(tile);
    pen.fillStyle = colour;
    pen.fillRect(0, 0, 1.5, size);
    const pattern = required(this.context.createPattern(tile, "repeat"));
    pattern.setTransform(new DOMMatrix().rotate([45, -45, 90, 0][turn % 4]));
    this.fill(group, pattern, 1);
  }

  /** @param {Shape} group @param {string} colour */
  stipple(group, colour) {
    const tile = Object.assign(document.createElement("canvas"), { width: 5, height: 5 });
    Object.assign(contextOf(tile), { fillStyle: colour }).fillRect(0, 0, 1.5, 1.5);
    this.fill(group, required(this.context.createPattern(tile, "repeat")), 1);
  }

  /**
   * Many short paths are stroked much sooner than one long one.
   * @param {number} count
   * @param {(index: number) => unknown} draw
   * @param {string} colour
   * @param {number} width
   * @param {number[]} [dashes]
   */
  strokeEach(count, draw, colour, width, dashes = []) {
    const { context } = this;
    Object.assign(context, { strokeStyle: colour, lineWidth: width });
    context.lineCap = width > 1 && !dashes.length ? "round" : "butt";
    context.setLineDash(dashes);
    for (let from = 0; from < count; from += 200) {
      context.beginPath();
      for (let index = from; index < Math.min(count, from + 200); index++) draw(index);
      context.stroke();
    }
  }

  /** @param {Numbers} arcs @param {Pen} pen */
  stroke(arcs, ...pen) {
    /** @param {number} index */
    const draw = (index) => this.sees(arcs[index]) && this.trace(arcs[index], true);
    this.strokeEach(arcs.length, draw, ...pen);
  }

  /**
   * Slivers between units get no outline until they can be seen, or the map would be speckled.
   * @param {Shape[]} groups @param {Pen} pen
   */
  outline(groups, ...pen) {
    const drawn = new Uint8Array(this.topology.arcs.length);
    /** @type {number[][]} Sides that follow each other are one line, which has no caps between them. */
    const lines = [];
    for (const { rings } of groups) {
      const broadest = rings.reduce((most, { breadth }) => Math.max(most, breadth), 0);
      for (const { sides, breadth } of rings) {
        if (breadth < Math.min(broadest / 4, FINEST_RING / this.scale)) continue;
        /** @type {number[] | null} */
        let line = null;
        for (const side of sides) {
          if (drawn[arcOf(side)] || !this.sees(arcOf(side))) line = null;
          else if (line) line.push(side);
          else lines.push((line = [side]));
          drawn[arcOf(side)] = 1;
        }
      }
    }
    /** @param {number} index */
    const draw = (index) => {
      for (const [place, side] of lines[index].entries()) this.trace(side, !place);
    };
    this.strokeEach(lines.length, draw, ...pen);
  }

  /**
   * Unit borders fade in as the units grow large enough to tell apart.
   * @param {string} rgb @param {number} strongest
   */
  unitBorders(rgb, strongest) {
    const strength = Math.min(1, (this.cellWidth - 3.5) / 10);
    if (strength > 0) this.stroke(this.topology.arcs, `rgb(${rgb} / ${strongest * strength})`, 0.7);
  }

  /**
   * Straight lines between the points `first + ends[0]` and `first + ends[1]`, and so on.
   * @param {Numbers} ends @param {number} first @param {Pen} pen
   */
  links(ends, first, ...pen) {
    /** @param {number} index */
    const draw = (index) => {
      const [from, to] = [first + ends[2 * index], first + ends[2 * index + 1]];
      if (ends.length > 2000 && !this.seesPoint(from) && !this.seesPoint(to)) return;
      this.context.moveTo(this.pixelX(from), this.pixelY(from));
      this.context.lineTo(this.pixelX(to), this.pixelY(to));
    };
    this.strokeEach(ends.length / 2, draw, ...pen);
  }

  /**
   * The graph's edges, fainter the closer they lie.
   * @param {Numbers} edges @param {string} rgb @param {number} strongest
   */
  graph(edges, rgb, strongest) {
    const strength = strongest * Math.min(1, 0.15 + this.cellWidth / 30);
    this.links(edges, this.topology.firstCentre, `rgb(${rgb} / ${strength})`, 0.9);
  }

  /** @param {number} from @param {number} to @param {string} colour @param {number} radius */
  dots(from, to, colour, radius) {
    const { context } = this;
    context.fillStyle = colour;
    for (let point = from; point < to; point++) {
      if (!this.seesPoint(point)) continue;
      context.beginPath();
      context.arc(this.pixelX(point), this.pixelY(point), radius, 0, 2 * Math.PI);
      context.fill();
    }
  }

  /** A disc around each point. Of points that nearly coincide on the screen, one is enough. */
  halos() {
    const { topology, context } = this;
    const radius = Math.max(LEAST_HALO, 2 * this.cellWidth);
    const done = new Set();
    for (let point = topology.firstCentre; point < topology.firstMarker; point++) {
      const [x, y] = [this.pixelX(point), this.pixelY(point)];
      if (x < -radius || y < -radius || x > this.width + radius || y > this.height + radius)
        continue;
      const square = Math.round((4 * x) / radius) * 4096 + Math.round((4 * y) / radius);
      if (done.has(square)) continue;
      done.add(square);
      context.beginPath();
      context.arc(x, y, radius, 0, 2 * Math.PI);
      context.fill();
    }
  }

  /**
   * The units as dots, each in the colour that `colourOf(cell)` gives.
   * @param {(cell: number) => string} colourOf
   */
  points(colourOf) {
    const { topology, context } = this;
    const radius = Math.max(1.8, Math.min(5.5, this.cellWidth / 3.5));
    Object.assign(context, { strokeStyle: "#1d2733b0", lineWidth: radius > 2.5 ? 0.9 : 0.4 });
    context.setLineDash([]);
    const done = new Set();
    for (let point = topology.firstCentre; point < topology.firstMarker; point++) {
      if (!this.seesPoint(point)) continue;
      const [x, y] = [this.pixelX(point), this.pixelY(point)];
      const square = Math.round(x / radius) * 8192 + Math.round(y / radius);
      if (done.has(square)) continue;
      done.add(square);
      context.fillStyle = colourOf(point - topology.firstCentre);
      context.beginPath();
      context.arc(x, y, radius, 0, 2 * Math.PI);
      context.fill();
      context.stroke();
    }
  }

  /** @param {string} colour */
  centres(colour) {
    const radius = Math.min(3, this.cellWidth / 9);
    if (radius > 0.5)
      this.dots(this.topology.firstCentre, this.topology.firstMarker, colour, radius);
  }
}
