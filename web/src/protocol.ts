/** What the page asks of the engine, and what it replies. `src/playground/` has the same types. */

export const FORMS = ["minimal", "paper", "factored"] as const;
export type Form = (typeof FORMS)[number];

export type Request =
  | { kind: "read" }
  | { kind: "judge"; position: number }
  | { kind: "simplify"; serial: boolean }
  | { kind: "query"; text: string; previous: string; form: Form; logs: boolean }
  | { kind: "open"; name: string };

export interface Replies {
  read: Reading;
  judge: Verdict;
  simplify: Answer;
  query: { answer: Answer; text: string; form: Form };
  open: Answer;
}

export type Status = "done" | "unknown" | "false" | "badInput";

export interface Mark {
  severity: "error" | "warning";
  from: number;
  to: number;
  message: string;
  help: string | null;
}

export interface Reading {
  marks: Mark[];
  assertions: { offset: number; claim: string }[];
}

export interface Verdict {
  status: Status;
  verdict: string;
  reason: string;
  marks: Mark[];
}

export interface Answer {
  status: Status;
  verdict: string;
  line: string;
  detail: string;
  remarks: string[];
  parts: Part[];
  downloads: Download[];
  is_form: boolean;
  program: string | null;
}

export type Part = Derivation | Table | Run | Pictures;

export interface Derivation {
  kind: "derivation";
  symbol: string;
  lines: {
    text: [before: string, rewritten: string, after: string];
    reason: [rule: string, meaning: string] | null;
  }[];
}

export interface Table {
  kind: "table";
  title: string;
  columns: string[];
  rows: string[][];
}

export interface Run {
  kind: "run";
  title: string;
  variables: string[];
  names: string[];
  moments: Moment[];
  /** The moments after this one repeat for ever. */
  cycle: number | null;
}

export interface Moment {
  who: string;
  what: string;
  /** For each of the run's variables. */
  values: string[];
  /** For each of its names. */
  counts: number[];
  /** The threads that are blocked here, and never move in the cycle. */
  starved: string[];
}

export interface Pictures {
  kind: "pictures";
  title: string;
  legend: string;
  pictures: Picture[];
  /** The one to show at first. */
  first: number;
}

export interface Picture {
  label: string;
  caption: string;
  dot: string;
  is_small: boolean;
}

export interface Download {
  label: string;
  name: string;
  text: string;
}
