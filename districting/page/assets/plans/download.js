// The chosen plan as a CSV file that spreadsheets open safely.

import { html } from "../common/dom.js";

/** @import { PlanPayload } from "../payload.js" */
/** @import { Plan } from "./plan.js" */

export const BASE_HEADING = "base: ";
export const FORMULA = /^(?!-\d+(\.\d+)?$)'*[=+\-@\t\r]/;

/** @param {string} text */
function csvCell(text) {
  // An apostrophe keeps a spreadsheet from running the cell as a formula.
  const cell = FORMULA.test(text) ? `'${text}` : text;
  return /[",\r\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell;
}

/**
 * What else an edited plan needs to be the same elsewhere. districting/api/edit_file.py reads these.
 * @param {Plan} plan @returns {[heading: string, cell: (unit: number) => string | undefined][]}
 */
function editColumns({ edits, pinned, locked, slots, zoneOf, zoneNames }) {
  if (!edits) return [];
  const { base } = edits;
  const origins = slots.map((slot) => base.zoneNames[slot]);
  const renamed = origins.some((origin, zone) => origin !== zoneNames[zone]);
  /** @type {ReturnType<typeof editColumns>} */
  const columns = [
    ["pinned", (unit) => (pinned?.[unit] ? "yes" : "")],
    ["locked", (unit) => (locked.includes(zoneOf[unit]) ? "yes" : "")],
    [BASE_HEADING + base.name, (unit) => base.zoneNames[base.zoneOf[unit]]],
  ];
  if (renamed) columns.push(["origin", (unit) => origins[zoneOf[unit]]]);
  return columns;
}

/** @param {Plan} plan @param {PlanPayload} data @param {string} [name] */
export function downloadPlan(plan, { units }, name = plan.name) {
  const { zoneNames, zoneOf } = plan;
  /** @type {ReturnType<typeof editColumns>} */
  const columns = [
    [units.idColumn, (unit) => units.ids[unit]],
    ["zone", (unit) => zoneNames[zoneOf[unit]]],
    ...editColumns(plan),
  ];
  const rows = units.ids.map((_, unit) =>
    columns.map(([, cell]) => csvCell(cell(unit) ?? "")).join(),
  );
  const header = columns.map(([heading]) => csvCell(heading)).join();
  // The byte order mark tells Excel that the file is UTF-8.
  const file = new Blob([`\ufeff${header}\n`, rows.join("\n"), "\n"], { type: "text/csv" });
  const href = URL.createObjectURL(file);
  html("a", { href, download: `${name.replace(/\.csv$/i, "")}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
