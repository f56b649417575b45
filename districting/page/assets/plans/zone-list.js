// The list of a plan's zones, with each load against its bounds.

import { range } from "../common/arrays.js";
import { html, withArrowKeys } from "../common/dom.js";
import { amount, allowed as boundsInWords, counted, signedPercent } from "../common/format.js";
import { tallyLine } from "../electoral/tallies.js";
import { INK } from "../map/painter.js";

/** @import { MapView } from "../map/map-view.js" */
/** @import { PlanPayload } from "../payload.js" */
/** @import { Look } from "./colouring.js" */
/** @import { Plan } from "./plan.js" */

/** @param {Look} look */
export function swatch({ fill, hatch }) {
  const turn = [135, 45, 0, 90][(hatch + 3) % 4];
  const lines = `repeating-linear-gradient(${turn}deg, ${INK} 0 1px, #0000 1px 4px), `;
  return html("i", { class: "swatch", style: `background:${hatch ? lines : ""}${fill}` });
}

/**
 * Draws one load of every zone on a common scale, with the zone's ideal in the middle.
 * @param {Plan} plan @param {number} load
 */
function gauges(plan, load) {
  const [held, target, lower] = [plan.loads[load], plan.target[load], plan.lower[load]];
  const upper = plan.upper[load];
  /** @param {number} value @param {number} zone */
  const off = (value, zone) => (value - target[zone]) / (target[zone] || 1);
  const widest = range(plan.zones)
    .flatMap((zone) =>
      [held[zone], lower[zone] || null, upper[zone]].map((value) =>
        value === null ? 0 : Math.abs(off(value, zone)),
      ),
    )
    .reduce((a, b) => Math.max(a, b), 1e-9);
  /** @param {number} value @param {number} zone */
  const place = (value, zone) => Math.max(0, Math.min(100, 50 + (44 * off(value, zone)) / widest));
  return (/** @type {number} */ zone) => {
    const [from, to] = [place(lower[zone], zone), place(upper[zone] ?? Infinity, zone)];
    const outside = plan.outside[load][zone];
    const side = held[zone] < lower[zone] ? "under" : "over";
    const title = `Ideal ${amount(target[zone])}; allowed: ${boundsInWords(lower[zone], upper[zone])}`;
    return [
      html("span", { class: "load" }, amount(held[zone])),
      html(
        "span",
        { class: outside ? "gauge outside" : "gauge", title },
        html("i", { class: "allowed", style: `left:${from}%;right:${100 - to}%` }),
        html("i", { class: "held", style: `left:${place(held[zone], zone)}%` }),
      ),
      html(
        "span",
        {
          class: outside ? "off outside" : "off",
          title: outside ? `Out of bounds: ${side}` : null,
        },
        signedPercent(off(held[zone], zone)),
        outside ? " !" : null,
      ),
    ];
  };
}

/** @param {Plan} plan @param {number} load */
const sameForAll = (plan, load) =>
  [plan.lower[load], plan.upper[load]].every((limits) => new Set(limits).size === 1);

/**
 * A click on a zone zooms to it, unless `taken(zone)` has another use for it.
 * @param {Plan} plan
 * @param {Look[]} looks
 * @param {PlanPayload} data
 * @param {MapView} view
 * @param {(zone: number) => boolean} taken
 */
export function zoneList(plan, looks, { loadNames, tallies }, view, taken) {
  const loads = range(loadNames.length);
  const gaugeOf = loads.map((load) => gauges(plan, load));
  /** @param {number} load @param {number} zone */
  const allowed = (load, zone) => boundsInWords(plan.lower[load][zone], plan.upper[load][zone]);
  const even = loads.map((load) => sameForAll(plan, load));
  const several = loads.length > 1;
  const named = plan.zoneNames.some((name) => name.length > 4);
  const rows = plan.zoneNames.map((name, zone) => {
    const { arcs } = plan.shapes[zone];
    const [point, leave] = [() => view.highlight(arcs), () => view.highlight([])];
    const attributes = {
      class: "zone",
      tabindex: zone ? -1 : 0,
      onmouseenter: point,
      onfocus: point,
      onmouseleave: leave,
      onblur: leave,
      onclick: () => taken(zone) || (arcs.length && view.zoomTo(plan.topology.bounds(arcs))),
    };
    const pieces = plan.pieces[zone];
    const faulty = plan.breaches.some(
      ({ constraint, zones }) =>
        ["contiguity", "empty"].includes(constraint) && zones.includes(zone),
    );
    return html(
      "button",
      attributes,
      html("span", { class: "who" }, swatch(looks[zone]), html("b", {}, name)),
      loads.map((load) => [
        several && html("small", { class: "what", title: loadNames[load] }, loadNames[load]),
        gaugeOf[load](zone),
        !even[load] && html("small", { class: "aside" }, `allowed: ${allowed(load, zone)}`),
      ]),
      tallies.length > 0 && tallyLine(tallies, plan, zone),
      faulty && html("small", { class: "aside outside" }, pieces ? `in ${pieces} pieces` : "empty"),
    );
  });
  const list = html("div", { class: "zone-list" }, rows);
  list.classList.toggle("several", several);
  list.classList.toggle("tallied", tallies.length > 0);
  list.classList.toggle("named", named && !several);
  list.classList.toggle("long", plan.zones > 100);
  withArrowKeys(
    list,
    () => rows,
    (row) => row.focus(),
  );
  const bounds = loads.map((load) =>
    html(
      "p",
      {},
      html("b", {}, loadNames[load]),
      ` allowed: ${even[load] ? allowed(load, 0) : "differs by zone"}`,
    ),
  );
  const breaches = plan.breaches.map(({ message }) => html("li", {}, message));
  const heading = [
    html("header", {}, html("h2", {}, counted(plan.zones, "zone")), bounds),
    plan.broken && html("ul", { class: "breach-list" }, breaches),
    plan.unchecked.length > 0 &&
      html("p", { class: "unchecked" }, `This page cannot check: ${plan.unchecked.join(", ")}.`),
  ];
  return { heading, list };
}
