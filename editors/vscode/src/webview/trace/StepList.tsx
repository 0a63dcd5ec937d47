import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import type { Timeline } from "../../shared/timeline";
import { classes } from "../controls";
import { send } from "../host";
import { CHANGES_WIDTH, GUTTER_WIDTH, HEADING_HEIGHT, laneWidth, ROW_HEIGHT } from "./geometry";
import { SequenceChart } from "./SequenceChart";
import { StepRow } from "./StepRow";
import { rowsIn, useViewport } from "./viewport";

interface Props {
  timeline: Timeline;
  step: number;
  variables: Set<number>;
  showsChart: boolean;
  onChoose: (step: number) => void;
}

/** The steps, as text or as a sequence chart. Only the rows in sight exist. */
export function StepList({ timeline, step, variables, showsChart, onChoose }: Props): JSX.Element {
  const scroller = useRef<HTMLDivElement>(null);
  const viewport = useViewport(scroller);
  const { processes } = timeline.trace;
  const rows = rowsIn(viewport, ROW_HEIGHT, timeline.lastStep + 1);
  const lane = laneWidth(viewport.width, processes.length);
  const chartWidth = showsChart ? lane * processes.length : undefined;
  const minWidth = chartWidth && GUTTER_WIDTH + chartWidth + CHANGES_WIDTH;

  useLayoutEffect(() => {
    const list = scroller.current;
    if (!list) return;
    const lowest = (step + 1) * ROW_HEIGHT + (showsChart ? HEADING_HEIGHT : 0) - list.clientHeight;
    list.scrollTop = Math.min(Math.max(list.scrollTop, lowest), step * ROW_HEIGHT);
  }, [step, timeline, showsChart]);

  useLayoutEffect(() => {
    const [list, mover] = [scroller.current, timeline.movesAt(step)[0]?.process];
    if (!list || !showsChart || mover === undefined) return;
    const leftmost = GUTTER_WIDTH + (mover + 1) * lane - list.clientWidth;
    list.scrollLeft = Math.min(Math.max(list.scrollLeft, leftmost), mover * lane);
  }, [step, timeline, showsChart, lane]);

  // The panel takes the focus for its list, so that the arrow keys work at once.
  useLayoutEffect(() => {
    const focus = (): void => {
      if (document.hasFocus() && document.activeElement === document.body) scroller.current?.focus();
    };
    focus();
    window.addEventListener("focus", focus);
    return () => window.removeEventListener("focus", focus);
  }, []);

  const onKeyDown = (event: KeyboardEvent): void => {
    const page = Math.max(1, Math.floor(viewport.height / ROW_HEIGHT) - 1);
    const distances: Record<string, number> = {
      ArrowUp: -1,
      ArrowDown: 1,
      PageUp: -page,
      PageDown: page,
      Home: -Infinity,
      End: Infinity,
    };
    const distance = distances[event.key];
    if (event.key === "Enter") send({ type: "openSource" });
    if (distance === undefined || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    onChoose(Math.min(timeline.lastStep, Math.max(0, step + distance)));
  };

  return (
    <div
      ref={scroller}
      class={classes({ steps: true, "with-chart": showsChart })}
      role="listbox"
      aria-label="Steps"
      aria-activedescendant={`step-${step}`}
      tabIndex={0}
      onKeyDown={onKeyDown}
    >
      {showsChart && (
        <div class="lanes" aria-hidden="true" style={{ minWidth, height: HEADING_HEIGHT, paddingLeft: GUTTER_WIDTH }}>
          {processes.map(({ name, isProperty }) => (
            <span class={classes({ lane: true, muted: isProperty })} title={name} style={{ width: lane }}>
              {name}
            </span>
          ))}
          <span class="muted">Changes</span>
        </div>
      )}
      <div class="rows" style={{ minWidth, height: (timeline.lastStep + 1) * ROW_HEIGHT }}>
        {rows.map((row) => (
          <StepRow key={row} step={row} isChosen={row === step} {...{ timeline, variables, chartWidth, onChoose }} />
        ))}
        {showsChart && <SequenceChart chosen={step} {...{ timeline, rows, lane }} />}
      </div>
    </div>
  );
}
