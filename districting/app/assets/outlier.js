// The panel that sets the plan on show beside plans that are drawn at random.

import { html } from "../../page/assets/common/dom.js";
import { drawer, planOnShow } from "./drawers.js";
import { folds } from "./fields.js";
import { button } from "./plans-step.js";
import { checked, inTurn, refresh } from "./project.js";
import { ask } from "./server.js";
import { attempt, live, state, update } from "./state.js";

/** The plan on show as a file or a run's plan. Any other is saved first, under its name. */
async function source() {
  const plan = planOnShow();
  if (!plan.edited && state.details?.plans.includes(plan.name))
    return `runs/${state.run}:${plan.name}`;
  await inTurn(() => ask("POST", `runs/${state.run}/saved`, { name: plan.name, plan }));
  return state.project.plans.at(-1)?.file;
}

async function draw() {
  await checked();
  const run = await ask("POST", `runs/${state.run}/sample`, { plan: await source() });
  await refresh();
  update({ run, drawer: "" });
}

export function outlier() {
  const words = () => [
    "The plans of a search are the best that it found, and no neutral sample. This draws thousands ",
    "of valid plans at random, by the same rules, and shows where ",
    html("b", {}, state.plan),
    " and today's plan stand among them.",
  ];
  return drawer(
    "Is this plan an outlier?",
    live(html("p"), () => state.plan, words),
    html(
      "p",
      {},
      button("draw", "Draw plans at random", () => attempt(draw), "primary"),
    ),
    folds(state.form.options.filter((option) => option.group === "sampling")),
  );
}
