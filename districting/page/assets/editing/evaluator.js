// The scores and breaches of an edited plan, by the entries that can be trusted.

import { ALWAYS_CHECKED, LIVE_BREACHES } from "./breaches.js";
import { LIVE_SCORES } from "./scores.js";
import { ZoneTotals } from "./zone-totals.js";

/** @import { Breach, Evaluation, Live, PlanData } from "../payload.js" */
/** @import { PlanPage } from "../plan-page.js" */
/** @import { Plan } from "../plans/plan.js" */
/** @import { UnitGraph } from "./unit-graph.js" */

// The share by which a live score may differ from the plain scorer's, since the data is rounded.
const AGREEMENT = 1e-5;

/**
 * Scores plans under the criteria of `base`. Each entry is first tried on that plan, and one that
 * does not give the plain scorer's answer there is never used.
 */
export class Evaluator {
  /** @param {PlanPage} page @param {Live} live @param {UnitGraph} graph @param {Plan} base */
  constructor(page, { scores, constraints }, graph, base) {
    this.graph = graph;
    this.base = base;
    this.tallies = page.data.tallies;
    /**
     * The start and the locks are those of one number of zones.
     * @param {string} name
     */
    const applies = (name) => {
      if (name === "locks" && graph.criteria.sites?.locking) return false;
      return name === "reach" ? graph.ways : base.marked || !["moved", "locks"].includes(name);
    };
    const totals = new ZoneTotals(graph, base.data, base.zoneOf);
    this.scorers = page.scoreKeys.map((key, index) => {
      const entry = Object.hasOwn(scores, key) && LIVE_SCORES[key.split(":")[0]];
      const known = base.scores[index] ?? null;
      if (!entry || known === null || !applies(key)) return null;
      /** @param {ZoneTotals} totals */
      const scorer = (totals) => entry(totals, scores[key]);
      const gap = Math.abs((scorer(totals) ?? NaN) - known);
      return gap <= AGREEMENT * Math.abs(known) + 1e-9 ? scorer : null;
    });

    const limits = constraints.require?.limits ?? [];
    this.bounded = limits.flatMap(([name, low, high]) => {
      const measure = page.measures.find(({ key }) => key === name);
      return measure && this.scorers[measure.index] ? { measure, low, high } : [];
    });
    const known = this.bounded.map(({ measure }) => measure.key);
    const unknown = limits.map(([name]) => name).filter((name) => !known.includes(name));
    /** @param {Breach} breach */
    const isUnknown = ({ constraint, subject }) =>
      constraint === "require" && unknown.includes(subject);

    totals.scores = this.scores(totals);
    this.feeds = constraints;
    const wanted = [...ALWAYS_CHECKED, ...Object.keys(constraints), "require"];
    /** @param {Breach[]} breaches */
    const offenders = (breaches) =>
      JSON.stringify(breaches.map(({ zones, cells }) => [zones, cells]));
    /** @param {string} name */
    const agrees = (name) =>
      offenders(this.breaches(totals, name)) ===
      offenders(base.breaches.filter((each) => each.constraint === name && !isUnknown(each)));
    this.checked = Object.keys(LIVE_BREACHES).filter(
      (name) => wanted.includes(name) && applies(name) && agrees(name),
    );
    const applying = [...wanted, ...base.breaches.map((each) => each.constraint)].filter(
      (name) => name !== "zones",
    );
    this.unchecked = [...new Set(applying)].filter((name) => !this.checked.includes(name));
    this.unchecked.push(...unknown.map((name) => `the requirement on ${name}`));
  }

  /** @param {ZoneTotals} totals */
  scores(totals) {
    return this.scorers.map((scorer) => scorer?.(totals) ?? null);
  }

  /** @param {ZoneTotals} totals @param {string} constraint */
  breaches(totals, constraint) {
    const found = LIVE_BREACHES[constraint](totals, {
      ...this.feeds[constraint],
      bounded: this.bounded,
    });
    return found.map((breach) => ({ constraint, subject: "", zones: [], cells: [], ...breach }));
  }

  /** The units of a zone that are cut off from its largest piece. @param {Int32Array} zoneOf @param {number} zone */
  strays(zoneOf, zone) {
    const alone = zoneOf.map((own) => (own === zone ? 0 : -1));
    return new ZoneTotals(this.graph, this.base.data, alone).strays().flat();
  }

  /**
   * The members of a plan that depend on its units' zones.
   * @param {PlanData} specs @param {Int32Array} zoneOf @returns {Evaluation}
   */
  evaluate(specs, zoneOf) {
    const totals = new ZoneTotals(this.graph, specs, zoneOf);
    // Who adds or removes a zone asks for that number.
    const miscounted = this.base.breaches.filter(
      ({ constraint }) => constraint === "zones" && totals.zones === this.base.zones,
    );
    totals.scores = this.scores(totals);
    return {
      scores: totals.scores,
      tallies: this.tallies.map(({ text, travel }) =>
        this.graph.figures.has(text)
          ? totals.figure(text).values
          : ((travel && totals.trips?.[travel]) ?? []),
      ),
      loads: totals.loads,
      outside: totals.loads.map((_, load) => totals.excess(load).map(Boolean)),
      pieces: totals.pieces,
      successors: totals.successors,
      trips: totals.trips?.each ?? null,
      breaches: [...miscounted, ...this.checked.flatMap((name) => this.breaches(totals, name))],
      strays: this.checked.includes("contiguity") ? totals.strays() : [],
      unchecked: specs.unsized ? [...this.unchecked, "the sizes of so many zones"] : this.unchecked,
    };
  }
}
