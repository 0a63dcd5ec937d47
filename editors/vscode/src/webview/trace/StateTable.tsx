import type { JSX } from "preact";
import { useMemo, useRef } from "preact/hooks";
import type { Timeline } from "../../shared/timeline";
import { classes } from "../controls";
import { counted, formatCount, formatValue } from "../text";
import { Remarks } from "./Remarks";
import { range, rowsIn, useViewport } from "./viewport";

const ROW_HEIGHT = 22;
const COLUMN_WIDTH = 250;

interface Props {
  timeline: Timeline;
  step: number;
  variables: Set<number>;
}

/** The whole state at a step, with what the step changed marked. Only the rows in sight exist. */
export function StateTable({ timeline, step, variables }: Props): JSX.Element {
  const scroller = useRef<HTMLDivElement>(null);
  const viewport = useViewport(scroller);
  const listed = useMemo(() => [...variables], [variables]);
  const all = timeline.trace.variables;
  const changes = new Map(timeline.changesAt(step).map((change) => [change.variable, change]));
  const columns = Math.max(1, Math.floor(viewport.width / COLUMN_WIDTH));
  const rowCount = Math.ceil(listed.length / columns);
  const when = timeline.isFault(step) ? "before the fault in" : "after";

  const cell = (variable: number, row: number, column: number): JSX.Element => {
    const change = changes.get(variable);
    const name = all[variable]?.name;
    const place = {
      top: row * ROW_HEIGHT,
      left: `${(100 * column) / columns}%`,
      width: `calc(${100 / columns}% - 12px)`,
      height: ROW_HEIGHT,
    };
    return (
      <div key={variable} role="listitem" class={classes({ variable: true, changed: !!change })} style={place}>
        <span class="name" title={name}>
          {name}
        </span>
        {change && <span class="before">{formatValue(change.before)} → </span>}
        <span class="value">{formatValue(timeline.valueAt(step, variable))}</span>
      </div>
    );
  };

  return (
    <section class="state">
      <h2>
        <span>{step === 0 ? "Initial state" : `State ${when} step ${formatCount(step)}`}</span>
        <span class="muted">
          {listed.length < all.length && `${formatCount(listed.length)} of `}
          {counted(all.length, "variable")}
        </span>
      </h2>
      <Remarks trace={timeline.trace} step={step} />
      <div ref={scroller} class="variables" tabIndex={0} role="group" aria-label="Variables">
        {listed.length === 0 && <p class="muted">No variable matches the filter.</p>}
        <div class="rows" role="list" style={{ height: rowCount * ROW_HEIGHT }}>
          {rowsIn(viewport, ROW_HEIGHT, rowCount).flatMap((row) =>
            // Down the columns, so that the variables of a process stay together.
            range(0, columns).flatMap((column) => {
              const variable = listed[column * rowCount + row];
              return variable === undefined ? [] : [cell(variable, row, column)];
            }),
          )}
        </div>
      </div>
    </section>
  );
}
