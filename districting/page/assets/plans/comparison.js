// What differs between the two plans on show.

import { total } from "../common/arrays.js";
import { byId, html, setChildren } from "../common/dom.js";
import { amount, counted, percent } from "../common/format.js";
import { label, say } from "../common/words.js";
import { pairZones } from "./pairing.js";
import { differences } from "./plan.js";

/** @import { PlanPage } from "../plan-page.js" */
/** @import { Plan } from "./plan.js" */

/**
 * Says how much moves from `old` to `plan`, and gives what does, and the zones' successors.
 * @param {PlanPage} page @param {Plan} plan @param {Plan} old
 */
export function compare({ data, topology }, plan, old) {
  const { units, loads } = data;
  const successors = pairZones(old, plan, loads[0].values);
  const differs = differences(old, plan, successors);
  const moves = loads.map(({ name, values }) => {
    const moved = total(values, (value, cell) => differs[cell] && value);
    return [
      " · ",
      html("b", {}, amount(moved)),
      ` ${label(name)} (${percent(moved / (total(values) || 1))})`,
    ];
  });
  const placed = total(old.zoneOf, (zone, unit) => zone < 0 && plan.zoneOf[unit] >= 0);
  setChildren(
    byId("moves"),
    html("b", {}, amount(total(differs))),
    say` of ${counted(units.count, "unit")} change zone`,
    moves,
    placed > 0 && ` · ${amount(placed)} newly placed`,
  );
  return {
    successors,
    moving: topology.select((cell) => differs[cell]),
    staying: topology.select((cell) => !differs[cell]),
  };
}
