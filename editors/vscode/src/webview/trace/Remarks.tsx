import type { JSX } from "preact";
import type { Trace } from "../../shared/protocol";

/** What the trace shows of a formula after a step, and the steps inside the step's calls. */
export function Remarks({ trace, step }: { trace: Trace; step: number }): JSX.Element | null {
  const notes = trace.notes.filter((note) => note.steps === step);
  const inner = trace.steps[step - 1]?.inner ?? [];
  if (notes.length === 0 && inner.length === 0) {
    return null;
  }
  return (
    <div class="remarks">
      {notes.map(({ message }) => (
        <p>Here {message.replaceAll("`", "")}</p>
      ))}
      {inner.length > 0 && (
        <details>
          <summary>Steps inside the call</summary>
          <ol>
            {inner.map((text) => (
              <li>{text}</li>
            ))}
          </ol>
        </details>
      )}
    </div>
  );
}
