import type { Timeline } from "../../shared/timeline";

export interface Endpoint {
  step: number;
  process: number;
}

export interface Arrow {
  channel: string;
  from: Endpoint;
  /** Absent while the message is still in its buffer at the end of the trace. */
  to?: Endpoint;
}

/** The messages of a trace, each from its send to its receive. */
export function arrowsOf(timeline: Timeline): Arrow[] {
  const arrows: Arrow[] = [];
  const bySendingStep = new Map<number, Arrow>();
  const buffers = new Map<string, Arrow[]>();
  for (let step = 1; step <= timeline.lastStep && !timeline.isFault(step); step++) {
    const senders = new Map<string, Endpoint>();
    for (const { process, message } of timeline.movesAt(step)) {
      if (!message) continue;
      const { channel, receives, buffered } = message;
      const here = { step, process };
      if (buffered) {
        const buffer = buffers.get(channel) ?? [];
        buffers.set(channel, buffer);
        if (receives) {
          // Where a channel is no queue, the server says which message it was.
          const sentIn = timeline.trace.steps[step - 1]?.sentIn;
          const taken = sentIn === undefined ? buffer.shift() : bySendingStep.get(sentIn + 1);
          if (taken) taken.to = here;
        } else {
          const arrow = { channel, from: here };
          buffer.push(arrow);
          bySendingStep.set(step, arrow);
          arrows.push(arrow);
        }
      } else if (receives) {
        const from = senders.get(channel);
        if (from) arrows.push({ channel, from, to: here });
      } else senders.set(channel, here);
    }
  }
  return arrows;
}
