// What can be done to whole zones. Each acts on the zone that units move to.

import { largest, range, total } from "../common/arrays.js";
import { html, showDialog } from "../common/dom.js";
import { counted } from "../common/format.js";
import { say } from "../common/words.js";
import { swatch } from "../plans/zone-list.js";
import { solve } from "./solving.js";

/** @import { Editor } from "./editor.js" */

/** @param {string} name */
const isNumber = (name) => /^\d{1,9}$/.test(name);

/** The number after all that the plan has or had. @param {Editor} editor */
function nextName({ plan }) {
  const names = [...plan.zoneNames, ...(plan.edits?.base.zoneNames ?? [])];
  return String(1 + largest([plan.zones, ...names.filter(isNumber).map(Number)]));
}

/** @param {Editor} editor */
export function addZone(editor) {
  const name = nextName(editor);
  editor.apply(say`Added zone ${name}. Paint its units.`, (edits) => {
    editor.slot = edits.addZone(name);
  });
}

/** @param {Editor} editor */
export function removeZone(editor) {
  if (editor.host?.solve) return solve(editor, "remove", [editor.zone]);
  const words = say`Removed zone ${editor.plan.zoneNames[editor.zone]}.`;
  editor.apply(words, (edits) => edits.removeZone(editor.slot));
}

/** @param {Editor} editor */
export function lockZone(editor) {
  const { plan, zone, slot } = editor;
  const [name, locked] = [plan.zoneNames[zone], !plan.locked.includes(zone)];
  editor.apply(locked ? say`Locked zone ${name}.` : say`Unlocked zone ${name}.`, (edits) => {
    edits.zones = edits.zones.map((each) => (each.slot === slot ? { ...each, locked } : each));
  });
}

/** @param {Editor} editor */
export function releaseAll(editor) {
  editor.apply("Released every pin.", (edits) => {
    for (const [unit, slot] of edits.slotOf.entries()) edits.set(unit, slot, false);
  });
}

/**
 * Without a host, the cut is straight, across the zone's longer side, at half its load.
 * @param {Editor} editor
 */
export function splitZone(editor) {
  if (editor.host?.solve) return solve(editor, "split", [editor.zone]);
  const { plan, zone, slot, graph, maker } = editor;
  const [old, name] = [plan.zoneNames[zone], nextName(editor)];
  const units = editor.edits.unitsOf(slot);
  if (units.length < 2) return editor.say(say`Zone ${old} has too few units to split.`, true);
  const spans = [0, 1].map((axis) => {
    const places = units.map((unit) => editor.page.topology.centre(unit)[axis]);
    return largest(places) + largest(places.map((place) => -place));
  });
  const axis = Number(spans[1] > spans[0]);
  units.sort((a, b) => editor.page.topology.centre(a)[axis] - editor.page.topology.centre(b)[axis]);
  const half = total(units, (unit) => graph.load[unit]) / 2;
  const sides = new Int32Array(plan.zoneOf.length).fill(-1);
  let held = 0;
  for (const [rank, unit] of units.entries()) {
    const beyond = held + graph.load[unit] / 2 > half;
    sides[unit] = Number(rank > 0 && (beyond || rank === units.length - 1));
    held += graph.load[unit];
  }
  // A piece that the cut leaves apart from its own half touches the other.
  for (const side of [0, 1]) {
    for (const unit of maker.evaluatorOf(plan.template).strays(sides, side)) sides[unit] = 1 - side;
  }
  editor.apply(say`Split zone ${old} into ${old} and ${name}.`, (edits) => {
    const added = edits.addZone(name);
    for (const unit of units) if (sides[unit]) edits.set(unit, added, edits.pinned[unit]);
  });
}

/** Each zone's rank from the north or from the west. @param {Editor} editor @param {0 | 1} axis */
function ranks({ plan, page }, axis) {
  const [sums, counts] = [0, 0].map(() => new Float64Array(plan.zones));
  plan.zoneOf.forEach((zone, unit) => {
    sums[zone] += page.topology.centre(unit)[axis] * (axis ? -1 : 1);
    counts[zone]++;
  });
  /** @param {number} zone */
  const middle = (zone) => (counts[zone] ? sums[zone] / counts[zone] : Number.MAX_VALUE);
  const order = range(plan.zones).sort((a, b) => middle(a) - middle(b));
  return range(plan.zones).map((zone) => order.indexOf(zone) + 1);
}

/** @param {Editor} editor */
export function renameZones(editor) {
  const { plan, page } = editor;
  const boxes = plan.zoneNames.map((value) =>
    html("input", { value, maxlength: 80, "aria-label": say`New name of zone ${value}` }),
  );
  const rows = boxes.map((box, zone) =>
    html(
      "label",
      {},
      swatch(page.panes[0].looks[zone]),
      html("span", {}, plan.zoneNames[zone]),
      box,
    ),
  );
  /** @param {string} label @param {0 | 1} axis */
  const numbering = (label, axis) => {
    const onclick = () => {
      for (const [zone, rank] of ranks(editor, axis).entries()) boxes[zone].value = String(rank);
    };
    return html("button", { class: "button", type: "button", onclick }, label);
  };
  const act = () => {
    const names = boxes.map(({ value }) => value.trim());
    const plain = names.map((name) => name.toLowerCase().replace(/^0+(?=\d+$)/, ""));
    const twice = names.find((_, zone) => plain.indexOf(plain[zone]) < zone);
    if (names.includes("")) return say`Each zone needs a name.`;
    if (twice) return say`Two zones are called ${twice}. Give each its own name.`;
    const changed = names.filter((name, zone) => name !== plan.zoneNames[zone]).length;
    editor.apply(`Changed ${counted(changed, "name")}.`, (edits) => {
      edits.zones = edits.zones.map((each) => ({
        ...each,
        name: names[plan.slots.indexOf(each.slot)] ?? each.name,
      }));
      if (names.every(isNumber)) edits.zones.sort((a, b) => Number(a.name) - Number(b.name));
    });
  };
  showDialog(
    say`Rename or renumber the zones`,
    [
      html(
        "p",
        { class: "files" },
        numbering("Number from the north", 1),
        numbering("Number from the west", 0),
      ),
      html("div", { class: "zone-form" }, rows),
    ],
    { label: "Rename", act },
  );
}
