// The trade-off chart: a point for each plan, on two axes of the reader's choice.

import { minBy } from "../common/arrays.js";
import {
  byId,
  html,
  onResize,
  option,
  overlap,
  required,
  selectById,
  setChildren,
  setPressed,
  svg,
  textWidth,
  withArrowKeys,
} from "../common/dom.js";
import { score } from "../common/format.js";
import { countedZones } from "../common/words.js";
import { axisFor, legibleTicks } from "./axis.js";

/** @import { Box } from "../common/dom.js" */
/** @import { Measure } from "../payload.js" */
/** @import { PlanPage } from "../plan-page.js" */
/** @import { Plan } from "./plan.js" */

/** @type {Record<string, string>} */
const MARKS = {
  plain: "M-4.5 0a4.5 4.5 0 1 0 9 0a4.5 4.5 0 1 0-9 0",
  existing: "M0-7L7 0L0 7L-7 0Z",
  edited: "M-5.5-5.5H5.5V5.5H-5.5Z",
  recommended: "M0-9L2.6-3.3L8.6-2.8L4.1 1.4L5.3 7.3L0 4.3L-5.3 7.3L-4.1 1.4L-8.6-2.8L-2.6-3.3Z",
};

/** @typedef {Box & {plan: Plan, node: SVGElement, caption?: SVGElement, count?: SVGElement}} Point */

export class Chart {
  /** @type {Point[]} */
  points = [];
  /** @type {string[]} The measures that the axes have at first. */
  usual = [];
  rings = svg("g", { class: "rings" });

  /** @param {PlanPage} page */
  constructor(page) {
    this.page = page;
    this.frame = byId("chart");
    this.axes = [selectById("x-axis"), selectById("y-axis")];
    this.listAxes();
    for (const select of this.axes) {
      select.onchange = () => {
        this.draw();
        page.address.write();
      };
    }
    const inOrder = () =>
      this.points
        .filter(({ plan }) => page.passes(plan) && plan !== page.shown[1])
        .sort((a, b) => a.x - b.x || a.y - b.y)
        .map(({ node }) => node);
    withArrowKeys(this.frame, inOrder, (node) => {
      page.show(required(this.points.find((point) => point.node === node)).plan);
      node.focus();
    });
    this.frame.onclick = (event) => this.clicked(event);
    this.draw();
    onResize(this.frame, () => this.draw());
  }

  /** Offers the page's measures. Those chosen stay, where they are among them. */
  listAxes(chosen = this.axes.map(({ value }) => value)) {
    const { measures } = this.page;
    /** @param {string} label @param {boolean} objective */
    const group = (label, objective) => {
      const own = measures.filter((measure) => measure.objective === objective);
      const options = own.map((measure) => option(measure.label, measure.key));
      return own.length ? html("optgroup", { label }, options) : null;
    };
    const second = measures[1]?.objective
      ? measures[1]
      : measures.find(({ key }, place) => place && ["deviation", "cut-edges"].includes(key));
    this.usual = [measures[0].key, (second ?? measures[1] ?? measures[0]).key];
    for (const [axis, select] of this.axes.entries()) {
      setChildren(select, group("Objectives", true), group("Other measures", false));
      select.value = measures.some(({ key }) => key === chosen[axis])
        ? chosen[axis]
        : this.usual[axis];
    }
  }

  /**
   * The nearest point takes a click, since points are small and may overlap.
   * @param {MouseEvent} event
   */
  clicked(event) {
    const corner = this.frame.getBoundingClientRect();
    /** @param {{x: number, y: number}} given */
    const far = ({ x, y }) =>
      Math.hypot(corner.left + x - event.clientX, corner.top + y - event.clientY);
    const open = this.points.filter(({ plan }) => this.page.passes(plan));
    const nearest = event.detail
      ? minBy(open, (point) => [far(point)])
      : open.find(({ node }) => node === event.target);
    if (nearest && (!event.detail || far(nearest) < 24)) {
      this.page.show(nearest.plan, Number(event.shiftKey));
    }
  }

  draw() {
    const { clientWidth: width, clientHeight: height } = this.frame;
    if (!width) return;
    const measures = this.axes.map(({ value }) =>
      required(this.page.measures.find(({ key }) => key === value)),
    );
    const plans = this.page.plans.filter((plan) => measures.every((measure) => plan.has(measure)));
    const [across, up] = measures.map((measure) => axisFor(plans, measure));
    const [xWords, yWords] = measures.map(
      (measure) => (/** @type {number} */ tick) => score(measure, tick),
    );
    const left = 4 + Math.max(0, ...up.ticks.map((tick) => textWidth(yWords(tick), 11)));
    const [top, right, bottom] = [10, width - 8, height - 22];
    /** @param {number} share */
    const xAt = (share) => left + share * (right - left);
    /** @param {number} share */
    const yAt = (share) => bottom - share * (bottom - top);
    /** @param {number} value */
    const x = (value) => xAt(across.share(value));
    /** @param {number} value */
    const y = (value) => yAt(up.share(value));
    /** @param {number} x @param {string} [kind] */
    const upright = (x, kind) => svg("line", { x1: x, x2: x, y1: top, y2: bottom, class: kind });
    /** @param {number} y @param {string} [kind] */
    const level = (y, kind) => svg("line", { x1: left, x2: right, y1: y, y2: y, class: kind });

    const grid = [
      legibleTicks(across, right - left, (tick) => textWidth(xWords(tick), 11) + 3).map((tick) => [
        upright(x(tick)),
        svg("text", { x: x(tick), y: bottom + 15, class: "across" }, xWords(tick)),
      ]),
      legibleTicks(up, bottom - top, () => 12).map((tick) => [
        level(y(tick)),
        svg("text", { x: left - 5, y: y(tick) + 4, class: "up" }, yWords(tick)),
      ]),
      across.breaks.map((share) => upright(xAt(share), "break")),
      up.breaks.map((share) => level(yAt(share), "break")),
    ];
    this.points = plans
      .sort((a, b) => a.distinctions.length - b.distinctions.length)
      .map((plan) => this.point(plan, x(plan.score(measures[0])), y(plan.score(measures[1]))));

    /** @type {Box[]} */
    const placed = [];
    setChildren(
      this.frame,
      svg(
        "svg",
        { width, height, role: "group", "aria-label": "Plans. Arrow keys step through them." },
        svg("g", { class: "grid", "aria-hidden": true }, grid),
        this.captions({ left, right: width, bottom }, placed),
        this.points.map(({ node }) => node),
        this.counts(placed),
        this.rings,
      ),
    );
    /** @param {Measure} measure @param {string} more @param {string} less */
    const better = ({ absolute, maximise }, more, less) =>
      absolute ? "nearer 0 is better" : maximise ? more : less;
    byId("x-better").textContent = better(measures[0], "better →", "← better");
    byId("y-better").textContent = better(measures[1], "↑ better", "↓ better");
    for (const axis of [0, 1]) this.axes[axis].title = measures[axis].meaning;
    this.update();
  }

  /** @param {Plan} plan @param {number} x @param {number} y */
  point(plan, x, y) {
    const words = [
      [plan.name, ...plan.distinctions.map(({ words }) => words)].join(" · "),
      ...(this.page.zoneCounts.length > 1 ? [countedZones(plan.zones)] : []),
      ...this.page.listed.map((goal) => `${goal.label} ${plan.scoreText(goal)}`),
    ];
    const kinds = plan.distinctions.map(({ kind }) => kind);
    const node = svg(
      "path",
      {
        class: `point ${kinds.join(" ")}`,
        d: MARKS[kinds[0]] ?? MARKS.plain,
        transform: `translate(${x} ${y})`,
        role: "button",
        "aria-label": words.join(", "),
        onkeydown: (event) => {
          if (event.key !== "Enter" && event.key !== " ") return;
          event.preventDefault();
          this.page.show(plan, Number(event.shiftKey));
        },
      },
      svg("title", {}, words.join("\n")),
    );
    return { plan, node, x, y, width: 12, height: 12 };
  }

  /**
   * Each plan's number of zones, where they differ and it fits: a point is not beaten by one with another.
   * @param {Box[]} captions
   */
  counts(captions) {
    if (this.page.zoneCounts.length < 2) return null;
    /** @type {Box[]} */
    const placed = [...this.points];
    return this.points.toReversed().map((point) => {
      const box = {
        x: point.x,
        y: point.y - 12,
        width: textWidth(String(point.plan.zones), 10),
        height: 9,
      };
      const covers = (/** @type {Box} */ other) => other !== point && overlap(box, other);
      if ([...placed, ...captions].some(covers)) return null;
      placed.push(box);
      const place = { x: point.x, y: point.y - 9, class: "count", "aria-hidden": true };
      return (point.count = svg("text", place, point.plan.zones));
    });
  }

  /**
   * Words beside the plans that stand out, each where it hides the least.
   * @param {{left: number, right: number, bottom: number}} given @param {Box[]} placed
   */
  captions({ left, right, bottom }, placed) {
    const captioned = ["recommended", "existing", "edited"];
    if (this.page.zoneCounts.length < 2) captioned.push("extreme");
    const named = this.page.plans.length <= 8 && !this.page.plans.some((plan) => plan.recommended);
    return [...this.points].reverse().map((point) => {
      const { plan } = point;
      const distinction = plan.distinctions.find(({ kind }) => captioned.includes(kind));
      let text = !plan.found || named ? plan.name : distinction?.words;
      if (!text) return null;
      if (text.length > 24) text = `${text.slice(0, 23)}…`;
      if (plan.existing) text += plan.valid ? " (existing)" : " (existing, invalid)";
      const size = { width: textWidth(text, 11), height: 14 };
      const places = [14, 22, 32, 44, 58].flatMap((gap) =>
        [
          [1, 0],
          [-1, 0],
          [0, -1],
          [0, 1],
          [1, -1],
          [-1, -1],
          [1, 1],
          [-1, 1],
        ].map(([dx, dy]) => ({
          ...size,
          gap,
          dx,
          x: point.x + dx * (size.width / 2 + (dy ? gap * 0.6 : gap)),
          y: point.y + dy * (gap + (dx ? 0 : 5)),
        })),
      );
      const place = minBy(places, (box) => [
        Number(
          box.x - box.width / 2 < left ||
            box.x + box.width / 2 > right ||
            box.y < 7 ||
            box.y > bottom - 7,
        ),
        placed.filter((other) => overlap({ ...box, width: box.width + 16 }, other)).length,
        this.points.filter((other) => overlap(box, other)).length + box.gap / 60,
      ]);
      placed.push(place);
      const x = place.x - (place.dx * place.width) / 2;
      const anchor = ["end", "middle", "start"][place.dx + 1];
      const foot = {
        x2: x - place.dx * 2,
        y2: place.y + (place.dx ? 0 : 6 * Math.sign(point.y - place.y)),
      };
      point.caption = svg(
        "g",
        { class: `caption ${distinction?.kind ?? ""}`, "aria-hidden": true },
        (place.gap > 14 || place.y !== point.y) &&
          svg("line", { x1: point.x, y1: point.y, ...foot }),
        svg("text", { x, y: place.y + 4, "text-anchor": anchor }, text),
      );
      return point.caption;
    });
  }

  update() {
    const { shown } = this.page;
    const entry = this.points.find(({ plan }) => plan === shown[0]) ?? this.points[0];
    for (const point of this.points) {
      const out = !this.page.passes(point.plan);
      point.node.classList.toggle("out", out);
      for (const text of [point.caption, point.count]) text?.classList.toggle("out", out);
      point.node.tabIndex = point === entry ? 0 : -1;
      setPressed(point.node, shown.includes(point.plan));
    }
    const rings = shown.map((plan, side) => {
      const point = this.points.find((point) => point.plan === plan);
      return point && svg("circle", { cx: point.x, cy: point.y, r: 11, class: `side-${side}` });
    });
    setChildren(this.rings, rings);
  }
}
