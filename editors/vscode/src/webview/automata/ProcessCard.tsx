import type { JSX } from "preact";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import type { Process, Transition } from "../../shared/protocol";
import { classes } from "../controls";
import { counted } from "../text";
import { Diagram } from "./Diagram";
import { excerptOf, fitsWhole, graphOf } from "./graph";
import { draw } from "./layout";

interface Props {
  process: Process;
  transitions: Transition[];
  /** The name of the state that the trace leaves the process in. */
  stateName: string | undefined;
  moves: number[];
}

/** One automaton. It is laid out when it first comes into sight or moves, so that many processes cost little. */
export function ProcessCard({ process, transitions, stateName, moves }: Props): JSX.Element {
  const { name, states, isProperty } = process;
  const card = useRef<HTMLElement>(null);
  const [wasSeen, setWasSeen] = useState(false);
  const [visited, setVisited] = useState<number>();
  const graph = useMemo(() => graphOf(states.length, transitions), [states, transitions]);
  const taken = graph.edges.find((edge) => edge.transitions.some(({ id }) => moves.includes(id)));
  const current = stateName === undefined ? undefined : states.findIndex((state) => state.name === stateName);
  const centre =
    visited ??
    current ??
    Math.max(
      0,
      states.findIndex((state) => state.initial),
    );

  useLayoutEffect(() => setVisited(undefined), [current, taken, graph]);
  useLayoutEffect(() => {
    const observer = new IntersectionObserver((entries) => {
      if (entries.some((entry) => entry.isIntersecting)) setWasSeen(true);
    });
    if (card.current) observer.observe(card.current);
    return () => observer.disconnect();
  }, []);

  const part = useMemo(
    () => (fitsWhole(graph) ? graph : excerptOf(graph, centre, visited === undefined ? taken : undefined)),
    [graph, centre, visited, taken],
  );
  const isDrawn = states.length > 0 && (wasSeen || taken !== undefined);
  const drawing = useMemo(() => (isDrawn ? draw(part, states) : undefined), [isDrawn, part, states]);

  return (
    <section ref={card} class={classes({ process: true, moved: taken !== undefined })}>
      <h2>
        <b>{name}</b>
        <span class="muted">
          {isProperty && "property · "}
          {counted(states.length, "state")} · {counted(transitions.length, "transition")}
        </span>
      </h2>
      {part !== graph && (
        <label class="excerpt muted">
          Too large to draw whole. Showing the states near
          <select value={centre} onChange={(event) => setVisited(Number(event.currentTarget.value))}>
            {states.map((state, index) => (
              <option value={index}>{state.name}</option>
            ))}
          </select>
        </label>
      )}
      <div class="canvas">
        {drawing && <Diagram {...{ name, drawing, current, taken }} followsMove={!isProperty} onVisit={setVisited} />}
      </div>
    </section>
  );
}
