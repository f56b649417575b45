// Starts a page that is one file: unpacks the data that lies in it. See page/document.py.

import { byId } from "./common/dom.js";

/** @import { Host, PlanApi, TerritoryApi } from "./host.js" */
/** @import { MapPayload } from "./payload.js" */

/** @typedef {{api?: PlanApi | TerritoryApi, ready?: Promise<unknown>}} Page */

/** @param {string} base64 */
async function unpack(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length).map((_, index) => text.charCodeAt(index));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return JSON.parse(await new Response(stream).text());
}

/** @returns {Host | undefined} */
function findHost() {
  try {
    return Reflect.get(parent, "districtingHost");
  } catch {
    // A parent of another origin, as in some notebooks, cannot be read.
    return undefined;
  }
}

/**
 * @template {MapPayload} Payload
 * @param {new (root: HTMLElement, data: Payload, options: {map: L.Map, host?: Host}) => Page} Page
 * @param {{map: L.Map, page?: Page, api?: Page["api"]}} handle Has the map for folium's layers.
 */
export async function start(Page, handle) {
  const host = findHost();
  document.body.classList.toggle("hosted", Boolean(host?.hideTitle));
  try {
    const data = await unpack(byId("data").textContent);
    if (!data.tiles && host?.basemap) data.tiles = { ...host.basemap, off: true };
    const page = new Page(byId("root"), data, { map: handle.map, host });
    await page.ready;
    Object.assign(handle, { page, api: page.api });
    byId("loading").remove();
  } catch (error) {
    byId("loading").textContent = `The map could not be drawn in this browser (${error}).`;
    throw error;
  }
  if (handle.api) host?.ready?.(handle.api);
}
