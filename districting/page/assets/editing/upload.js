// Reading a plan back from a CSV file, as the page or a spreadsheet wrote it.

import { indicesWhere, minBy } from "../common/arrays.js";
import { counted, listing } from "../common/format.js";
import { FORMULA } from "../plans/download.js";

/** @import { Units } from "../payload.js" */
/** @import { Plan } from "../plans/plan.js" */
/** @import { Move } from "./edits.js" */

const LARGEST_UPLOAD = 100e6;

/** A fault of the file, in words for the reader. */
export class FileError extends Error {}

/** @param {File} file */
export async function textOf(file) {
  if (file.size > LARGEST_UPLOAD)
    throw new FileError("It is too large to be a plan of these units.");
  const bytes = new Uint8Array(await file.arrayBuffer());
  try {
    const wide = bytes[0] === 0xff && bytes[1] === 0xfe;
    return new TextDecoder(wide ? "utf-16le" : "utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

/** @param {string} text */
function csvRows(text) {
  const header = text.split(/[\r\n]/, 1)[0].replace(/"[^"]*"/g, "");
  const mark = minBy([",", ";", "\t"], (each) => [-header.split(each).length]);
  const cell = new RegExp(
    `(?:"([^"]*(?:""[^"]*)*)"|([^${mark}\\r\\n]*))(${mark}|\\r\\n?|\\n|$)`,
    "g",
  );
  /** @type {string[][]} */
  const rows = [[]];
  for (const [, quoted, bare, end] of text.matchAll(cell)) {
    const word = quoted?.replaceAll('""', '"') ?? bare;
    rows[rows.length - 1].push(word[0] === "'" && FORMULA.test(word) ? word.slice(1) : word);
    if (end !== mark) rows.push([]);
  }
  return rows.filter((row) => row.some(Boolean));
}

/**
 * Finds a word among names. A spreadsheet may have dropped the zeros in front of a number.
 * @param {string[]} names
 */
export function lookup(names) {
  /** @param {string} word */
  const loosely = (word) =>
    word
      .trim()
      .toLowerCase()
      .replace(/^0*(\d+?)(\.0+)?$/, "$1");
  /** @type {Map<string, number>[]} */
  const [exact, loose] = [new Map(), new Map()];
  names.forEach((name, index) => {
    exact.set(name, index);
    loose.set(loosely(name), loose.has(loosely(name)) ? -1 : index);
  });
  return (/** @type {string} */ word) => exact.get(word) ?? loose.get(loosely(word)) ?? -1;
}

/**
 * Each unit's zone as the file names it, or "", and the ids in the file that are no unit's.
 * @param {string} text @param {Units} units
 */
export function zonesInFile(text, { ids, idColumn }) {
  const [header = [], ...rows] = csvRows(text);
  /** @param {string[]} names */
  const column = (...names) => names.map(lookup(header)).find((place) => place >= 0);
  const idAt = column(idColumn, "id") ?? 0;
  const zoneAt = column("zone_name", "zone") ?? (header.length === 2 ? 1 - idAt : undefined);
  if (zoneAt === undefined) throw new FileError(`It needs the columns ${idColumn} and zone.`);
  const unitOf = lookup(ids);
  // A file may have no header.
  if (column(idColumn, "id", "zone") === undefined && unitOf(header[0]) >= 0) rows.unshift(header);
  const words = ids.map(() => "");
  const unknownIds = [];
  for (const row of rows) {
    const [id, word] = [row[idAt] ?? "", row[zoneAt]?.trim() ?? ""];
    const unit = unitOf(id);
    if (unit < 0) unknownIds.push(id);
    else if (words[unit] && words[unit] !== word) throw new FileError(`It gives ${id} two zones.`);
    else words[unit] = word;
  }
  if (!words.some(Boolean)) throw new FileError(`It gives a zone to no ${idColumn} of this map.`);
  return { words, unknownIds };
}

/**
 * The file as one stroke on the plan that it is most like, among those with the same zones.
 * @param {string[]} words @param {Plan[]} plans
 */
export function asStroke(words, plans) {
  const named = [...new Set(words)].filter(Boolean);
  const readings = plans.flatMap((base) => {
    const find = lookup(base.zoneNames);
    const zones = new Map(named.map((word) => [word, find(word)]));
    const used = new Set(zones.values());
    if (used.has(-1) || base.pieces.some((pieces, zone) => pieces && !used.has(zone))) return [];
    /** @param {number} unit */
    const to = (unit) => zones.get(words[unit]) ?? -1;
    return { base, to, units: indicesWhere(base.zoneOf, (zone, unit) => zone !== to(unit)) };
  });
  if (!readings.length) {
    throw new FileError(
      `No plan here has its ${counted(named.length, "zone")} (${listing(named, 4)}). ` +
        "Give it to districting compare, whose page can edit it.",
    );
  }
  const { base, to, units } = minBy(readings, ({ units }) => [units.length]);
  /** @type {Move[]} */
  const stroke = units.map((unit) => [unit, base.zoneOf[unit], to(unit)]);
  return { base, stroke };
}
