// The files and the command with which a search keeps the edits and mends the rest.

import { dialogById, html, required, setChildren } from "../common/dom.js";
import { amount, counted } from "../common/format.js";
import { downloadPlan } from "../plans/download.js";

/** @import { PlanPayload } from "../payload.js" */
/** @import { Plan } from "../plans/plan.js" */
/** @import { UnitGraph } from "./unit-graph.js" */

/** @param {string} word @param {boolean} windows */
function shellWord(word, windows) {
  if (!windows) return /^[\w%+,./:=@-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
  // Double quotes are the only ones that both cmd and PowerShell know.
  if (/^[\w+./:=\\-]+$/.test(word)) return word;
  return `"${word.replace(/(\\*)("|$)/g, (_, slashes, quote) => slashes + slashes + quote + quote)}"`;
}

/**
 * Other edits get another name, so that the command never reads an earlier download.
 * @param {Plan} plan
 */
function fileStem({ name, zoneOf }) {
  const hash = [...zoneOf].reduce((sum, zone) => Math.imul(sum ^ (zone + 2), 16777619), 2166136261);
  const words = name.replace(/\.csv$/i, "").match(/[\p{L}\p{N}_]+/gu) ?? ["plan"];
  return [...words, (hash >>> 8).toString(36)].join("-");
}

/** @param {Plan} plan @param {PlanPayload} data @param {UnitGraph} graph */
export function showRebalancing(plan, data, graph) {
  const { words, objectives, gaps } = required(data.editing).command;
  const edited = required(plan.edits).edited.filter((unit) => plan.zoneOf[unit] >= 0);
  const pins = edited.filter((unit) => !plan.marked || !graph.lockedOut(unit, plan.zoneOf[unit]));
  const stem = fileStem(plan);
  const [startFile, pinFile] = [`${stem}.csv`, `${stem}-pins.csv`];
  const command = [
    ...(words ?? []),
    ...["--start", startFile, ...(pins.length ? ["--pin", pinFile] : [])],
    ...["--objectives", objectives, "--out", `${stem}-run`],
  ];
  const windows = navigator.userAgent.includes("Windows");
  const text = command.map((word) => shellWord(word, windows)).join(" ");
  const box = html("pre", { id: "command", tabindex: 0 }, text);
  /** @param {string} label @param {(event: MouseEvent) => void} onclick */
  const button = (label, onclick) => html("button", { class: "button", onclick }, label);
  /** @param {MouseEvent} mouseevent */
  const copy = ({ target }) => {
    getSelection()?.selectAllChildren(box);
    // Unlike the clipboard's own interface, this works in a notebook's frame too.
    if (document.execCommand("copy") && target instanceof Element) target.textContent = "Copied";
  };
  const warnings = [
    pins.length < edited.length &&
      `The run's own locks forbid ${amount(edited.length - pins.length)} of your moves, ` +
        "which are not pinned.",
    !plan.marked &&
      data.criteria.locks &&
      "This page cannot check your moves against the run's locks.",
    plan.strays.length > 0 &&
      "A zone is in pieces. The search must join them, which may move much or fail.",
    ...gaps,
  ];
  const dialog = dialogById("rebalancing");
  setChildren(
    dialog,
    html("h2", { id: "rebalancing-title" }, `Rebalance ${plan.name}`),
    html(
      "p",
      {},
      `The search keeps ${counted(pins.length, "edited unit")} where you put them, and moves ` +
        "others until every constraint is met. It recommends a plan that moves little.",
    ),
    html("h3", {}, "1. Save these in the folder that you run districting from"),
    html(
      "p",
      { class: "files" },
      button(startFile, () => downloadPlan(plan, data, startFile)),
      pins.length > 0 && button(pinFile, () => downloadPlan(plan, data, pinFile, pins)),
    ),
    html(
      "h3",
      {},
      words
        ? `2. Run this there, with the path of ${words[2]} if it lies elsewhere`
        : "2. Give districting run the same units and criteria as this page, and these options",
    ),
    box,
    warnings.filter(Boolean).map((warning) => html("p", { class: "unchecked" }, warning)),
    html(
      "p",
      { class: "files" },
      button("Copy", copy),
      button("Close", () => dialog.close()),
    ),
  );
  dialog.showModal();
}
