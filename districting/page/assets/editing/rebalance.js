// The file and the command with which a search keeps the edits and mends the rest.

import { html, showDialog } from "../common/dom.js";
import { amount, counted } from "../common/format.js";
import { say } from "../common/words.js";
import { downloadPlan } from "../plans/download.js";

/** @import { Plan } from "../plans/plan.js" */
/** @import { Editor } from "./editor.js" */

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
function fileStem({ name, zoneOf, pinned = new Uint8Array(), locked, zoneNames }) {
  const names = new TextEncoder().encode(zoneNames.join());
  const hash = [...zoneOf, ...pinned, ...locked, ...names].reduce(
    (sum, part) => Math.imul(sum ^ (part + 2), 16777619),
    2166136261,
  );
  const words = name.replace(/\.csv$/i, "").match(/[\p{L}\p{N}_]+/gu) ?? ["plan"];
  return [...words, (hash >>> 8).toString(36)].join("-");
}

/** @param {Editor} editor */
export function showRebalancing({ plan, page, graph, editing }) {
  const { data } = page;
  const { words, gaps } = editing.command;
  const { pinned } = page.zoningOf(plan);
  const forbidden = pinned.filter(
    (unit) => plan.marked && graph.lockedOut(unit, plan.origins[plan.zoneOf[unit]]),
  );
  const stem = fileStem(plan);
  const file = `${stem}.csv`;
  // The file names no zone that is still empty.
  const zones = plan.pieces.includes(0) ? ["--zones", String(plan.zones)] : [];
  const command = [...(words ?? []), ...zones, "--edits", file, "--out", `${stem}-run`];
  const windows = navigator.userAgent.includes("Windows");
  const text = command.map((word) => shellWord(word, windows)).join(" ");
  const box = html("pre", { id: "command", tabindex: 0 }, text);
  /** @param {string} label @param {(event: MouseEvent) => void} onclick */
  const button = (label, onclick) =>
    html("button", { class: "button", type: "button", onclick }, label);
  /** @param {MouseEvent} mouseevent */
  const copy = ({ target }) => {
    getSelection()?.selectAllChildren(box);
    // Unlike the clipboard's own interface, this works in a notebook's frame too.
    if (document.execCommand("copy") && target instanceof Element) target.textContent = "Copied";
  };
  const warnings = [
    forbidden.length > 0 &&
      `The run's own locks forbid ${amount(forbidden.length)} of your pins. Yours win over its pins and bars, but not over regions or homes.`,
    plan.strays.length > 0 &&
      say`A zone is in pieces. The search must join them, which may move much or fail.`,
    windows &&
      /[$%`]/.test(text) &&
      "PowerShell needs a ` before each $ and `, and a batch file needs each % twice.",
    ...gaps,
  ];
  showDialog(`Rebalance ${plan.name}`, [
    html(
      "p",
      {},
      `The search keeps ${counted(pinned.length, "pinned unit")} in place, and moves ` +
        "as few others as it can until every constraint is met.",
    ),
    html("h3", {}, "1. Save this in the folder that you ran districting from"),
    html(
      "p",
      { class: "files" },
      button(file, () => downloadPlan(plan, data, file)),
    ),
    html(
      "h3",
      {},
      words
        ? "2. Run this there"
        : "2. Give districting run the same units and criteria as this page, and these options",
    ),
    box,
    html("p", { class: "files" }, button("Copy", copy)),
    warnings.filter(Boolean).map((warning) => html("p", { class: "unchecked" }, warning)),
  ]);
}
