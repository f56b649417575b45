// Editing plans. A change to the plan on the first map changes that plan, or begins a copy of it.

import { range, total } from "../common/arrays.js";
import { required } from "../common/dom.js";
import { amount, counted, listing } from "../common/format.js";
import { say } from "../common/words.js";
import { Controls } from "./controls.js";
import { newId, PlanEdits } from "./edits.js";
import { PlanMaker } from "./plan-maker.js";
import { EditKeeper } from "./storage.js";
import { UnitGraph } from "./unit-graph.js";

/** @import { Host } from "../host.js" */
/** @import { Editing } from "../payload.js" */
/** @import { PlanPage } from "../plan-page.js" */
/** @import { Plan } from "../plans/plan.js" */

/** @typedef {"move" | "pin" | "release"} Action */

export class Editor {
  on = false;
  /** The slot of the zone that units move to, or -1 for none. */
  slot = 0;
  /** @type {{edits: PlanEdits, action: Action, spared: Set<string>, refused: Set<string>} | null} */
  stroke = null;
  /** @type {PlanEdits | null} The plan that the host is working on. */
  solving = null;
  /** @type {PlanMaker | undefined} */
  knownMaker;

  /** @param {PlanPage} page @param {Editing} editing @param {Host} [host] */
  constructor(page, editing, host) {
    this.page = page;
    this.editing = editing;
    this.host = host;
    this.keeper = new EditKeeper(this, editing, host);
    this.controls = new Controls(this);
  }

  get maker() {
    const { page, editing } = this;
    return (this.knownMaker ??= new PlanMaker(
      page,
      editing,
      new UnitGraph(page.data, editing.live),
    ));
  }

  get graph() {
    return this.maker.graph;
  }

  get plan() {
    return this.page.shown[0];
  }

  /** The place, among the zones of the plan on show, of the one that units move to. */
  get zone() {
    return this.plan.slots.indexOf(this.slot);
  }

  /** @param {boolean} on */
  turn(on) {
    if (on === this.on) return;
    this.on = on;
    this.controls.turned();
    this.page.refresh();
  }

  /** @param {string} words @param {boolean} [alarming] */
  say(words, alarming) {
    this.controls.say(words, alarming);
  }

  /**
   * Makes a zone the one that units move to. Gives whether the editor had a use for it.
   * @param {number} zone
   */
  take(zone) {
    if (!this.on) return false;
    this.slot = this.plan.slots[zone] ?? -1;
    this.controls.taken();
    return true;
  }

  /** @param {string} wanted @param {PlanEdits} [own] */
  freeName(wanted, own) {
    const others = this.page.plans.filter((plan) => !own || plan.edits !== own);
    const taken = new Set(others.map(({ name }) => name));
    const names = range(taken.size + 1).map((count) => (count ? `${wanted} ${count + 1}` : wanted));
    return required(names.find((name) => !taken.has(name)));
  }

  /** @param {Plan} base */
  begin(base, name = `${base.name.replace(/\.csv$/i, "")} edited`) {
    return new PlanEdits(base, this.freeName(name));
  }

  /** The edits of the plan on show, or else new ones, which the page gets with their first change. */
  get edits() {
    return this.plan.edits ?? this.begin(this.plan);
  }

  /** @param {string} id */
  editsWithId(id) {
    return this.page.plans.find(({ edits }) => edits?.id === id)?.edits;
  }

  /** @param {PlanEdits} edits */
  isBusyWith(edits) {
    return edits === this.stroke?.edits || edits === this.solving;
  }

  /** Puts an edited plan's present state on the page. @param {PlanEdits} edits */
  publish(edits) {
    const { page } = this;
    const old = edits.plan;
    const plan = this.maker.snapshot(edits);
    page.exchange(old, plan);
    if (old) page.refresh();
    else page.show(plan);
  }

  /** @param {PlanEdits} edits */
  keep(edits) {
    this.publish(edits);
    this.keeper.keep(edits.id, edits);
  }

  /** Takes a plan as it is stored in the place of the page's own. @param {PlanEdits} [old] @param {PlanEdits} [edits] */
  replace(old, edits) {
    if (edits) edits.name = this.freeName(edits.name, old);
    this.page.exchange(old?.plan ?? null, edits ? this.maker.snapshot(edits) : null);
    this.page.refresh();
  }

  /** Makes it another plan than the one that is stored. @param {PlanEdits} edits */
  fork(edits) {
    edits.id = newId();
    edits.name = this.freeName(edits.name);
    this.publish(edits);
  }

  /**
   * Makes what `change` does one step, and says so. Gives the step, if anything changed.
   * @param {string} words @param {(edits: PlanEdits) => unknown} change
   */
  apply(words, change, edits = this.edits) {
    if (this.solving || this.isBusyWith(edits)) return null;
    change(edits);
    const step = edits.commit(words);
    if (step) this.keep(edits);
    this.report(words);
    return step;
  }

  /** Says what was done, and what is now wrong with the plan. @param {(string | false | 0)[]} sentences */
  report(...sentences) {
    const { breaches, broken } = this.plan;
    const words = [...sentences, ...breaches.map(({ message }) => `${message}.`)];
    this.say(words.filter(Boolean).join(" "), broken);
  }

  /**
   * Paints units as part of the stroke under way. All that are painted are pinned, moved or not.
   * @param {number[]} units @param {Action} action
   */
  paint(units, action) {
    if (this.solving) return;
    this.stroke ??= { edits: this.edits, action, spared: new Set(), refused: new Set() };
    const { edits, spared, refused } = this.stroke;
    const zones = new Map(edits.zones.map((zone) => [zone.slot, zone]));
    let changed = false;
    for (const unit of units) {
      const from = edits.slotOf[unit];
      const to = action === "move" ? this.slot : from;
      const locked = from !== to && [zones.get(from), zones.get(to)].find((zone) => zone?.locked);
      if (locked) refused.add(locked.name);
      // A file could not name a zone that has no unit.
      else if (from !== to && edits.sizes[from] === 1) spared.add(required(zones.get(from)).name);
      else changed = edits.set(unit, to, action !== "release") || changed;
    }
    edits.growing = this.slot;
    if (changed) this.publish(edits);
  }

  endStroke() {
    const { stroke, graph } = this;
    if (!stroke) return;
    const { edits, action, spared, refused } = stroke;
    this.stroke = null;
    const painted = [...edits.pending];
    const moved = painted.filter(([unit, was]) => was >> 1 !== edits.code(unit) >> 1);
    const stayed = counted(painted.length - moved.length, "unit");
    const load = `${amount(total(moved, ([unit]) => graph.load[unit]))} ${this.page.data.loadLabels[0]}`;
    const to = this.slot < 0 ? say`no zone` : say`zone ${this.plan.zoneNames[this.zone]}`;
    const done = [
      moved.length && `Moved ${counted(moved.length, "unit")} (${load}) to ${to}.`,
      painted.length > moved.length &&
        (action === "release" ? `Released ${stayed}.` : `Pinned ${stayed} in place.`),
    ];
    const words = done.filter(Boolean).join(" ");
    if (edits.commit(words)) this.keeper.keep(edits.id, edits);
    this.controls.update();
    this.report(
      words || (!spared.size && !refused.size && "Nothing changed."),
      spared.size && say`A zone keeps its last unit: ${listing([...spared])}.`,
      refused.size && say`A locked zone neither gains nor loses: ${listing([...refused])}.`,
    );
  }

  dropStroke() {
    const edits = this.stroke?.edits;
    this.stroke = null;
    if (!edits?.pending.size) return;
    edits.rollBack();
    if (this.keeper.stored?.has(edits.id) || edits.done.length) this.publish(edits);
    else this.replace(edits);
  }

  /** @param {"undo" | "redo"} way */
  travel(way) {
    const { edits } = this.plan;
    if (!edits?.[way === "undo" ? "done" : "undone"].length || this.isBusyWith(edits)) return;
    const { words } = edits.travel(way);
    this.keep(edits);
    this.say(`${way === "undo" ? "Undone" : "Redone"}: ${words}`);
  }

  /** @param {string} name */
  rename(name) {
    const edits = required(this.plan.edits);
    if (name) edits.name = this.freeName(name, edits);
    this.keep(edits);
  }

  discard() {
    const edits = required(this.plan.edits);
    if (this.isBusyWith(edits) || !confirm(`Discard ${edits.name}? This cannot be undone.`)) return;
    this.keeper.keep(edits.id, null);
    this.replace(edits);
    this.say(`${edits.name} is discarded.`);
  }

  startBlank() {
    this.turn(true);
    this.keep(this.begin(this.maker.blank(this.plan), "New plan"));
    const rest = this.host?.solve ? "Fill in" : "Rebalance";
    this.say(say`No unit has a zone yet. Paint what you know, and ${rest} places the rest.`);
  }
}
