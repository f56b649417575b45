// What the server sends. See app/routes.py.

export type Value = string | number | boolean | string[] | null;
export type Options = Record<string, Value | undefined>;

export interface Option {
  name: string;
  panel: string;
  label: string;
  form: string;
  help: string;
  kind: "str" | "int" | "float" | "bool";
  repeatable: boolean;
  default: Value;
  choices: string[];
  columns: boolean;
  files: boolean;
  plans: boolean;
  scores: boolean;
  group: "reading" | "sampling" | "";
}

export interface Question {
  option: string;
  text: string;
  hint: string;
  offers: ("amounts" | "people" | "groups" | "ids" | "files")[];
  joint: string;
}

export interface Job {
  name: string;
  title: string;
  meaning: string;
  questions: Question[];
  defaults: Options;
  kind: Run["kind"];
}

export interface Output {
  name: string;
  group: string;
  label: string;
  meaning: string;
  suffix: string;
  kinds: Run["kind"][];
}

export interface Form {
  options: Option[];
  jobs: Job[];
  samples: { name: string; title: string }[];
  outputs: Output[];
  mostBytes: number;
  basemap: { url: string; attribution: string; maxNativeZoom: number };
}

export interface Run {
  number: number;
  kind: "search" | "ensemble";
  options: Options;
  state: "running" | "done" | "failed";
  started: string;
  seconds: number;
  summary: string;
  error: string;
  error_field: string;
  progress: { stage?: string; share?: number; generations?: number; plans?: number };
}

export interface SavedPlan {
  name: string;
  version: number;
  file: string;
  run: number;
  saved: string;
}

export interface Overlay {
  file: string;
  label: string;
}

export interface Project {
  id: string;
  folder: string;
  job: string;
  options: Options;
  inputs: string[];
  sideFiles: number;
  overlays: Overlay[];
  compared: string[];
  runs: Run[];
  plans: SavedPlan[];
}

export interface Column {
  name: string;
  id: boolean;
  total: string;
  likely: boolean;
  groups: number;
  examples: string[];
}

export interface Territory {
  name: string;
  size: string;
  notes: { kind: string; message: string; placed: boolean }[];
  matches: { table: string; text: string; whole: boolean }[];
  columns: Column[];
  scores: { name: string; label: string }[];
}

export interface FileFacts {
  kind: "points" | "lines" | "polygons" | "table" | "";
  size: string;
  columns: string[];
  ids: string[];
  rows: number;
  /** Its layers, where it has several, each as a path. */
  parts: string[];
}

export interface Fault {
  message: string;
  field: string;
}

export interface Check {
  summary: string;
  notes: string[];
}

export interface Details {
  notes: string[];
  unfit: string[];
  plans: string[];
  command: string;
}
