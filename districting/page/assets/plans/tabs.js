// What can take the place of the list of zones. Each tab gives its view of a pane's plan.

import { present } from "../common/arrays.js";
import { factList, html } from "../common/dom.js";
import { say } from "../common/words.js";
import { splitList } from "../electoral/splits.js";
import { votePlots } from "../electoral/votes.js";
import { siteList } from "./sites.js";

/** @import { PlanPage } from "../plan-page.js" */
/** @import { Pane } from "./pane.js" */

/** @param {Pane} pane */
function scores({ page, plan }) {
  const facts = page.measures.map((measure) => [measure.label, plan.scoreText(measure)]);
  return html("div", { class: "guide all-scores" }, factList(facts));
}

/** @param {Pane} pane */
function help({ page }) {
  const terms = present([
    page.first.recommended && [
      "Recommended",
      "The plan to look at first. Another may suit your priorities better",
    ],
    ["Load bars", say`The dot is a zone's load, the band what is allowed, and the tick any ideal`],
    page.editor && ["Pins", "What you paint is pinned: rebalancing leaves it where you put it"],
    ...page.measures.map(({ label, meaning }) => [label, meaning]),
  ]);
  return html("div", { class: "guide" }, factList(terms));
}

/** @param {PlanPage} page @returns {Record<string, (pane: Pane) => HTMLElement | null>} */
export function tabsOf(page) {
  const { tallies, criteria } = page.data;
  const { sites } = criteria;
  return {
    Zones: () => null,
    ...(tallies.some(({ election }) => election) && {
      Votes: ({ plan, view }) => votePlots(page, plan, view),
    }),
    ...(criteria.kinds.length && {
      Splits: ({ plan, looks, view }) => splitList(page, plan, looks, view),
    }),
    ...(sites && !(sites.anywhere && sites.forRows) && { Sites: (pane) => siteList(pane, sites) }),
    Scores: scores,
    Help: help,
  };
}
