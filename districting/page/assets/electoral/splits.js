// The areas that a plan splits, with the first load of each part.

import { indicesWhere } from "../common/arrays.js";
import { html } from "../common/dom.js";
import { amount } from "../common/format.js";
import { label, say } from "../common/words.js";
import { zonesPerArea } from "../plans/plan.js";
import { swatch } from "../plans/zone-list.js";

/** @import { MapView } from "../map/map-view.js" */
/** @import { PlanPage } from "../plan-page.js" */
/** @import { Look } from "../plans/colouring.js" */
/** @import { Plan } from "../plans/plan.js" */

const MOST_SPLITS_LISTED = 300;

/** @param {PlanPage} page @param {Plan} plan @param {Look[]} looks @param {MapView} view */
export function splitList({ data, topology }, plan, looks, view) {
  const [{ name: loadName, values: load }] = data.loads;
  const sections = data.criteria.kinds.map((areas) => {
    const split = indicesWhere(zonesPerArea(areas, plan), (zones) => zones > 1);
    const parts = new Map(split.slice(0, MOST_SPLITS_LISTED).map((area) => [area, new Map()]));
    plan.zoneOf.forEach((zone, cell) => {
      const own = zone >= 0 && parts.get(areas.of[cell]);
      if (own) own.set(zone, (own.get(zone) ?? 0) + load[cell]);
    });
    const rows = [...parts].map(([area, own]) => {
      const arcs = () => topology.select((cell) => areas.of[cell] === area).arcs;
      const [point, leave] = [() => view.highlight(arcs()), () => view.highlight([])];
      const pieces = [...own]
        .sort((a, b) => b[1] - a[1])
        .map(([zone, held]) =>
          html(
            "span",
            {},
            swatch(looks[zone]),
            html("b", {}, plan.zoneNames[zone]),
            ` ${amount(held)}`,
          ),
        );
      return html(
        "button",
        {
          class: "split-area",
          onmouseenter: point,
          onfocus: point,
          onmouseleave: leave,
          onblur: leave,
          onclick: () => view.zoomTo(topology.bounds(arcs())),
        },
        html("b", {}, areas.names[area]),
        html("small", {}, pieces),
      );
    });
    const more = split.length - rows.length;
    return [
      html(
        "h3",
        {},
        `${areas.kind || "Areas"}: ${split.length} of ${amount(areas.names.length)} split`,
      ),
      rows,
      more > 0 && html("p", {}, `And ${amount(more)} more, which districting score --json lists.`),
    ];
  });
  return html(
    "div",
    { class: "splits" },
    html("p", {}, say`Each part's zone and ${label(loadName)}.`),
    sections,
  );
}
