// Messages that stay over the map until they are dismissed or no longer hold.

import { byId, html } from "./dom.js";

export class Alerts {
  /** @type {Map<string, HTMLElement>} */
  shown = new Map();

  /**
   * Takes the place of the last one of its kind.
   * @param {string} kind @param {string} words @param {{label: string, act: () => unknown}} [action]
   */
  show(kind, words, action) {
    this.clear(kind);
    const node = html(
      "div",
      {},
      html("p", {}, words),
      action && html("button", { class: "button", onclick: action.act }, action.label),
      html("button", { class: "button", onclick: () => this.clear(kind) }, "Dismiss"),
    );
    this.shown.set(kind, node);
    byId("alerts").append(node);
  }

  /** @param {string} kind */
  clear(kind) {
    this.shown.get(kind)?.remove();
  }
}
