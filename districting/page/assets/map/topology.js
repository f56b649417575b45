// The geometry: arcs with a cell on each side. Any grouping of cells is drawn from the same arcs.
// A cell is a unit or, on the very large map of a territory, a set of units.
// -1 is the outside, or no group.

import { getOrAdd, indicesWhere, range, runningSum, total } from "../common/arrays.js";

/** @import { Numbers, TopologyPayload } from "../payload.js" */

/**
 * A side is an arc, or ~arc for the same arc walked backwards.
 * @param {number} side
 */
export const arcOf = (side) => (side < 0 ? ~side : side);

/** @typedef {[number, number]} XY A place on the grid. */
/** @typedef {{arcs: number[], rings: {sides: number[], breadth: number}[]}} Shape */
/** @typedef {{at: L.LatLng, room: number}} LabelPoint */

/** @param {Int32Array} values @param {Numbers} more */
function inserted(values, more, at = values.length) {
  const all = new Int32Array(values.length + more.length);
  all.set(values.subarray(0, at));
  all.set(more, at);
  all.set(values.subarray(at), at + more.length);
  return all;
}

export class Topology {
  left = new Int32Array();
  right = new Int32Array();
  arcs = new Int32Array();
  /** Where each arc's points begin. After the last come the units' centres, and then the markers. */
  first = Int32Array.of(0);
  /** Each arc's box, and the nodes at its ends. */
  west = new Int32Array();
  south = new Int32Array();
  east = new Int32Array();
  north = new Int32Array();
  head = new Int32Array();
  tail = new Int32Array();
  /** @type {number[]} */
  length = [];
  /** @type {number[]} */
  sweep = [];
  /** @type {Map<number, number>} */
  nodes = new Map();

  /** @param {TopologyPayload} data */
  constructor(data) {
    this.kind = data.kind;
    this.geographic = data.geographic;
    this.origin = data.origin;
    this.step = data.step;
    this.cells = data.cells;
    /** The cells that arcs have on their sides. */
    this.sides = Int32Array.from(range(data.cells));
    this.cellWidth = data.cellWidth;
    this.links = data.links;
    this.centres = data.centres;
    // Points stand for themselves, and the areas around them are only a backdrop.
    this.dotted = data.kind === "points" && data.centres > 0;
    const [x, y, left] = [data.dx, data.dy, data.left].map(runningSum);
    const right = left.map((own, arc) => (data.right[arc] ? own + data.right[arc] : -1));
    const corners = total(data.counts);
    [this.x, this.y] = [x.slice(corners), y.slice(corners)];
    this.addArcs({
      left,
      right,
      counts: data.counts,
      x: x.subarray(0, corners),
      y: y.subarray(0, corners),
    });
  }

  get firstCentre() {
    return this.first[this.arcs.length];
  }

  get firstMarker() {
    return this.firstCentre + this.centres;
  }

  /** @param {Record<"left" | "right" | "counts" | "x" | "y", Numbers>} more */
  addArcs(more) {
    const { firstCentre, nodes } = this;
    const old = this.arcs.length;
    const x = (this.x = inserted(this.x, more.x, firstCentre));
    const y = (this.y = inserted(this.y, more.y, firstCentre));
    const first = (this.first = inserted(
      this.first,
      runningSum(more.counts).map((end) => firstCentre + end),
    ));
    [this.left, this.right] = [inserted(this.left, more.left), inserted(this.right, more.right)];
    this.arcs = this.left.map((_, arc) => arc);
    for (const name of /** @type {const} */ (["west", "south", "east", "north", "head", "tail"])) {
      this[name] = inserted(this[name], new Int32Array(more.counts.length));
    }
    /** @param {number} point */
    const node = (point) => getOrAdd(nodes, x[point] * 2 ** 25 + y[point], () => nodes.size);
    for (let arc = old; arc < this.arcs.length; arc++) {
      let [west, south, east, north] = [Infinity, Infinity, -Infinity, -Infinity];
      this.length[arc] = this.sweep[arc] = 0;
      for (let point = first[arc]; point < first[arc + 1]; point++) {
        west = Math.min(west, x[point]);
        east = Math.max(east, x[point]);
        south = Math.min(south, y[point]);
        north = Math.max(north, y[point]);
        if (point === first[arc]) continue;
        const [dx, dy] = [x[point] - x[point - 1], y[point] - y[point - 1]];
        this.length[arc] += Math.sqrt(dx * dx + dy * dy);
        this.sweep[arc] += (x[point] - dx / 2) * dy;
      }
      this.west[arc] = west;
      this.south[arc] = south;
      this.east[arc] = east;
      this.north[arc] = north;
      this.tail[arc] = node(first[arc]);
      this.head[arc] = node(first[arc + 1] - 1);
    }
  }

  /** @param {number[] | Int32Array} zones */
  byUnit(zones) {
    return zones;
  }

  /** The units that are drawn as one with this one. @param {number} unit */
  drawnWith(unit) {
    return [unit];
  }

  /** @param {number} x @param {number} y */
  latLng(x, y) {
    const metres = L.point(this.origin[0] + x * this.step, this.origin[1] + y * this.step);
    return L.Projection.SphericalMercator.unproject(metres);
  }

  /** @param {number} index */
  marker(index) {
    return this.latLng(this.x[this.firstMarker + index], this.y[this.firstMarker + index]);
  }

  /** @param {Iterable<number>} arcs */
  box(arcs) {
    const box = { west: Infinity, south: Infinity, east: -Infinity, north: -Infinity };
    for (const arc of arcs) {
      box.west = Math.min(box.west, this.west[arc]);
      box.south = Math.min(box.south, this.south[arc]);
      box.east = Math.max(box.east, this.east[arc]);
      box.north = Math.max(box.north, this.north[arc]);
    }
    return box;
  }

  /** @param {Iterable<number>} [arcs] */
  bounds(arcs = this.arcs) {
    const { west, south, east, north } = this.box(arcs);
    return L.latLngBounds(this.latLng(west, south), this.latLng(east, north));
  }

  /** @param {Numbers} arcs */
  lines(arcs) {
    return Array.from(arcs, (arc) =>
      range(this.first[arc + 1] - this.first[arc]).map((offset) =>
        this.latLng(this.x[this.first[arc] + offset], this.y[this.first[arc] + offset]),
      ),
    );
  }

  /** @param {number} cell */
  arcsOf(cell) {
    const arcs = [];
    for (const sides of [this.left, this.right]) {
      for (let arc = sides.indexOf(cell); arc >= 0; arc = sides.indexOf(cell, arc + 1))
        arcs.push(arc);
    }
    return arcs;
  }

  /**
   * Calls `found` with each x at which an arc crosses the horizontal line through y.
   * @param {number} arc @param {number} y @param {(x: number) => unknown} found
   */
  crossings(arc, y, found) {
    if (y < this.south[arc] || y > this.north[arc]) return;
    for (let point = this.first[arc] + 1; point < this.first[arc + 1]; point++) {
      const [y0, y1] = [this.y[point - 1], this.y[point]];
      if (y0 > y === y1 > y) continue;
      found(this.x[point - 1] + ((y - y0) / (y1 - y0)) * (this.x[point] - this.x[point - 1]));
    }
  }

  /** @param {L.LatLng} latLng */
  onGrid(latLng) {
    const metres = L.Projection.SphericalMercator.project(latLng);
    const [x, y] = this.origin;
    return /** @type {XY} */ ([(metres.x - x) / this.step, (metres.y - y) / this.step]);
  }

  /** @param {number} cell @returns {XY} */
  centre(cell) {
    return [this.x[this.firstCentre + cell], this.y[this.firstCentre + cell]];
  }

  /** @param {number[]} cells */
  around(cells) {
    return L.latLngBounds(cells.map((cell) => this.latLng(...this.centre(cell))));
  }

  /**
   * For each axis, the coordinates below which these shares of the cells' centres lie.
   * @param {number[]} cells @param {number[]} shares
   */
  quantiles(cells, shares) {
    return [this.x, this.y].map((axis) => {
      const sorted = Int32Array.from(cells, (cell) => axis[this.firstCentre + cell]).sort();
      return shares.map((share) => sorted[Math.round(share * (sorted.length - 1))]);
    });
  }

  /** The cells, less a few that lie far from all the rest. */
  get mainCluster() {
    const all = range(this.cells);
    const boxes = this.quantiles(all, [0.05, 0.95]);
    const reach = Math.max(...boxes.map(([low, high]) => high - low)) || Infinity;
    /** @param {number} at @param {number} axis */
    const near = (at, axis) => at >= boxes[axis][0] - reach && at <= boxes[axis][1] + reach;
    return all.filter((cell) => this.centre(cell).every(near));
  }

  /**
   * As `labelPoint`, for points: a place among those that pass a test.
   * @param {(cell: number) => unknown} test
   */
  middle(test) {
    const cells = indicesWhere(range(this.cells), test);
    if (!cells.length) return null;
    const [xs, ys] = this.quantiles(cells, [0.25, 0.5, 0.75]);
    const room = Math.max(this.cellWidth / 2, Math.min(xs[2] - xs[0], ys[2] - ys[0]));
    return { at: this.latLng(xs[1], ys[1]), room };
  }

  /** @param {L.LatLng} latLng */
  cellAt(latLng) {
    const [x, y] = this.onGrid(latLng);
    const inside = new Set();
    /** @param {number} cell */
    const cross = (cell) => cell < 0 || inside.delete(cell) || inside.add(cell);
    for (let arc = 0; arc < this.arcs.length; arc++) {
      if (y < this.south[arc] || y > this.north[arc]) continue;
      this.crossings(arc, y, (at) => at > x && cross(this.left[arc]) && cross(this.right[arc]));
    }
    return inside.size ? Math.min(...inside) : -1;
  }

  /**
   * Joins cells into groups, each with the arcs around it, and the same arcs as rings.
   * @param {Numbers} groupOf @param {number} count
   */
  dissolve(groupOf, count) {
    /** @type {number[][]} */
    const sides = range(count).map(() => []);
    for (let arc = 0; arc < this.arcs.length; arc++) {
      const left = groupOf[this.left[arc]];
      const right = this.right[arc] < 0 ? -1 : groupOf[this.right[arc]];
      if (left === right) continue;
      if (left >= 0) sides[left].push(arc);
      if (right >= 0) sides[right].push(~arc);
    }
    return sides.map((own) => ({
      arcs: own.map(arcOf),
      rings: this.rings(own),
    }));
  }

  /**
   * The cells that pass a test, as one group.
   * @param {(cell: number) => unknown} test
   */
  select(test) {
    const groupOf = new Int8Array(this.cells).fill(-1);
    for (const cell of this.sides) if (test(cell)) groupOf[cell] = 0;
    return groupOf.includes(0) ? this.dissolve(groupOf, 1)[0] : { arcs: [], rings: [] };
  }

  /**
   * Chains sides into closed rings.
   * @param {number[]} sides
   */
  rings(sides) {
    const leaving = new Map();
    for (const side of sides) {
      const node = side < 0 ? this.head[~side] : this.tail[side];
      if (leaving.has(node)) leaving.get(node).push(side);
      else leaving.set(node, [side]);
    }
    const rings = [];
    for (const unused of leaving.values()) {
      const ring = [];
      // As many sides leave a node as reach it, so a walk can only stop where it began.
      for (let side = unused.pop(); side !== undefined; ) {
        ring.push(side);
        side = leaving.get(side < 0 ? this.tail[~side] : this.head[side])?.pop();
      }
      if (ring.length) rings.push({ sides: ring, breadth: this.breadth(ring) });
    }
    return rings;
  }

  /**
   * About how wide a ring is on average: twice its area over its length.
   * @param {number[]} sides
   */
  breadth(sides) {
    let [area, length] = [0, 0];
    for (const side of sides) {
      area += side < 0 ? -this.sweep[~side] : this.sweep[side];
      length += this.length[arcOf(side)];
    }
    return (2 * Math.abs(area)) / (length || 1);
  }

  /**
   * A place for a label inside a group, far from its border, and how far that is.
   * @param {Shape} shape
   */
  labelPoint({ arcs }) {
    const { south, north } = this.box(arcs);
    const spans = range(15).flatMap((row) => {
      const y = Math.floor(south + ((north - south) * (row + 1)) / 16) + 0.5;
      /** @type {number[]} */
      const xs = [];
      for (const arc of arcs) this.crossings(arc, y, (x) => xs.push(x));
      xs.sort((a, b) => a - b);
      return range(xs.length >> 1).map((pair) => ({ y, from: xs[2 * pair], to: xs[2 * pair + 1] }));
    });
    spans.sort((a, b) => b.to - b.from - (a.to - a.from));
    let best = null;
    for (const { y, from, to } of spans.slice(0, 24)) {
      for (const share of [0.5, 0.3, 0.7]) {
        const x = from + (to - from) * share;
        const room = this.clearance(arcs, x, y);
        if (!best || room > best.room * 1.03) best = { at: this.latLng(x, y), room };
      }
    }
    return best;
  }

  /** @param {Numbers} arcs @param {number} x @param {number} y */
  clearance(arcs, x, y) {
    let nearest = Infinity;
    for (const arc of arcs) {
      const across = Math.max(this.west[arc] - x, x - this.east[arc], 0);
      const along = Math.max(this.south[arc] - y, y - this.north[arc], 0);
      if (across ** 2 + along ** 2 >= nearest) continue;
      for (let point = this.first[arc] + 1; point < this.first[arc + 1]; point++) {
        const dx = this.x[point - 1] - this.x[point];
        const dy = this.y[point - 1] - this.y[point];
        const px = x - this.x[point];
        const py = y - this.y[point];
        const share = Math.min(1, Math.max(0, (px * dx + py * dy) / (dx * dx + dy * dy || 1)));
        nearest = Math.min(nearest, (px - share * dx) ** 2 + (py - share * dy) ** 2);
      }
    }
    return Math.sqrt(nearest);
  }
}
