// The second step: the job, its questions, every other option, and the search.

import { html } from "../../page/assets/common/dom.js";
import { field, folds, goToField, isUnfinished } from "./fields.js";
import { checked, refresh, setOptions } from "./project.js";
import { ask } from "./server.js";
import { attempt, declared, itemsOf, live, state, update, watch } from "./state.js";

/** @import {Job, Options} from "./types.js" */

const chosenJob = () => state.form.jobs.find((job) => job.name === state.project.job);

/** @param {Job} job What the user has set stays, and what only the earlier job set goes. */
function choose(job) {
  const { options } = state.project;
  const earlier = chosenJob()?.defaults ?? {};
  /** @type {Options} */
  const changes = {};
  for (const name of Object.keys({ ...earlier, ...job.defaults })) {
    if (String(options[name]) === String(earlier[name]) || options[name] === undefined) {
      changes[name] = job.defaults[name] ?? null;
    }
  }
  const load = state.territory?.columns.find((column) => column.likely);
  const asked = job.questions.some((question) => question.offers.includes("people"));
  if (load && asked && !options.balance) changes.balance = [load.name];
  setOptions(changes, { job: job.name });
}

function jobs() {
  const cards = state.form.jobs.map((job) => {
    const input = html("input", { type: "radio", name: "job", onchange: () => choose(job) });
    const chosen = () => state.project.job === job.name;
    watch(chosen, () => (input.checked = chosen()), input);
    const words = html("span", {}, html("b", {}, job.title), html("small", {}, job.meaning));
    return html("label", { class: "job" }, input, words);
  });
  return html("fieldset", { class: "jobs", "aria-label": "The kind of job" }, cards);
}

function questions() {
  return chosenJob()?.questions.map((question) => {
    const option = declared(question.option);
    return option && field(option, question);
  });
}

/** @param {string} name Goes to the step that has this option, and to its field. */
export function showFault(name) {
  const reading = name === "units" || declared(name)?.group === "reading";
  const asked = chosenJob()?.questions.some((question) => question.option === name);
  update({ step: reading && !asked ? "map" : "goals" });
  goToField(name);
}

function standingFault() {
  const [refused] = Object.entries(state.refused);
  return refused ? { field: refused[0], message: refused[1] } : state.fault;
}

function verdict() {
  const fault = standingFault();
  if (!state.project.job && !itemsOf("zones").length) return "Choose the kind of job to begin.";
  if (isUnfinished()) return "Answer the questions above.";
  if (!fault)
    return state.check ? state.check.summary : html("span", { class: "busy" }, "Checking…");
  const option = declared(fault.field);
  if (!option) return html("span", { class: "fault" }, fault.message);
  const onclick = () => showFault(fault.field);
  return html(
    "button",
    { type: "button", class: "link fault", onclick },
    "One answer needs a change.",
  );
}

async function search() {
  await checked();
  update({ asked: true });
  const fault = standingFault();
  if (fault) return showFault(fault.field);
  const run = await ask("POST", "runs");
  await refresh();
  update({ step: "plans", drawer: "", run });
}

export function goalsStep() {
  const notes = () => (standingFault() ? [] : (state.check?.notes ?? []));
  const verb = () => (chosenJob()?.kind === "ensemble" ? "Draw plans" : "Find plans");
  const start = { type: "button", class: "button primary", onclick: () => attempt(search) };
  const content = html(
    "div",
    { class: "content" },
    html("h2", { tabindex: -1 }, "What is the job?"),
    jobs(),
    live(html("div"), () => state.project.job, questions),
    live(html("ul", { class: "notes" }), notes, () => notes().map((note) => html("li", {}, note))),
    html("h3", {}, "All options"),
    folds(state.form.options.filter((option) => !option.group)),
  );
  const key = () => [state.check, standingFault(), state.project.job, state.asked];
  const said = live(html("p", { id: "verdict", role: "status" }), key, verdict);
  return [content, html("footer", {}, said, live(html("button", start), verb, verb))];
}
