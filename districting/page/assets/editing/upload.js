// Reading a plan back from a CSV file, as the page or a spreadsheet wrote it.

import { minBy } from "../common/arrays.js";
import { BASE_HEADING, FORMULA } from "../plans/download.js";

/** @import { Units } from "../payload.js" */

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
 * Each unit's cells in the file, or "", and the ids in the file that are no unit's.
 * @param {string} text @param {Units} units
 */
export function planInFile(text, { ids, idColumn }) {
  const [header = [], ...rows] = csvRows(text);
  /** @param {string[]} names */
  const column = (...names) => names.map(lookup(header)).find((place) => place >= 0);
  const idAt = column(idColumn, "id") ?? 0;
  const zoneAt = column("zone_name", "zone") ?? (header.length === 2 ? 1 - idAt : undefined);
  if (zoneAt === undefined) throw new FileError(`It needs the columns ${idColumn} and zone.`);
  const unitOf = lookup(ids);
  // A file may have no header.
  if (column(idColumn, "id", "zone") === undefined && unitOf(header[0]) >= 0) rows.unshift(header);
  /** @type {(string[] | undefined)[]} */
  const rowOf = ids.map(() => undefined);
  /** @param {string[] | undefined} row @param {number} [at] */
  const cell = (row, at = -1) => row?.[at]?.trim() ?? "";
  const unknownIds = [];
  for (const row of rows) {
    const id = row[idAt] ?? "";
    const unit = unitOf(id);
    const earlier = cell(rowOf[unit], zoneAt);
    if (unit < 0) unknownIds.push(id);
    else if (earlier && earlier !== cell(row, zoneAt))
      throw new FileError(`It gives ${id} two zones.`);
    else rowOf[unit] = row;
  }
  /** @param {number | undefined} at */
  const cells = (at) => rowOf.map((row) => cell(row, at));
  /** @param {string} name */
  const flags = (name) => cells(column(name)).map((word) => /^(yes|y|true|1|x)$/i.test(word));
  const zones = cells(zoneAt);
  if (!zones.some(Boolean)) throw new FileError(`It gives a zone to no ${idColumn} of this map.`);
  const baseAt = header.findIndex((heading) => heading.startsWith(BASE_HEADING));
  return {
    zones,
    pinned: flags("pinned"),
    locked: flags("locked"),
    origins: cells(column("origin")),
    base:
      baseAt < 0 ? null : { name: header[baseAt].slice(BASE_HEADING.length), zones: cells(baseAt) },
    unknownIds,
  };
}
