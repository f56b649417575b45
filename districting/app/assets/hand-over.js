// The last step: every export as a button, and the command that does the same.

import { html } from "../../page/assets/common/dom.js";
import { drawer, planOnShow, tick } from "./drawers.js";
import { button } from "./plans-step.js";
import { ask } from "./server.js";
import { attempt, live, shownRun, state, update } from "./state.js";

/** @import {Output} from "./types.js" */

/** @param {Promise<{name: string, notes: string[]}>} request */
async function download(request) {
  const { name, notes } = await request;
  html("a", { href: `/exports/${encodeURIComponent(name)}`, download: name }).click();
  update({
    message: { text: [`Downloaded ${name}.`, ...notes].join("\n"), stays: notes.length > 0 },
  });
}

/** @param {Pick<Output, "label" | "meaning" | "suffix">} output @param {() => Promise<any>} make */
function outputButton({ label, meaning, suffix }, make) {
  const onclick = () => attempt(() => download(make()), `Making the file (${label})…`);
  const words = [html("b", {}, label), html("code", {}, suffix), html("small", {}, meaning)];
  return html("button", { type: "button", class: "output", onclick }, words);
}

export function handOver() {
  const isSearch = () => shownRun()?.kind !== "ensemble";
  /** @type {Set<string>} */
  const beside = new Set();
  const plans = () => state.details?.plans ?? [];
  const ticks = () => {
    beside.clear();
    return plans().map((name) =>
      tick(`beside-${name}`, name, false, (on) => (on ? beside.add(name) : beside.delete(name))),
    );
  };
  /** @param {Output} output */
  const offered = (output) => {
    const request = () => ({
      output: output.name,
      plan: isSearch() ? planOnShow() : {},
      beside: [...beside],
    });
    const node = outputButton(output, () => ask("POST", `runs/${state.run}/export`, request()));
    if (output.name !== "hearing") return node;
    const choices = live(html("div", { class: "beside" }), () => [state.run, plans()], ticks);
    return [node, html("details", {}, html("summary", {}, "Plans to set beside it"), choices)];
  };
  const groups = () => {
    const kind = shownRun()?.kind ?? "search";
    const outputs = state.form.outputs.filter((output) => output.kinds.includes(kind));
    return [...new Set(outputs.map((output) => output.group))].map((group) => [
      html("h3", {}, group),
      outputs.filter((output) => output.group === group).map(offered),
    ]);
  };
  const project = { label: "Whole project", meaning: "Files, searches and edits.", suffix: ".zip" };
  const command = () => state.details?.command ?? "";
  const copy = async () => {
    await navigator.clipboard.writeText(command());
    update({ message: { text: "Copied the command." } });
  };
  return drawer(
    "Hand over",
    live(
      html("p"),
      () => [state.plan, isSearch()],
      () => isSearch() && ["These files are of the plan on show: ", html("b", {}, state.plan), "."],
    ),
    live(html("div"), isSearch, groups),
    outputButton(project, () => ask("POST", "project/zip")),
    html("h3", {}, "The same as a command"),
    html("small", {}, "Run it in ", state.project.folder, "."),
    live(html("pre", { id: "command", tabindex: 0 }), command, command),
    html("p", {}, button("copy", "Copy the command", copy)),
  );
}
