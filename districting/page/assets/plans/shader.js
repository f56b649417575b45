// The choice of what the map is coloured by, and its legend.

import { byId, html, option, selectById, setChildren } from "../common/dom.js";
import { label, say } from "../common/words.js";
import { ZoneShading } from "../electoral/tallies.js";
import { TripShading, UnitShading } from "./shading.js";

/** @import { PlanPage } from "../plan-page.js" */

/** @typedef {UnitShading | ZoneShading | TripShading} Shading */

export class Shader {
  /** @type {Shading | null} */
  shading = null;
  /** @type {Map<string, {name: string, make: () => Shading}>} */
  choices = new Map();
  select = selectById("shade");

  /** @param {PlanPage} page */
  constructor(page) {
    const { data, topology } = page;
    const { trip, units, tallies, columnsLeftOut } = data;
    /** @param {string} key @param {string} name @param {() => Shading} make */
    const offer = (key, name, make) => {
      this.choices.set(key, { name, make });
      return option(name, key);
    };
    const ofZones = tallies.map((tally, index) =>
      offer(`zones:${tally.text}`, tally.name, () => new ZoneShading(tally, index, page.plans)),
    );
    const ofUnits = (units.drawn ? [...data.loads, ...data.columns] : []).map((column) =>
      offer(
        `units:${column.name}`,
        label(column.name),
        () => new UnitShading(column, topology, data.palette.colours),
      ),
    );
    if (trip && page.plans.some((plan) => plan.data.trips)) {
      ofUnits.unshift(offer("travel", trip.label, () => new TripShading(trip, page.plans)));
    }
    const leftOut = columnsLeftOut.map((words) => html("option", { disabled: "" }, words));
    /** @param {string} label @param {HTMLElement[]} own */
    const group = (label, own) => own.length > 0 && html("optgroup", { label }, own);
    setChildren(
      this.select,
      option(say`Zone`, ""),
      group(say`Zones by`, ofZones),
      group("Units by", ofUnits),
      group("Not offered", leftOut),
    );
    Object.assign(this.select.parentElement ?? {}, { hidden: !this.choices.size });
    this.select.onchange = () => {
      this.choose(this.chosen);
      page.refresh();
    };
  }

  get chosen() {
    return this.select.value;
  }

  /** @param {string} key */
  choose(key) {
    const choice = this.choices.get(key);
    this.select.value = choice ? key : "";
    this.shading = choice?.make() ?? null;
    const classes = this.shading?.classes.map(({ colour, words }) =>
      html("span", {}, html("i", { class: "swatch", style: `background:${colour}` }), words),
    );
    setChildren(byId("legend"), choice && html("b", {}, choice.name), classes);
  }
}
