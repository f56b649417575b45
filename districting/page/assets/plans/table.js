// The sortable table of plans.

import { byId, html, required, setChildren, setPressed, withArrowKeys } from "../common/dom.js";
import { counted } from "../common/format.js";
import { badges } from "./plan.js";

/** @import { PlanPage } from "../plan-page.js" */
/** @import { Plan } from "./plan.js" */

/**
 * @typedef {object} TableColumn
 * @property {string} label
 * @property {string} [meaning]
 * @property {number} bestFirst 1 if the least value is the best, and else -1.
 * @property {(plan: Plan) => number | null} value
 * @property {(plan: Plan) => string | number} [text]
 */

export class PlanTable {
  /** @type {{plan: Plan, node: HTMLElement, versus: HTMLElement}[]} */
  rows = [];
  order = 0;

  /** @param {PlanPage} page */
  constructor(page) {
    this.page = page;
    /** @type {TableColumn[]} */
    const scores = page.listed.map((goal) => ({
      label: goal.label,
      meaning: goal.meaning,
      bestFirst: goal.maximise ? -1 : 1,
      value({ scores: { [goal.index]: value } }) {
        return goal.absolute && value !== null ? Math.abs(value) : value;
      },
      text: (plan) => plan.scoreText(goal),
    }));
    if (new Set(page.plans.map((plan) => plan.zones)).size > 1) {
      /** @param {Plan} plan */
      const zones = (plan) => plan.zones;
      scores.unshift({ label: "Zones", bestFirst: 1, value: zones, text: zones });
    }
    /** @param {Plan} plan */
    const standing = (plan) => (plan.found ? plan.index : plan.index - page.plans.length);
    const columns = [{ label: "Plan", bestFirst: 1, value: standing }, ...scores];
    this.headings = columns.map((column) => {
      const button = html("button", { title: column.meaning }, column.label);
      const heading = html("th", { scope: "col" }, button);
      button.onclick = () => this.sort(column, heading);
      return heading;
    });
    this.scores = scores;
    this.sorted = columns[0];
    this.body = html("tbody");
    const last = html("th", { scope: "col", "aria-label": "Compare" });
    setChildren(byId("plans"), html("thead", {}, html("tr", {}, this.headings, last)), this.body);
    this.sort(columns[0], this.headings[0]);
    withArrowKeys(
      this.body,
      () => [...this.body.rows].filter((row) => !row.hidden),
      (row) => {
        row.click();
        row.querySelector("button")?.focus();
      },
    );
  }

  /** @param {Plan} plan */
  row(plan) {
    const { page, scores } = this;
    /** @param {MouseEvent} event */
    const compare = (event) => {
      event.stopPropagation();
      page.show(plan === page.shown[1] ? null : plan, 1);
    };
    const label = `Compare with ${plan.name}`;
    const versus = html(
      "button",
      { class: "versus", title: label, "aria-label": label, onclick: compare },
      "vs",
    );
    const node = html(
      "tr",
      { onclick: (event) => page.show(plan, Number(event.shiftKey)) },
      html("th", { scope: "row" }, html("button", { class: "name" }, plan.name), badges(plan)),
      scores.map((column) => html("td", {}, column.text?.(plan))),
      html("td", {}, versus),
    );
    return { plan, node, versus };
  }

  /** @param {TableColumn} column @param {HTMLElement} heading */
  sort(column, heading) {
    const order = this.sorted === column && this.order ? -this.order : column.bestFirst;
    [this.sorted, this.order] = [column, order];
    for (const other of this.headings) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", order > 0 ? "ascending" : "descending");
    this.list();
  }

  list() {
    const { sorted: column, order } = this;
    const known = new Map(this.rows.map((row) => [row.plan, row]));
    this.rows = this.page.plans.map((plan) => known.get(plan) ?? this.row(plan));
    /** @param {{plan: Plan}} given */
    const key = ({ plan }) => order * (column.value(plan) ?? order * Number.MAX_VALUE);
    setChildren(
      this.body,
      [...this.rows].sort((a, b) => key(a) - key(b)).map(({ node }) => node),
    );
  }

  update() {
    const { page } = this;
    for (const { plan, node, versus } of this.rows) {
      const side = page.shown.indexOf(plan);
      node.hidden = !page.passes(plan);
      node.className = side < 0 ? "" : `side-${side}`;
      node.setAttribute("aria-current", String(side === 0));
      setPressed(versus, plan === page.shown[1]);
      versus.hidden = this.rows.length < 2;
    }
    // One row is in the tab order, and the arrow keys reach the others.
    const open = this.rows.filter(({ node }) => !node.hidden);
    const entry = open.find(({ plan }) => plan === page.shown[0]) ?? open[0];
    for (const row of this.rows) {
      for (const button of row.node.querySelectorAll("button")) {
        button.tabIndex = row === entry ? 0 : -1;
      }
    }
    const all = counted(this.rows.length, "plan");
    byId("plan-count").textContent =
      open.length < this.rows.length ? `${open.length} of ${all}` : all;
  }

  /**
   * Scrolls the table alone: scrollIntoView would also move a phone's page away from the map.
   * @param {Plan} plan
   */
  reveal(plan) {
    const { node } = this.rows[plan.index];
    const scroller = required(byId("plans").parentElement);
    const top = node.offsetTop - this.headings[0].offsetHeight;
    const bottom = node.offsetTop + node.offsetHeight - scroller.clientHeight;
    if (node.hidden || (scroller.scrollTop <= top && scroller.scrollTop >= bottom)) return;
    const above = node.previousElementSibling?.clientHeight ?? 0;
    scroller.scrollTop = Math.max(bottom, top - above);
  }
}
