import type { JSX, TargetedKeyboardEvent } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import type { Location } from "../../shared/protocol";
import { classes } from "../controls";
import { send } from "../host";
import type { Edge } from "./graph";
import { type Drawing, type PlacedState, STATE_HEIGHT } from "./layout";

const MOST_TOOLTIP_LINES = 12;

interface Props {
  name: string;
  drawing: Drawing;
  current: number | undefined;
  taken: Edge | undefined;
  /** Whether a move scrolls the diagram into sight. */
  followsMove: boolean;
  onVisit: (state: number) => void;
}

function reveal(locations: Location[]): void {
  send({ type: "reveal", locations });
}

/** A diagram is one tab stop. The arrow keys go through its states and edges, and Enter acts as a click. */
function onKeyDown(event: TargetedKeyboardEvent<SVGSVGElement>): void {
  const parts = [
    ...event.currentTarget.querySelectorAll<SVGElement>(".node"),
    ...event.currentTarget.querySelectorAll<SVGElement>(".edge"),
  ];
  const index = parts.indexOf(event.target as SVGElement);
  if (event.key === "ArrowRight" || event.key === "ArrowDown") parts[(index + 1) % parts.length]?.focus();
  else if (event.key === "ArrowLeft" || event.key === "ArrowUp") parts.at(Math.max(index, 0) - 1)?.focus();
  else if (event.key === "Enter" || event.key === " ") parts[index]?.dispatchEvent(new MouseEvent("click"));
  else return;
  event.preventDefault();
}

export function Diagram({ name, drawing, current, taken, followsMove, onVisit }: Props): JSX.Element {
  const svg = useRef<SVGSVGElement>(null);
  useLayoutEffect(() => {
    if (taken && followsMove)
      svg.current?.querySelector(".current")?.scrollIntoView({ block: "nearest", inline: "nearest" });
  }, [taken, drawing]);
  return (
    <svg
      ref={svg}
      width={drawing.width}
      height={drawing.height}
      role="group"
      aria-label={name}
      tabindex={0}
      onKeyDown={onKeyDown}
    >
      {drawing.edges.map(({ edge, label, path, x, y }) => (
        <g
          key={`${edge.from}-${edge.to}`}
          class={classes({ edge: true, taken: edge === taken })}
          role="button"
          tabindex={-1}
          onClick={() => reveal(edge.transitions.map((transition) => transition.location))}
        >
          <title>
            {edge.transitions
              .slice(0, MOST_TOOLTIP_LINES)
              .map((transition) => transition.text)
              .join("\n")}
          </title>
          <path class="target" d={path} />
          <path class="stroke" d={path} />
          <text x={x} y={y}>
            {label}
          </text>
        </g>
      ))}
      {drawing.states.map((placed) => (
        <Node key={placed.index} placed={placed} isCurrent={placed.index === current} onVisit={onVisit} />
      ))}
    </svg>
  );
}

function Node({
  placed,
  isCurrent,
  onVisit,
}: {
  placed: PlacedState;
  isCurrent: boolean;
  onVisit: Props["onVisit"];
}): JSX.Element {
  const { state, index, label, x, y, width } = placed;
  const { initial, committed, accepting } = state;
  const marks = classes({ initial, committed, accepting, current: isCurrent });
  const outline = (inset: number): JSX.Element => (
    <rect
      x={inset - width / 2}
      y={inset - STATE_HEIGHT / 2}
      width={width - 2 * inset}
      height={STATE_HEIGHT - 2 * inset}
      rx={committed ? 2 : STATE_HEIGHT / 2 - inset}
    />
  );
  const onClick = (): void => {
    onVisit(index);
    reveal([state.location]);
  };
  return (
    <g class={`node ${marks}`} role="button" tabindex={-1} transform={`translate(${x} ${y})`} onClick={onClick}>
      <title>{marks ? `${state.name} (${marks.replaceAll(" ", ", ")})` : state.name}</title>
      {initial && <path class="stroke" d={`M${-width / 2 - 16} 0h15`} />}
      {outline(0)}
      {accepting && outline(3)}
      <text>{label}</text>
    </g>
  );
}
