// What the server adds to the standard protocols; docs/protocol.md describes each field.

import type { Location, Range } from "vscode-languageclient";

export type { Location };

export interface CheckRequest {
  uri: string;
  check?: string;
  flags?: string;
}

export interface Status {
  uri: string;
  run: number;
  state: "running" | "finished" | "cancelled" | "failed";
  message: string;
  properties: string[];
}

export type Verdict = "holds" | "violated" | "inconclusive";

export interface Result {
  property: string;
  check: string | null;
  verdict: Verdict;
  explanation: string;
  location: Location;
  hasTrace: boolean;
}

export interface Results {
  version: number;
  outdated: boolean;
  range: Range;
  checks: { name: string; range: Range }[];
  results: Result[];
}

export interface State {
  name: string;
  location: Location;
  initial: boolean;
  committed: boolean;
  accepting: boolean;
}

export interface Process {
  name: string;
  isProperty: boolean;
  states: State[];
}

export interface Transition {
  id: number;
  process: number;
  from: number;
  to: number;
  name: string;
  text: string;
  location: Location;
  message: { channel: string; receives: boolean; buffered: boolean } | null;
}

export interface Automata {
  version: number;
  processes: Process[];
  transitions: Transition[];
}

export type Value = number | string | number[] | null;

export interface Step {
  moves: number[];
  changes: [variable: number, value: Value][];
  inner?: string[];
  delay?: number | string;
  sentIn?: number;
}

export interface Trace extends Result, Automata {
  variables: { name: string; stateOf: number | null }[];
  initial: Value[];
  steps: Step[];
  notes: { steps: number; message: string }[];
  loop: number | null;
  endsInFault: boolean;
}
