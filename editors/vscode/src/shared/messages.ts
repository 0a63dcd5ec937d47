// What the extension and its webviews tell each other. Step 0 is the initial state.

import type { Automata, Location, Trace } from "./protocol";

export interface TraceProps {
  trace: Trace;
  step: number;
  outdated: boolean;
}

export type TraceAction = { type: "choose"; step: number } | { type: "checkAgain" } | { type: "openSource" };

/** Where the chosen step leaves the processes. */
export interface Position {
  step: number;
  lastStep: number;
  /** The name of each process's state. */
  states: (string | undefined)[];
  moves: number[];
}

export interface AutomataProps {
  automata: Automata;
  position: Position | null;
}

export type AutomataAction = { type: "choose"; step: number } | { type: "reveal"; locations: Location[] };

/** A webview says this once it listens; it then gets its props, and later the ones that change. */
export interface Ready {
  type: "ready";
}
