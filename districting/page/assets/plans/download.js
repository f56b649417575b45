// The chosen plan as a CSV file that spreadsheets open safely.

import { range } from "../common/arrays.js";
import { html } from "../common/dom.js";

/** @import { PlanPayload } from "../payload.js" */
/** @import { Plan } from "./plan.js" */

export const FORMULA = /^(?!-\d+(\.\d+)?$)'*[=+\-@\t\r]/;

/** @param {string} text */
function csvCell(text) {
  // An apostrophe keeps a spreadsheet from running the cell as a formula.
  const cell = FORMULA.test(text) ? `'${text}` : text;
  return /[",\r\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell;
}

/**
 * `only` keeps to some of the units.
 * @param {Plan} plan @param {PlanPayload} data @param {string} [name] @param {number[]} [only]
 */
export function downloadPlan(
  plan,
  { units, cellOfUnit },
  name = plan.name,
  only = range(units.count),
) {
  const zones = plan.zoneNames.map(csvCell);
  const rows = only.map(
    (unit) =>
      `${csvCell(units.ids[unit])},${zones[plan.zoneOf[cellOfUnit ? cellOfUnit[unit] : unit]] ?? ""}\n`,
  );
  // The byte order mark tells Excel that the file is UTF-8.
  const file = new Blob([`\ufeff${csvCell(units.idColumn)},zone\n`, rows.join("")], {
    type: "text/csv",
  });
  const href = URL.createObjectURL(file);
  html("a", { href, download: `${name.replace(/\.csv$/i, "")}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
