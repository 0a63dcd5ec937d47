import type { JSX } from "preact";
import type { Timeline } from "../../shared/timeline";
import { classes, Icon } from "../controls";
import { formatValue } from "../text";
import { GUTTER_WIDTH, ROW_HEIGHT } from "./geometry";

/** More do not fit in a row; the state below has them all. */
const MOST_CHANGES = 12;

interface Props {
  timeline: Timeline;
  step: number;
  isChosen: boolean;
  variables: Set<number>;
  /** The room to leave for the chart, which then shows the moves. */
  chartWidth: number | undefined;
  onChoose: (step: number) => void;
}

export function StepRow({ timeline, step, isChosen, variables, chartWidth, onChoose }: Props): JSX.Element {
  const { trace } = timeline;
  const moves = timeline.movesAt(step);
  const [cycle, fault] = [timeline.isInCycle(step), timeline.isFault(step)];
  // The moves already say which states change.
  const changes = timeline
    .changesAt(step)
    .filter(({ variable }) => variables.has(variable) && trace.variables[variable]?.stateOf === null)
    .map(({ variable, after }) => ({ name: trace.variables[variable]?.name ?? "", value: formatValue(after) }));
  const wait = timeline.waitAt(step);
  const note = step === 0 ? "Initial state" : (wait ?? (moves.length === 0 ? "Nothing moves" : ""));
  const written = changes.map(({ name, value }) => `${name} = ${value}`);
  const marks = [cycle && "in the cycle", fault && "faults", note];
  return (
    <div
      id={`step-${step}`}
      role="option"
      aria-selected={isChosen}
      aria-posinset={step + 1}
      aria-setsize={timeline.lastStep + 1}
      aria-label={[`Step ${step}`, ...marks, ...moves.map((move) => move.name), ...written].filter(Boolean).join(", ")}
      title={[...moves.map((move) => move.text), ...written].join("\n")}
      class={classes({ step: true, cycle, fault, "cycle-start": step - 1 === trace.loop })}
      style={{ top: step * ROW_HEIGHT, height: ROW_HEIGHT }}
      onClick={() => onChoose(step)}
    >
      <div class="gutter" style={{ width: GUTTER_WIDTH }}>
        {cycle && <Icon name="sync" />}
        {fault && <Icon name="error" />}
        <span class="number">{step}</span>
      </div>
      <div class="content" style={{ marginLeft: chartWidth }}>
        {chartWidth === undefined && (
          <div class="moves">
            {note && <span class="muted note">{note}</span>}
            {moves.map((move) => {
              const { process, from, to } = move;
              const { name, states = [], isProperty = false } = trace.processes[process] ?? {};
              const action = timeline.actionOf(move);
              // An action names its channel itself.
              const message = action === undefined ? move.message : null;
              return (
                <span class={classes({ move: true, muted: isProperty })}>
                  <b>{name}</b> {action ?? `${states[from]?.name} → ${states[to]?.name}`}
                  {message && <span class="channel">{` ${message.channel}${message.receives ? "?" : "!"}`}</span>}
                </span>
              );
            })}
          </div>
        )}
        {changes.length > 0 && (
          <div class="changes">
            {chartWidth !== undefined && wait && <span class="muted">{wait} </span>}
            {changes.slice(0, MOST_CHANGES).map(({ name, value }) => (
              <>
                <span class="change">
                  <span class="name">{name}</span> = <span class="value">{value}</span>
                </span>{" "}
              </>
            ))}
            {changes.length > MOST_CHANGES && "…"}
          </div>
        )}
      </div>
    </div>
  );
}
