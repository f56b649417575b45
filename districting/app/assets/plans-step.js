// The third step: which search is on show, how it is going, and the panels beside it.

import { option as choice, html, setPressed } from "../../page/assets/common/dom.js";
import { amount } from "../../page/assets/common/format.js";
import { showFault } from "./goals-step.js";
import { refresh, setOptions } from "./project.js";
import { ask } from "./server.js";
import { attempt, live, shownRun, state, update, watch } from "./state.js";

/** @import {Run} from "./types.js" */

/** @type {Record<string, string>} */
const STAGES = {
  reading: "Reading the files…",
  compiling:
    "Preparing the search for this computer. It takes up to a minute, the first time only.",
  searching: "Searching…",
  saving: "Saving…",
};

/** @param {Run} run */
export function runName({ number, kind, state, summary }) {
  const outcome = { running: "running", done: summary, failed: "no result" }[state];
  return `${kind === "search" ? "Search" : "Outlier check"} ${number}: ${outcome}`;
}

/** @param {string} id @param {string} text @param {() => unknown} onclick */
export const button = (id, text, onclick, kind = "") =>
  html("button", { id, type: "button", class: `button ${kind}`, onclick }, text);

async function searchLonger() {
  const run = await ask("POST", `runs/${state.run}/longer`);
  await refresh();
  update({ run });
}

function runList() {
  const select = html(
    "select",
    { id: "run", "aria-label": "Search on show" },
    state.project.runs.toReversed().map((run) => choice(runName(run), run.number)),
  );
  select.onchange = () => update({ run: Number(select.value), drawer: "" });
  select.value = String(state.run);
  return select;
}

function controls() {
  const run = shownRun();
  if (run?.state !== "running") {
    const text = run?.kind === "search" ? "Search longer" : "Draw longer";
    return button("go", text, () => attempt(searchLonger));
  }
  const bar = html("progress", { max: 1, "aria-label": "Progress of the search" });
  const share = () => shownRun()?.progress.share;
  watch(share, () => (share() ? (bar.value = share() ?? 0) : bar.removeAttribute("value")), bar);
  return [bar, button("go", "Stop", () => attempt(() => ask("POST", `runs/${run.number}/stop`)))];
}

/** @param {string} name @param {() => string} text */
function drawerButton(name, text) {
  const open = () => state.step === "plans" && state.drawer === name;
  const node = button(`open-${name}`, "", () =>
    update({ step: "plans", drawer: open() ? "" : name }),
  );
  watch(open, () => setPressed(node, open()), node);
  const fits = () => name === "notes" || shownRun()?.kind === "search";
  watch(fits, () => (node.hidden = !fits()), node);
  return live(node, text, text);
}

export function toolbar() {
  const notes = () => state.details?.notes.length ?? 0;
  return html(
    "div",
    { id: "toolbar" },
    live(html("span"), () => [state.project.runs.map(runName), state.run], runList),
    live(html("span", { class: "run-controls" }), () => [state.run, shownRun()?.state], controls),
    html(
      "span",
      { class: "drawers" },
      drawerButton("notes", () => (notes() ? `Notes (${notes()})` : "Notes")),
      drawerButton("compare", () => "Compare"),
      drawerButton("layers", () => "Layers"),
      drawerButton("saved", () => "Save plan"),
      drawerButton("outlier", () => "Outlier?"),
    ),
  );
}

/** Makes the form say what the run on show was asked. */
export async function takeOptions() {
  const cleared = Object.fromEntries(
    Object.keys(state.project.options).map((name) => [name, null]),
  );
  await setOptions({ ...cleared, ...shownRun()?.options });
  update({ step: "goals" });
}

/** What stands in the place of the plans while there are none. */
export function waiting() {
  const run = shownRun();
  if (!run) return null;
  if (run.state !== "failed") {
    const { stage = "reading", plans = 0 } = run.progress;
    const drawing = run.kind === "ensemble" && stage === "searching";
    if (drawing) return html("p", { class: "busy" }, `Drawing plans at random: ${amount(plans)}.`);
    const ready = run.state === "done" || (run.kind === "search" && plans);
    return html("p", { class: "busy" }, ready ? "Drawing the map…" : STAGES[stage]);
  }
  return [
    html("h2", {}, "There is no result"),
    html("p", { class: "reason" }, run.error),
    button("amend", "Change the goals", () => showFault(run.error_field), "primary"),
  ];
}
