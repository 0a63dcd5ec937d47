import { type JSX, render } from "preact";
import type { TraceProps } from "../../shared/messages";
import { send, useHostProps } from "../host";
import { TraceView } from "./TraceView";
import "../base.css";
import "./frame.css";
import "./steps.css";
import "./chart.css";

function App(): JSX.Element | null {
  const [{ trace, step = 0, outdated = false }, update] = useHostProps<TraceProps>();
  const onChoose = (chosen: number): void => {
    update({ step: chosen });
    send({ type: "choose", step: chosen });
  };
  return trace ? <TraceView {...{ trace, step, outdated, onChoose }} /> : null;
}

render(<App />, document.body);
