// All that the app shows, and the parts of the document that follow it.

import { setChildren } from "../../page/assets/common/dom.js";
import { ask, faultOf } from "./server.js";

/** @import {Content} from "../../page/assets/common/dom.js" */
/** @import * as T from "./types.js" */

export const state = {
  /** @type {T.Form} */
  form: await ask("GET", "form"),
  /** @type {T.Project} */
  project: await ask("GET", "project"),
  /** @type {T.Territory | null} */
  territory: null,
  /** @type {Record<string, T.FileFacts | undefined>} */
  files: {},
  /** @type {T.Check | null} */
  check: null,
  /** @type {T.Fault | null} Why the units cannot be read, or else the search cannot start. */
  fault: null,
  /** @type {Record<string, string>} Why what stands in a field was not taken. */
  refused: {},
  /** @type {T.Details | null} */
  details: null,
  /** @type {string[]} The frames whose page is on its way. */
  loading: [],
  /** Whether the user has asked for a search, and may be told what they left out. */
  asked: false,
  reading: false,
  checking: false,
  step: "map",
  /** The panel beside the plans, if one is open. */
  drawer: "",
  /** The number of the run on show, and the plan of it. */
  run: 0,
  plan: "",
  /** How many pages of plans have become ready. */
  pages: 0,
  /** @type {{text: string, alarm?: boolean, busy?: boolean, stays?: boolean} | null} */
  message: null,
  away: "",
};

/** @type {Set<{node: Node | null, follow: () => void}>} */
const followers = new Set();

/** @param {Partial<typeof state>} [changes] */
export function update(changes = {}) {
  Object.assign(state, changes);
  for (const follower of followers) {
    if (follower.node?.isConnected === false) followers.delete(follower);
    else follower.follow();
  }
}

/**
 * Calls `act` now and whenever `key` gives something new, until `node` leaves the document.
 * @param {() => unknown} key @param {() => void} act @param {Node | null} [node]
 */
export function watch(key, act, node = null) {
  let last = "";
  const follow = () => {
    const now = JSON.stringify([key()]);
    if (now === last) return;
    last = now;
    act();
  };
  follow();
  // A new node is not yet in the document, and would be taken for one that has left.
  queueMicrotask(() => {
    followers.add({ node, follow });
    follow();
  });
}

/**
 * Fills `node` anew whenever `key` changes, and gives the focus back to a control of the same id.
 * @template {HTMLElement} N
 * @param {N} node @param {() => unknown} key @param {() => Content} build
 */
export function live(node, key, build) {
  const fill = () => {
    const focused = node.contains(document.activeElement) && document.activeElement?.id;
    setChildren(node, build());
    if (focused) document.getElementById(focused)?.focus();
  };
  watch(key, fill, node);
  return node;
}

/** @param {string} name @returns {string[]} An option's value, as one text for each time given. */
export const itemsOf = (name) => [state.project.options[name] ?? []].flat().map(String);

/** @param {string} name */
export const declared = (name) => state.form.options.find((option) => option.name === name);

/** The files to choose from. One with several layers stands for each of them. */
export const sources = () =>
  state.project.inputs.flatMap((file) =>
    state.files[file]?.parts.length ? state.files[file].parts : file,
  );

export const shownRun = () => state.project.runs.find((run) => run.number === state.run);

/** @param {string} file */
export const nameOf = (file) => file.replace(/^inputs\//, "");

/**
 * Does something for the user, and says why if the server refuses.
 * @template R
 * @param {() => Promise<R>} work @param {string} [doing]
 */
export async function attempt(work, doing = "") {
  const message = doing ? { text: doing, busy: true } : null;
  update({ message });
  try {
    return await work();
  } catch (error) {
    update({ message: { text: faultOf(error).message, alarm: true } });
  } finally {
    if (message && state.message === message) update({ message: null });
  }
}
