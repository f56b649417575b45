// The editing tools. A stroke on the first map changes its plan, or begins a copy of it.

import { range, total } from "../common/arrays.js";
import {
  buttonById,
  byId,
  dialogById,
  html,
  inputById,
  option,
  required,
  selectById,
  setChildren,
  setPressed,
} from "../common/dom.js";
import { amount, counted, listing } from "../common/format.js";
import { perPlan } from "../plans/plan.js";
import { swatch } from "../plans/zone-list.js";
import { PlanEdits } from "./edits.js";
import { Evaluator } from "./evaluator.js";
import { Gestures } from "./gestures.js";
import { showRebalancing } from "./rebalance.js";
import { unitsCalled, withTheirPlaces } from "./selection.js";
import { EditStore } from "./storage.js";
import { UnitGraph } from "./unit-graph.js";
import { asStroke, FileError, textOf, zonesInFile } from "./upload.js";

/** @import { Editing } from "../payload.js" */
/** @import { PlanPage } from "../plan-page.js" */
/** @import { Plan } from "../plans/plan.js" */
/** @import { Move } from "./edits.js" */
/** @import { Store } from "./storage.js" */

/** @type {Record<string, string>} */
const TOOLS = {
  Click: "Click a unit to move it. Drag to pan. A right click takes the zone under it.",
  Brush: "Drag over units to move them. Scroll or pinch to zoom.",
  Lasso: "Draw a loop around the units to move.",
  Pick: "Click the zone that units should move to.",
};
const NOT_KEPT = "This browser cannot keep your edits: download the plan before you leave.";

/**
 * What a host, such as a server's app, can put in the place of the editor's own ways.
 * @typedef {object} EditorOptions
 * @property {Store} [store] Is told of every change. By default, the browser's storage.
 * @property {(plan: Plan, editor: Editor) => void} [rebalance] By default, shows a command.
 */

export class Editor {
  on = false;
  tool = "Click";
  formerTool = "Click";
  /** The zone that units move to. */
  zone = 0;
  /** The cut-off piece that was last shown. */
  stray = -1;
  /** @type {{edits: PlanEdits, moves: Move[], spared: Set<string>} | null} */
  stroke = null;
  /** @type {UnitGraph | undefined} */
  knownGraph;
  /** @type {string[] | undefined} The names in the list of zones. */
  listed;

  /** @param {PlanPage} page @param {Editing} editing @param {EditorOptions} [options] */
  constructor(page, editing, { store, rebalance } = {}) {
    const { criteria } = page.data;
    this.page = page;
    this.live = editing.live;
    this.store = store ?? new EditStore(editing.key);
    this.rebalance = rebalance ?? ((plan) => showRebalancing(plan, page.data, this.graph));
    this.gestures = new Gestures(this, page.panes[0].view);
    this.evaluatorOf = perPlan((base) => new Evaluator(page, this.live, this.graph, base));
    /** @param {{of: number[]}} given @param {{of: number[]}} other */
    const alike = ({ of: one }, { of: other }) => {
      const pairs = new Set(one.map((place, unit) => `${place} ${other[unit]}`));
      return [one, other].every((codes) => new Set(codes).size === pairs.size);
    };
    const kinds = criteria.kinds.filter((areas) => !editing.places.some((p) => alike(p, areas)));
    this.places = [
      ...kinds.map(({ kind, of }) => ({ name: kind || "area", of })),
      ...editing.places,
    ];
    this.addControls();
    this.listen();
  }

  get graph() {
    return (this.knownGraph ??= new UnitGraph(this.page.data, this.live));
  }

  get plan() {
    return this.page.shown[0];
  }

  addControls() {
    const tools = Object.entries(TOOLS).map(([name, title]) =>
      html("button", { class: "button", title, onclick: () => this.use(name) }, name),
    );
    setChildren(byId("kinds"), tools);
    const wholes = this.places.map(({ name }, index) => option(`Whole ${name}`, index));
    setChildren(selectById("grain"), option("Single units", ""), wholes).hidden = !wholes.length;
    buttonById("edit").onclick = () => this.turn(!this.on);
    selectById("zone").onchange = () => this.take(Number(selectById("zone").value));
    buttonById("undo").onclick = () => this.step("undo", "done");
    buttonById("redo").onclick = () => this.step("redo", "undone");
    inputById("name").onchange = () => this.rename(inputById("name").value.trim());
    byId("rebalance").onclick = () => this.rebalance(this.plan, this);
    byId("discard").onclick = () => this.discard();
    byId("strays").onclick = () => this.showStray();
    byId("open").onclick = () => inputById("file").click();
    const file = inputById("file");
    file.onchange = () => {
      this.open([...(file.files ?? [])]);
      file.value = "";
    };
    byId("finder").onsubmit = (event) => {
      event.preventDefault();
      if (inputById("find").value.trim()) this.moveNamed(inputById("find").value);
    };
  }

  listen() {
    const { signal } = this.page;
    /** @param {KeyboardEvent} event */
    const typed = (event) => {
      const key = event.key?.toLowerCase();
      if (!this.on || !(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key)) return;
      if (document.activeElement?.matches("#name, #find") || dialogById("rebalancing").open) return;
      event.preventDefault();
      byId(key === "y" || event.shiftKey ? "redo" : "undo").click();
    };
    /** @param {DragEvent} event */
    const dropped = (event) => {
      if (!event.dataTransfer?.files.length) return;
      event.preventDefault();
      this.open([...event.dataTransfer.files]);
    };
    addEventListener("keydown", typed, { signal });
    addEventListener("dragover", (event) => event.preventDefault(), { signal });
    addEventListener("drop", dropped, { signal });
  }

  restore() {
    const { page } = this;
    const kept = this.store.kept(page.plans);
    for (const { id, name, base, done } of kept) {
      const edits = new PlanEdits(this.evaluatorOf(page.plans[base]), name, id);
      for (const stroke of (edits.done = done)) edits.play(stroke);
      page.exchange(null, edits.snapshot());
    }
    if (kept.length) page.show(page.plans[page.plans.length - 1]);
  }

  /** @param {boolean} on */
  turn(on) {
    this.on = on;
    document.body.classList.toggle("editing", on);
    setPressed(byId("edit"), on);
    buttonById("edit").textContent = on ? "Done editing" : "Edit";
    this.use(this.tool);
    this.page.refresh();
  }

  /** @param {string} tool */
  use(tool) {
    if (tool === "Pick" && this.tool !== tool) this.formerTool = this.tool;
    this.tool = tool;
    for (const button of byId("kinds").children) {
      setPressed(button, button.textContent === tool);
    }
    inputById("size").disabled = tool !== "Brush";
    this.gestures.update();
    this.say(TOOLS[tool]);
  }

  /** @param {string} words @param {boolean} [alarming] */
  say(words, alarming = false) {
    Object.assign(byId("status"), { textContent: words, title: words });
    byId("status").classList.toggle("alarming", alarming);
  }

  /**
   * Makes a zone the one that units move to. Gives whether the editor had a use for it.
   * @param {number} zone
   */
  take(zone) {
    if (!this.on) return false;
    this.zone = zone;
    this.update();
    this.say(`Units now move to zone ${this.plan.zoneNames[zone]}.`);
    const [list, row] = [".zone-list", ".zone.taken"].map((part) => this.page.panes[0].part(part));
    const [outer, inner] = [list, row].map((node) => node.getBoundingClientRect());
    if (inner.top < outer.top || inner.bottom > outer.bottom) {
      list.scrollTop += inner.top - outer.top - (outer.height - inner.height) / 2;
    }
    return true;
  }

  /** @param {number} unit */
  pick(unit) {
    if (!(this.plan.zoneOf[unit] >= 0)) return;
    if (this.tool === "Pick") this.use(this.formerTool);
    this.take(this.plan.zoneOf[unit]);
  }

  /** Follows the plan on show. */
  update() {
    if (!this.on) return;
    const { plan, page } = this;
    const { edits, zoneNames } = plan;
    const [pane] = page.panes;
    if (this.listed !== zoneNames)
      setChildren(selectById("zone"), (this.listed = zoneNames).map(option));
    selectById("zone").selectedIndex = this.zone = Math.min(this.zone, plan.zones - 1);
    setChildren(byId("ink"), swatch(pane.looks[this.zone]));
    pane.node.querySelector(".zone.taken")?.classList.remove("taken");
    pane.part(".zone-list").children[this.zone].classList.add("taken");
    buttonById("undo").disabled = !edits?.done.length;
    buttonById("redo").disabled = !edits?.undone.length;
    for (const id of ["name", "rebalance", "discard"]) buttonById(id).disabled = !edits;
    inputById("name").value = edits?.name ?? "";
    byId("strays").hidden = !plan.strays.length;
  }

  /** @param {string} wanted @param {Plan} [own] */
  freeName(wanted, own) {
    const taken = new Set(this.page.plans.map((plan) => plan !== own && plan.name));
    const names = range(taken.size + 1).map((count) => (count ? `${wanted} ${count + 1}` : wanted));
    return required(names.find((name) => !taken.has(name)));
  }

  /** @param {Plan} base @param {string} name */
  newEdits(base, name) {
    const id = `${Date.now()}-${Math.random().toString(36).slice(2)}`;
    return new PlanEdits(this.evaluatorOf(base), this.freeName(name), id);
  }

  /**
   * Puts an edited plan's present state on the page.
   * @param {PlanEdits} edits
   */
  publish(edits) {
    const { page } = this;
    const old = edits.plan;
    const plan = edits.snapshot();
    page.exchange(old, plan);
    if (old) page.refresh();
    else page.show(plan);
  }

  /** @param {PlanEdits} edits */
  keep(edits) {
    if (!this.store.keep(edits)) this.say(NOT_KEPT, true);
  }

  /**
   * Moves units as part of the stroke under way.
   * @param {number[]} units
   */
  move(units) {
    const { plan, zone } = this;
    const place = this.places[selectById("grain").selectedIndex - 1];
    if (place) units = withTheirPlaces(units, place.of);
    if (units.every((unit) => plan.zoneOf[unit] === zone)) return;
    this.stroke ??= {
      edits: plan.edits ?? this.newEdits(plan, `${plan.name.replace(/\.csv$/i, "")} edited`),
      moves: [],
      spared: new Set(),
    };
    const { edits, moves, spared } = this.stroke;
    const before = moves.length;
    for (const kept of edits.move(units, zone, moves)) spared.add(plan.zoneNames[kept]);
    if (moves.length > before) this.publish(edits);
  }

  endStroke() {
    const { stroke, graph, plan } = this;
    const zone = `zone ${plan.zoneNames[this.zone]}`;
    if (!stroke) return this.say(`Nothing there is outside ${zone}.`);
    const { edits, moves, spared } = stroke;
    this.stroke = null;
    const load = `${amount(total(moves, ([unit]) => graph.load[unit]))} ${graph.loadNames[0]}`;
    const words = [
      moves.length && `Moved ${counted(moves.length, "unit")} (${load}) to ${zone}.`,
      spared.size && `A zone keeps its last unit: ${listing([...spared])}.`,
      ...plan.breaches.map(({ message }) => `${message}.`),
    ];
    this.say(words.filter(Boolean).join(" "), plan.broken);
    if (!moves.length) return;
    edits.record(moves);
    this.update();
    this.keep(edits);
  }

  dropStroke() {
    const { stroke } = this;
    this.stroke = null;
    if (!stroke?.moves.length) return;
    const { edits, moves } = stroke;
    edits.revert(moves);
    if (edits.done.length || edits.undone.length) return this.publish(edits);
    this.page.exchange(edits.plan, null);
    this.page.refresh();
  }

  /** @param {number[]} units */
  moveAtOnce(units) {
    this.move(units);
    this.endStroke();
  }

  /** @param {string} word */
  moveNamed(word) {
    const { units } = this.page.data;
    const found = unitsCalled(word, units);
    if (!found.length) return this.say(`No unit has the ${units.idColumn} or name ${word}.`, true);
    if (found.length > 1) {
      const ids = listing(found.map((unit) => units.ids[unit]));
      return this.say(`Several units have that name. Give one's ${units.idColumn}: ${ids}.`, true);
    }
    inputById("find").value = "";
    this.moveAtOnce(found);
    const { view } = this.page.panes[0];
    view.map.panInside(this.page.topology.around(found).getCenter(), { padding: [40, 40] });
    view.highlight(this.page.topology.arcsOf(found[0]));
  }

  /** @param {"undo" | "redo"} action @param {"done" | "undone"} history */
  step(action, history) {
    const { edits } = this.plan;
    if (this.stroke || !edits?.[history].length) return;
    edits[action]();
    this.publish(edits);
    this.say(`${counted(edits.edited.length, "unit")} changed from ${edits.base.name}.`);
    this.keep(edits);
  }

  /** @param {string} name */
  rename(name) {
    const edits = required(this.plan.edits);
    if (name) edits.name = this.freeName(name, this.plan);
    this.publish(edits);
    this.keep(edits);
  }

  discard() {
    const { page, plan } = this;
    if (!confirm(`Discard ${plan.name}? This cannot be undone.`)) return;
    this.store.forget(required(plan.edits));
    page.exchange(plan, null);
    page.refresh();
    this.say(`${plan.name} is discarded.`);
  }

  /** Each press goes on to the next piece. */
  showStray() {
    const { topology, panes } = this.page;
    const { strays } = this.plan;
    this.stray = (this.stray + 1) % strays.length;
    const units = new Set(strays[this.stray]);
    const bounds = topology.bounds(topology.select((unit) => units.has(unit)).arcs);
    panes[0].view.zoomTo((topology.dotted ? topology.around([...units]) : bounds).pad(2));
  }

  /** @param {File[]} files */
  async open(files) {
    const { page } = this;
    if (!this.on) this.turn(true);
    for (const file of files) {
      try {
        const { words, unknownIds } = zonesInFile(await textOf(file), page.data.units);
        const { base, stroke } = asStroke(
          words,
          page.plans.filter((plan) => !plan.edits),
        );
        const edits = this.newEdits(base, file.name.replace(/\.\w+$/, ""));
        edits.play(stroke);
        edits.record(stroke);
        this.publish(edits);
        const blanks = words.filter((word) => !word).length;
        const facts = [
          `${file.name} differs from ${base.name} in ${counted(stroke.length, "unit")}.`,
          blanks && `It has no zone for ${counted(blanks, "unit")}.`,
          unknownIds.length && `Not on this map, and left out: ${listing(unknownIds, 4)}.`,
        ];
        this.say(facts.filter(Boolean).join(" "), blanks + unknownIds.length > 0);
        this.keep(edits);
      } catch (error) {
        if (!(error instanceof FileError || error instanceof DOMException)) throw error;
        this.say(`${file.name} cannot be opened. ${error.message}`, true);
      }
    }
  }
}
