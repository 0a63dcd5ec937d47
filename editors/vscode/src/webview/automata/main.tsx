import { type JSX, render } from "preact";
import { useLayoutEffect, useMemo } from "preact/hooks";
import type { AutomataProps, Position } from "../../shared/messages";
import type { Transition } from "../../shared/protocol";
import { IconButton } from "../controls";
import { send, useHostProps } from "../host";
import { formatCount } from "../text";
import { ProcessCard } from "./ProcessCard";
import "../base.css";
import "./automata.css";

function Stepper({ step, lastStep }: Position): JSX.Element {
  const back = step > 0 ? () => send({ type: "choose", step: step - 1 }) : undefined;
  const forward = step < lastStep ? () => send({ type: "choose", step: step + 1 }) : undefined;
  useLayoutEffect(() => {
    const listen = ({ key }: KeyboardEvent): void => (key === "[" ? back : key === "]" ? forward : undefined)?.();
    window.addEventListener("keydown", listen);
    return () => window.removeEventListener("keydown", listen);
  });
  return (
    <div class="toolbar">
      <IconButton icon="chevron-left" title="Previous step ([)" onClick={back} />
      <IconButton icon="chevron-right" title="Next step (])" onClick={forward} />
      <span role="status">
        {step === 0 ? "Initial state" : `Step ${formatCount(step)} of ${formatCount(lastStep)}`}
      </span>
    </div>
  );
}

function App(): JSX.Element | null {
  const [{ automata, position }] = useHostProps<AutomataProps>();
  const byProcess = useMemo(() => {
    const lists = automata?.processes.map((): Transition[] => []) ?? [];
    for (const transition of automata?.transitions ?? []) lists[transition.process]?.push(transition);
    return lists;
  }, [automata]);
  if (!automata) return null;
  return (
    <>
      <svg class="markers" aria-hidden="true">
        {["head", "taken-head"].map((id) => (
          <marker
            id={id}
            viewBox="0 0 8 8"
            refX="7"
            refY="4"
            markerWidth="8"
            markerHeight="8"
            markerUnits="userSpaceOnUse"
            orient="auto"
          >
            <path d="M0 0.5 8 4 0 7.5z" />
          </marker>
        ))}
      </svg>
      {position && <Stepper {...position} />}
      <main>
        {automata.processes.length === 0 && <p class="muted">The model has no processes yet.</p>}
        {automata.processes.map((process, index) => (
          <ProcessCard
            process={process}
            transitions={byProcess[index] ?? []}
            stateName={position?.states[index]}
            moves={position?.moves ?? []}
          />
        ))}
      </main>
    </>
  );
}

render(<App />, document.body);
