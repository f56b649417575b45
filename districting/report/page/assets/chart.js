// The trade-off chart: a point for each plan, on two axes of the reader's choice.

const CHART_MARGIN = { top: 10, right: 12, bottom: 22, left: 8 };
const LETTER_WIDTH = 6.3;
const MARKS = {
  plain: "M-4.5 0a4.5 4.5 0 1 0 9 0a4.5 4.5 0 1 0-9 0",
  existing: "M0-7L7 0L0 7L-7 0Z",
  recommended: "M0-9L2.6-3.3L8.6-2.8L4.1 1.4L5.3 7.3L0 4.3L-5.3 7.3L-4.1 1.4L-8.6-2.8L-2.6-3.3Z",
};

function axisScale(values, measure) {
  let low = values.length ? Math.min(...values) : 0;
  let high = values.length ? Math.max(...values) : 0;
  const whole = !measure.share && values.every(Number.isInteger);
  const span = high - low || Math.max(Math.abs(high) / 2, Number(whole)) || 0.01;
  const padding = span * (high > low ? 0.1 : 1);
  const floor = low >= 0 ? 0 : -Infinity;
  [low, high] = [low - padding, high + padding];
  const power = 10 ** Math.floor(Math.log10((high - low) / 5));
  const round = [1, 2, 5, 10].map((size) => size * power).find((size) => (high - low) / size <= 5.5);
  const step = whole ? Math.max(1, round) : round;
  const ticks = range(7)
    .map((index) => (Math.ceil(low / step) + index) * step + 0)
    .filter((tick) => tick >= floor && tick <= high);
  return { ticks, share: (value) => (value - low) / (high - low) };
}

class Chart {
  constructor(page) {
    this.page = page;
    this.frame = byId("chart");
    this.axes = [byId("x-axis"), byId("y-axis")];
    const group = (label, objective) => {
      const own = page.measures.filter((measure) => measure.objective === objective);
      const options = own.map((measure) => option(measure.label, measure.index));
      return own.length ? html("optgroup", { label }, options) : null;
    };
    const second = page.measures[1].objective
      ? page.measures[1]
      : page.measures.find(({ key, index }) => index && ["deviation", "cut-edges"].includes(key));
    this.axes.forEach((select, axis) => {
      fill(select, group("Objectives", true), group("Other measures", false));
      select.value = axis && second.index;
      select.onchange = () => this.draw();
    });
    const inOrder = () =>
      this.points
        .filter(({ plan }) => page.passes(plan))
        .sort((a, b) => a.x - b.x || a.y - b.y)
        .map(({ node }) => node);
    withArrowKeys(this.frame, inOrder, (node) => {
      page.show(this.points.find((point) => point.node === node).plan);
      node.focus();
    });
    this.frame.onclick = (event) => this.clicked(event);
    this.draw();
    new ResizeObserver(() => this.draw()).observe(this.frame);
  }

  // The nearest point takes a click, since points are small and may overlap.
  clicked(event) {
    const corner = this.frame.getBoundingClientRect();
    const far = ({ x, y }) =>
      Math.hypot(corner.left + x - event.clientX, corner.top + y - event.clientY);
    const open = this.points.filter(({ plan }) => this.page.passes(plan));
    const nearest = event.detail
      ? least(open, (point) => [far(point)])
      : open.find(({ node }) => node.contains(event.target));
    if (nearest && (!event.detail || far(nearest) < 24)) {
      this.page.show(nearest.plan, Number(event.shiftKey));
    }
  }

  draw() {
    const { clientWidth: width, clientHeight: height } = this.frame;
    const measures = this.axes.map((select) => this.page.measures[select.value]);
    const plans = this.page.plans.filter((plan) =>
      measures.every(({ index }) => plan.scores[index] !== null),
    );
    const [across, up] = measures.map((measure) =>
      axisScale(
        plans.map((plan) => plan.scores[measure.index]),
        measure,
      ),
    );
    const longest = Math.max(0, ...up.ticks.map((tick) => score(measures[1], tick).length));
    const left = CHART_MARGIN.left + longest * LETTER_WIDTH;
    const [right, bottom] = [width - CHART_MARGIN.right, height - CHART_MARGIN.bottom];
    const x = (value) => left + across.share(value) * (right - left);
    const y = (value) => bottom - up.share(value) * (bottom - CHART_MARGIN.top);

    const grid = [
      across.ticks.map((tick) => [
        svg("line", { x1: x(tick), x2: x(tick), y1: CHART_MARGIN.top, y2: bottom }),
        svg("text", { x: x(tick), y: bottom + 15, class: "across" }, score(measures[0], tick)),
      ]),
      up.ticks.map((tick) => [
        svg("line", { x1: left, x2: right, y1: y(tick), y2: y(tick) }),
        svg("text", { x: left - 5, y: y(tick) + 4, class: "up" }, score(measures[1], tick)),
      ]),
    ];
    this.points = plans
      .sort((a, b) => a.distinctions.length - b.distinctions.length)
      .map((plan) => this.point(plan, x(plan.scores[measures[0].index]), y(plan.scores[measures[1].index])));
    this.rings = svg("g", { class: "rings" });
    fill(
      this.frame,
      svg(
        "svg",
        { width, height, role: "group", "aria-label": "Plans. Arrow keys step through them." },
        svg("g", { class: "grid", "aria-hidden": true }, grid),
        this.points.map(({ node }) => node),
        this.captions({ left, right: width, bottom }),
        this.rings,
      ),
    );
    byId("x-better").textContent = measures[0].maximise ? "better →" : "← better";
    byId("y-better").textContent = measures[1].maximise ? "↑ better" : "↓ better";
    this.axes.forEach((select, axis) => (select.title = measures[axis].meaning));
    this.update();
  }

  point(plan, x, y) {
    const words = [
      [plan.name, ...plan.distinctions.map(({ words }) => words)].join(" · "),
      ...this.page.objectives.map((goal) => `${goal.label} ${score(goal, plan.scores[goal.index])}`),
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

  // Words beside the plans that stand out, each where it hides the least.
  captions({ left, right, bottom }) {
    const placed = [];
    const named = this.page.plans.length <= 8 && !this.page.plans.some((plan) => plan.recommended);
    return [...this.points].reverse().map((point) => {
      const { plan } = point;
      const distinction = plan.distinctions.find(({ kind }) => kind !== "broken");
      let text = plan.existing || named ? plan.name : distinction?.words;
      if (!text) return null;
      if (text.length > 24) text = `${text.slice(0, 23)}…`;
      if (plan.existing) text += plan.valid ? " (existing)" : " (existing, invalid)";
      const size = { width: text.length * LETTER_WIDTH, height: 14 };
      const places = [14, 28, 44].flatMap((gap) =>
        [[1, 0], [-1, 0], [0, -1], [0, 1], [1, -1], [-1, -1], [1, 1], [-1, 1]].map(([dx, dy]) => ({
          ...size,
          gap,
          dx,
          x: point.x + dx * (size.width / 2 + (dy ? gap * 0.6 : gap)),
          y: point.y + dy * (gap + (dx ? 0 : 5)),
        })),
      );
      const place = least(places, (box) => [
        Number(
          box.x - box.width / 2 < left || box.x + box.width / 2 > right || box.y < 7 || box.y > bottom - 7,
        ),
        placed.filter((other) => overlap(box, other)).length,
        this.points.filter((other) => overlap(box, other)).length + box.gap / 20,
      ]);
      placed.push(place);
      const x = place.x - (place.dx * place.width) / 2;
      const anchor = ["end", "middle", "start"][place.dx + 1];
      const foot = { x2: x - place.dx * 2, y2: place.y + (place.dx ? 0 : 6 * Math.sign(point.y - place.y)) };
      point.caption = svg(
        "g",
        { class: `caption ${distinction?.kind ?? ""}`, "aria-hidden": true },
        place.gap > 14 && svg("line", { x1: point.x, y1: point.y, ...foot }),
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
      point.caption?.classList.toggle("out", out);
      point.node.setAttribute("tabindex", point === entry ? 0 : -1);
      point.node.setAttribute("aria-pressed", shown.includes(point.plan));
    }
    const rings = shown.map((plan, side) => {
      const point = this.points.find((point) => point.plan === plan);
      return point && svg("circle", { cx: point.x, cy: point.y, r: 11, class: `side-${side}` });
    });
    fill(this.rings, rings);
  }
}
