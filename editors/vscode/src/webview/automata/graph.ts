// The part of an automaton that is drawn.

import type { Transition } from "../../shared/protocol";

/** All the transitions from one state to another, drawn as one arrow. */
export interface Edge {
  from: number;
  to: number;
  transitions: Transition[];
}

export interface Graph {
  states: number[];
  edges: Edge[];
}

// Past these sizes a layout is slow, and too tangled to read.
const WHOLE = { states: 40, edges: 90 };
const EXCERPT = { states: 14, edges: 40 };

export function graphOf(stateCount: number, transitions: Transition[]): Graph {
  const edges = new Map<number, Edge>();
  for (const transition of transitions) {
    const { from, to } = transition;
    const edge = edges.get(from * stateCount + to) ?? { from, to, transitions: [] };
    edges.set(from * stateCount + to, edge);
    edge.transitions.push(transition);
  }
  return { states: Array.from({ length: stateCount }, (_, state) => state), edges: [...edges.values()] };
}

export function fitsWhole({ states, edges }: Graph): boolean {
  return states.length <= WHOLE.states && edges.length <= WHOLE.edges;
}

/** The states nearest to `centre`, in either direction. `taken` is an edge that must be among those kept. */
export function excerptOf({ edges }: Graph, centre: number, taken?: Edge): Graph {
  const states = new Set(taken ? [centre, taken.from, taken.to] : [centre]);
  const kept = new Set(taken ? [taken] : []);
  // A set's iterator reaches what is added on the way, which makes this a breadth-first search.
  for (const state of states) {
    for (const edge of edges) {
      if (edge.from !== state && edge.to !== state) continue;
      const other = edge.from === state ? edge.to : edge.from;
      if (kept.size >= EXCERPT.edges || (!states.has(other) && states.size >= EXCERPT.states)) continue;
      states.add(other);
      kept.add(edge);
    }
  }
  return { states: [...states].sort((a, b) => a - b), edges: edges.filter((edge) => kept.has(edge)) };
}
