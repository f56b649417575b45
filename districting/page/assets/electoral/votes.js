// For each election, a plan's zones in the order of their vote, beside another plan's.

import { indicesWhere, largest, total } from "../common/arrays.js";
import { html, svg } from "../common/dom.js";
import { bound } from "../common/format.js";
import { say } from "../common/words.js";
import { evenAxis } from "../plans/axis.js";
import { COMPETITIVE, tallyText, WINNING } from "./tallies.js";

/** @import { MapView } from "../map/map-view.js" */
/** @import { Tally } from "../payload.js" */
/** @import { PlanPage } from "../plan-page.js" */
/** @import { Plan } from "../plans/plan.js" */

const PLOT = { width: 258, height: 140, left: 32, top: 6, bottom: 134 };

/** @param {PlanPage} page @param {Plan} plan @param {MapView} view */
export function votePlots(page, plan, view) {
  const others = page.plans.filter((other) => other !== plan);
  const rival =
    others.find(({ existing }) => existing) ??
    plan.edits?.base ??
    page.shown.find((other) => other !== plan);
  const plots = page.data.tallies.map((tally, index) => {
    if (!tally.election) return null;
    // One scale for all plans, so that going from one to the next moves only the dots.
    const shares = page.plans.flatMap((each) =>
      each.tallies[index].filter((v) => typeof v === "number"),
    );
    const [, least, most] = COMPETITIVE;
    const ends = [-largest([least, ...shares].map((share) => -share)), largest([most, ...shares])];
    const { ticks, share } = evenAxis(ends, tally);
    /** @param {number} value */
    const y = (value) => PLOT.bottom - share(value) * (PLOT.bottom - PLOT.top);
    /** @param {number} value @param {string} [kind] */
    const level = (value, kind) =>
      svg("line", { x1: PLOT.left, x2: PLOT.width, y1: y(value), y2: y(value), class: kind });
    const [low, high] = [least, most].map(y);
    const band = { x: PLOT.left, width: PLOT.width - PLOT.left, y: high, height: low - high };
    /** @param {Plan} own */
    const won = (own) => {
      const seats = total(
        own.seats,
        (each, zone) => (own.tallies[index][zone] ?? 0) >= WINNING && each,
      );
      const key = html("i", { class: own === plan ? "own" : "rival" });
      return html("span", {}, key, `${own.name}: wins ${seats} of ${total(own.seats)}`);
    };
    return html(
      "figure",
      {},
      html(
        "figcaption",
        { title: tally.text },
        html("b", {}, tally.name),
        " of the two-party vote",
      ),
      svg(
        "svg",
        { viewBox: `0 0 ${PLOT.width} ${PLOT.height}`, role: "img", "aria-label": tally.name },
        svg("rect", band),
        ticks
          .filter((tick) => tick <= 1)
          .map((tick) => [
            level(tick),
            svg("text", { x: PLOT.left - 4, y: y(tick) + 3 }, bound(tally, tick)),
          ]),
        level(0.5, "even"),
        rival && voteDots(rival, tally, index, y),
        voteDots(plan, tally, index, y, view),
      ),
      html("p", {}, won(plan), rival ? won(rival) : null),
    );
  });
  return html("div", { class: "votes" }, plots);
}

/**
 * With a `view`, these are the plan's on the map, where a dot points out its zone.
 * @param {Plan} plan
 * @param {Tally} tally
 * @param {number} index
 * @param {(share: number) => number} y
 * @param {MapView} [view]
 */
function voteDots(plan, tally, index, y, view) {
  const shares = plan.tallies[index].map((share) => share ?? NaN);
  const zones = indicesWhere(shares, Number.isFinite).sort((a, b) => shares[a] - shares[b]);
  const step = (PLOT.width - PLOT.left) / zones.length;
  const radius = Math.max(1.2, Math.min(4, step / 2.6));
  return zones.map((zone, rank) => {
    const place = { cx: PLOT.left + (rank + 0.5) * step, cy: y(shares[zone]) };
    const look = view
      ? {
          class: "own",
          r: radius,
          onmouseenter: () => view.highlight(plan.shapes[zone].arcs),
          onmouseleave: () => view.highlight([]),
        }
      : { class: "rival", r: radius + 1 };
    const words = say`${plan.name}, zone ${plan.zoneNames[zone]}: ${tallyText(tally, shares[zone])}`;
    return svg("circle", { ...place, ...look }, svg("title", {}, words));
  });
}
