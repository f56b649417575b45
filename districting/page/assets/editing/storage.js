// Edited plans in the browser's storage. Each has an item of its own, so that two tabs can share.

/** @import { Plan } from "../plans/plan.js" */
/** @import { Move, PlanEdits } from "./edits.js" */

/** @typedef {{id: string, name: string, base: number, done: Move[][], time: number}} StoredEdits */
/** @typedef {Pick<EditStore, "keep" | "forget" | "kept">} Store */

export class EditStore {
  /** @param {string} key */
  constructor(key) {
    this.prefix = `districting:${key}:`;
  }

  /**
   * Gives false where the storage is full, or closed to this page as in some notebooks.
   * @param {(storage: Storage) => void} use
   */
  tried(use) {
    try {
      use(localStorage);
      return true;
    } catch {
      return false;
    }
  }

  /** @param {PlanEdits} edits */
  keep({ id, name, base, done }) {
    const text = JSON.stringify({ id, name, base: base.index, done, time: Date.now() });
    return this.tried((storage) => storage.setItem(this.prefix + id, text));
  }

  /** @param {PlanEdits} edits */
  forget({ id }) {
    this.tried((storage) => storage.removeItem(this.prefix + id));
  }

  /**
   * Those that fit the page's plans, with the one that was changed last at the end.
   * @param {Plan[]} plans
   */
  kept(plans) {
    /** @type {StoredEdits[]} */
    const found = [];
    /** @param {StoredEdits} stored */
    const fits = ({ name, base, done }) => {
      const { zoneOf, zones } = plans[base];
      /** @param {Move} move */
      const inRange = ([unit, ...ends]) =>
        unit in zoneOf && ends.length === 2 && ends.every((zone) => zone >= -1 && zone < zones);
      return typeof name === "string" && done.every((stroke) => stroke.every(inRange));
    };
    this.tried((storage) => {
      for (const key of Object.keys(storage).filter((key) => key.startsWith(this.prefix))) {
        this.tried(() => {
          const item = JSON.parse(storage.getItem(key) ?? "");
          if (fits(item)) found.push(item);
        });
      }
    });
    return found.sort((a, b) => a.time - b.time);
  }
}
