// The geometry: arcs with a cell on each side. Any grouping of cells is drawn from the same arcs.
// A cell is a unit or, on a very large map, a set of units. -1 is the outside, or no group.

import { indicesWhere, range, runningSum } from "../common/arrays.js";

/** @import { Numbers, TopologyPayload } from "../payload.js" */

/**
 * A side is an arc, or ~arc for the same arc walked backwards.
 * @param {number} side
 */
export const arcOf = (side) => (side < 0 ? ~side : side);

/** @typedef {[number, number]} XY A place on the grid. */
/** @typedef {{arcs: number[], rings: {sides: number[], breadth: number}[]}} Shape */
/** @typedef {{at: L.LatLng, room: number}} LabelPoint */

export class Topology {
  /** @param {TopologyPayload} data @param {number[] | null} [cellOfUnit] */
  constructor(data, cellOfUnit) {
    this.cellOfUnit = cellOfUnit ? Int32Array.from(cellOfUnit) : null;
    this.kind = data.kind;
    this.geographic = data.geographic;
    this.origin = data.origin;
    this.step = data.step;
    this.cells = data.cells;
    this.cellWidth = data.cellWidth;
    this.links = data.links;
    this.x = runningSum(data.dx);
    this.y = runningSum(data.dy);
    this.first = runningSum([0, ...data.counts]);
    this.left = runningSum(data.left);
    this.right = this.left.map((left, arc) => (data.right[arc] ? left + data.right[arc] : -1));
    this.arcs = this.left.map((_, arc) => arc);
    // After the arcs' points come the centres of the units, and then the markers, such as homes.
    this.firstCentre = this.first[this.arcs.length];
    this.firstMarker = this.firstCentre + data.centres;
    // Points stand for themselves, and the areas around them are only a backdrop.
    this.dotted = data.kind === "points" && data.centres > 0;
    const perArc = () => new Int32Array(this.arcs.length);
    this.west = perArc();
    this.south = perArc();
    this.east = perArc();
    this.north = perArc();
    this.head = perArc();
    this.tail = perArc();
    this.length = new Float64Array(this.arcs.length);
    this.sweep = new Float64Array(this.arcs.length);
    this.measureArcs();
  }

  measureArcs() {
    const { x, y, first, arcs } = this;
    const nodes = new Map();
    /** @param {number} point */
    const node = (point) => {
      const place = x[point] * 2 ** 25 + y[point];
      if (!nodes.has(place)) nodes.set(place, nodes.size);
      return nodes.get(place);
    };
    for (const arc of arcs) {
      let [west, south, east, north] = [Infinity, Infinity, -Infinity, -Infinity];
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
    return this.arcs.filter((arc) => this.left[arc] === cell || this.right[arc] === cell);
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

  /** @param {number} cell */
  middleOf(cell) {
    if (this.firstMarker > this.firstCentre) return this.latLng(...this.centre(cell));
    return this.bounds(this.arcsOf(cell)).getCenter();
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
    for (const arc of this.arcs) {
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
    for (const arc of this.arcs) {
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
    const groupOf = new Int8Array(this.cells).map((_, cell) => (test(cell) ? 0 : -1));
    return this.dissolve(groupOf, 1)[0];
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
