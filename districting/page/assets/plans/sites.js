// The sites that a plan opens and leaves closed, and where a closed one's load goes.

import { indicesWhere, range, total } from "../common/arrays.js";
import { html } from "../common/dom.js";
import { amount, counted, listing, score } from "../common/format.js";
import { label, say } from "../common/words.js";
import { canClose, closeSite, openSite } from "../editing/site-tools.js";
import { swatch } from "./zone-list.js";

/** @import { Sites } from "../payload.js" */
/** @import { Pane } from "./pane.js" */
/** @import { Plan } from "./plan.js" */

const MOST_LISTED = 300;

/** Where any unit may be a site, none counts as closed. @param {Sites} sites @param {Plan} plan */
export function closedSites({ names, anywhere }, plan) {
  const open = new Set(plan.data.sites);
  return anywhere ? [] : range(names.length).filter((site) => !open.has(site));
}

/** @param {Sites} sites @param {Plan} plan @param {number} cell */
export function sitesIn(sites, plan, cell) {
  return indicesWhere(sites.units, (unit) => unit === cell).flatMap((site) => {
    const zone = plan.data.sites?.indexOf(site) ?? -1;
    if (zone < 0) return sites.anywhere ? [] : `${sites.names[site]} is closed`;
    return `Home of ${plan.zoneNames[zone]}`;
  });
}

/** @param {Pane} pane @param {Sites} sites */
export function siteList({ page, plan, looks }, sites) {
  const [{ name: loadName, values: load }] = page.data.loads;
  const editor = !sites.forRows && plan === page.shown[0] && page.editor;
  /** @param {string} words @param {number} site @param {() => unknown} onclick */
  const button = (words, site, onclick) =>
    html(
      "button",
      { class: "button", "aria-label": `${words} ${sites.names[site]}`, onclick },
      words,
    );
  /** @param {number} site @param {(string | false | 0 | null)[]} first */
  const facts = (site, ...first) => {
    const cost = sites.cost[site];
    return html(
      "small",
      {},
      [...first, cost !== null && `cost ${amount(cost)}`].filter(Boolean).join(" · "),
    );
  };

  const open = (plan.data.sites ?? []).map((site, zone) => {
    const [held, most] = [plan.loads[0][zone], sites.capacity[site]];
    const full = most && `${score({ form: "share", limits: [1] }, held / most)} full`;
    return html(
      "div",
      { class: "site" },
      html("span", {}, swatch(looks[zone]), html("b", {}, sites.names[site])),
      editor && canClose(editor, zone) && button("Close", site, () => closeSite(editor, zone)),
      facts(site, amount(held), full, sites.stays[site] && "must stay"),
    );
  });

  const closed = closedSites(sites, plan);
  const flows = new Map(closed.map((site) => [site, new Map()]));
  sites.former?.forEach((site, unit) => {
    const [own, zone] = [flows.get(site), plan.zoneOf[unit]];
    if (own && zone >= 0 && load[unit]) own.set(zone, (own.get(zone) ?? 0) + load[unit]);
  });
  const shut = closed.slice(0, MOST_LISTED).map((site) => {
    const parts = [...(flows.get(site) ?? [])].sort((a, b) => b[1] - a[1]);
    const most = sites.capacity[site];
    const where = listing(
      parts.map(([zone, held]) => `${amount(held)} to ${plan.zoneNames[zone]}`),
    );
    return html(
      "div",
      { class: "site" },
      html("b", {}, sites.names[site]),
      editor && button("Open", site, () => openSite(editor, site)),
      facts(site, most && `capacity ${amount(most)}`),
      parts.length > 0 &&
        html(
          "small",
          {},
          `${amount(total(parts, ([, held]) => held))} ${label(loadName)}: ${where}`,
        ),
    );
  });
  const today = page.plans.find(({ existing }) => existing);
  const whose = today ? `as it is in ${today.name}` : "taken as the units that it is nearest to";
  return html(
    "div",
    { class: "splits" },
    shut.length > 0 && [
      html("h3", {}, `${counted(closed.length, "site")} closed`),
      sites.former && html("p", {}, say`Under each is where its zone goes, ${whose}.`),
      shut,
      closed.length > shut.length &&
        html("p", {}, `And ${amount(closed.length - shut.length)} more.`),
    ],
    html("h3", {}, `${counted(open.length, "site")} open`),
    open,
  );
}
