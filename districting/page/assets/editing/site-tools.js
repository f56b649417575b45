// Opening and closing a site. Units go to their nearest, and a host then rebalances.

import { minBy, range } from "../common/arrays.js";
import { html, required, showDialog } from "../common/dom.js";
import { solve } from "./solving.js";
import { wayTo } from "./travel.js";

/** @import { Editor } from "./editor.js" */

/** @param {Editor} editor */
const sitesOf = (editor) => required(editor.page.data.criteria.sites);

/** @param {Editor} editor @param {number} zone */
export function canClose(editor, zone) {
  const { plan } = editor;
  const stays = sitesOf(editor).stays[plan.data.sites?.[zone] ?? -1];
  return zone >= 0 && plan.zones > 1 && !stays && !plan.locked.includes(zone);
}

/** @param {Editor} editor @param {string} words @param {Parameters<Editor["apply"]>[1]} change */
function applied(editor, words, change) {
  editor.turn(true);
  if (editor.apply(words, change)) solve(editor, "rebalance", [], words);
}

/** @param {Editor} editor @param {number} zone */
export function closeSite(editor, zone) {
  const { plan, graph } = editor;
  const others = range(plan.zones).filter((own) => own !== zone && !plan.locked.includes(own));
  applied(editor, `Closed ${plan.zoneNames[zone]}.`, (edits) => {
    for (const unit of edits.unitsOf(plan.slots[zone])) {
      /** @param {number} other */
      const way = (other) => wayTo(graph, plan.data.sites?.[other] ?? -1, unit) ?? Infinity;
      const reached = others.filter((other) => way(other) < Infinity);
      if (reached.length) edits.set(unit, plan.slots[minBy(reached, (own) => [way(own)])], false);
    }
    edits.removeZone(plan.slots[zone]);
  });
}

/** @param {Editor} editor @param {number} site */
export function openSite(editor, site) {
  const { plan, graph } = editor;
  const { names, units, tied } = sitesOf(editor);
  const open = plan.data.sites ?? [];
  const homes = new Set(open.filter((own) => tied[own]).map((own) => units[own]));
  applied(editor, `Opened ${names[site]}.`, (edits) => {
    const slot = (editor.slot = edits.addZone(names[site]));
    plan.zoneOf.forEach((zone, unit) => {
      const now = wayTo(graph, open[zone] ?? -1, unit) ?? Infinity;
      const nearer = (wayTo(graph, site, unit) ?? Infinity) < now && !edits.pinned[unit];
      const free = !homes.has(unit) && !plan.locked.includes(zone);
      if (free && (nearer || unit === units[site])) edits.set(unit, slot, false);
    });
  });
}

/** @param {Editor} editor */
export function chooseSite(editor) {
  const { names, units, anywhere } = sitesOf(editor);
  const [open, called] = [new Set(editor.plan.data.sites), editor.page.data.units.names];
  const options = range(names.length)
    .filter((site) => !open.has(site))
    .map((site) => {
      const own = anywhere && called ? ` ${called[units[site]]}` : "";
      return html("option", { value: site }, names[site] + own);
    });
  const list = html("select", { "aria-label": "Site to open" }, options);
  const act = () => {
    if (!options.length) return "Every site is open.";
    openSite(editor, Number(list.value));
  };
  showDialog("Open a site", [html("p", {}, "It takes the units that it is nearest to."), list], {
    label: "Open",
    act,
  });
}
