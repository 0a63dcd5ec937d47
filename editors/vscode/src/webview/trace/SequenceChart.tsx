import type { JSX } from "preact";
import { useMemo } from "preact/hooks";
import type { Timeline } from "../../shared/timeline";
import { classes } from "../controls";
import { CHARACTER_WIDTH, shorten } from "../text";
import { type Arrow, arrowsOf, type Endpoint } from "./arrows";
import { GUTTER_WIDTH, ROW_HEIGHT } from "./geometry";

const BOX_HEIGHT = 20;

/** Where things stand in the chart, whose top is at the row `first`. */
class Grid {
  constructor(
    readonly timeline: Timeline,
    readonly lane: number,
    readonly first: number,
  ) {}

  x(process: number): number {
    return (process + 0.5) * this.lane;
  }

  y(step: number): number {
    return (step - this.first + 0.5) * ROW_HEIGHT;
  }

  label({ step, process }: Endpoint): string {
    const states = this.timeline.trace.processes[process]?.states;
    const move = this.timeline.movesAt(step).find((move) => move.process === process);
    const name = move
      ? (this.timeline.actionOf(move) ?? states?.[move.to]?.name)
      : this.timeline.statesAt(step)[process];
    return shorten(
      this.timeline.isFault(step) ? "fault" : (name ?? ""),
      Math.floor((this.lane - 24) / CHARACTER_WIDTH),
    );
  }

  halfWidth(box: Endpoint): number {
    return (this.label(box).length * CHARACTER_WIDTH) / 2 + 7;
  }
}

interface Props {
  timeline: Timeline;
  rows: number[];
  lane: number;
  chosen: number;
}

/** Lifelines with the state that each move enters, and the messages between them, for the rows in sight. */
export function SequenceChart({ timeline, rows, lane, chosen }: Props): JSX.Element {
  const arrows = useMemo(() => arrowsOf(timeline), [timeline]);
  const { processes } = timeline.trace;
  const [first = 0, last = 0] = [rows[0], rows.at(-1)];
  const grid = new Grid(timeline, lane, first);
  const height = rows.length * ROW_HEIGHT;
  const boxesAt = (step: number): Endpoint[] => {
    if (step === 0) return processes.map((_, process) => ({ step, process }));
    // A property process moves in every step, which is news only when it changes state.
    const moves = timeline
      .movesAt(step)
      .filter((move) => !processes[move.process]?.isProperty || move.from !== move.to);
    return moves.map(({ process }) => ({ step, process }));
  };
  return (
    <svg
      class="chart"
      aria-hidden="true"
      width={processes.length * lane}
      height={height}
      style={{ top: first * ROW_HEIGHT, left: GUTTER_WIDTH }}
    >
      <marker
        id="head"
        viewBox="0 0 8 8"
        refX="8"
        refY="4"
        markerWidth="8"
        markerHeight="8"
        markerUnits="userSpaceOnUse"
        orient="auto"
      >
        <path d="M0 0.5 8 4 0 7.5z" />
      </marker>
      {processes.map(({ isProperty }, process) => (
        <path
          class={classes({ lifeline: true, property: isProperty })}
          d={`M${grid.x(process)} ${Math.max(0, grid.y(0))}V${height}`}
        />
      ))}
      {arrows
        .filter(({ from, to = from }) => from.step <= last && to.step >= first)
        .map((arrow) => (
          <Message arrow={arrow} grid={grid} />
        ))}
      {rows.flatMap(boxesAt).map((box) => (
        <g
          class={classes({ box: true, chosen: box.step === chosen, fault: timeline.isFault(box.step) })}
          transform={`translate(${grid.x(box.process)} ${grid.y(box.step)})`}
        >
          <rect
            x={-grid.halfWidth(box)}
            y={-BOX_HEIGHT / 2}
            width={2 * grid.halfWidth(box)}
            height={BOX_HEIGHT}
            rx={BOX_HEIGHT / 2}
          />
          <text>{grid.label(box)}</text>
        </g>
      ))}
    </svg>
  );
}

function Message({ arrow: { channel, from, to }, grid }: { arrow: Arrow; grid: Grid }): JSX.Element {
  const isInLastLane = from.process > 0 && from.process === grid.timeline.trace.processes.length - 1;
  const side = (to ? Math.sign(to.process - from.process) : 0) || (isInLastLane ? -1 : 1);
  const [x, y] = [grid.x(from.process) + side * grid.halfWidth(from), grid.y(from.step)];
  const reachesOut = to !== undefined && to.process !== from.process;
  // Just above the boxes, and between the sender's lifeline and the next.
  const label = (
    <text x={reachesOut ? grid.x(from.process) + (side * grid.lane) / 2 : x + side * 17} y={y - 16}>
      {shorten(channel, Math.floor(grid.lane / CHARACTER_WIDTH) - 1)}
    </text>
  );
  if (!to) {
    return (
      <g class="message buffered pending">
        <path d={`M${x} ${y}h${side * 14}`} />
        <circle cx={x + side * 17} cy={y} r="3" />
        {label}
      </g>
    );
  }
  const entry = to.process === from.process ? side : -side;
  const [endX, endY] = [grid.x(to.process) + entry * grid.halfWidth(to), grid.y(to.step)];
  const isBuffered = to.step !== from.step;
  const curve = `C${x + side * 30} ${y} ${endX + entry * 36} ${endY} ${endX} ${endY}`;
  return (
    <g class={`message ${isBuffered ? "buffered" : "rendezvous"}`}>
      <path d={`M${x} ${y}${isBuffered ? curve : `H${endX}`}`} marker-end="url(#head)" />
      {label}
    </g>
  );
}
