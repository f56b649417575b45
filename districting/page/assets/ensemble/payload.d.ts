// The data of an ensemble's maps: see page/ensemble_page.py. Past 100,000 units there is none.

import type { MapPayload } from "../payload.js";

export interface Departure {
  /** Its place among `plans`. */
  plan: number;
  title: string;
  meaning: string;
  key: [words: string, colour: string][];
  /** By unit: a row of the key or -1, and a percentile or else a share in per cent. */
  classes: number[];
  values: (number | null)[];
  /** `own` is by the plan's zone, and `means` by unit, in per cent. */
  tally: { label: string; own: string[]; means: (number | null)[] } | null;
}

/** The lists have an entry for each draw that the page holds. */
export interface Draws {
  count: number;
  numbers: number[];
  chains: number[];
  /** Deflated, in base64: a zone of so many `bytes` for each unit of `order`. */
  packed: string[];
  order: number[];
  bytes: 1 | 2;
  scores: { label: string; texts: string[] }[];
}

export interface EnsemblePayload extends MapPayload {
  zoneWord: string;
  palette: string[];
  noZone: string;
  zoneNames: string[];
  plans: { labels: number[]; zoneNames: string[] }[];
  departures: Departure[];
  draws: Draws;
}
