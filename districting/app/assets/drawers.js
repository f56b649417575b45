// The panels that open beside the plans: notes, plans to compare, layers, and saved plans.

import { option as choice, html, required } from "../../page/assets/common/dom.js";
import { chooser, likelyLabel } from "./files.js";
import { runFrame } from "./frames.js";
import { button, runName, takeOptions } from "./plans-step.js";
import { change, inTurn, setOptions } from "./project.js";
import { ask, Refusal, withQuery } from "./server.js";
import { attempt, live, nameOf, shownRun, sources, state, update } from "./state.js";

/** @import {Content} from "../../page/assets/common/dom.js" */
/** @import {SavedPlan} from "./types.js" */

/** @param {string} title @param {Content[]} content */
export const drawer = (title, ...content) =>
  html("div", { class: "content" }, html("h2", { tabindex: -1 }, title), content);

/** @param {string} id @param {Content} text @param {boolean} on @param {(on: boolean) => unknown} set */
export function tick(id, text, on, set) {
  const box = html("input", { id, type: "checkbox" });
  box.onchange = () => set(box.checked);
  box.checked = on;
  return html("label", { class: "switch" }, box, text);
}

export function planOnShow() {
  const plan = runFrame.page?.current();
  if (!plan) throw new Refusal("There is no plan on show yet.");
  return plan;
}

export function notes() {
  const asked = () =>
    state.form.options.flatMap(({ name, label }) => {
      const value = shownRun()?.options[name];
      const text = value === true ? "yes" : [value].flat().map(String).map(nameOf).join(", ");
      return value === undefined ? [] : html("tr", {}, html("th", {}, label), html("td", {}, text));
    });
  const said = () =>
    (state.details?.notes.length === 0 ? ["Nothing was assumed."] : state.details?.notes)?.map(
      (note) => html("li", {}, note),
    );
  return drawer(
    "Notes on this search",
    live(html("ul", { class: "notes" }), () => state.details, said),
    html("h3", {}, "What it was asked"),
    live(html("table", { class: "columns" }), () => state.run, asked),
    html("p", {}, button("take", "Use these goals again", takeOptions)),
  );
}

/** @returns {[title: string, entries: [text: string, source: string][]][]} */
function comparable() {
  const { runs, plans, options } = state.project;
  const searches = runs.filter((run) => run.kind === "search" && run.state === "done");
  const others = searches.filter((run) => run.number !== state.run);
  const files = sources().filter(
    (file) =>
      file !== options.units && !["lines", "points"].includes(state.files[file]?.kind ?? ""),
  );
  return [
    ["The recommended plan of", others.map((run) => [runName(run), `runs/${run.number}`])],
    ["Saved plans", plans.map((plan) => [`${plan.name} (${plan.version})`, plan.file])],
    ["Plans in files", files.map((file) => [nameOf(file), file])],
  ];
}

export function compare() {
  /** @param {[string, string]} entry */
  const row = ([text, source]) =>
    tick(`compare-${source}`, text, state.project.compared.includes(source), (on) => {
      const others = state.project.compared.filter((each) => each !== source);
      attempt(() => change({ compared: on ? [...others, source] : others }));
    });
  const groups = () =>
    comparable().map(([title, all]) => all.length > 0 && [html("h3", {}, title), all.map(row)]);
  const faults = () => state.details?.unfit.map((text) => html("p", { class: "fault" }, text));
  return drawer(
    "Compare with other plans",
    html(
      "small",
      {},
      "Those that you tick are scored by this search's goals, and join its chart and its reports.",
    ),
    live(html("div", { class: "ticks" }), () => [comparable(), state.project.compared], groups),
    live(html("div", { role: "alert" }), () => state.details, faults),
    html("p", {}, chooser("Add a plan's file")),
  );
}

/** @param {string} file */
function layerRow(file) {
  const overlay = state.project.overlays.find((each) => each.file === file);
  /** @param {string | null} label Null takes the layer off the map. */
  const set = (label) => {
    const others = state.project.overlays.filter((each) => each.file !== file);
    attempt(() => change({ overlays: label === null ? others : [...others, { file, label }] }));
  };
  const labels = html(
    "select",
    {
      id: `label-${file}`,
      "aria-label": `Labels of ${nameOf(file)}`,
    },
    choice("No labels", ""),
    state.files[file]?.columns.map((column) => choice(`Labels: ${column}`, column)),
  );
  labels.onchange = () => set(labels.value);
  labels.value = overlay?.label ?? "";
  const box = tick(`layer-${file}`, nameOf(file), !!overlay, (on) =>
    set(on ? likelyLabel(file) : null),
  );
  return html("li", { class: "field" }, box, overlay && labels);
}

export function layers() {
  const drawable = () =>
    sources().filter((file) => !["table", ""].includes(state.files[file]?.kind ?? ""));
  const key = () => [drawable(), state.project.overlays];
  return drawer(
    "Lay other layers over the map",
    html("small", {}, "Streets, towns or schools, to know where you are. They change no plan."),
    live(html("ul"), key, () => drawable().map(layerRow)),
    html("p", {}, chooser("Add a layer's file")),
    html("small", {}, "The map's Basemap switch shows OpenStreetMap, where there is a network."),
  );
}

/** @param {SavedPlan} plan */
function versionRow({ name, version, file, saved }) {
  const open = async () => {
    planOnShow();
    const plan = await ask("GET", withQuery(`runs/${state.run}/saved`, { file }));
    required(runFrame.page).edit({ ...plan, name });
  };
  const searchFrom = async () => {
    await setOptions({ start: file });
    update({ step: "goals" });
  };
  /** @param {string} text @param {() => Promise<void>} work */
  const link = (text, work) => {
    const label = `${text}: ${name}, version ${version}`;
    const onclick = () => attempt(work);
    return html("button", { type: "button", class: "link", "aria-label": label, onclick }, text);
  };
  const when = new Date(saved).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
  const words = html("span", {}, `Version ${version} `, html("small", {}, when));
  return html("li", {}, words, link("Open", open), link("Search from it", searchFrom));
}

export function saved() {
  const name = html("input", { id: "plan-name", type: "text", required: "", list: "plan-names" });
  const save = async () => {
    const request = { name: name.value, plan: planOnShow() };
    await inTurn(() => ask("POST", `runs/${state.run}/saved`, request));
    update({ message: { text: `Saved ${request.name}.` } });
  };
  /** @param {SubmitEvent} event */
  const onsubmit = (event) => {
    event.preventDefault();
    attempt(save);
  };
  const names = () => [...new Set(state.project.plans.map((plan) => plan.name))];
  const history = () =>
    names().map((each) => {
      const versions = state.project.plans.filter((plan) => plan.name === each).toReversed();
      return [html("h3", {}, each), html("ul", { class: "versions" }, versions.map(versionRow))];
    });
  return drawer(
    "Save the plan on show",
    html(
      "small",
      {},
      "Edits are kept by themselves. A name marks a version that you may want back.",
    ),
    html(
      "form",
      { class: "field", onsubmit },
      html("label", { for: name.id }, "Name"),
      html("span", { class: "pair" }, name, html("button", { class: "button primary" }, "Save")),
      live(html("datalist", { id: "plan-names" }), names, () => names().map((n) => choice(n, n))),
    ),
    live(html("div"), () => state.project.plans, history),
  );
}
