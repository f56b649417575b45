// Starts a page that is one file: unpacks the data that lies in it. See page/document.py.

import { byId } from "./common/dom.js";

/** @param {string} base64 */
async function unpack(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length).map((_, index) => text.charCodeAt(index));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return JSON.parse(await new Response(stream).text());
}

/**
 * @template Payload
 * @param {new (root: HTMLElement, data: Payload, options: {map: L.Map}) => unknown} Page
 * @param {{map: L.Map, page?: unknown}} handle Has the map that folium adds its layers to.
 */
export async function start(Page, handle) {
  try {
    handle.page = new Page(byId("root"), await unpack(byId("data").textContent), handle);
    byId("loading").remove();
  } catch (error) {
    byId("loading").textContent = `The map could not be drawn in this browser (${error}).`;
    throw error;
  }
}
