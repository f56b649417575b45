// A field for any option, from its declaration alone.

import { option as choice, html, setChildren } from "../../page/assets/common/dom.js";
import { setOptions } from "./project.js";
import { itemsOf, live, nameOf, state, watch } from "./state.js";

/** @import {Column, Option, Question} from "./types.js" */
/** @typedef {[title: string, entries: [text: string, value: string][]]} Offer */
/** @typedef {{node: HTMLElement, value: () => string}} Control */

// Options of these forms take a whole name, and nothing beside it.
const PLAIN = ["COL", "FILE", "COL|FILE"];

/** @type {Record<string, ((column: Column) => string) | undefined>} Words for a column that fits. */
const KINDS = {
  amounts: ({ total }) => total && `${total} in all`,
  groups: ({ groups }) => (groups ? `${groups} groups` : ""),
  ids: ({ id, examples }) => (id ? `${examples[0]}, …` : ""),
};

/** @param {string} name */
export const declared = (name) => state.form.options.find((option) => option.name === name);

/** @param {Option} option @param {Question} [question] @returns {Offer[]} */
function offersFor(option, question) {
  const { territory, project } = state;
  const asked = question?.joint ? ["amounts"] : (question?.offers ?? []);
  /** @param {(column: Column) => unknown} fits @param {(column: Column) => string} text */
  const columns = (fits, text) =>
    (territory?.columns ?? [])
      .filter(fits)
      .map((each) => /** @type {[string, string]} */ ([text(each), each.name]));
  const kind = KINDS[asked[0]];
  /** @param {Column} column */
  const first = (column) => kind?.(column);
  /** @param {Column} column */
  const described = (column) => `${column.name} (${first(column)})`;
  /** @type {Offer[]} */
  const offers = [["", option.choices.map((each) => [each, each])]];
  if (option.columns) {
    const others = columns(
      (each) => !first(each),
      (each) => each.name,
    );
    offers.push(["Columns", columns(first, described)]);
    offers.push([kind ? "Other columns" : "Columns", others]);
  }
  if (option.files) {
    const files = project.inputs.filter((file) => file !== project.options.units);
    offers.splice(2, 0, ["Files", files.map((file) => [nameOf(file), file])]);
  }
  if (option.files && option.columns) {
    const searches = project.runs.filter((run) => run.kind === "search" && run.state === "done");
    offers.push(
      ["Saved plans", project.plans.map((plan) => [`${plan.name} (${plan.version})`, plan.file])],
      ["Searches", searches.map(({ number }) => [`Search ${number}`, `runs/${number}`])],
    );
  }
  if (option.scores) offers.push(["", territory?.scores.map((s) => [s.label, s.name]) ?? []]);
  return offers.filter(([, entries]) => entries.length);
}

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

/**
 * @param {Option} option @param {Question | undefined} question @param {Offer[]} offers
 * @param {Record<string, string>} attributes @param {string} value @returns {Control}
 */
function control(option, question, offers, attributes, value) {
  if (option.kind === "bool") {
    const node = html("input", { type: "checkbox", ...attributes });
    node.checked = value === "true";
    return { node, value: () => (node.checked ? "true" : "") };
  }
  if (question?.joint) {
    const [one = "", ...rest] = value.split(question.joint);
    const second = { id: `${attributes.id}-2`, "aria-label": `${option.label}, second column` };
    const pair = [list(attributes, offers, one), list(second, offers, rest.join(question.joint))];
    const both = () => pair.map((each) => each.value);
    return {
      node: html("span", { class: "pair" }, pair),
      value: () => (both().includes("") ? "" : both().join(question.joint)),
    };
  }
  const whole =
    option.choices.length || PLAIN.includes(option.form) || option.name === "objectives";
  if (
    question?.offers.length ||
    (whole && (option.choices.length || offers.length || option.files))
  ) {
    const standard = option.choices.length ? `Default: ${option.default ?? option.choices[0]}` : "";
    const none = offers.length ? BLANKS[option.name] : "Drop the file on this window";
    const node = list(attributes, offers, value, standard || none);
    return { node, value: () => node.value };
  }
  const hints = `${attributes.id}-hints`;
  const placeholder = question ? null : String(option.default ?? "") || option.form;
  const node = html("input", { type: "text", list: hints, placeholder, ...attributes });
  node.autocomplete = "off";
  node.value = value;
  const entries = offers.flatMap(([, each]) => each).map(([text, each]) => choice(text, each));
  const suggestions = entries.length ? html("datalist", { id: hints }, entries) : null;
  return { node: html("span", {}, node, suggestions), value: () => node.value.trim() };
}

/** @type {Record<string, string>} What an empty choice means, where that is not "none". */
const BLANKS = { id: "Row numbers", balance: "Each unit counts as one", objectives: "Default" };

/** That the number of zones is not yet given is no fault of a form that is being filled in. */
export const isUnfinished = () =>
  !state.asked && state.fault?.field === "zones" && !itemsOf("zones").length;

/** @param {string} name */
function faultAt(name) {
  const standing = state.fault?.field === name && !state.reading && !isUnfinished();
  return state.refused[name] ?? (standing ? state.fault?.message : "");
}

/** @param {Option} option @param {Question} [question] Plainer words for it, and fewer choices. */
export function field(option, question) {
  const id = `${question ? "ask" : "option"}-${option.name}`;
  const title = question?.text ?? option.label;
  const rows = html("div", { class: "controls", onchange: send });
  /** @type {Control[]} */
  let controls = [];
  let drawn = "";
  const values = () => controls.map((each) => each.value()).filter(Boolean);

  function send() {
    const given = values();
    const single = option.kind === "bool" ? true : given[0];
    setOptions({ [option.name]: !given.length ? null : option.repeatable ? given : single });
  }

  /** @param {string[]} items */
  function draw(items) {
    const offers = offersFor(option, question);
    const focused = rows.contains(document.activeElement) && document.activeElement?.id;
    controls = (items.length ? items : [""]).map((item, place) => {
      const named = place ? { "aria-label": `${title} (${place + 1})` } : null;
      const described = { "aria-describedby": `${id}-fault ${id}-hint`, ...named };
      return control(
        option,
        question,
        offers,
        { id: place ? `${id}-${place}` : id, ...described },
        item,
      );
    });
    setChildren(
      rows,
      controls.map((each) => each.node),
    );
    if (focused) document.getElementById(focused)?.focus();
  }

  const more = html(
    "button",
    { type: "button", class: "link more", onclick: addRow },
    "Add another",
  );
  function addRow() {
    const place = values().length;
    draw([...values(), ""]);
    document.getElementById(`${id}-${place}`)?.focus();
  }

  watch(
    () => [itemsOf(option.name), offersFor(option, question)],
    () => {
      const [items, offers] = [itemsOf(option.name), JSON.stringify(offersFor(option, question))];
      // The user's own change comes back from the server, and must not disturb their next one.
      if (offers !== drawn || String(items) !== String(values())) draw(items);
      drawn = offers;
      more.hidden = !option.repeatable || !items.length;
    },
    rows,
  );
  const fault = live(
    html("p", { id: `${id}-fault`, class: "fault", role: "alert" }),
    () => faultAt(option.name),
    () => faultAt(option.name),
  );
  return html(
    "div",
    { class: `field ${option.kind}`, "data-option": option.name },
    html("label", { for: id }, title),
    rows,
    html("small", { id: `${id}-hint` }, question ? question.hint : option.help, " ", more),
    fault,
  );
}

/** @param {Option[]} options Each panel of the command line's help becomes a fold. */
export function folds(options) {
  return [...new Set(options.map((option) => option.panel))].map((panel) => {
    const own = options.filter((option) => option.panel === panel);
    const set = () => own.filter((option) => itemsOf(option.name).length).length;
    const count = live(html("small"), set, () => set() > 0 && `${set()} set`);
    const fields = own.map((option) => field(option));
    return html("details", {}, html("summary", {}, panel, count), fields);
  });
}

/** @param {string} name Opens the way to an option's first field, and gives it the focus. */
export function goToField(name) {
  const all = [...document.querySelectorAll("#panel > :not([hidden]) .field")];
  const found = all.find((each) => each instanceof HTMLElement && each.dataset.option === name);
  for (let fold = found?.closest("details"); fold; fold = fold.parentElement?.closest("details")) {
    fold.open = true;
  }
  found?.scrollIntoView({ block: "center" });
  /** @type {HTMLElement | null | undefined} */ (found?.querySelector("input, select"))?.focus();
}
