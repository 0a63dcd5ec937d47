// A webview's link to the extension.

import { useLayoutEffect, useState } from "preact/hooks";
import type { AutomataAction, Ready, TraceAction } from "../shared/messages";

const host = acquireVsCodeApi();

export function send(action: TraceAction | AutomataAction | Ready): void {
  host.postMessage(action);
}

/** The props that the extension has sent so far, and a way to change some without waiting for it. */
export function useHostProps<Props>(): [Partial<Props>, (changes: Partial<Props>) => void] {
  const [props, setProps] = useState<Partial<Props>>({});
  const update = (changes: Partial<Props>): void => setProps((old) => ({ ...old, ...changes }));
  useLayoutEffect(() => {
    const listen = (event: MessageEvent<Partial<Props>>): void => update(event.data);
    window.addEventListener("message", listen);
    send({ type: "ready" });
    return () => window.removeEventListener("message", listen);
  }, []);
  return [props, update];
}
