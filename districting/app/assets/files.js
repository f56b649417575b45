// Bringing files in, and saying what each is for.

import { option as choice, html } from "../../page/assets/common/dom.js";
import { change, identify, refresh, setOptions } from "./project.js";
import { ask, Refusal, withQuery } from "./server.js";
import { attempt, declared, itemsOf, live, nameOf, sources, state, update } from "./state.js";

/** @import {Options} from "./types.js" */

const OVERLAY = "overlay";
/** @type {[option: string, words: string, kinds: string][]} The usual uses of a file. */
const USES = [
  ["join", "Add its columns, matched by id", "table polygons points"],
  ["gather", "Sum its rows for each unit", "table polygons points"],
  ["start", "Today's plan, to change little", "table polygons"],
  ["compare_with", "A plan to compare with", "table polygons"],
  ["keep_together", "Areas to keep whole", "table polygons"],
  ["zone_table", "The zones: schools, depots or reps", "table points"],
  ["sites", "Sites to choose from", "table points"],
  ["roads", "Roads to travel on", "lines"],
  [OVERLAY, "Only lay it over the map", "points lines polygons"],
  ["units", "The units, in place of this map", "points polygons"],
];
const AS_UNITS = ["polygons", "points", "", "table", "lines"];

/** @param {string} file What belongs to the earlier file is dropped with it. */
function asUnits(file) {
  const own = { layer: null, crs: null, encoding: null, name: null, where: null };
  return { ...own, units: file, id: state.files[file]?.ids[0] ?? null };
}

/** @param {File[]} files */
async function upload(files) {
  const drop = crypto.getRandomValues(new Uint32Array(1))[0];
  const { mostBytes } = state.form;
  for (const file of files) {
    if (file.size > mostBytes) {
      const limit = `${mostBytes / 2 ** 30} GiB, which is the most that the app takes`;
      throw new Refusal(`${file.name} is larger than ${limit}. Zip it, or use the command line.`);
    }
    const start = file.slice(0, 1).arrayBuffer();
    await start.catch(() => Promise.reject(new Refusal(`Drop the files inside ${file.name}.`)));
  }
  for (const file of files) await ask("PUT", withQuery(`drops/${drop}`, { name: file.name }), file);
  /** @type {string[]} */
  const arrived = await ask("POST", `drops/${drop}`);
  for (const file of arrived) {
    // A shapefile may have gained a part.
    delete state.files[file];
    await identify(file);
  }
  await refresh();
  return sources().filter((source) => arrived.some((file) => names(source, file)));
}

/** @param {string} file */
const rank = (file) => AS_UNITS.indexOf(state.files[file]?.kind ?? "");

/** @param {string} file The likeliest of a drop to be the units. */
async function place(file) {
  const unread = !state.territory && !state.reading && rank(file) < AS_UNITS.indexOf("table");
  if (unread || !state.project.options.units) await setOptions(asUnits(file));
  else if (state.step === "map") document.getElementById(`use-${file}`)?.focus();
  else update({ message: { text: `Added ${nameOf(file)}. It is now in the lists.` } });
}

/** @param {FileList | null | undefined} given @param {(file: string) => unknown} [use] */
function add(given, use = place) {
  const files = [...(given ?? [])];
  /** @param {string} file */
  const rows = (file) => state.files[file]?.rows ?? 0;
  const work = async () => {
    const arrived = await upload(files);
    const [best] = arrived.sort((one, other) => rank(one) - rank(other) || rows(other) - rows(one));
    if (best) await use(best);
  };
  if (files.length) attempt(work, `Reading ${files[0].name}…`);
}

export function acceptDrops(/** @type {Document} */ target) {
  const marked = (/** @type {boolean} */ on) => document.body.classList.toggle("dropping", on);
  target.addEventListener("dragover", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    marked(true);
  });
  target.addEventListener("dragleave", () => marked(false));
  target.addEventListener("drop", (event) => {
    marked(false);
    if (event.defaultPrevented) return;
    event.preventDefault();
    add(event.dataTransfer?.files);
  });
}

/** @param {string} text @param {(file: string) => unknown} [use] What the file is for, if known. */
export function chooser(text, kind = "button", use = undefined) {
  const input = html("input", { type: "file", multiple: "", hidden: "" });
  input.onchange = () => {
    add(input.files, use);
    input.value = "";
  };
  const button = { type: "button", class: kind, onclick: () => input.click() };
  return [html("button", button, text), input];
}

/** @param {string} item @param {string} file A sheet or columns may follow a file's name. */
const names = (item, file) =>
  item === file || (item.startsWith(file) && /[:/!]/.test(item[file.length]));

/** @param {string} file */
function useOf(file) {
  const used = state.form.options.find(({ name }) =>
    itemsOf(name).some((each) => names(each, file)),
  );
  return used?.name ?? (state.project.overlays.some((each) => each.file === file) ? OVERLAY : "");
}

/** @param {string} file @param {string} use */
function setUse(file, use) {
  const earlier = useOf(file);
  /** @type {Options} */
  const options = use === "units" ? asUnits(file) : {};
  if (declared(earlier)) {
    const rest = itemsOf(earlier).filter((item) => !names(item, file));
    options[earlier] = rest.length ? rest : null;
  }
  const option = declared(use);
  if (option) options[use] = option.repeatable ? [...itemsOf(use), file] : file;
  const others = state.project.overlays.filter((each) => each.file !== file);
  if (use === OVERLAY) change({ overlays: [...others, { file, label: likelyLabel(file) }] });
  setOptions(options, earlier === OVERLAY ? { overlays: others } : {});
}

/** @param {string} file */
export const likelyLabel = (file) =>
  state.files[file]?.columns.find((column) => /name|^nom|label|title/i.test(column)) ?? "";

/** @param {string} file */
function fileRow(file) {
  const [facts, use] = [state.files[file], useOf(file)];
  const fitting = USES.filter(
    ([name, , kinds]) => name === use || kinds.includes(facts?.kind ?? ""),
  );
  const select = html(
    "select",
    { id: `use-${file}` },
    choice("Choose what it is for…", ""),
    fitting.map(([name, words]) => choice(words, name)),
    use && !fitting.some(([name]) => name === use) && choice(declared(use)?.label ?? use, use),
  );
  select.onchange = () => setUse(file, select.value);
  select.value = use;
  const matches = state.territory?.matches.filter((each) => names(each.table, nameOf(file))) ?? [];
  return html(
    "li",
    { class: "field" },
    html("label", { for: select.id }, nameOf(file), " ", html("small", {}, facts?.size)),
    select,
    matches.map((each) => html("p", { class: each.whole ? "good" : "doubt" }, each.text)),
  );
}

export function fileList() {
  const others = () => sources().filter((file) => file !== state.project.options.units);
  return live(
    html("ul"),
    () => [
      others().map((file) => [file, useOf(file), state.files[file]]),
      state.territory?.matches,
    ],
    () => others().map(fileRow),
  );
}
