// What is on show, kept in the page's address: a reload keeps it, and a link passes it on.

import { present } from "../common/arrays.js";
import { byId } from "../common/dom.js";

/** @import { PlanPage } from "../plan-page.js" */

const LIMIT = "limit.";

export class Address {
  /** Nothing is written until the address has been read. */
  following = false;

  /** @param {PlanPage} page */
  constructor(page) {
    this.page = page;
    /** Whether each layer is on at first. */
    this.usual = new Map([...page.switches.keys()].map((layer) => [layer, layer.on]));
  }

  follow() {
    this.read();
    this.following = true;
    addEventListener("hashchange", () => this.read());
    this.page.maps[0].on("moveend", () => this.write());
  }

  read() {
    const { page, following } = this;
    const given = new URLSearchParams(location.hash.slice(1));
    if (!given.size) return;
    this.following = false;
    const names = present([given.get("plan"), given.get("vs")]);
    const plans = names.map((name) => page.plans.find((plan) => plan.name === name));
    const lost = names.filter((_, side) => !plans[side]).join(" or ");
    if (lost)
      page.alerts.show(
        "address",
        `This page has no plan ${lost}. An edited plan travels as its CSV.`,
      );
    if (plans[0]) page.shown = [...new Set(present(plans))];
    const limits = [...given].filter(
      ([key, value]) => key.startsWith(LIMIT) && Number.isFinite(Number(value)),
    );
    page.filters.list(
      new Map(limits.map(([key, value]) => [key.slice(LIMIT.length), Number(value)])),
      given.get("zones") ?? "",
    );
    if (limits.length || given.has("zones")) byId("narrow").setAttribute("open", "");
    page.chart.listAxes([given.get("x") ?? "", given.get("y") ?? ""]);
    page.chart.draw();
    page.table.sorting = { key: given.get("sort") ?? "plan", reversed: given.has("reversed") };
    page.table.list();
    page.tab = given.get("tab") ?? "Zones";
    page.shader.choose(given.get("colour") ?? "");
    for (const [layer, on] of this.usual) {
      layer.on = given.getAll(on ? "off" : "on").includes(layer.name) ? !on : on;
      Object.assign(page.switches.get(layer)?.querySelector("input") ?? {}, { checked: layer.on });
    }
    page.refresh();
    page.table.reveal(page.shown[0]);
    const view = given.get("view")?.split(",").map(Number) ?? [];
    if (view.length === 3 && view.every(Number.isFinite)) {
      page.maps[0].setView([view[0], view[1]], view[2], { animate: false });
    }
    this.following = following;
  }

  write() {
    if (!this.following) return;
    const { shown, filters, chart, table, tab, shader, panes } = this.page;
    const { map, untouched } = panes[0].view;
    const { lat, lng } = map.getCenter();
    const entries = [
      ["plan", shown[0].name],
      ["vs", shown[1]?.name],
      ...[...filters.limits].map(([key, worst]) => [LIMIT + key, String(worst)]),
      ["zones", filters.count.value],
      ...chart.axes.map(({ value }, axis) => [
        "xy"[axis],
        value === chart.usual[axis] ? "" : value,
      ]),
      ["sort", table.sorting.key === "plan" ? "" : table.sorting.key],
      ["reversed", table.sorting.reversed ? "yes" : ""],
      ["tab", tab === "Zones" ? "" : tab],
      ["colour", shader.chosen],
      ...[...this.usual].map(([layer, on]) => [
        on ? "off" : "on",
        layer.on === on ? "" : layer.name,
      ]),
      ["view", untouched ? "" : [lat.toFixed(6), lng.toFixed(6), map.getZoom().toFixed(2)].join()],
    ];
    const hash = `#${new URLSearchParams(entries.filter(([, value]) => value))}`;
    try {
      if (hash !== location.hash) history.replaceState(null, "", hash);
    } catch {
      // A notebook's frame has no address of its own.
    }
  }
}
