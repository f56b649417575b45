// A slider for each objective: the worst score that the reader will accept. Where plans
// differ in their number of zones, also a choice of that.

import { present } from "../common/arrays.js";
import { byId, html, option, setChildren } from "../common/dom.js";
import { cost, score } from "../common/format.js";
import { countedZones, say } from "../common/words.js";

/** @import { Measure } from "../payload.js" */
/** @import { PlanPage } from "../plan-page.js" */
/** @import { Plan } from "./plan.js" */

/** @typedef {{goal: Measure, stops: number[], input: HTMLInputElement, limit: HTMLElement, row: HTMLElement}} Slider */

export class Filters {
  /** @type {Slider[]} */
  sliders = [];

  /** @param {PlanPage} page */
  constructor(page) {
    this.page = page;
    this.count = html("select", { id: "zone-count", onchange: () => page.narrowed() });
    this.list();
    byId("reset").onclick = byId("reset-too").onclick = (event) => {
      event.preventDefault();
      for (const { input } of this.sliders) input.value = input.max;
      this.count.value = "";
      page.narrowed();
      (this.sliders[0]?.input ?? this.count).focus();
    };
  }

  /** The worst that is accepted of each score whose slider has been moved. */
  get limits() {
    const moved = this.sliders.filter(({ input }) => input.value !== input.max);
    return new Map(moved.map(({ goal, stops, input }) => [goal.key, stops[input.valueAsNumber]]));
  }

  /** Makes the controls for the page's present plans. */
  list(limits = this.limits, count = this.count.value) {
    const { objectives, zoneCounts } = this.page;
    this.sliders = present(objectives.map((goal) => this.slider(goal, limits.get(goal.key))));
    setChildren(
      this.count,
      option("Any number", ""),
      zoneCounts.map((count) => option(countedZones(count), count)),
    );
    this.count.value = zoneCounts.includes(Number(count)) ? count : "";
    const several = zoneCounts.length > 1;
    setChildren(
      byId("sliders"),
      several && html("label", {}, html("span", {}, say`Zones`), this.count),
      this.sliders.map(({ row }) => row),
    );
    byId("narrow").hidden = !this.sliders.length && !several;
  }

  /**
   * It stops at each plan's score, from the best to the worst, so that every step does something.
   * @param {Measure} goal @param {number} [worst] @returns {Slider | null}
   */
  slider(goal, worst) {
    const scores = this.page.plans
      .filter((plan) => plan.found && plan.has(goal))
      .map((plan) => plan.score(goal))
      .map((value) => (goal.absolute ? Math.abs(value) : value));
    const stops = [...new Set(scores)].sort((a, b) => cost(goal, a) - cost(goal, b));
    if (stops.length < 2) return null;
    const last = stops.length - 1;
    const value = stops.findLastIndex(
      (stop) => worst === undefined || cost(goal, stop) <= cost(goal, worst),
    );
    const input = html("input", { type: "range", min: 0, max: last, value: Math.max(0, value) });
    input.setAttribute("aria-label", goal.label);
    input.oninput = () => this.page.narrowed();
    const limit = html("span", { class: "limit" });
    const row = html("label", { title: goal.meaning }, html("span", {}, goal.label), input, limit);
    return { goal, stops, input, limit, row };
  }

  /** @param {Plan} plan */
  passes(plan) {
    /** @param {Slider} slider */
    const within = ({ goal, stops, input }) =>
      input.value === input.max ||
      cost(goal, plan.score(goal)) <= cost(goal, stops[input.valueAsNumber]);
    const counts = !this.count.value || Number(this.count.value) === plan.zones;
    return plan.existing || (counts && this.sliders.every(within));
  }

  update() {
    for (const { goal, stops, input, limit } of this.sliders) {
      const value = score(goal, stops[input.valueAsNumber]);
      const [sign, words] = goal.absolute
        ? ["±", "no further from 0 than"]
        : goal.maximise
          ? ["≥", "at least"]
          : ["≤", "at most"];
      limit.textContent = `${sign} ${value}`;
      input.setAttribute("aria-valuetext", `${words} ${value}`);
    }
    byId("reset").hidden =
      !this.count.value && this.sliders.every(({ input }) => input.value === input.max);
  }
}
