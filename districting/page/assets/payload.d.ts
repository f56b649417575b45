// The data that Python gives a page, as JSON: see `plan_payload` and `territory_payload`.
// Zones, units and cells are numbered from 0, and -1 is none.

export type Numbers = number[] | Int8Array | Uint8Array | Int32Array | Float64Array;
/** Null where there is no value, and undefined where the page cannot work it out. */
export type Figure = number | null | undefined;

/** What every page has. */
export interface MapPayload {
  title: string;
  topology: TopologyPayload;
  units: Units;
  /** The graph's edges, as pairs of units in one list. */
  edges: number[];
  tiles: { url: string; attribution: string; maxNativeZoom: number; off?: boolean } | null;
}

export interface TopologyPayload {
  kind: "polygons" | "points" | "nodes" | "layout";
  geographic: boolean;
  /** Where the grid begins, and the size of its step, in Web Mercator. */
  origin: [number, number];
  step: number;
  cells: number;
  cellWidth: number;
  centres: number;
  /** For each arc: its left cell less the last arc's, and its right cell less its left. */
  left: number[];
  right: number[];
  counts: number[];
  dx: number[];
  dy: number[];
  links: number[];
  /** What opens a cell to its units: see page/blocks.py. */
  blocks: { left: number[]; right: number[]; sizes: number[]; inner: string } | null;
}

export interface Units {
  count: number;
  /** If so, a cell is a unit. */
  drawn: boolean;
  idColumn: string;
  ids: string[];
  names: string[] | null;
}

export interface TerritoryPayload extends MapPayload {
  adjacencies: number;
  components: number;
  bridges: [number, number][];
  islands: number[];
  notes: { kind: string; message: string; cells: number[] }[];
}

/** The part that changes as a search goes on. */
export interface PlanList {
  plans: PlanData[];
  measures: MeasureData[];
  plansLeftOut: number;
  remarks: string[];
}

export interface PlanPayload extends MapPayload, PlanList {
  /** Where units are too many to draw, the cell of each. Only `zoneOf` is then by cell. */
  cellOfUnit: number[] | null;
  words: Words;
  loadNames: string[];
  loadLabels: string[];
  /** A unit's own way to its zone's home, where zones have homes. */
  trip: Field | null;
  loads: Load[];
  columns: Column[];
  criteria: Criteria;
  /** The columns that cannot be shaded by, and why. */
  columnsLeftOut: string[];
  tallies: Tally[];
  palette: Palette;
  editing: Editing | null;
}

export interface Palette {
  colours: string[];
}

export interface Column {
  name: string;
  /** With categories, each value is a place among them. */
  values: (number | null)[];
  categories?: string[];
}

export interface Load extends Column {
  values: number[];
}

export interface Words {
  labels: Record<string, string>;
  zone: string;
  zones: string;
}

export interface Format {
  form: "amount" | "count" | "ratio" | "share" | "signed" | "proportion";
  limits?: number[];
}

export interface Field extends Format {
  /** With its unit. */
  label: string;
  meaning: string;
  unit: string | null;
  /** Whether it is written in percent. */
  share: boolean;
}

export interface MeasureData extends Field {
  key: string;
  maximise: boolean;
  absolute: boolean;
  objective: boolean;
  headline: boolean;
  listed: boolean;
  balance: boolean;
}

/** A score, with its place in each plan's `scores`. */
export interface Measure extends MeasureData {
  index: number;
}

/** A tally's name, and the least and most of it. Null is an open end. */
export type Band = [string, number, number | null];

export interface Tally extends Field {
  text: string;
  name: string;
  travel: "mean-travel" | "longest-travel" | null;
  election: boolean;
  thresholds: number[];
  bands: Band[];
}

export interface Breach {
  constraint: string;
  /** The load, share or score, where the constraint can apply to several. */
  subject: string;
  message: string;
  zones: readonly number[];
  cells: number[];
}

/** What follows from the zones of a plan's units. Tables are by load or tally, then by zone. */
export interface Evaluation {
  scores: (number | null)[];
  tallies: Figure[][];
  loads: number[][];
  outside: (number | boolean)[][];
  pieces: number[];
  /** Each cell's way to its home. In the payload, -1 is the same as in the plan before. */
  trips: (number | null)[] | null;
  breaches: Breach[];
  /** Only for an edited plan: the units of each cut-off piece, and what could not be checked. */
  strays?: number[][];
  unchecked?: string[];
  /** The zone that each of the start's has become. */
  successors?: number[];
}

export interface PlanData extends Evaluation {
  name: string;
  zoneOf: number[] | Int32Array;
  zoneNames: string[];
  /** Only for a plan that the page has made: see editing/plan-maker.js. */
  origins?: number[];
  /** Where sites are chosen: each zone's site, and the zone of the start that it continues. */
  sites?: number[];
  continues?: number[];
  unsized?: boolean;
  target: number[][];
  lower: number[][];
  upper: (number | null)[][];
  /** These are by zone, and null where the criteria say nothing of them. */
  colours: number[];
  homeNames: string[];
  identities: string[] | null;
  regions: string[] | null;
  seats: number[] | null;
  capacity: (number | null)[] | null;
  size: number[] | null;
  hasIdeal: boolean[] | null;
  /** Whether it has the number of zones that the homes, locks and start are for. */
  marked: boolean;
  existing: boolean;
  recommended: boolean;
  badges: string[];
  optimal: string[];
}

export interface Areas {
  kind: string;
  of: number[];
  names: string[];
  /** Whether they are among `levels` too. */
  isLevel: boolean;
}

export interface Level {
  word: string;
  above: boolean;
  of: number[];
  names: string[];
  /** For the map. Empty where there are too many. */
  labels: string[];
}

export interface Home {
  zone: number;
  name: string;
  unit: number;
}

export interface Locks {
  of: number[];
  rules: {
    region: number;
    kind: "free" | "pinned" | "barred";
    words: string | null;
    only?: number[];
    not?: number[];
  }[];
}

/** The candidates. Lists are by site, and null or -1 is none. */
export interface Sites {
  names: string[];
  units: number[];
  markers: number[];
  capacity: (number | null)[];
  cost: (number | null)[];
  stays: number[];
  /** Whether its zone must hold its unit. */
  tied: number[];
  /** The least and the most, by load and site, unless they depend on which sites are open. */
  bounds: [number[][], (number | null)[][]] | null;
  /** Whether they are the units themselves, and whether they are homes for a table's zones. */
  anywhere: boolean;
  forRows: boolean;
  /** Each unit's site today, or its nearest. */
  former: number[] | null;
  /** Whether more than homes hold units in zones. */
  locking: boolean;
}

export interface Criteria {
  sites?: Sites;
  /** The farthest that anyone should travel. */
  reach?: number | null;
  zoneNames: string[];
  homes: Home[];
  kinds: Areas[];
  levels: Level[];
  /** The longest trip that is allowed. */
  radius?: number;
  detached?: number[];
  /** By unit, from the edits that were rebalanced: 1 for a pin, and 2 in a locked zone. */
  pins?: number[];
  start?: number[];
  startIsPaired?: boolean;
  blank?: number[] | null;
  locks?: Locks;
  /** How many incumbents live in each cell. */
  incumbents?: number[];
}

/** What bounds a load in equal zones. */
export interface Sizing {
  total: number;
  whole: boolean;
  tolerance: number | null;
  minimum: number | null;
  maximum: number | null;
}

export interface Editing {
  /** Digests of the units' ids, and of the run's plans. */
  units: string;
  key: string;
  live: Live;
  sizing: Sizing[] | null;
  places: { name: string; of: number[] }[];
  command: { words: string[] | null; gaps: string[] };
}

/** Each zone's costs to the units, or else the x and y of its home. */
export type Ways =
  | { scale: number; costs: (number | null)[][]; homes?: undefined }
  | { scale: number; costs?: undefined; homes: number[][] };

export interface Live {
  tails: number[];
  heads: number[];
  xy: number[][] | null;
  ways: Ways | null;
  land: number[] | null;
  figures: { text: string; part: number[]; whole: number[] | null }[];
  scores: Record<string, ScoreFeed>;
  constraints: Record<string, ConstraintFeed>;
}

/** All that page/live.py gives any score. Each score is given, and reads, only its own members. */
export interface ScoreFeed {
  load: number;
  reach: number;
  price: number;
  weights?: number[];
  area: number[];
  rim: number[];
  border: number[];
  seams: [number, number][];
  seamBorder: number[];
  kinds: number[];
  columns: number[][];
  bands: Band[];
  elections: string[];
}

/** The same for constraints. */
export interface ConstraintFeed {
  outer: number[];
  of: number[];
  names: string[];
  limits: Band[];
}
