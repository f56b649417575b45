// The state of the plan page: which plans are on show, and how. The parts read it and call back.

import { Alerts } from "./common/alerts.js";
import { indicesWhere, minBy, present } from "./common/arrays.js";
import { asMenu, buttonById, byId, html, layerSwitch, required, setPressed } from "./common/dom.js";
import { counted } from "./common/format.js";
import { useWords } from "./common/words.js";
import { Editor } from "./editing/editor.js";
import { openPlan } from "./editing/opening.js";
import { withTheirPlaces } from "./editing/selection.js";
import { GroupedTopology } from "./map/grouped-topology.js";
import { linkViews } from "./map/map-view.js";
import { ReferenceLayers } from "./map/reference-layers.js";
import { Topology } from "./map/topology.js";
import { PLAN_LAYOUT } from "./plan-layout.js";
import { Address } from "./plans/address.js";
import { Chart } from "./plans/chart.js";
import { Colouring } from "./plans/colouring.js";
import { compare } from "./plans/comparison.js";
import { Filters } from "./plans/filters.js";
import { Finder } from "./plans/finder.js";
import { criteriaOverlays } from "./plans/overlays.js";
import { Pane } from "./plans/pane.js";
import { Plan } from "./plans/plan.js";
import { Shader } from "./plans/shader.js";
import { PlanTable } from "./plans/table.js";

/** @import { Layer } from "./common/dom.js" */
/** @import { EditedZoning, Host, PlanApi } from "./host.js" */
/** @import { Measure, PlanList, PlanPayload, Units } from "./payload.js" */

// In a smaller window, editing folds the list of plans away, and the sliders start folded.
const WIDE = 1500;
const TALL = 860;

export class PlanPage {
  /** @type {ReturnType<typeof compare> | null} What differs between two plans on show. */
  change = null;
  tab = "Zones";
  /** @type {Editor | null} */
  editor = null;
  /** @type {Plan[]} */
  plans = [];
  /** @type {Measure[]} */
  measures = [];
  /** @type {string[]} The order of every plan's scores. Later searches can only add to it. */
  scoreKeys = [];
  /** @type {Map<Layer, HTMLElement>} */
  switches = new Map();
  /** Puts the second map where the first is. */
  align = () => {};
  alerts = new Alerts();
  references = new ReferenceLayers(() => this.maps);

  /** @param {HTMLElement} root @param {PlanPayload} data @param {{map?: L.Map, host?: Host}} options */
  constructor(root, data, { map, host }) {
    root.innerHTML = PLAN_LAYOUT;
    this.data = data;
    this.host = host;
    useWords(data.words);
    const topology = (this.topology = data.cellOfUnit
      ? new GroupedTopology(data.topology, data.cellOfUnit)
      : new Topology(data.topology));
    this.take(data);
    const { first } = this;
    this.shown = [first];
    this.colouring = new Colouring(data.palette);
    this.overlays = criteriaOverlays(data, topology);
    this.layers = {
      labels: { name: "Labels", on: true },
      units: data.units.drawn || data.editing ? { name: "Units", on: true } : null,
      links: data.edges.length ? { name: "Links", on: true } : null,
      homes:
        data.criteria.homes.length || data.criteria.sites
          ? { name: "Homes", key: "home", on: true }
          : null,
      incumbents: data.criteria.incumbents
        ? { name: "Incumbents", key: "incumbent", on: true }
        : null,
      tiles: data.tiles && topology.geographic ? { name: "Basemap", on: !data.tiles.off } : null,
      differences: { name: "Highlight the units that differ", on: false },
    };
    this.addTools();
    this.address = new Address(this);
    this.shader = new Shader(this);
    this.filters = new Filters(this);
    this.table = new PlanTable(this);
    this.fitTable();
    this.chart = new Chart(this);
    this.finder = new Finder(this);
    /** @type {Pane[]} */
    this.panes = [new Pane(this, 0, map)];
    // Two plans, with neither recommended, can only be here to be compared.
    if (this.plans.length === 2 && !first.recommended) this.shown.push(this.plans[1]);
    if (data.editing) this.editor = new Editor(this, data.editing, host);
    else explainNoEditing(data.units);
    this.refresh();
    this.table.reveal(first);
    this.ready = this.restore();
  }

  /** Back to the latest edits, or to what the address says. */
  async restore() {
    await this.editor?.keeper.refresh();
    const latest = this.plans.findLast(({ edits }) => edits);
    if (latest) this.show(latest);
    this.address.follow();
  }

  /** @returns {PlanApi} */
  get api() {
    return {
      ...this.references.api,
      show: (name) => {
        const plan = this.plans.find((each) => each.name === name);
        if (plan) this.show(plan);
        return Boolean(plan);
      },
      current: () => {
        const [plan] = this.shown;
        return { name: plan.name, edited: Boolean(plan.edits), ...this.zoningOf(plan) };
      },
      replacePlans: (list) => this.replacePlans(list),
      edit: (plan) => openPlan(required(this.editor, "The editor"), plan),
    };
  }

  /** @param {Plan} plan @returns {EditedZoning} */
  zoningOf({ zoneNames, zoneOf, origins, template, pinned, locked }) {
    const { sites, zoneNames: named } = this.data.criteria;
    const known = template.marked && !sites ? named : [];
    /** A site's zone is known by its name. @param {number} place */
    const spare = (place) => (sites && !sites.forRows ? zoneNames[place] : null);
    return {
      zones: [...zoneNames],
      origins: origins.map(
        (zone, place) => spare(place) ?? known[zone] ?? template.zoneNames[zone] ?? null,
      ),
      labels: Array.from(zoneOf),
      pinned: indicesWhere(zoneOf, (zone, unit) => pinned?.[unit] || locked.includes(zone)),
      locked: [...locked],
    };
  }

  /** Takes plans as Python has scored them, in the place of all but the edited ones. @param {PlanList} list */
  take({ plans, measures, plansLeftOut, remarks }) {
    const keys = (this.scoreKeys = [
      ...new Set([...this.scoreKeys, ...measures.map(({ key }) => key)]),
    ]);
    this.measures = measures.map((measure) => ({ ...measure, index: keys.indexOf(measure.key) }));
    const places = keys.map((key) => measures.findIndex((measure) => measure.key === key));
    let before = plans[0].trips;
    const scored = plans.map((plan) => {
      const trips = plan.trips?.map((trip, cell) => (trip === -1 ? required(before)[cell] : trip));
      before = trips ?? before;
      const scores = places.map((place) => plan.scores[place] ?? null);
      return new Plan({ ...plan, scores, trips: trips ?? null }, this.topology);
    });
    const { pins } = this.data.criteria;
    for (const plan of scored) if (pins && plan.found) plan.inherit(pins);
    this.plans = [...scored, ...this.plans.filter(({ edits }) => edits)];
    this.numberPlans();
    const { units, loadLabels, title } = this.data;
    const facts = [
      counted(units.count, "unit"),
      `balanced on ${loadLabels.join(", ")}`,
      plansLeftOut && `${counted(plansLeftOut, "more plan")} did not fit on this page`,
    ];
    byId("title").textContent = title;
    byId("subtitle").textContent = facts.filter(Boolean).join(" · ");
    byId("remarks").textContent = remarks.join(" ");
    byId("notes-on-plans").hidden = !remarks.length;
  }

  /**
   * Takes the newer plans of a search, for the same units and criteria. The view, the filters and
   * edited plans stay, and so does a plan that the reader chose, if it is among the new.
   * @param {PlanList} list
   */
  replacePlans(list) {
    if (!this.data.units.drawn) return false;
    if (!list.plans.length) return true;
    const followed = this.first;
    this.take(structuredClone(list));
    const [one, other] = this.shown.map((old) =>
      old.edits ? old : this.plans.find((plan) => !plan.edits && plan.sameAs(old)),
    );
    const stays = this.shown[0] !== followed || this.editor?.on;
    this.shown = [...new Set(present([(stays && one) || this.first, other]))];
    this.filters.list();
    this.table.listColumns();
    this.fitTable();
    this.chart.listAxes();
    this.chart.draw();
    this.refresh();
    if (!stays) this.table.reveal(this.shown[0]);
    return true;
  }

  numberPlans() {
    for (const [index, plan] of this.plans.entries()) plan.index = index;
  }

  get first() {
    return this.plans.find((plan) => plan.recommended) ?? this.plans[0];
  }

  get objectives() {
    return this.measures.filter(({ objective }) => objective);
  }

  get listed() {
    return this.measures.filter(({ listed }) => listed);
  }

  /** The scores above the map. Each load's deviation stands beside that of the first. */
  get headline() {
    const balances = this.measures.filter(({ balance }) => balance);
    const inPlace = this.measures
      .filter(({ headline }) => headline)
      .flatMap((each) => (each.balance ? balances : each));
    return [...new Set([...inPlace, ...balances])];
  }

  /** The numbers of zones that the search's plans have. */
  get zoneCounts() {
    const counts = this.plans.filter(({ found }) => found).map(({ zones }) => zones);
    return [...new Set(counts)].sort((a, b) => a - b);
  }

  get maps() {
    return this.panes.map(({ view }) => view.map);
  }

  get shading() {
    return this.shader.shading;
  }

  /** The units of the smallest kept-together areas that hold some units. @param {number[]} units */
  areasAround(units) {
    const smallest = minBy(this.data.criteria.kinds, ({ names }) => [-names.length]);
    return withTheirPlaces(
      units.flatMap((unit) => this.topology.drawnWith(unit)),
      smallest.of,
    );
  }

  /** On a very large map, draws the units of a precinct one by one. @param {number} unit */
  openAround(unit) {
    if (!(this.topology instanceof GroupedTopology && this.editor)) return;
    this.topology.open(this.areasAround([unit]));
    this.panes[0].view.inspect(null);
    this.repaint();
  }

  defaultComparison() {
    const [shown] = this.shown;
    const others = this.plans.filter((plan) => plan !== shown);
    return minBy(others, (plan) =>
      [
        this.passes(plan),
        plan.existing,
        plan === shown.edits?.base,
        plan.zones === shown.zones,
        plan.recommended,
        plan.badges.length,
      ].map((is) => Number(!is)),
    );
  }

  addTools() {
    for (const layer of present([...Object.values(this.layers), ...this.overlays])) {
      const node = layerSwitch(layer, () => this.repaint());
      this.switches.set(layer, node);
      byId(layer === this.layers.differences ? "change" : "layers").append(node);
    }
    byId("compare").onclick = () => this.show(this.shown[1] ? null : this.defaultComparison(), 1);
    byId("swap").onclick = () => this.show(this.shown[1]);
    byId("fold").onclick = () => this.fold(!document.body.classList.contains("folded"));
    for (const id of ["narrow", "notes-on-plans"])
      byId(id).toggleAttribute("open", innerHeight >= TALL);
    addEventListener("beforeprint", () => {
      for (const id of ["trade-off", "notes-on-plans"]) byId(id).setAttribute("open", "");
    });
    for (const menu of document.querySelectorAll("details.menu"))
      asMenu(/** @type {HTMLElement} */ (menu));
  }

  fitTable() {
    // With room for the arrow of a sorted column.
    byId("page").style.setProperty("--table", `${this.table.width + 14}px`);
  }

  /** @param {boolean} folded */
  fold(folded) {
    document.body.classList.toggle("folded", folded);
    byId("fold").ariaExpanded = String(!folded);
    if (!folded) this.table.reveal(this.shown[0]);
    this.repaint();
  }

  /** @param {boolean} editing */
  makeRoom(editing) {
    this.fold(editing && innerWidth < WIDE);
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
    const at = old ? this.plans.indexOf(old) : -1;
    if (at >= 0) this.plans.splice(at, 1, ...(plan ? [plan] : []));
    else if (plan) this.plans.push(plan);
    this.numberPlans();
    const instead = plan ?? this.plans.find((each) => each === old?.edits?.base) ?? this.first;
    this.shown = [...new Set(this.shown.map((each) => (each === old ? instead : each)))];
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
      this.address.write();
    }
  }

  updateLists() {
    for (const part of [this.filters, this.table, this.chart, this.finder]) part.update();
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
      this.references.draw();
    }
    this.change = other ? compare(this, plan, other) : null;
    const colours = this.change
      ? this.colouring.together(plan, other, this.change.successors)
      : [this.colouring.alone(plan)];
    colours.forEach((own, side) => {
      const looks = own.map((colour) => this.colouring.look(colour));
      this.panes[side].show(this.shown[side], looks);
    });
    this.editor?.controls.update();
    for (const overlay of this.overlays)
      required(this.switches.get(overlay)).hidden = overlay.needed?.(this) === false;
    if (opening) this.align();
    this.updateLists();
    this.repaint();
    const showing = `Showing ${this.shown.map(({ name }) => name).join(" beside ")}`;
    if (showing === byId("announcer").textContent) return;
    byId("announcer").textContent = showing;
    this.host?.changed?.({ name: plan.name, edited: Boolean(plan.edits) });
  }

  repaint() {
    for (const { view } of this.panes) {
      view.showTiles(Boolean(this.layers.tiles?.on));
      view.resized();
    }
    this.address.write();
  }
}

/** @param {Units} units */
function explainNoEditing(units) {
  buttonById("edit").disabled = byId("open").hidden = true;
  const why = units.drawn
    ? "the units' loads are not given"
    : "there are too many units, and no areas kept together to edit them by";
  byId("edit").after(html("small", { id: "no-editing" }, `This page cannot edit: ${why}.`));
}
