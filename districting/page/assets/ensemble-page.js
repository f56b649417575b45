// The page of an ensemble. Python writes its text and charts: see page/ensemble_page.py.

import { byId, html, required, setChildren } from "./common/dom.js";
import { EnsembleMap } from "./ensemble/ensemble-map.js";

/** @import { EnsemblePayload } from "./ensemble/payload.js" */

export class EnsemblePage {
  /** @param {HTMLElement} root @param {EnsemblePayload} data @param {{map?: L.Map}} [options] */
  constructor(root, data, { map } = {}) {
    // The article stands where a browser without scripts shows it.
    const written = html("template");
    written.innerHTML = required(document.querySelector("noscript")).textContent;
    root.replaceChildren(required(written.content.getElementById("ensemble")));
    const section = byId("maps");
    section.hidden = false;
    if (!data.topology) {
      const words = "There are too many units to draw here. The report has the maps.";
      setChildren(section, html("h2", {}, "Maps"), html("p", {}, words));
      return;
    }
    this.map = new EnsembleMap(section, data, map);
    this.ready = this.map.show();
  }
}
