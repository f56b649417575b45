// The two maps, which are the offline pages in frames, and what they ask of the app.

import { html } from "../../page/assets/common/dom.js";
import { acceptDrops } from "./files.js";
import { readingKey } from "./project.js";
import { ask, faultOf, withQuery } from "./server.js";
import { attempt, nameOf, shownRun, state, update, watch } from "./state.js";

/** @import {Host, MapApi, PlanApi, TerritoryApi} from "../../page/assets/host.js" */
/** @import {Overlay} from "./types.js" */

// Plans are fetched no oftener than this, nor for more than this share of the search's time.
const LEAST_PAUSE = 700;
const MOST_SHARE = 0.2;

/** @template {MapApi} Page */
class Frame {
  /** @type {Page | null} */
  page = null;
  address = "";
  /** @type {Map<string, string>} The label of each overlay that is drawn. */
  overlays = new Map();

  /** @param {string} title */
  constructor(title) {
    this.node = html("iframe", { title });
    this.node.onload = () => {
      if (this.node.contentDocument) acceptDrops(this.node.contentDocument);
      update({ loading: state.loading.filter((each) => each !== title) });
    };
  }

  /** @param {string} address @param {boolean} [keepView] */
  load(address, keepView = false) {
    const view = keepView ? (this.node.contentWindow?.location.hash ?? "") : "";
    this.page = null;
    this.address = address;
    this.overlays.clear();
    // The query makes it another document even where only the hash would differ.
    const target = address ? `${address}?${performance.now()}${view}` : "about:blank";
    this.node.contentWindow?.location.replace(target);
    update({ loading: [...state.loading, this.node.title] });
  }

  async drawOverlays() {
    const { page } = this;
    if (!page) return;
    const wanted = state.project.overlays;
    for (const [file, label] of this.overlays) {
      if (wanted.some((each) => each.file === file && each.label === label)) continue;
      page.removeLayer(nameOf(file));
      this.overlays.delete(file);
    }
    for (const overlay of wanted.filter((each) => !this.overlays.has(each.file))) {
      this.overlays.set(overlay.file, overlay.label);
      const geojson = await featuresOf(overlay);
      if (geojson && page === this.page && this.overlays.get(overlay.file) === overlay.label) {
        page.addLayer({ name: nameOf(overlay.file), geojson, label: "label" });
      }
    }
  }
}

/** @type {Frame<TerritoryApi>} */
export const territoryFrame = new Frame("Map of the units");
/** @type {Frame<PlanApi>} */
export const runFrame = new Frame("Plans");
const frames = [territoryFrame, runFrame];

/** @param {Overlay} overlay */
async function featuresOf({ file, label }) {
  const request = () => ask("GET", withQuery("overlay", { file, label }));
  const found = await attempt(request, `Drawing ${nameOf(file)}…`);
  if (found?.notes.length)
    update({ message: { text: `${nameOf(file)}: ${found.notes.join(" ")}` } });
  return found?.geojson;
}

let revision = 0;

/** @type {Host} */
const host = {
  hideTitle: true,
  basemap: state.form.basemap,
  ready(page) {
    if ("current" in page) {
      runFrame.page = page;
      update({ plan: page.current().name, pages: state.pages + 1 });
    } else territoryFrame.page = page;
    for (const frame of frames) frame.drawOverlays();
  },
  changed: ({ name }) => update({ plan: name }),
  async load() {
    const stored = await ask("GET", "edits");
    revision = stored.revision;
    return stored.state;
  },
  async save(edits) {
    revision = await ask("PUT", "edits", { revision, state: edits });
  },
  solve: (request) => ask("POST", `runs/${state.run}/solve`, request),
};

/** What the frame of the plans has been given, and whether it is being given more. */
const shown = { plans: "", compared: "", busy: false };

async function followRun() {
  const run = shownRun();
  const running = run?.state === "running";
  const ready =
    run && (run.state === "done" || (running && run.kind === "search" && run.progress.plans));
  const address = ready ? `/pages/runs/${run.number}` : "";
  const plans = JSON.stringify([run?.state, run?.progress.generations]);
  const compared = JSON.stringify(running ? [] : state.project.compared);
  if (address !== runFrame.address || compared !== shown.compared) {
    // A search that is being saved, or resumed, has no count of plans for a moment.
    if (running && runFrame.address === `/pages/runs/${run.number}`) return;
    Object.assign(shown, { plans, compared });
    return runFrame.load(address, address === runFrame.address);
  }
  const { page } = runFrame;
  if (!run || (shown.busy && running) || plans === shown.plans) return;
  if (!page) {
    // The page could not be made of the plans so far.
    if (running || state.loading.includes(runFrame.node.title)) return;
    shown.plans = plans;
    return runFrame.load(address);
  }
  Object.assign(shown, { plans, busy: true });
  const began = performance.now();
  const part = await ask("GET", `runs/${run.number}/plans`).catch((error) => !faultOf(error));
  if (page === runFrame.page && !(part && page.replacePlans(part)) && !running) {
    runFrame.load(address, true);
  }
  const pause = Math.max(LEAST_PAUSE, (performance.now() - began) / MOST_SHARE);
  setTimeout(
    () => {
      shown.busy = false;
      followRun();
    },
    running ? pause : 0,
  );
}

async function fetchDetails() {
  const run = shownRun();
  update({ details: null });
  if (run?.state !== "done") return;
  const details = await ask("GET", `runs/${run.number}`).catch((error) => ({
    notes: [faultOf(error).message],
    unfit: [],
    plans: [],
    command: "",
  }));
  if (run.number === state.run) update({ details });
}

/** The frames must be in the document by now. */
export function followFrames() {
  Object.assign(window, { districtingHost: host });
  let drawn = "";
  watch(
    () => [state.territory, state.reading, state.step],
    () => {
      const key = state.territory ? readingKey() : "";
      if (state.reading || key === drawn || !["map", "goals"].includes(state.step)) return;
      drawn = key;
      territoryFrame.load(key && "/pages/territory");
    },
  );
  watch(() => [shownRun(), state.project.compared, state.pages, state.loading], followRun);
  watch(() => [state.run, shownRun()?.state, state.project.compared], fetchDetails);
  watch(
    () => state.project.overlays,
    () => Promise.all(frames.map((frame) => frame.drawOverlays())),
  );
}
