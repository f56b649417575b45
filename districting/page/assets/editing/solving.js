// Asking the host's search to change the plan on show.

import { html, showDialog } from "../common/dom.js";
import { counted } from "../common/format.js";
import { say } from "../common/words.js";
import { swatch } from "../plans/zone-list.js";

/** @import { SolveRequest, Zoning } from "../host.js" */
/** @import { Editor } from "./editor.js" */

const WORDS = {
  rebalance: ["Rebalancing", "Rebalanced"],
  mend: ["Mending the pieces", "Mended"],
  redraw: ["Redrawing", "Redrawn"],
  fill: ["Filling in", "Filled in"],
  split: ["Splitting", "Split"],
  remove: ["Removing", "Removed"],
};

/** @param {Zoning} plan @param {number} units */
export function checkZoning({ zones, labels }, units) {
  const named = zones.length && new Set(zones).size === zones.length;
  if (!named || labels.length !== units || labels.some((zone) => zone !== -1 && !(zone in zones))) {
    throw new Error("The plan does not fit the units of this map.");
  }
}

/** @param {Editor} editor @param {SolveRequest["action"]} action @param {number[]} [only] @param {string} [cause] What led to it. */
export async function solve(editor, action, only = [], cause = "") {
  const { host, plan, edits, page } = editor;
  if (!host?.solve || editor.solving || editor.stroke) return;
  const [doing, done] = WORDS[action];
  const focused = document.activeElement;
  editor.solving = edits;
  editor.controls.update();
  editor.say(`${doing}…`);
  try {
    const answer = await host.solve({ action, ...page.zoningOf(plan), only });
    checkZoning(answer, page.data.units.count);
    editor.solving = null;
    const words = `${cause} ${answer.message || `${done}.`}`.trim();
    const step = editor.apply(words, () => edits.adopt(answer.zones, answer.labels), edits);
    if (step && edits.plan) {
      edits.plan.highlighted = new Set(step.units);
      page.show(edits.plan);
      editor.report(words, `The change is highlighted: ${counted(step.units.length, "unit")}.`);
    }
  } catch (error) {
    const { message = String(error) } = /** @type {{message?: string}} */ (error ?? {});
    editor.say("The plan is unchanged.", true);
    page.alerts.show("solve", message);
    return;
  } finally {
    editor.solving = null;
    editor.controls.update();
    if (focused instanceof HTMLElement && document.activeElement === document.body) focused.focus();
  }
  page.alerts.clear("solve");
}

/** @param {Editor} editor */
export function chooseRedraw(editor) {
  const { plan, page } = editor;
  const boxes = plan.zoneNames.map((_, zone) =>
    Object.assign(html("input", { type: "checkbox" }), {
      disabled: plan.locked.includes(zone),
      checked: zone === editor.zone && !plan.locked.includes(zone),
    }),
  );
  const rows = boxes.map((box, zone) =>
    html("label", {}, box, swatch(page.panes[0].looks[zone]), plan.zoneNames[zone]),
  );
  const act = () => {
    const only = boxes.flatMap(({ checked }, zone) => (checked ? zone : []));
    if (only.length < 2) return say`Choose at least two zones.`;
    solve(editor, "redraw", only);
  };
  showDialog(
    say`Redraw some zones`,
    [
      html("p", {}, say`These are drawn afresh. Other zones and pinned units stay as they are.`),
      html("div", { class: "zone-form" }, rows),
    ],
    { label: "Redraw", act },
  );
}
