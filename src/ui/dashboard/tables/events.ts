/** The event log: what the controller did, and its reasons. */

import type { TestbedEvent } from "../../../controller/events.js";
import { clockTime } from "../../../core/base/text.js";
import { siteIdOf } from "../../../core/testbed/unit-names.js";
import { SEVERITY_TONES } from "../../text/event-lines.js";
import { type Span, span } from "../../text/styled.js";
import type { LoggedEvent, Scene } from "../run.js";
import { defineTable, type Explanation } from "./table.js";

const MARKS: Record<TestbedEvent["severity"], string> = { detail: "·", info: " ", warning: "!", error: "×" };
const LAST_WORDS = 3;

/** The latest events about a link, terminal or unit, newest first. */
export function lastWordsOn(subject: string, { events }: Scene): Span[] {
  return events
    .filter((event) => event.subject === subject)
    .slice(-LAST_WORDS)
    .reverse()
    .map(({ atMs, message }) => span(`${clockTime(atMs)} ${message}`, "faint"));
}

function explain({ atMs, kind, severity, message, numbers = {} }: LoggedEvent): Explanation {
  const figures = Object.entries(numbers).map(([name, value]) => `${name} ${Number(value.toPrecision(5))}`);
  return {
    title: [span(`${clockTime(atMs)} ${kind} `, "strong"), span(severity, SEVERITY_TONES[severity])],
    paragraphs: [span(message), ...(figures.length > 0 ? [span(figures.join(", "), "faint")] : [])],
  };
}

export const eventsTable = defineTable<LoggedEvent>({
  title: "Events",
  isLog: true,
  whenEmpty: "Nothing has happened yet.",
  rows: ({ events }, { showDetails }) =>
    showDetails ? events : events.filter(({ severity }) => severity !== "detail"),
  keyOf: ({ serial }) => String(serial),
  isTroubled: ({ severity }) => severity === "warning" || severity === "error",
  summary: (_, { showDetails }) => (showDetails ? [span("with details", "faint")] : []),
  placeOf: ({ subject }) => ({ links: [subject], sites: siteIdOf(subject).split("–") }),
  explain,
  columns: [
    {
      title: "",
      align: "right",
      cell: ({ atMs, severity }) => [
        span(`${clockTime(atMs)} `, "faint"),
        span(MARKS[severity], SEVERITY_TONES[severity]),
      ],
    },
    { title: "", width: 14, spare: 1, cell: ({ kind }) => span(kind, "faint") },
    { title: "", width: 80, grows: true, cell: ({ message, severity }) => span(message, SEVERITY_TONES[severity]) },
  ],
});
