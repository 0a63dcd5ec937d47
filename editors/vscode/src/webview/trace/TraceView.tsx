import type { JSX } from "preact";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import type { TraceProps } from "../../shared/messages";
import { Timeline } from "../../shared/timeline";
import { Icon, IconButton } from "../controls";
import { send } from "../host";
import { formatCount } from "../text";
import { matchVariables, nearestChange } from "./filter";
import { StateTable } from "./StateTable";
import { StepList } from "./StepList";

export function TraceView({
  trace,
  step,
  outdated,
  onChoose,
}: TraceProps & { onChoose: (step: number) => void }): JSX.Element {
  const timeline = useMemo(() => new Timeline(trace), [trace]);
  const [filter, setFilter] = useState("");
  const [showsChart, setShowsChart] = useState(false);
  const variables = useMemo(() => matchVariables(trace, filter), [trace, filter]);
  const filterBox = useRef<HTMLInputElement>(null);
  const goTo = (target: number | undefined): (() => void) | undefined =>
    target === undefined ? undefined : () => onChoose(target);
  const toPrevious = goTo(nearestChange(trace, variables, step, -1));
  const toNext = goTo(nearestChange(trace, variables, step, 1));

  useLayoutEffect(() => {
    const listen = (event: KeyboardEvent): void => {
      const keys: Record<string, (() => void) | undefined> =
        event.target === filterBox.current
          ? { Enter: event.shiftKey ? toPrevious : toNext, Escape: () => setFilter("") }
          : { "/": () => filterBox.current?.select(), c: () => setShowsChart(!showsChart), n: toNext, p: toPrevious };
      const action = keys[event.key];
      if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      action();
    };
    window.addEventListener("keydown", listen);
    return () => window.removeEventListener("keydown", listen);
  });

  return (
    <>
      <header class={outdated ? "outdated" : trace.verdict}>
        <h1>
          <span class="verdict">{outdated ? "outdated" : trace.verdict}</span>
          <span class="property" title={trace.property}>
            {trace.property}
          </span>
        </h1>
        <p class="muted">{trace.explanation}</p>
      </header>
      {outdated && (
        <div class="banner" role="alert">
          <Icon name="warning" />
          <span>The model changed, so this trace is outdated and no longer points into the source.</span>
          <button onClick={() => send({ type: "checkAgain" })}>Check Again</button>
        </div>
      )}
      <div class="toolbar">
        <div class="switch" role="group" aria-label="View">
          <button aria-pressed={!showsChart} onClick={() => setShowsChart(false)}>
            Steps
          </button>
          <button aria-pressed={showsChart} title="Switch with C" onClick={() => setShowsChart(true)}>
            Sequence chart
          </button>
        </div>
        <input
          ref={filterBox}
          placeholder="Filter variables"
          aria-label="Filter variables"
          spellcheck={false}
          value={filter}
          onInput={(event) => setFilter(event.currentTarget.value)}
        />
        <IconButton icon="arrow-up" title="Previous change to these variables (P)" onClick={toPrevious} />
        <IconButton icon="arrow-down" title="Next change to these variables (N)" onClick={toNext} />
        <span class="count muted">
          {formatCount(step)} of {formatCount(timeline.lastStep)}
        </span>
      </div>
      <StepList {...{ timeline, step, variables, showsChart, onChoose }} />
      <StateTable {...{ timeline, step, variables }} />
    </>
  );
}
