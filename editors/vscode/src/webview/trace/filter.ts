import type { Trace } from "../../shared/protocol";

/** The variables whose name holds any of the filter's words, in any case. No words match all. */
export function matchVariables(trace: Trace, filter: string): Set<number> {
  const words = filter.toLowerCase().match(/[^\s,]+/g) ?? [""];
  const matches = (name: string): boolean => words.some((word) => name.toLowerCase().includes(word));
  return new Set(trace.variables.flatMap(({ name }, variable) => (matches(name) ? [variable] : [])));
}

/** The nearest step in a direction that changes one of the variables. */
export function nearestChange(
  trace: Trace,
  variables: Set<number>,
  from: number,
  direction: 1 | -1,
): number | undefined {
  for (let step = from + direction; step >= 1 && step <= trace.steps.length; step += direction) {
    if (trace.steps[step - 1]?.changes.some(([variable]) => variables.has(variable))) return step;
  }
  return undefined;
}
