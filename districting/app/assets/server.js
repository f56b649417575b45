// Requests to the server.

/** @import {Fault} from "./types.js" */

export const AWAY = "The app's server does not answer. Start it again with districting app.";

export class Refusal extends Error {
  /** @param {string} message @param {string} field The option at fault, if one is. */
  constructor(message, field = "") {
    super(message);
    this.field = field;
  }
}

/**
 * @param {string} method @param {string} path @param {unknown} [body] A file goes as it is.
 * @returns {Promise<any>}
 */
export async function ask(method, path, body) {
  const sent = body === undefined || body instanceof Blob ? body : JSON.stringify(body);
  let response;
  let text;
  try {
    response = await fetch(`/api/${path}`, { method, body: sent });
    text = await response.text();
  } catch {
    throw new Refusal(AWAY);
  }
  if (!response.headers.get("content-type")?.includes("json")) throw new Refusal(text);
  const answer = JSON.parse(text);
  if (!response.ok) throw new Refusal(answer.error, answer.field ?? "");
  return answer;
}

/** @param {string} path @param {Record<string, string>} values */
export const withQuery = (path, values) => `${path}?${new URLSearchParams(values)}`;

/** @param {unknown} error @returns {Fault} */
export function faultOf(error) {
  if (error instanceof Refusal) return { message: error.message, field: error.field };
  throw error;
}
