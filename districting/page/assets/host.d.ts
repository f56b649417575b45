// What a page and the document that shows it in a frame, such as the app, offer each other.
// Zones and units are numbered from 0, units in the order of the territory, and -1 is no zone.

import type { MapPayload, PlanList } from "./payload.js";

/** `window.districtingHost` of the parent document. */
export interface Host {
  hideTitle?: boolean;
  /** Gives the page a switch for a basemap, which starts off. */
  basemap?: MapPayload["tiles"];
  /** Called once the page is drawn, and its saved edits are back. */
  ready?(page: PlanApi | TerritoryApi): void;
  changed?(shown: { name: string; edited: boolean }): void;
  /** The state last saved, or null. With `save`, it takes the place of the browser's storage. */
  load?(): Promise<EditState | null>;
  /** After a refusal the page loads, merges, and saves once more. A second refusal is shown. */
  save?(state: EditState): Promise<unknown>;
  /** The message of a rejection is shown. */
  solve?(request: SolveRequest): Promise<Zoning & { message?: string }>;
}

/** Every edited plan, with its base and history: see editing/records.js. A host keeps it as it is. */
export interface EditState {
  version: number;
  plans: { id: string; name: string; revision: string; time: number }[];
}

export interface Zoning {
  zones: string[];
  labels: number[];
}

export interface EditedZoning extends Zoning {
  /** Each zone's name before it was renamed, as the criteria know it. Null for an added zone. */
  origins: (string | null)[];
  /** The units that must stay where they are, those of locked zones among them. */
  pinned: number[];
  /** The zones that must neither gain nor lose. */
  locked: number[];
}

export interface SolveRequest extends EditedZoning {
  action: "rebalance" | "mend" | "redraw" | "fill" | "split" | "remove";
  /** The zones to redraw, or the one to split or remove. */
  only: number[];
}

export interface MapApi {
  /** `geojson` is in degrees, and `label` is the name of a property. */
  addLayer(layer: { name: string; geojson: GeoJSON.GeoJsonObject; label?: string | null }): void;
  removeLayer(name: string): void;
}

export interface TerritoryApi extends MapApi {
  /** Marks the units of a note, or of none for null. */
  showNote(index: number | null): void;
}

export interface PlanApi extends MapApi {
  /** False if no plan has that name. */
  show(name: string): boolean;
  current(): EditedZoning & { name: string; edited: boolean };
  /** False if the page must be loaded anew, since its cells are cut along its own plans. */
  replacePlans(list: PlanList): boolean;
  /** Makes a whole plan one step of editing: of the edited plan of that name, or of a new one. */
  edit(plan: Zoning & { name?: string; pinned?: number[]; locked?: number[] }): void;
}
