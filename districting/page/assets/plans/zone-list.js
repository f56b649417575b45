// The list of a plan's zones, with each load against its bounds.

import { present, range } from "../common/arrays.js";
import { html, withArrowKeys } from "../common/dom.js";
import {
  amount,
  allowed as boundsInWords,
  counted,
  score,
  signedPercent,
} from "../common/format.js";
import { countedZones, say } from "../common/words.js";
import { tallyLine, tallyRules } from "../electoral/tallies.js";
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

/** @param {number} held @param {number} capacity */
const fullness = (held, capacity) => score({ form: "share", limits: [1] }, held / capacity);

/**
 * Draws one load of every zone on a common scale, with the zone's ideal in the middle. A zone that
 * has a capacity and no ideal is drawn from empty to full.
 * @param {Plan} plan @param {number} load
 */
function gauges(plan, load) {
  const [held, target, lower] = [plan.loads[load], plan.target[load], plan.lower[load]];
  const upper = plan.upper[load];
  /** @param {number} zone */
  const capacity = (zone) => (load || plan.hasIdeal(zone) ? null : plan.data.capacity?.[zone]);
  /** @param {number} value @param {number} zone */
  const off = (value, zone) => (value - target[zone]) / (target[zone] || 1);
  const widest = range(plan.zones)
    .filter((zone) => !capacity(zone))
    .flatMap((zone) =>
      [held[zone], lower[zone] || null, upper[zone]].map((value) =>
        value === null ? 0 : Math.abs(off(value, zone)),
      ),
    )
    .reduce((a, b) => Math.max(a, b), 1e-9);
  return (/** @type {number} */ zone) => {
    const most = capacity(zone);
    /** @param {number} value */
    const place = (value) =>
      Math.max(
        0,
        Math.min(100, most ? (84 * value) / most : 50 + (44 * off(value, zone)) / widest),
      );
    const [from, to] = [place(lower[zone]), place(upper[zone] ?? Infinity)];
    const outside = plan.outside[load][zone];
    const side = held[zone] < lower[zone] ? "under" : "over";
    const limits = boundsInWords(lower[zone], upper[zone]);
    const title = most ? `Allowed: ${limits}` : `Ideal ${amount(target[zone])}; allowed: ${limits}`;
    const ends = [lower[zone], upper[zone] ?? Infinity]
      .map((end) => off(end, zone))
      .filter(Number.isFinite);
    return [
      html("span", { class: "load" }, amount(held[zone])),
      html(
        "span",
        { class: `gauge${outside ? " outside" : ""}${most ? " filling" : ""}`, title },
        html("i", { class: "allowed", style: `left:${from}%;right:${100 - to}%` }),
        html("i", { class: "held", style: `left:${place(held[zone])}%` }),
      ),
      html(
        "span",
        {
          class: outside ? "off outside" : "off",
          title: outside ? `Out of bounds: ${side}` : null,
        },
        most ? `${fullness(held[zone], most)} full` : signedPercent(off(held[zone], zone), ends),
        outside ? " !" : null,
      ),
    ];
  };
}

/** What a table of zones or regions says of a zone. @param {Plan} plan @param {PlanPayload} data @param {number} zone */
function zoneFacts(plan, { criteria }, zone) {
  const { regions, seats, capacity, homeNames } = plan.data;
  const [held, most] = [plan.loads[0][zone], capacity?.[zone]];
  const home =
    (criteria.homes.length > 0 || criteria.sites) &&
    homeNames[zone] !== plan.template.zoneNames[plan.origins[zone]] &&
    homeNames[zone];
  return present([
    plan.locked.includes(zone) && "locked",
    regions?.[zone] &&
      `${criteria.levels.find(({ above }) => above)?.word ?? "Region"} ${regions[zone]}`,
    home && `home: ${home}`,
    seats && `${counted(seats[zone], "seat")}, ${amount(held / seats[zone])} per seat`,
    most &&
      `capacity ${amount(most)}${plan.hasIdeal(zone) ? `, ${fullness(held, most)} full` : ""}`,
  ]);
}

/** @param {Plan} plan @param {number} load */
const sameForAll = (plan, load) =>
  [plan.lower[load], plan.upper[load]].every((limits) => new Set(limits).size === 1);

/**
 * A click on a zone zooms to it, unless `taken(zone)` has another use for it.
 * @param {Plan} plan
 * @param {(Look | null)[]} looks
 * @param {PlanPayload} data
 * @param {MapView} view
 * @param {(zone: number) => boolean} taken
 */
export function zoneList(plan, looks, data, view, taken) {
  const { loadLabels: loadNames, tallies } = data;
  const loads = range(loadNames.length);
  const gaugeOf = loads.map((load) => gauges(plan, load));
  /** @param {number} load @param {number} zone */
  const allowed = (load, zone) => boundsInWords(plan.lower[load][zone], plan.upper[load][zone]);
  const even = loads.map((load) => sameForAll(plan, load));
  /** A capacity that is the only limit is told as one. @param {number} load @param {number} zone */
  const told = (load, zone) =>
    !load && !plan.lower[0][zone] && plan.upper[0][zone] === plan.data.capacity?.[zone];
  const several = loads.length > 1;
  const named = plan.zoneNames.some((name) => name.length > 4);
  const rows = plan.zoneNames.map((name, zone) => {
    const { arcs } = plan.shapes[zone];
    const [point, leave] = [() => view.highlight(arcs), () => view.highlight([])];
    const attributes = {
      class: "zone",
      "data-zone": zone,
      tabindex: zone ? -1 : 0,
      onmouseenter: point,
      onfocus: point,
      onmouseleave: leave,
      onblur: leave,
      onclick: () => taken(zone) || (arcs.length && view.zoomTo(plan.topology.bounds(arcs))),
    };
    const [pieces, look, facts] = [plan.pieces[zone], looks[zone], zoneFacts(plan, data, zone)];
    const faulty = plan.breaches.some(
      ({ constraint, zones }) =>
        ["contiguity", "empty"].includes(constraint) && zones.includes(zone),
    );
    return html(
      "button",
      attributes,
      html("span", { class: "who" }, look && swatch(look), html("b", { title: name }, name)),
      loads.map((load) => [
        several && html("small", { class: "what", title: loadNames[load] }, loadNames[load]),
        gaugeOf[load](zone),
        !even[load] &&
          !told(load, zone) &&
          html("small", { class: "aside" }, `allowed: ${allowed(load, zone)}`),
      ]),
      facts.length > 0 && html("small", { class: "aside" }, facts.join(" · ")),
      tallies.length > 0 && tallyLine(tallies, plan, zone),
      faulty && html("small", { class: "aside outside" }, pieces ? `in ${pieces} pieces` : "empty"),
    );
  });
  // The criteria have their own order, in which the zones that they close come last.
  /** @param {HTMLElement} row */
  const number = (row) => Number(plan.zoneNames[Number(row.dataset.zone)]);
  if (rows.map(number).every(Number.isFinite)) rows.sort((a, b) => number(a) - number(b));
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
      ` allowed: ${even[load] ? allowed(load, 0) : say`differs by zone`}`,
    ),
  );
  const breaches = plan.breaches.map(({ message }) => html("li", {}, message));
  const { zones } = plan.template;
  const heading = html(
    "header",
    {},
    html("h2", {}, countedZones(plan.zones)),
    plan.zones !== zones && html("p", {}, `The search was for ${zones}.`),
    bounds,
    tallyRules(tallies, plan),
  );
  const faults = [
    plan.broken && html("ul", { class: "breach-list" }, breaches),
    plan.unchecked.length > 0 &&
      html("p", { class: "unchecked" }, `This page cannot check: ${plan.unchecked.join(", ")}.`),
  ];
  return { heading, faults, list };
}
