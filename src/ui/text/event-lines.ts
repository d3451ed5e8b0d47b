/** Events as lines of text, for runs without a dashboard. */
import type { TestbedEvent } from "../../controller/events.js";
import { clockTime } from "../../core/base/text.js";
import type { Feed } from "../../runtime/feed.js";
import { type Colours, coloursOf, span, type Tone, toAnsi } from "./styled.js";

export const SEVERITY_TONES: Record<TestbedEvent["severity"], Tone> = {
  detail: "faint",
  info: "plain",
  warning: "warn",
  error: "bad",
};

/** The time, the severity, the kind and the message, in columns that suit `grep`. */
export function eventLine({ atMs, severity, kind, message }: TestbedEvent, colours: Colours = "none"): string {
  const time = `${clockTime(atMs)}.${Math.floor((Math.max(0, atMs) % 1000) / 100)}`;
  const tone = SEVERITY_TONES[severity];
  const labels = [span(`${time.padStart(9)} `, "faint"), span(severity.padEnd(8), tone)];
  return toAnsi([...labels, span(`${kind.padEnd(14)} `, "faint"), span(message, tone)], colours);
}

/** With more than this waiting for a reader that has stopped, lines are left out. */
const MAX_BACKLOG_BYTES = 4 * 1024 * 1024;

/** In colour if the stream is a terminal. */
export function writeEvent(event: TestbedEvent, stream: NodeJS.WritableStream): void {
  const terminal = stream as Partial<NodeJS.WriteStream>;
  if ((terminal.writableLength ?? 0) < MAX_BACKLOG_BYTES) stream.write(`${eventLine(event, coloursOf(terminal))}\n`);
}

/** Writes each event as it comes. Returns how to stop. */
export function printEvents(feed: Feed, stream: NodeJS.WritableStream, { detail = false } = {}): () => void {
  return feed.subscribe((item) => {
    if (item.type === "event" && (detail || item.severity !== "detail")) writeEvent(item, stream);
  });
}
