// The state of the plan page: which plans are on show, and how. The parts read it and call back.

import { minBy, present, total } from "./common/arrays.js";
import {
  buttonById,
  byId,
  html,
  layerSwitch,
  option,
  required,
  selectById,
  setChildren,
  setPressed,
} from "./common/dom.js";
import { amount, counted, percent } from "./common/format.js";
import { useWords } from "./common/words.js";
import { Editor } from "./editing/editor.js";
import { ZoneShading } from "./electoral/tallies.js";
import { linkViews } from "./map/map-view.js";
import { Topology } from "./map/topology.js";
import { PLAN_LAYOUT } from "./plan-layout.js";
import { Chart } from "./plans/chart.js";
import { Colouring } from "./plans/colouring.js";
import { Filters } from "./plans/filters.js";
import { matchZones } from "./plans/matching.js";
import { criteriaOverlays } from "./plans/overlays.js";
import { Pane } from "./plans/pane.js";
import { differences, Plan } from "./plans/plan.js";
import { legendOf, UnitShading } from "./plans/shading.js";
import { PlanTable } from "./plans/table.js";

/** @import { Layer } from "./common/dom.js" */
/** @import { EditorOptions } from "./editing/editor.js" */
/** @import { Shape } from "./map/topology.js" */
/** @import { PlanList, PlanPayload, Units } from "./payload.js" */

/** @typedef {{map?: L.Map, editor?: EditorOptions}} PageOptions Without a map, it makes its own. */

/** It sends the event "change" whenever the plans on show have been drawn anew. */
export class PlanPage extends EventTarget {
  /** @type {UnitShading | ZoneShading | null} */
  shading = null;
  /** @type {{moving: Shape, staying: Shape} | null} What differs between two plans on show. */
  change = null;
  tab = "Zones";
  /** @type {Editor | null} */
  editor = null;
  /** @type {Map<Layer, HTMLElement>} */
  switches = new Map();
  /** Puts the second map where the first is. */
  align = () => {};
  lifetime = new AbortController();
  /** For listeners that must end with the page. */
  signal = this.lifetime.signal;

  /**
   * Fills `root`. A document holds one page at a time.
   * @param {HTMLElement} root @param {PlanPayload} data @param {PageOptions} [options]
   */
  constructor(root, data, { map, editor } = {}) {
    super();
    root.innerHTML = PLAN_LAYOUT;
    this.root = root;
    this.data = data;
    useWords(data.words);
    const topology = (this.topology = new Topology(data.topology));
    this.plans = data.plans.map((plan) => new Plan(plan, topology));
    this.numberPlans();
    this.measures = data.measures.map((measure, index) => ({ ...measure, index }));
    this.objectives = this.measures.filter(({ objective }) => objective);
    this.listed = this.measures.filter(({ listed }) => listed);
    // Each load's deviation stands beside that of the first.
    const balances = this.measures.filter(({ balance }) => balance);
    const inPlace = this.measures
      .filter(({ headline }) => headline)
      .flatMap((each) => (each.balance ? balances : each));
    this.headline = [...new Set([...inPlace, ...balances])];

    const first = this.plans.find((plan) => plan.recommended) ?? this.plans[0];
    this.shown = [first];
    this.colouring = new Colouring(data.palette);

    this.overlays = criteriaOverlays(data, topology);
    this.layers = {
      labels: { name: "Labels", on: true },
      units: data.units.drawn ? { name: "Units", on: true } : null,
      links: data.edges.length ? { name: "Links", on: true } : null,
      homes: data.criteria.homes.length ? { name: "Homes", key: "home", on: true } : null,
      tiles: data.tiles && topology.geographic ? { name: "Basemap", on: true } : null,
      differences: { name: "Highlight the units that differ", on: false },
    };
    this.introduce();
    this.addTools();
    this.filters = new Filters(this);
    this.table = new PlanTable(this);
    this.chart = new Chart(this);
    /** @type {Pane[]} */
    this.panes = [new Pane(this, 0, map)];
    // Two plans, with neither recommended, can only be here to be compared.
    if (this.plans.length === 2 && !first.recommended) this.shown.push(this.plans[1]);
    if (data.editing) this.editor = new Editor(this, data.editing, editor);
    else explainNoEditing(data.units);
    this.refresh();
    this.table.reveal(first);
    this.editor?.restore();
  }

  /**
   * Takes the newer plans of a search, for the same units and criteria. The view, the filters and
   * edited plans stay, and so does a plan on show if one with the same zones is among the new.
   * @param {PlanList} list
   */
  setPlans({ plans, plansLeftOut, remarks }) {
    this.data = { ...this.data, plans, plansLeftOut, remarks };
    const fresh = plans.map((plan) => new Plan(plan, this.topology));
    this.plans = [...fresh, ...this.plans.filter(({ edits }) => edits)];
    this.numberPlans();
    const first = fresh.find((plan) => plan.recommended) ?? fresh[0];
    const [one, other] = this.shown.map((old) =>
      old.edits ? old : fresh.find((plan) => plan.sameAs(old)),
    );
    this.shown = [...new Set(present([one ?? first, other]))];
    this.introduce();
    this.filters.list();
    this.table.list();
    this.chart.draw();
    this.refresh();
  }

  /** Leaves the document as it was, so that another page can take the same root. */
  destroy() {
    this.lifetime.abort();
    this.root.replaceChildren();
    document.body.classList.remove("comparing", "editing");
  }

  numberPlans() {
    for (const [index, plan] of this.plans.entries()) plan.index = index;
  }

  /** The numbers of zones that the search's plans have. */
  get zoneCounts() {
    const counts = this.plans.filter(({ found }) => found).map(({ zones }) => zones);
    return [...new Set(counts)].sort((a, b) => a - b);
  }

  get maps() {
    return this.panes.map(({ view }) => view.map);
  }

  introduce() {
    const { units, plansLeftOut, loadNames } = this.data;
    const facts = [
      counted(units.count, "unit"),
      `balanced on ${loadNames.join(", ")}`,
      plansLeftOut && `${counted(plansLeftOut, "more plan")} did not fit on this page`,
    ];
    byId("title").textContent = this.data.title;
    byId("subtitle").textContent = facts.filter(Boolean).join(" · ");
    byId("remarks").textContent = this.data.remarks.join(" ");
    byId("compare").onclick = () => this.show(this.shown[1] ? null : this.defaultComparison(), 1);
  }

  defaultComparison() {
    const others = this.plans.filter((plan) => plan !== this.shown[0]);
    return minBy(others, (plan) =>
      [
        this.passes(plan),
        plan.existing,
        plan.zones === this.shown[0].zones,
        plan.recommended,
        plan.badges.length,
      ].map((is) => Number(!is)),
    );
  }

  addTools() {
    const { data, topology } = this;
    for (const layer of present([...Object.values(this.layers), ...this.overlays])) {
      const node = layerSwitch(layer, () => this.repaint());
      this.switches.set(layer, node);
      byId(layer === this.layers.differences ? "change" : "layers").append(node);
    }

    const columns = data.units.drawn ? [...data.loads, ...data.columns] : [];
    const chooser = selectById("shade");
    const options = [...columns, ...data.tallies].map(({ name }, index) => option(name, index));
    /** @param {string} label @param {HTMLElement[]} own */
    const group = (label, own) => (own.length ? [html("optgroup", { label }, own)] : []);
    chooser.append(
      ...group("Zones by", options.slice(columns.length)),
      ...group("Units by", options.slice(0, columns.length)),
    );
    required(chooser.parentElement).hidden = !options.length;
    chooser.onchange = () => {
      const chosen = Number(chooser.value);
      const [column, tally] = [columns[chosen], chosen - columns.length];
      this.shading = column ? new UnitShading(column, topology, data.palette.colours) : null;
      if (tally >= 0) this.shading = new ZoneShading(data.tallies[tally], tally, this.plans);
      setChildren(byId("legend"), this.shading && legendOf(this.shading));
      this.repaint();
    };
  }

  /** @param {Plan} plan */
  passes(plan) {
    return Boolean(plan.edits) || this.filters.passes(plan);
  }

  /**
   * Puts `plan` wherever `old` is. Without `old` it is added, and without `plan`, `old` goes.
   * @param {Plan | null} old @param {Plan | null} plan
   */
  exchange(old, plan) {
    if (old) this.plans.splice(old.index, 1, ...(plan ? [plan] : []));
    else if (plan) this.plans.push(plan);
    this.numberPlans();
    const instead = plan ?? this.plans.find((each) => each === old?.edits?.base) ?? this.plans[0];
    const shown = this.shown.map((each) => (each === old ? instead : each));
    this.shown = [...new Set(shown)];
    this.table.list();
    this.chart.draw();
  }

  /**
   * Puts a plan on the first map or the second. Null closes the second.
   * @param {Plan | null} plan @param {number} [side] @returns {void}
   */
  show(plan, side = 0) {
    if (plan && plan === this.shown[1 - side]) {
      if (this.shown.length < 2) return this.show(this.defaultComparison(), 1);
      this.shown.reverse();
    } else if (plan) this.shown[side] = plan;
    else this.shown.length = 1;
    this.refresh();
    if (plan) this.table.reveal(plan);
  }

  /** After a slider moves, the map leaves a plan that is no longer acceptable. */
  narrowed() {
    const [current, rival] = this.shown;
    const open = this.plans.filter((plan) => plan.found && plan !== rival && this.passes(plan));
    if (!this.passes(current) && open.length) {
      this.show(
        minBy(open, (plan) => [Number(!plan.recommended), Math.abs(plan.index - current.index)]),
      );
    } else {
      for (const side of this.shown.keys()) this.panes[side].listPlans();
      this.updateLists();
    }
  }

  updateLists() {
    for (const part of [this.filters, this.table, this.chart]) part.update();
  }

  refresh() {
    const [plan, other] = this.shown;
    const opening = other && !document.body.classList.contains("comparing");
    document.body.classList.toggle("comparing", Boolean(other));
    setPressed(byId("compare"), Boolean(other));
    byId("compare").hidden = this.plans.length < 2;
    if (other && this.panes.length < 2) {
      this.panes.push(new Pane(this, 1));
      this.align = linkViews(this.panes[0].view, this.panes[1].view);
    }
    this.change = null;
    const colours = other ? this.compare(plan, other) : [this.colouring.alone(plan)];
    colours.forEach((own, side) => {
      const looks = own.map((colour) => this.colouring.look(colour));
      this.panes[side].show(this.shown[side], looks);
    });
    this.editor?.update();
    for (const overlay of this.overlays)
      required(this.switches.get(overlay)).hidden = overlay.needed?.(this) === false;
    if (opening) this.align();
    this.updateLists();
    this.repaint();
    byId("announcer").textContent =
      `Showing ${this.shown.map(({ name }) => name).join(" beside ")}`;
    this.dispatchEvent(new Event("change"));
  }

  /** @param {Plan} plan @param {Plan} other */
  compare(plan, other) {
    const { units, loads, cellOfUnit } = this.data;
    const partners = matchZones(plan, other, loads[0].values);
    const differs = differences(plan, other, partners);
    this.change = {
      moving: this.topology.select((cell) => differs[cell]),
      staying: this.topology.select((cell) => !differs[cell]),
    };
    const count = total(cellOfUnit ? cellOfUnit.map((cell) => differs[cell]) : differs);
    const moves = loads.map(({ name, values }) => {
      const moved = total(values.filter((_, cell) => differs[cell]));
      return [
        " · ",
        html("b", {}, amount(moved)),
        ` ${name} (${percent(moved / (total(values) || 1))})`,
      ];
    });
    setChildren(
      byId("moves"),
      html("b", {}, amount(count)),
      ` of ${counted(units.count, "unit")} change zone`,
      moves,
    );
    return this.colouring.together(plan, other, partners);
  }

  repaint() {
    for (const { view } of this.panes) {
      view.showTiles(Boolean(this.layers.tiles?.on));
      view.resized();
    }
  }
}

/** @param {Units} units */
function explainNoEditing(units) {
  buttonById("edit").disabled = byId("open").hidden = true;
  const why = units.drawn ? "the units' loads are not given" : "there are too many units";
  byId("edit").after(html("small", { id: "no-editing" }, `This page cannot edit: ${why}.`));
}
