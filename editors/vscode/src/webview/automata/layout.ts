import { Graph as Dagre, layout } from "@dagrejs/dagre";
import type { State } from "../../shared/protocol";
import { CHARACTER_WIDTH, counted, shorten } from "../text";
import type { Edge, Graph } from "./graph";

export const STATE_HEIGHT = 26;
/** How far a loop stands out from its state. */
const LOOP_WIDTH = 26;

interface Point {
  x: number;
  y: number;
}

export interface PlacedState extends Point {
  index: number;
  state: State;
  label: string;
  width: number;
}

export interface PlacedEdge extends Point {
  edge: Edge;
  label: string;
  path: string;
}

export interface Drawing {
  width: number;
  height: number;
  states: PlacedState[];
  edges: PlacedEdge[];
}

/** The message, or else the start of what stands in the transition's braces. A tooltip has the rest. */
function labelOf({ transitions }: Edge): string {
  const [only] = transitions;
  if (!only || transitions.length > 1) return counted(transitions.length, "transition");
  if (only.message) return shorten(only.message.channel, 21) + (only.message.receives ? "?" : "!");
  const clause = /\{([^;}]*)/.exec(only.text)?.[1] ?? "";
  return shorten(
    clause
      .replace(/^\s*(guard|effect)\b/, "")
      .replace(/\s+/g, " ")
      .trim(),
    22,
  );
}

/** A smooth curve from the first point to the last, drawn towards the ones between. */
function curveAlong(points: Point[]): string {
  const segments = points.map(({ x, y }, index) => {
    const next = points[index + 1];
    if (index === 0 || !next) return `${index === 0 ? "M" : "L"}${x} ${y}`;
    return `Q${x} ${y} ${(x + next.x) / 2} ${(y + next.y) / 2}`;
  });
  return segments.join("");
}

function placeLoop(edge: Edge, { x, y, width }: PlacedState): PlacedEdge {
  const label = labelOf(edge);
  const side = x + width / 2 - 3;
  const reach = side + LOOP_WIDTH + 6;
  const path = `M${side} ${y - 7}C${reach} ${y - 20} ${reach} ${y + 20} ${side + 1} ${y + 7}`;
  return { edge, label, path, x: side + LOOP_WIDTH + 4 + (label.length * CHARACTER_WIDTH) / 2, y };
}

export function draw(graph: Graph, all: State[]): Drawing {
  const dagre = new Dagre();
  dagre.setGraph({ nodesep: 20, edgesep: 14, ranksep: 38, marginx: 22, marginy: 10 });
  const states = graph.states.flatMap((index): PlacedState[] => {
    const state = all[index];
    if (!state) return [];
    const label = shorten(state.name, 24);
    return [{ index, state, label, x: 0, y: 0, width: label.length * CHARACTER_WIDTH + 24 }];
  });
  // The state that dagre meets first goes on top.
  const nodes = states
    .toSorted((a, b) => Number(b.state.initial) - Number(a.state.initial))
    .map((placed) => {
      const node = { x: 0, y: 0, width: placed.width, height: STATE_HEIGHT };
      dagre.setNode(`s${placed.index}`, node);
      return { placed, node };
    });
  const routes = graph.edges.map((edge) => {
    const label = labelOf(edge);
    const width = label.length * CHARACTER_WIDTH + (edge.from === edge.to ? LOOP_WIDTH : 4);
    const route = { x: 0, y: 0, points: [] as Point[], width, height: 14, labelpos: "c" };
    dagre.setEdge(`s${edge.from}`, `s${edge.to}`, route);
    return { edge, label, route };
  });
  layout(dagre);

  for (const { placed, node } of nodes) Object.assign(placed, { x: node.x, y: node.y });
  const edges = routes.map(({ edge, label, route }) => {
    const looped = edge.from === edge.to && states.find(({ index }) => index === edge.from);
    return looped ? placeLoop(edge, looped) : { edge, label, x: route.x, y: route.y, path: curveAlong(route.points) };
  });
  const { width = 0, height = 0 } = dagre.graph() as { width?: number; height?: number };
  return { width, height, states, edges };
}
