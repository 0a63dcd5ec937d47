import type { Trace, Transition, Value } from "./protocol";

export interface Change {
  variable: number;
  before: Value;
  after: Value;
}

/** Random access to a trace, which lists only changes. Step 0 is the initial state. */
export class Timeline {
  readonly lastStep: number;
  private readonly transitions: Map<number, Transition>;
  /** For each variable, its values and the steps that set them, in order. */
  private readonly histories: { step: number; value: Value }[][];

  constructor(readonly trace: Trace) {
    this.lastStep = trace.steps.length;
    this.transitions = new Map(trace.transitions.map((transition) => [transition.id, transition]));
    this.histories = trace.initial.map((value) => [{ step: 0, value }]);
    trace.steps.forEach(({ changes }, index) => {
      for (const [variable, value] of changes) this.histories[variable]?.push({ step: index + 1, value });
    });
  }

  movesAt(step: number): Transition[] {
    return (this.trace.steps[step - 1]?.moves ?? []).flatMap((id) => this.transitions.get(id) ?? []);
  }

  /** The time that passes before a step, if any does. */
  waitAt(step: number): string | undefined {
    const { delay = 0 } = this.trace.steps[step - 1] ?? {};
    return delay === 0 ? undefined : `wait ${delay}`;
  }

  /** What a transition does, if it is named by that and not by its two states. */
  actionOf({ process, name }: Transition): string | undefined {
    return name.includes(" -> ") ? undefined : name.slice(`${this.trace.processes[process]?.name}: `.length);
  }

  changesAt(step: number): Change[] {
    const changes = this.trace.steps[step - 1]?.changes ?? [];
    return changes.map(([variable, after]) => ({ variable, before: this.valueAt(step - 1, variable), after }));
  }

  valueAt(step: number, variable: number): Value {
    const history = this.histories[variable] ?? [];
    let [low, high] = [0, history.length - 1];
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      if ((history[middle]?.step ?? 0) <= step) low = middle;
      else high = middle - 1;
    }
    return history[low]?.value ?? null;
  }

  /** The name of each process's state. */
  statesAt(step: number): (string | undefined)[] {
    const states = this.trace.processes.map((process) => process.states.find((state) => state.initial)?.name);
    this.trace.variables.forEach(({ stateOf }, variable) => {
      if (stateOf !== null) states[stateOf] = this.valueAt(step, variable)?.toString();
    });
    return states;
  }

  isInCycle(step: number): boolean {
    return this.trace.loop !== null && step > this.trace.loop;
  }

  isFault(step: number): boolean {
    return this.trace.endsInFault && step === this.lastStep;
  }
}
