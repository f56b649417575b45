// Finding a unit by a part of its name or id, to see its zone and figures, or to move it.

import { indicesWhere } from "../common/arrays.js";
import { byId, html, inputById, setChildren, withArrowKeys } from "../common/dom.js";
import { amount } from "../common/format.js";
import { say } from "../common/words.js";

/** @import { PlanPage } from "../plan-page.js" */

const MOST_LISTED = 8;
/** @type {Record<string, string>} Letters whose marks Unicode does not set apart. */
const PLAIN = { ø: "o", ł: "l", đ: "d", ð: "d", ı: "i", ß: "ss", æ: "ae", œ: "oe", þ: "th" };

/** Without accents, letter case or punctuation. @param {string} text */
const plain = (text) =>
  text
    .normalize("NFKD")
    .toLowerCase()
    .replace(/\p{M}/gu, "")
    .replace(/[øłđðıßæœþ]/g, (letter) => PLAIN[letter])
    .replace(/[^\p{L}\p{N}]+/gu, " ")
    .trim();

export class Finder {
  /** @type {string[][] | undefined} Each unit's id, and its name. */
  texts;
  /** The unit whose figures are shown. */
  unit = -1;

  /** @param {PlanPage} page */
  constructor(page) {
    this.page = page;
    this.box = inputById("find");
    this.panel = byId("found");
    const form = byId("finder");
    this.box.oninput = () => this.list();
    form.onsubmit = (event) => {
      event.preventDefault();
      if (this.panel.hidden) this.list();
      this.panel.querySelector("button")?.click();
    };
    form.addEventListener("keydown", (event) => {
      if (event.key === "Escape") this.close();
      // Within the text, these move the caret.
      if (event.target === this.box && /^(ArrowLeft|ArrowRight|Home|End)$/.test(event.key))
        event.stopImmediatePropagation();
    });
    withArrowKeys(
      form,
      () => [this.box, ...this.panel.querySelectorAll("button")],
      (item) => item.focus(),
    );
    addEventListener("pointerdown", (event) => {
      if (!event.composedPath().includes(form)) this.panel.hidden = true;
    });
  }

  /** Those that are called just this come first, then those that begin with it. @param {string} typed */
  matches(typed) {
    const { ids, names } = this.page.data.units;
    this.texts ??= [ids, names ?? []].map((own) => own.map(plain));
    const [texts, wanted] = [this.texts, plain(typed)];
    const words = wanted.split(" ");
    /** @param {string} text */
    const rank = (text = "") => {
      if (text === wanted || text.replace(/^0+/, "") === wanted) return 0;
      return text.startsWith(wanted) ? 1 : words.every((word) => text.includes(word)) ? 2 : 3;
    };
    const ranks = ids.map((id, unit) =>
      id === typed.trim() ? -1 : Math.min(rank(texts[0][unit]), rank(texts[1][unit])),
    );
    return [-1, ...(wanted ? [0, 1, 2] : [])].flatMap((wished) =>
      indicesWhere(ranks, (own) => own === wished),
    );
  }

  list() {
    const { units } = this.page.data;
    const [plan] = this.page.shown;
    const typed = this.box.value.trim();
    this.close();
    if (!typed) return;
    const found = this.matches(typed);
    const rows = found.slice(0, MOST_LISTED).map((unit) => {
      const name = units.names?.[unit];
      const zone = plan.zoneNames[plan.zoneOf[unit]];
      const facts = [
        name && name !== units.ids[unit] && units.ids[unit],
        zone ? say`zone ${zone}` : say`no zone`,
      ];
      return html(
        "button",
        { type: "button", onclick: () => this.show(unit) },
        name || units.ids[unit],
        html("small", {}, facts.filter(Boolean).join(" · ")),
      );
    });
    const more = found.length - rows.length;
    const remark = found.length
      ? more > 0 && `And ${amount(more)} more.`
      : `No unit has ${typed} in its name or ${units.idColumn}.`;
    setChildren(this.panel, rows, remark && html("small", { role: "status" }, remark)).hidden =
      false;
  }

  /** @param {number} unit */
  show(unit) {
    const { topology, panes } = this.page;
    const { view } = panes[0];
    this.page.openAround(unit);
    const arcs = topology.arcsOf(unit);
    const bounds =
      topology.dotted || !arcs.length ? topology.around([unit]) : topology.bounds(arcs);
    const corners = [bounds.getNorthWest(), bounds.getSouthEast()].map((at) =>
      view.map.project(at),
    );
    if (!topology.dotted && corners[0].distanceTo(corners[1]) < 24) view.zoomTo(bounds.pad(4));
    else view.map.panInside(bounds.getCenter(), { padding: [60, 60] });
    view.mark(arcs);
    this.unit = unit;
    this.update();
    this.box.focus();
  }

  /** Follows the plan on show. */
  update() {
    const { page, unit } = this;
    if (unit < 0) return;
    const { editor } = page;
    const to = editor?.on && editor.plan.zoneNames[editor.zone];
    const onclick = () => {
      editor?.paint([unit], "move");
      editor?.endStroke();
      this.panel.hidden = true;
      this.box.select();
      this.box.focus();
    };
    setChildren(
      this.panel,
      html("div", { class: "facts", role: "status" }, page.panes[0].describe(unit, true)),
      to && html("button", { class: "button", type: "button", onclick }, say`Move to zone ${to}`),
    );
  }

  close() {
    this.unit = -1;
    this.panel.hidden = true;
    this.page.panes[0].view.mark([]);
  }
}
