// Plans that the page makes itself. Each takes its zones' bounds and homes from a template: a plan
// that Python has scored.

import { minBy, range, total } from "../common/arrays.js";
import { GroupedTopology } from "../map/grouped-topology.js";
import { pairZones } from "../plans/pairing.js";
import { Plan, perPlan } from "../plans/plan.js";
import { Evaluator } from "./evaluator.js";
import { equalBounds, withSites } from "./zone-specs.js";

/** @import { Editing, PlanData } from "../payload.js" */
/** @import { PlanPage } from "../plan-page.js" */
/** @import { PlanEdits } from "./edits.js" */
/** @import { UnitGraph } from "./unit-graph.js" */

export class PlanMaker {
  /** @param {PlanPage} page @param {Editing} editing @param {UnitGraph} graph */
  constructor(page, { live, sizing }, graph) {
    this.page = page;
    this.graph = graph;
    this.sizing = sizing;
    this.evaluatorOf = perPlan((template) => new Evaluator(page, live, graph, template));
  }

  /**
   * Whether zones can come and go: all are alike, and the page knows their bounds for any number.
   * @param {Plan} template
   */
  resizable({ data, zones }) {
    if (!this.sizing || data.regions || data.size || this.page.data.trip) return false;
    return this.sizing.every((sizing, load) => {
      const { lower, upper } = equalBounds(sizing, zones);
      /** @param {(number | null)[]} given @param {number | null} end */
      const agree = (given, end) =>
        given.every((own) => Math.abs((own ?? 0) - (end ?? 0)) <= 1e-9 * sizing.total);
      return agree(data.lower[load], lower) && agree(data.upper[load], upper);
    });
  }

  /**
   * What the criteria say of each zone. `origins` are their places in the template, or -1.
   * @param {Plan} template @param {number[]} origins
   */
  specs(template, origins) {
    const { data } = template;
    /** @template T @param {T[]} values @param {T} spare */
    const own = (values, spare) => origins.map((zone) => (zone < 0 ? spare : values[zone]));
    const resized = origins.length !== template.zones || origins.includes(-1);
    const equal =
      resized &&
      this.resizable(template) &&
      this.sizing?.map((each) => equalBounds(each, origins.length));
    const ideal = data.target.map((values) => total(values) / origins.length);
    /** @template T @param {T[][]} table @param {(load: number) => T} spare @param {(bounds: ReturnType<typeof equalBounds>) => T} side */
    const bounds = (table, spare, side) =>
      table.map((values, load) =>
        equal ? origins.map(() => side(equal[load])) : own(values, spare(load)),
      );
    return {
      origins,
      unsized: resized && !equal,
      target: bounds(
        data.target,
        (load) => ideal[load],
        ({ target }) => target,
      ),
      lower: bounds(
        data.lower,
        () => 0,
        ({ lower }) => lower,
      ),
      upper: bounds(
        data.upper,
        () => null,
        ({ upper }) => upper,
      ),
      colours: own(data.colours, -1),
      homeNames: own(data.homeNames, ""),
      identities: data.identities && own(data.identities, ""),
      regions: data.regions && own(data.regions, ""),
      seats: data.seats && own(data.seats, 1),
      capacity: data.capacity && own(data.capacity, null),
      size: data.size && own(data.size, total(data.size) / template.zones),
      hasIdeal: data.hasIdeal && own(data.hasIdeal, false),
    };
  }

  /**
   * @param {Plan} template @param {number[]} origins
   * @param {{name: string, zoneNames: string[], zoneOf: Int32Array}} own @returns {PlanData}
   */
  data(template, origins, own) {
    const plain = { existing: false, recommended: false, badges: [], optimal: [] };
    const specs = { ...template.data, ...this.specs(template, origins), ...plain, ...own };
    if (template.data.sites)
      Object.assign(specs, withSites(this.graph, template, specs, this.sizing));
    return {
      ...specs,
      ...this.evaluatorOf(template).evaluate(specs, own.zoneOf),
    };
  }

  /**
   * The page's plan with just these zones, or else one made of them, as from an earlier search.
   * @param {string} name @param {string[]} zoneNames @param {Int32Array} zoneOf
   */
  base(name, zoneNames, zoneOf) {
    const { page, graph } = this;
    const scored = page.plans.filter((plan) => !plan.edits);
    const alike = scored.filter((plan) => plan.zones === zoneNames.length);
    /** @param {Plan} plan */
    const same = (plan) =>
      plan.zoneNames.join() === zoneNames.join() &&
      zoneOf.every((zone, unit) => zone === plan.zoneOf[unit]);
    const twins = alike.filter(same);
    if (twins.length) return minBy(twins, (plan) => [Number(plan.name !== name)]);
    /** @param {Plan} plan */
    const sited = ({ data }) => data.sites && data.zoneNames.join() === zoneNames.join();
    const template = minBy(alike.length ? alike : scored, (plan) =>
      [sited(plan), plan.marked, plan.recommended, plan.found].map((is) => Number(!is)),
    );
    const named = zoneNames.map((each) => template.zoneNames.indexOf(each));
    const theirs = { zoneOf: template.zoneOf, zoneNames: template.zoneNames };
    // Where the criteria give zones their names, a name says which zone it is.
    const origins =
      template.data.identities && named.some((zone) => zone >= 0)
        ? named
        : pairZones({ zoneOf, zoneNames }, theirs, graph.load);
    const spare = range(template.zones).filter((zone) => !origins.includes(zone));
    const refills = alike.length && !(template.data.sites && origins === named);
    const filled = origins.map((zone) => (zone < 0 && refills ? (spare.shift() ?? -1) : zone));
    return new Plan(
      this.data(template, filled, { name, zoneNames, zoneOf }),
      page.topology,
      template,
    );
  }

  /** A map on which no unit has a zone yet. @param {Plan} like */
  blank({ template, origins, zoneNames, zoneOf }) {
    const own = {
      name: "a blank map",
      zoneNames,
      zoneOf: new Int32Array(zoneOf.length).fill(-1),
    };
    return new Plan(this.data(template, origins, own), this.page.topology, template);
  }

  /**
   * An edited plan as it now is. A plan never changes, so nothing worked out for one can go stale.
   * @param {PlanEdits} edits
   */
  snapshot(edits) {
    const { base, name, zones, touched, plan: last } = edits;
    /** @type {number[]} */
    const places = [];
    for (const [place, { slot }] of zones.entries()) places[slot] = place;
    const zoneOf = edits.slotOf.map((slot) => (slot < 0 ? -1 : places[slot]));
    const origins = zones.map(({ slot }) => base.origins[slot] ?? -1);
    const zoneNames = zones.map((zone) => zone.name);
    const data = this.data(base.template, origins, { name, zoneNames, zoneOf });
    // What the page cannot work out still holds while the plan is as it came.
    const same =
      zoneNames.join() === base.zoneNames.join() &&
      zoneOf.every((zone, unit) => zone === base.zoneOf[unit]);
    const { scores, tallies, trips, breaches, unchecked } = base.data;
    if (same) Object.assign(data, { scores, tallies, trips, breaches, unchecked });
    if (base.topology instanceof GroupedTopology)
      base.topology.openWhereMixed(zoneOf, edits.pinned);
    const plan = new Plan(data, base.topology, base.template, edits);
    const before = last ?? base;
    plan.keptLabelPoints = zones.map(({ slot }) =>
      touched.has(slot) ? null : (before.knownLabelPoints?.[before.slots.indexOf(slot)] ?? null),
    );
    touched.clear();
    return (edits.plan = plan);
  }
}
