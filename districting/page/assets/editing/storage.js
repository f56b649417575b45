// Keeping edited plans, with the host or in the browser, in step with other tabs.

import { listing } from "../common/format.js";
import { newId } from "./edits.js";
import { Records } from "./records.js";

/** @import { EditState, Host } from "../host.js" */
/** @import { Editing } from "../payload.js" */
/** @import { Editor } from "./editor.js" */
/** @import { PlanEdits } from "./edits.js" */
/** @import { EditRecord } from "./records.js" */

/** @typedef {Required<Pick<Host, "load" | "save">>} Store */
/** @typedef {EditRecord & {revision: string, time: number, units: string, run: string, page: string}} Stored */

const VERSION = 1;

/** The browser's storage. Like a host, it refuses to overwrite what it has not read. */
class LocalStore {
  /** @type {string | null} */
  seen = null;

  /** @param {string} units */
  constructor(units) {
    this.key = `districting:edits:${units}`;
  }

  async load() {
    this.seen = localStorage.getItem(this.key);
    return JSON.parse(this.seen ?? "null");
  }

  /** @param {EditState} state */
  async save(state) {
    if (localStorage.getItem(this.key) !== this.seen) throw new Error("Another tab has saved.");
    const text = JSON.stringify(state);
    localStorage.setItem(this.key, text);
    this.seen = text;
  }
}

export class EditKeeper {
  /** @type {Map<string, Stored> | null} As last loaded or saved, with those of other maps. */
  stored = null;
  /** @type {Map<string, PlanEdits | null>} Null is a plan that was discarded. */
  unsaved = new Map();
  saving = false;
  /** @type {Promise<unknown>} */
  queue = Promise.resolve();
  /** @type {Records | undefined} */
  knownRecords;

  /** @param {Editor} editor @param {Editing} editing @param {Host} [host] */
  constructor(editor, { units, key }, host) {
    this.editor = editor;
    this.origin = { units, run: key, page: location.pathname };
    this.hosted = Boolean(host?.load && host.save);
    this.store = this.hosted ? /** @type {Store} */ (host) : new LocalStore(units);
    for (const type of ["storage", "focus"]) addEventListener(type, () => this.refresh());
    addEventListener("beforeunload", (event) => {
      if (this.hosted && (this.saving || this.unsaved.size)) event.preventDefault();
    });
  }

  get records() {
    return (this.knownRecords ??= new Records(this.editor.page.data.units.ids, this.editor.maker));
  }

  /** Takes in what is stored. A store that cannot be read is reported with the first save. */
  refresh() {
    return (this.queue = this.queue.then(() => this.merge()).catch(() => {}));
  }

  /** @param {string} id @param {PlanEdits | null} edits */
  keep(id, edits) {
    this.unsaved.set(id, edits);
    this.flush();
  }

  flush() {
    const { page } = this.editor;
    const write = async () => {
      if (!this.unsaved.size) return;
      if (!this.stored) await this.merge();
      await this.save().catch(() => this.merge().then(() => this.save()));
      page.alerts.clear("unsaved");
    };
    /** @param {{message?: string}} error */
    const refused = (error) => {
      const words = this.hosted
        ? `Your latest edits are not saved. ${error?.message ?? error}`
        : "This browser cannot keep your edits: download the plan before you leave.";
      page.alerts.show("unsaved", words, { label: "Try again", act: () => this.flush() });
    };
    this.queue = this.queue.then(write).catch(refused);
  }

  async save() {
    const [batch, next] = [this.unsaved, new Map(this.stored)];
    for (const [id, edits] of batch) {
      const stamp = { ...this.origin, revision: newId(), time: Date.now() };
      if (edits) next.set(id, { ...this.records.write(edits), ...stamp });
      else next.delete(id);
    }
    [this.unsaved, this.saving] = [new Map(), true];
    try {
      await this.store.save({ version: VERSION, plans: [...next.values()] });
      this.stored = next;
    } catch (error) {
      this.unsaved = new Map([...batch, ...this.unsaved]);
      throw error;
    } finally {
      this.saving = false;
    }
  }

  /** All pages on a disk may share one storage. A page has the plans of its own folder or run. @param {Stored} record */
  belongs({ units, run, page }) {
    const own = this.origin;
    return units === own.units && (this.hosted || run === own.run || page === own.page);
  }

  async merge() {
    const { editor } = this;
    const state = await this.store.load();
    if (state && state.version !== VERSION) throw new Error("A newer version saved these edits.");
    const records = /** @type {Stored[]} */ (state?.plans ?? []).toSorted(
      (a, b) => a.time - b.time,
    );
    const [former, fresh] = [this.stored, new Map(records.map((record) => [record.id, record]))];
    this.stored = fresh;
    const news = [];
    const damaged = [];
    for (const id of new Set([...fresh.keys(), ...(former?.keys() ?? [])])) {
      const [was, now] = [former?.get(id), fresh.get(id)];
      if (was?.revision === now?.revision || (now && !this.belongs(now))) continue;
      let own = editor.editsWithId(id);
      if (own && (this.unsaved.has(id) || editor.isBusyWith(own))) {
        if (!now) continue;
        editor.fork(own);
        this.unsaved.set(own.id, own);
        news.push(`Another tab changed ${now.name} too. Both are kept: yours is now ${own.name}.`);
        own = undefined;
      } else if (own) news.push(`Another tab has ${now ? "changed" : "discarded"} ${own.name}.`);
      this.unsaved.delete(id);
      try {
        editor.replace(own, now && this.records.read(now));
      } catch {
        damaged.push(now?.name ?? id);
      }
    }
    if (damaged.length) news.push(`Saved edits are damaged, and not shown: ${listing(damaged)}.`);
    if (news.length) editor.page.alerts.show("tabs", news.join(" "));
  }
}
