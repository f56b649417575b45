// The bounds and sites of zones that no scored plan has.

import { indicesWhere, minBy, range, total } from "../common/arrays.js";
import { required } from "../common/dom.js";
import { wayTo } from "./travel.js";

/** @import { PlanData, Sizing } from "../payload.js" */
/** @import { Plan } from "../plans/plan.js" */
/** @import { UnitGraph } from "./unit-graph.js" */

/**
 * The ideal, least and most load of each of so many equal zones, as `Load.limits` has them.
 * @param {Sizing} sizing @param {number} zones
 */
export function equalBounds({ total, tolerance, minimum, maximum, whole }, zones) {
  const target = total / zones;
  let [lower, upper] = [0, Infinity];
  if (tolerance !== null) {
    [lower, upper] = [target * (1 - tolerance), target * (1 + tolerance)];
    if (whole)
      [lower, upper] = [Math.min(lower, Math.floor(target)), Math.max(upper, Math.ceil(target))];
  }
  upper = Math.min(upper, maximum ?? Infinity);
  return {
    target,
    lower: Math.max(lower, minimum ?? -Infinity),
    upper: upper < Infinity ? upper : null,
  };
}

/**
 * The free site in a zone that gives it the least travel, or -1.
 * @param {UnitGraph} graph @param {PlanData["zoneOf"]} zoneOf @param {number} zone
 */
function centralSite(graph, zoneOf, zone) {
  const { units, stays } = required(graph.criteria.sites);
  const members = indicesWhere(zoneOf, (own) => own === zone);
  const inside = indicesWhere(units, (unit, site) => zoneOf[unit] === zone && !stays[site]);
  /** @param {number} site */
  const travel = (site) =>
    total(members, (unit) => graph.load[unit] * (wayTo(graph, site, unit) ?? 1e30));
  return inside.length ? minBy(inside, (site) => [travel(site)]) : -1;
}

/**
 * Where sites are chosen, a zone has the site of its name, and a table's row its most central.
 * @param {UnitGraph} graph @param {Plan} template @param {PlanData} specs @param {Sizing[] | null} sizing
 * @returns {Partial<PlanData>}
 */
export function withSites(graph, template, { zoneNames, zoneOf, homeNames, origins = [] }, sizing) {
  const { names, stays, bounds, capacity, forRows } = required(graph.criteria.sites);
  const { data } = template;
  const given = origins.map((zone) => data.sites?.[zone] ?? -1);
  const sites = given.map((site, zone) => {
    if (!forRows) return names.includes(zoneNames[zone]) ? names.indexOf(zoneNames[zone]) : site;
    const same = () =>
      zoneOf.every((own, unit) => (own === zone) === (template.zoneOf[unit] === origins[zone]));
    if (stays[site] || (site >= 0 && (!graph.ways || same()))) return site;
    const central = centralSite(graph, zoneOf, zone);
    return central < 0 ? site : central;
  });
  const own = {
    sites,
    homeNames: sites.map((site, zone) =>
      site === given[zone] ? homeNames[zone] : (names[site] ?? ""),
    ),
    continues:
      data.continues &&
      origins.map(
        (zone, place) =>
          data.continues?.[zone] ?? graph.criteria.zoneNames.indexOf(zoneNames[place]),
      ),
  };
  if (
    forRows ||
    (sites.length === template.zones && sites.every((site, zone) => site === given[zone]))
  )
    return own;
  const sized = {
    ...own,
    identities: zoneNames,
    capacity: data.capacity && sites.map((site) => capacity[site]),
  };
  if (bounds) {
    const [lower, upper] = bounds.map((side) =>
      side.map((values) => sites.map((site) => values[site])),
    );
    const size = sized.capacity?.map((most) => most ?? 1) ?? sites.map(() => 1);
    const target = graph.loads.map((load) => size.map((own) => (total(load) * own) / total(size)));
    const least = lower.map((values) => values.map((value) => value ?? 0));
    return { ...sized, size: data.size && size, target, lower: least, upper, unsized: false };
  }
  if (!sizing || data.size || data.regions) return { ...sized, unsized: true };
  const equal = sizing.map((each) => equalBounds(each, sites.length));
  const zones = range(sites.length);
  return {
    ...sized,
    target: equal.map(({ target }) => zones.map(() => target)),
    lower: equal.map(({ lower }) => zones.map(() => lower)),
    upper: equal.map(({ upper }) => zones.map(() => upper)),
    hasIdeal: null,
    unsized: false,
  };
}
