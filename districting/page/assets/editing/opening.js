// Plans from outside the page, as edited plans: from a CSV file, or from the host.

import { indicesWhere, minBy, total } from "../common/arrays.js";
import { counted, listing } from "../common/format.js";
import { checkZoning } from "./solving.js";
import { FileError, lookup, planInFile, textOf } from "./upload.js";

/** @import { PlanApi } from "../host.js" */
/** @import { Editor } from "./editor.js" */
/** @import { PlanEdits } from "./edits.js" */

/** The zones that some words name, in the order of their numbers, and each word's. @param {string[]} words */
function zoningOf(words) {
  const zones = [...new Set(words)]
    .filter(Boolean)
    .sort(new Intl.Collator("en", { numeric: true }).compare);
  const places = new Map(zones.map((name, zone) => [name, zone]));
  return { zones, labels: Int32Array.from(words, (word) => places.get(word) ?? -1) };
}

/**
 * The page's plan that has these zones and is most like this one, with the zones as it spells them.
 * A plan that has none like it is its own base.
 * @param {Editor} editor @param {string} name @param {string[]} zones @param {ArrayLike<number>} labels
 * @param {boolean} [exactly] Whether the base must be the very same plan.
 */
function nearestBase({ page, maker }, name, zones, labels, exactly) {
  const readings = page.plans.flatMap((base) => {
    const places = zones.map(lookup(base.zoneNames));
    const whole = base.pieces.every((pieces, zone) => !pieces || places.includes(zone));
    if (base.edits || places.includes(-1) || !whole) return [];
    const changes = total(base.zoneOf, (zone, unit) => zone !== (places[labels[unit]] ?? -1));
    if (exactly && changes) return [];
    return { base, changes, zones: places.map((zone) => base.zoneNames[zone]) };
  });
  if (!readings.length) return { base: maker.base(name, zones, Int32Array.from(labels)), zones };
  return minBy(readings, ({ base, changes }) => [changes, Number(base.name !== name)]);
}

/** @param {PlanEdits} edits @param {(unit: number) => unknown} pinned @param {string[]} locked */
function setPins(edits, pinned, locked) {
  for (const [unit, slot] of edits.slotOf.entries()) edits.set(unit, slot, Boolean(pinned(unit)));
  edits.zones = edits.zones.map((zone) => ({ ...zone, locked: locked.includes(zone.name) }));
}

/** @param {Editor} editor @param {Parameters<PlanApi["edit"]>[0]} plan */
export function openPlan(editor, { name, zones, labels, pinned = [], locked = [] }) {
  const { page } = editor;
  checkZoning({ zones, labels }, page.data.units.count);
  editor.turn(true);
  let edits = name ? page.plans.find((plan) => plan.name === name)?.edits : editor.edits;
  if (!edits) {
    const nearest = nearestBase(editor, `${name} as opened`, zones, labels);
    [edits, zones] = [editor.begin(nearest.base, name), nearest.zones];
  }
  const [pins, closed] = [new Set(pinned), locked.map((zone) => zones[zone])];
  edits.adopt(zones, labels);
  setPins(edits, (unit) => pins.has(unit) && !locked.includes(labels[unit]), closed);
  edits.commit(`Opened ${edits.name}.`);
  editor.keep(edits);
  page.show(edits.plan);
  editor.report(`Opened ${edits.name}.`);
}

/** @param {Editor} editor @param {string} name @param {string} text */
function openFile(editor, name, text) {
  const file = planInFile(text, editor.page.data.units);
  let { zones, labels } = zoningOf(file.zones);
  let base;
  if (file.base?.zones.some(Boolean)) {
    const former = zoningOf(file.base.zones);
    ({ base } = nearestBase(editor, file.base.name, former.zones, former.labels, true));
  } else if (file.base) base = editor.maker.blank(editor.plan);
  else ({ base, zones } = nearestBase(editor, name, zones, labels));
  const edits = editor.begin(base, name.replace(/\.\w+$/, ""));
  const firsts = zones.map((_, zone) => labels.indexOf(zone));
  // A renamed zone is still the zone that it was, and an added one is none of the base's.
  if (file.origins.some(Boolean)) {
    const origins = firsts.map((unit) => file.origins[unit]);
    for (const { slot, name } of edits.zones) if (!origins.includes(name)) edits.removeZone(slot);
    edits.zones = edits.zones.map((zone) => ({ ...zone, name: zones[origins.indexOf(zone.name)] }));
  }
  // A file cannot name the zones that are still empty on a map that began blank.
  const empty =
    file.base && !file.base.zones.some(Boolean) ? edits.zones.map((zone) => zone.name) : [];
  edits.adopt([...zones, ...empty.filter((zone) => !zones.includes(zone))], labels);
  const locked = zones.filter((_, zone) => file.locked[firsts[zone]]);
  setPins(edits, (unit) => file.pinned[unit], locked);
  edits.commit(`Opened ${name}.`);
  editor.keep(edits);
  const blanks = indicesWhere(labels, (zone) => zone < 0).length;
  const pins = total(edits.pinned);
  const facts = [
    base.name === name
      ? `Opened ${name}.`
      : `${name} differs from ${base.name} in ${counted(edits.edited.length, "unit")}.`,
    pins && `It has ${counted(pins, "pin")}.`,
    blanks && `It has no zone for ${counted(blanks, "unit")}.`,
    file.unknownIds.length && `Not on this map, and left out: ${listing(file.unknownIds, 4)}.`,
  ];
  editor.say(facts.filter(Boolean).join(" "), blanks + file.unknownIds.length > 0);
}

/** @param {Editor} editor @param {File[]} files */
export async function openFiles(editor, files) {
  editor.turn(true);
  for (const file of files) {
    try {
      openFile(editor, file.name, await textOf(file));
    } catch (error) {
      if (!(error instanceof FileError || error instanceof DOMException)) throw error;
      editor.say(`${file.name} cannot be opened. ${error.message}`, true);
    }
  }
}
