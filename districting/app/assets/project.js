// Keeps the state in step with the server: the project, its units, and the check of the request.

import { ask, faultOf, withQuery } from "./server.js";
import { state, update, watch } from "./state.js";

/** @import {FileFacts, Options, Project} from "./types.js" */

const PAUSE = 250;
const POLLS_WHEN_IDLE = 6;

/** Changes and polls take turns, so that an older answer never replaces a newer one. */
let turn = Promise.resolve();

/** @param {() => Promise<Project>} request */
export function inTurn(request) {
  const done = turn.then(async () => update({ project: await request(), away: "" }));
  turn = done.catch(() => {});
  return done;
}

export const refresh = () => inTurn(() => ask("GET", "project"));

/** @param {Partial<Project>} changes */
export const change = (changes) => inTurn(() => ask("PATCH", "project", changes));

/** @param {Options} options Null gives an option its default. @param {Partial<Project>} [more] */
export async function setOptions(options, more = {}) {
  const names = Object.keys(options);
  try {
    await change({ options, ...more });
    for (const name of names) delete state.refused[name];
  } catch (error) {
    const fault = faultOf(error);
    state.refused[fault.field || names[0]] = fault.message;
  }
  update();
}

/** The options that decide what is read. */
export function readingKey() {
  const { options } = state.project;
  const reading = state.form.options.filter((option) => option.group === "reading");
  const others = [options.units, options.no_contiguity, options.gather && options.balance];
  return JSON.stringify([
    state.project.sideFiles,
    others,
    reading.map((option) => options[option.name]),
  ]);
}

let examined = "";
let read = "";
let examining = Promise.resolve();

async function examine() {
  const reading = readingKey();
  const request = reading + JSON.stringify([state.project.options, state.project.job]);
  if (request === examined) return;
  examined = request;
  if (!state.project.options.units) return update({ territory: null, check: null, fault: null });
  update({ reading: reading !== read, checking: true });
  try {
    if (reading !== read) {
      read = "";
      const territory = await ask("GET", "territory");
      read = reading;
      update({ territory, reading: false, fault: null });
    }
    update({ check: await ask("GET", "check"), fault: null });
  } catch (error) {
    update({ check: null, fault: faultOf(error), territory: read ? state.territory : null });
  }
  update({ reading: false, checking: false });
}

/** Resolves once all that was changed so far has been checked. */
export async function checked() {
  await turn;
  return (examining = examining.then(examine));
}

/** @param {string} file */
export async function identify(file) {
  /** @type {FileFacts} */
  const facts = state.files[file] ?? (await ask("GET", withQuery("file", { file })));
  for (const part of facts.parts) await identify(part);
  update({ files: { ...state.files, [file]: facts } });
}

/** @param {number} count */
async function poll(count) {
  const searching = state.project.runs.some((run) => run.state === "running");
  try {
    if (searching || count % POLLS_WHEN_IDLE === 0) await refresh();
  } catch (error) {
    // What failed while the server was away is asked again when it is back.
    examined = "";
    update({ away: faultOf(error).message });
  }
  setTimeout(poll, PAUSE, count + 1);
}

export function follow() {
  watch(
    () => [state.project.options, state.project.job, state.project.sideFiles, state.away],
    checked,
  );
  watch(
    () => [state.project.inputs, state.away],
    async () => {
      await checked();
      for (const file of state.project.inputs) await identify(file).catch(faultOf);
    },
  );
  poll(1);
}
