// A field for any option, from its declaration alone.

import { html, setChildren } from "../../page/assets/common/dom.js";
import { control, isChosen, offersFor } from "./controls.js";
import { chooser } from "./files.js";
import { setOptions } from "./project.js";
import { itemsOf, live, state, watch } from "./state.js";

/** @import {Control} from "./controls.js" */
/** @import {Option, Question} from "./types.js" */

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
  const rows = html("div", { class: "controls", onchange: () => send(values()) });
  /** @type {Control[]} */
  let controls = [];
  let [stored, offered, typed] = ["", "", false];
  const values = () => controls.map((each) => each.value()).filter(Boolean);

  /** @param {string[]} given */
  function send(given) {
    const single = option.kind === "bool" ? true : given.at(-1);
    setOptions({ [option.name]: !given.length ? null : option.repeatable ? given : single });
  }

  /** @param {string[]} items */
  function draw(items) {
    const own = { option, question, offers: offersFor(option, question), typed };
    const focused = rows.contains(document.activeElement) && document.activeElement?.id;
    controls = (items.length ? items : [""]).map((item, place) => {
      const names = { id: `${id}-${place}`, "aria-label": `${title} (${place + 1})` };
      const described = { "aria-describedby": `${id}-fault ${id}-hint` };
      return control(own, { ...(place ? names : { id }), ...described }, item);
    });
    const nodes = controls.map((each) => each.node);
    setChildren(rows, nodes);
    if (focused) document.getElementById(focused)?.focus();
  }

  /** @param {string} text @param {() => void} onclick */
  const link = (text, onclick) => html("button", { type: "button", class: "link", onclick }, text);
  const more = link("Add another", () => {
    const place = values().length;
    draw([...values(), ""]);
    document.getElementById(`${id}-${place}`)?.focus();
  });
  // A sheet, a column or a tolerance may have to follow a name.
  const typing = link("Type it", () => {
    typed = !typed;
    typing.textContent = typed ? "Choose from the list" : "Type it";
    draw(values());
    document.getElementById(id)?.focus();
  });
  typing.hidden = !isChosen(option, question) || option.choices.length > 0;
  const upload = option.files && chooser("Add a file", "link", (file) => send([...values(), file]));

  watch(
    () => [itemsOf(option.name), offersFor(option, question)],
    () => {
      const [items, offers] = [itemsOf(option.name), JSON.stringify(offersFor(option, question))];
      // Neither the user's own change, coming back, nor a new offer may undo what they are typing.
      if (String(items) !== stored && String(items) !== String(values())) draw(items);
      else if (offers !== offered) draw(values());
      [stored, offered] = [String(items), offers];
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
    html(
      "small",
      { class: "hint" },
      html("span", { id: `${id}-hint` }, question ? question.hint : option.help),
      upload,
      more,
      typing,
    ),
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
