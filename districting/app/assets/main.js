// The frame of the app: the steps, the panel of each, and the map beside it.

import { byId, html, setChildren } from "../../page/assets/common/dom.js";
import { compare, layers, notes, saved } from "./drawers.js";
import { acceptDrops } from "./files.js";
import { followFrames, runFrame, territoryFrame } from "./frames.js";
import { goalsStep } from "./goals-step.js";
import { handOver } from "./hand-over.js";
import { mapStep, welcome } from "./map-step.js";
import { outlier } from "./outlier.js";
import { toolbar, waiting } from "./plans-step.js";
import { follow } from "./project.js";
import { live, shownRun, state, update, watch } from "./state.js";

const STEPS = { map: "Map", goals: "Goals", plans: "Plans", handOver: "Hand over" };
const PANELS = { map: mapStep, goals: goalsStep, handOver, notes, compare, layers, saved, outlier };
const SHOWN_FOR = 6000;

const hasUnits = () => Boolean(state.project.options.units);
const withPlans = () => ["plans", "handOver"].includes(state.step);
const panelName = () => (state.step === "plans" ? state.drawer : hasUnits() ? state.step : "");

/** @param {string} step */
function isOpen(step) {
  if (step === "goals") return hasUnits();
  if (step === "plans") return state.project.runs.length > 0;
  return step === "map" || shownRun()?.state === "done";
}

/** @template {HTMLElement} N @param {N} node @param {() => unknown} when */
function shownWhen(node, when) {
  watch(when, () => (node.hidden = !when()), node);
  return node;
}

function steps() {
  return Object.entries(STEPS).map(([step, title], place) => {
    const onclick = () => update({ step, drawer: "" });
    const node = html("button", { type: "button", onclick }, html("i", {}, place + 1), title);
    watch(
      () => [state.step, isOpen(step)],
      () => {
        node.disabled = !isOpen(step);
        node.setAttribute("aria-current", state.step === step ? "step" : "false");
      },
    );
    return node;
  });
}

function message() {
  const said = state.away ? { text: state.away, alarm: true } : state.message;
  if (!said) return null;
  const close = () => state.message === said && update({ message: null });
  if (said === state.message && !said.alarm && !said.busy && !said.stays)
    setTimeout(close, SHOWN_FOR);
  const busy = said === state.message && said.busy;
  return html(
    "div",
    { class: said.alarm ? "alarm" : null },
    html("p", { class: busy ? "busy" : null }, said.text),
    !busy && !state.away && html("button", { "aria-label": "Close", onclick: close }, "×"),
  );
}

function stage() {
  const frame = () => (withPlans() ? runFrame : territoryFrame);
  const loading = () => state.loading.includes(frame().node.title) || !frame().address;
  const blank = () =>
    (withPlans() || (hasUnits() && (state.reading || state.territory))) && loading();
  const note = () => (withPlans() ? waiting() : html("p", { class: "busy" }, "Drawing the map…"));
  const drawn = () => shownRun()?.kind === "ensemble" && shownRun()?.progress.plans;
  const key = () => [
    withPlans(),
    state.run,
    shownRun()?.state,
    shownRun()?.progress.stage,
    drawn(),
  ];
  // A hidden frame has no size, and a map that is drawn in it would have none either.
  watch(withPlans, () => {
    for (const each of [runFrame, territoryFrame])
      each.node.classList.toggle("behind", each !== frame());
  });
  return html(
    "main",
    { id: "stage" },
    territoryFrame.node,
    runFrame.node,
    shownWhen(live(html("section", { id: "waiting", role: "status" }), key, note), blank),
    shownWhen(
      welcome(),
      () => !withPlans() && (!hasUnits() || (state.fault && !state.territory && !state.reading)),
    ),
  );
}

/** The step and the search are kept in the address, so that a reload returns to them. */
function followAddress() {
  const given = new URLSearchParams(location.hash.slice(1));
  const { runs } = state.project;
  state.run =
    (runs.find((run) => String(run.number) === given.get("run")) ?? runs.at(-1))?.number ?? 0;
  const step = given.get("step") ?? "plans";
  state.step = step in STEPS && isOpen(step) ? step : "map";
  watch(
    () => [state.step, state.run],
    () => history.replaceState(null, "", `#step=${state.step}&run=${state.run}`),
  );
  // A project that was dropped brings its searches.
  watch(
    () => state.project.runs.length,
    () => shownRun() || update({ run: state.project.runs.at(-1)?.number ?? 0 }),
  );
}

followAddress();
const panels = Object.entries(PANELS).map(([name, build]) =>
  shownWhen(html("section", { id: `panel-${name}` }, build()), () => panelName() === name),
);
setChildren(
  byId("app"),
  html(
    "header",
    {},
    html("h1", {}, "districting"),
    html("nav", { "aria-label": "Steps" }, steps()),
    shownWhen(toolbar(), withPlans),
  ),
  shownWhen(html("aside", { id: "panel" }, panels), panelName),
  stage(),
  live(html("div", { id: "message", role: "status" }), () => [state.message, state.away], message),
);
// Whoever uses a keyboard or a screen reader goes on at the top of what has opened.
watch(panelName, () =>
  document.getElementById(`panel-${panelName()}`)?.querySelector("h2")?.focus(),
);
const title = () => state.project.options.title ?? state.territory?.name;
watch(title, () => (document.title = [title(), "districting"].filter(Boolean).join(" · ")));
acceptDrops(document);
followFrames();
follow();
