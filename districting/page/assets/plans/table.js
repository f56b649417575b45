// The sortable table of plans.

import { byId, html, required, setChildren, setPressed, withArrowKeys } from "../common/dom.js";
import { counted } from "../common/format.js";
import { say } from "../common/words.js";
import { badges } from "./plan.js";

/** @import { PlanPage } from "../plan-page.js" */
/** @import { Plan } from "./plan.js" */

/**
 * @typedef {object} TableColumn
 * @property {string} key
 * @property {string} label
 * @property {string} [meaning]
 * @property {number} bestFirst 1 if the least value is the best, and else -1.
 * @property {(plan: Plan) => number | null} value
 * @property {(plan: Plan) => string | number} [text]
 */

export class PlanTable {
  /** @type {{plan: Plan, node: HTMLElement, versus: HTMLElement}[]} */
  rows = [];
  /** The key of the column that the rows are sorted by, and whether the best come last. */
  sorting = { key: "plan", reversed: false };
  /** @type {TableColumn[]} */
  columns = [];
  body = html("tbody");
  head = html("tr");

  /** @param {PlanPage} page */
  constructor(page) {
    this.page = page;
    setChildren(byId("plans"), html("thead", {}, this.head), this.body);
    this.listColumns();
    // The plan that is compared with stays where it is.
    const others = () =>
      this.rows.filter(({ plan, node }) => !node.hidden && plan !== page.shown[1]);
    withArrowKeys(
      this.body,
      () => others().map(({ node }) => node),
      (row) => {
        row.click();
        row.querySelector("button")?.focus();
      },
    );
  }

  get scroller() {
    return required(byId("plans").parentElement);
  }

  listColumns() {
    const { page } = this;
    /** @type {TableColumn[]} */
    const scores = page.listed.map((goal) => ({
      key: goal.key,
      label: goal.label,
      meaning: goal.meaning,
      bestFirst: goal.maximise ? -1 : 1,
      value({ scores: { [goal.index]: value = null } }) {
        return goal.absolute && value !== null ? Math.abs(value) : value;
      },
      text: (plan) => plan.scoreText(goal),
    }));
    if (new Set(page.plans.map((plan) => plan.zones)).size > 1) {
      /** @param {Plan} plan */
      const zones = (plan) => plan.zones;
      scores.unshift({ key: "zones", label: say`Zones`, bestFirst: 1, value: zones, text: zones });
    }
    /** @param {Plan} plan */
    const standing = (plan) => (plan.found ? plan.index : plan.index - page.plans.length);
    this.columns = [{ key: "plan", label: "Plan", bestFirst: 1, value: standing }, ...scores];
    const headings = this.columns.map(({ key, label, meaning }) => {
      const onclick = () => {
        this.sorting = { key, reversed: key === this.sorting.key && !this.sorting.reversed };
        this.list();
        this.scroller.scrollTop = 0;
        page.address.write();
      };
      return html("th", { scope: "col" }, html("button", { title: meaning, onclick }, label));
    });
    setChildren(this.head, headings);
    this.rows = [];
    this.list();
  }

  /** @param {Plan} plan */
  row(plan) {
    const { page, columns } = this;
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
      html(
        "th",
        { scope: "row" },
        html("div", {}, html("button", { class: "name" }, plan.name), versus),
        badges(plan),
      ),
      columns.slice(1).map((column) => html("td", {}, column.text?.(plan))),
    );
    return { plan, node, versus };
  }

  list() {
    const { columns, sorting } = this;
    const column = columns.find(({ key }) => key === sorting.key) ?? columns[0];
    const order = sorting.reversed ? -column.bestFirst : column.bestFirst;
    for (const [place, heading] of [...this.head.children].entries()) {
      heading.ariaSort = columns[place] !== column ? null : order > 0 ? "ascending" : "descending";
    }
    const known = new Map(this.rows.map((row) => [row.plan, row]));
    /** @param {{plan: Plan}} given */
    const key = ({ plan }) => order * (column.value(plan) ?? order * Number.MAX_VALUE);
    this.rows = this.page.plans
      .map((plan) => known.get(plan) ?? this.row(plan))
      .sort((a, b) => key(a) - key(b));
    setChildren(
      this.body,
      this.rows.map(({ node }) => node),
    );
  }

  /** The least width at which every column shows. */
  get width() {
    const { style } = byId("plans");
    style.width = "min-content";
    const width = byId("plans").offsetWidth + this.scroller.offsetWidth - this.scroller.clientWidth;
    style.width = "";
    return width;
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
    const found = this.rows.filter(({ plan }) => plan.found);
    byId("none-left").hidden = !found.length || found.some(({ node }) => !node.hidden);
  }

  /**
   * Scrolls the table alone: scrollIntoView would also move a phone's page away from the map.
   * @param {Plan} plan
   */
  reveal(plan) {
    const { node } = required(this.rows.find((row) => row.plan === plan));
    const { scroller } = this;
    const top = node.offsetTop - this.head.offsetHeight;
    const bottom = node.offsetTop + node.offsetHeight - scroller.clientHeight;
    if (node.hidden || (scroller.scrollTop <= top && scroller.scrollTop >= bottom)) return;
    const above = node.previousElementSibling?.clientHeight ?? 0;
    scroller.scrollTop = Math.max(bottom, top - above);
  }
}
