// The first step: the units, what was repaired, and the other files.

import { html } from "../../page/assets/common/dom.js";
import { field, folds, goToField } from "./fields.js";
import { chooser, fileList } from "./files.js";
import { territoryFrame } from "./frames.js";
import { inTurn } from "./project.js";
import { ask } from "./server.js";
import { attempt, declared, itemsOf, live, nameOf, state, update } from "./state.js";

/** @import {Column} from "./types.js" */

export function welcome() {
  const samples = state.form.samples.map(({ name, title }) => {
    const onclick = () => attempt(() => inTurn(() => ask("POST", `samples/${name}`)));
    return html("li", {}, html("button", { type: "button", class: "link", onclick }, title));
  });
  return html(
    "section",
    { id: "welcome" },
    html(
      "div",
      { class: "target" },
      html("h2", {}, "Drop your map here"),
      html("p", {}, "Precincts, postcodes, counties or addresses: what the zones are made of."),
      chooser("Choose files", "button primary"),
      html(
        "small",
        {},
        "A zip, all parts of a shapefile, a GeoPackage, GeoJSON, a spreadsheet with longitudes and ",
        "latitudes, or a project that you were sent. Your files stay on this computer.",
      ),
    ),
    html("h3", {}, "Or try a sample"),
    html("ul", {}, samples),
  );
}

function status() {
  const { territory, reading, fault } = state;
  if (reading) return html("p", { class: "busy" }, "Reading the map and finding neighbours…");
  if (territory) return html("p", {}, `${territory.size}, ${territory.columns.length} columns.`);
  const option = declared(fault?.field ?? "");
  const onclick = () => goToField(option?.name ?? "");
  return [
    html("p", { class: "fault", role: "alert" }, fault?.message),
    option && html("button", { type: "button", class: "link", onclick }, `Go to “${option.label}”`),
  ];
}

function notes() {
  if (!state.territory) return null;
  const items = state.territory.notes.map(({ message, placed }, index) => {
    const onclick = () => territoryFrame.page?.showNote(index);
    const show = html("button", { type: "button", class: "link", onclick }, "Show on the map");
    return html("li", {}, html("p", { class: "clamped", tabindex: 0 }, message), placed && show);
  });
  if (!items.length) return html("p", { class: "good" }, "Nothing needed repair.");
  return [html("h3", {}, "Repaired or assumed"), html("ul", { class: "notes" }, items)];
}

/** @param {Column} column */
function columnRow({ name, total, groups, examples }) {
  const holds = total ? `${total} in all` : groups ? `${groups} groups` : examples.join(", ");
  return html("tr", {}, html("th", { scope: "row" }, name), html("td", {}, holds));
}

export function mapStep() {
  const id = declared("id");
  const question = { option: "id", text: "Which column has each unit's id?", hint: "", joint: "" };
  const columns = () => state.territory?.columns ?? [];
  const next = html(
    "button",
    { type: "button", class: "button primary", onclick: () => update({ step: "goals" }) },
    "Next: say what you want",
  );
  return [
    html(
      "div",
      { class: "content" },
      live(
        html("h2", { tabindex: -1 }),
        () => itemsOf("units"),
        () => itemsOf("units").map(nameOf),
      ),
      live(html("div"), () => [state.territory, state.reading, state.fault], status),
      id && field(id, { ...question, offers: ["ids"] }),
      html("h3", {}, "Tables and layers"),
      html("small", {}, "Populations, accounts, votes, today's zones, schools, streets."),
      fileList(),
      html("p", {}, chooser("Add files")),
      live(html("div", { class: "repairs" }), () => state.territory?.notes, notes),
      html(
        "details",
        {},
        html("summary", {}, "Columns"),
        live(html("table", { class: "columns" }), columns, () => columns().map(columnRow)),
      ),
      folds(state.form.options.filter((option) => option.group === "reading")),
    ),
    html("footer", {}, next),
  ];
}
