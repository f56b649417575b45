// The list or box in which one value of an option is given, and what it offers.

import { option as choice, html } from "../../page/assets/common/dom.js";
import { nameOf, sources, state } from "./state.js";

/** @import {Column, Option, Question} from "./types.js" */
/** @typedef {[title: string, entries: [text: string, value: string][]]} Offer */
/** @typedef {{node: HTMLElement, value: () => string}} Control */

// Options of these forms mostly take a whole name, and nothing beside it.
const PLAIN = ["COL", "FILE", "COL|FILE"];
const MOST_COLUMNS_OF_A_FILE = 40;

/** @type {Record<string, string>} What an empty choice means, where that is not "none". */
const BLANKS = { id: "Row numbers", balance: "Each unit counts as one", objectives: "Default" };

/** @type {Record<string, ((column: Column) => string) | undefined>} Words for a column that fits. */
const KINDS = {
  amounts: ({ total }) => total && `${total} in all`,
  groups: ({ groups }) => (groups ? `${groups} groups` : ""),
  ids: ({ id, examples }) => (id ? `${examples[0]}, …` : ""),
};

/** @param {Question} [question] @returns {Offer[]} Those that fit, and then the others. */
function columnOffers(question) {
  const columns = state.territory?.columns ?? [];
  const words = KINDS[question?.joint ? "amounts" : (question?.offers[0] ?? "")] ?? (() => "");
  const [fitting, others] = [columns.filter(words), columns.filter((each) => !words(each))];
  return [
    ["Columns", fitting.map((each) => [`${each.name} (${words(each)})`, each.name])],
    [fitting.length ? "Other columns" : "Columns", others.map(({ name }) => [name, name])],
  ];
}

/** @param {string[]} files @returns {Offer[]} */
function planOffers(files) {
  const { runs, plans } = state.project;
  const searches = runs.filter((run) => run.kind === "search" && run.state === "done");
  /** @param {string} file @returns {Offer} */
  const columnsOf = (file) => {
    const columns = state.files[file]?.columns.slice(0, MOST_COLUMNS_OF_A_FILE) ?? [];
    return [
      nameOf(file),
      columns.map((name) => [`${name}, in ${nameOf(file)}`, `${file}:${name}`]),
    ];
  };
  return [
    ["Saved plans", plans.map((plan) => [`${plan.name} (${plan.version})`, plan.file])],
    ["Searches", searches.map(({ number }) => [`Search ${number}`, `runs/${number}`])],
    ...files.filter((file) => state.files[file]?.kind !== "lines").map(columnsOf),
  ];
}

/** @param {Option} option @param {Question} [question] @returns {Offer[]} */
export function offersFor(option, question) {
  const files = sources().filter((file) => file !== state.project.options.units);
  const [fitting, others] = option.columns ? columnOffers(question) : [];
  /** @type {(Offer | false | undefined)[]} */
  const offers = [
    ["", option.choices.map((each) => [each, each])],
    fitting,
    option.files && ["Files", files.map((file) => [nameOf(file), file])],
    ...(option.plans ? planOffers(files) : []),
    others,
    option.scores && ["", state.territory?.scores.map(({ label, name }) => [label, name]) ?? []],
  ];
  return offers.flatMap((offer) => (Array.isArray(offer) && offer[1].length ? [offer] : []));
}

/** @param {Option} option @param {Question} [question] Whether its values are chosen, not typed. */
export const isChosen = (option, question) =>
  Boolean(question?.offers.length || option.choices.length || option.name === "objectives") ||
  (PLAIN.includes(option.form) && (option.columns || option.files));

/** @param {Record<string, unknown>} attributes @param {Offer[]} offers @param {string} value */
function list(attributes, offers, value, blank = "None") {
  const known = offers.some(([, entries]) => entries.some((entry) => entry[1] === value));
  const node = html(
    "select",
    attributes,
    choice(blank, ""),
    value && !known && choice(nameOf(value), value),
    offers.map(([label, entries]) => {
      const choices = entries.map(([text, each]) => choice(text, each));
      return label ? html("optgroup", { label }, choices) : choices;
    }),
  );
  node.value = value;
  return node;
}

/** @param {string} text Users know a file by its name alone. */
const withFolder = (text) =>
  state.project.inputs.some((file) => text.startsWith(nameOf(file))) ? `inputs/${text}` : text;

/**
 * @param {{option: Option, question?: Question, offers: Offer[], typed: boolean}} field
 * @param {Record<string, string>} attributes @param {string} value @returns {Control}
 */
export function control({ option, question, offers, typed }, attributes, value) {
  if (option.kind === "bool") {
    const node = html("input", { type: "checkbox", ...attributes });
    node.checked = value === "true";
    return { node, value: () => (node.checked ? "true" : "") };
  }
  if (question?.joint) {
    const [one = "", ...rest] = value.split(question.joint);
    const second = { id: `${attributes.id}-b`, "aria-label": `${option.label}, second column` };
    const pair = [list(attributes, offers, one), list(second, offers, rest.join(question.joint))];
    const both = () => pair.map((each) => each.value);
    return {
      node: html("span", { class: "pair" }, pair),
      value: () => (both().includes("") ? "" : both().join(question.joint)),
    };
  }
  if (!typed && isChosen(option, question)) {
    const usual = option.choices.length && `Default: ${option.default ?? option.choices[0]}`;
    const node = list(attributes, offers, value, usual || BLANKS[option.name]);
    return { node, value: () => node.value };
  }
  const hints = `${attributes.id}-hints`;
  const example = String(option.default ?? "") || option.form.replaceAll('"', "");
  const placeholder = question && !typed ? null : example;
  const node = html("input", { type: "text", list: hints, placeholder, ...attributes });
  node.autocomplete = "off";
  node.value = option.files ? nameOf(value) : value;
  const entries = offers.flatMap(([, own]) => own).map(([text, own]) => choice(text, nameOf(own)));
  return {
    node: html("span", {}, node, entries.length > 0 && html("datalist", { id: hints }, entries)),
    value: () => (option.files ? withFolder(node.value.trim()) : node.value.trim()),
  };
}
