/** What takes the place of the panels when there is nothing to show, no room to show it, or a bug. */

import { fit, type Line, type Size, type Span, span, wrap } from "../../text/styled.js";
import type { Role } from "../source.js";

const TEXT_COLUMNS = 70;

/** Paragraphs in the middle of the screen. */
function centred(size: Size, paragraphs: readonly (Span | false)[]): Line[] {
  const columns = Math.min(TEXT_COLUMNS, size.columns);
  const lines = paragraphs.flatMap((each) => (each ? wrap(each.text, columns, each.tone) : []));
  const top = Math.max(0, (size.rows - lines.length) >> 1);
  return Array.from({ length: size.rows }, (_, row) => fit(lines[row - top] ?? [], size.columns, "centre"));
}

const BLANK = span("");
const stopHint = (role: Role): string => (role === "controller" || role === "operator" ? "Space stops. " : "");

const WAITING: Record<Role, string> = {
  controller: "Starting the controller",
  operator: "Waiting for the controller",
  watcher: "Waiting for the controller",
  replay: "Waiting for the recording's first snapshot",
};

export function waitingScreen({ role, problem }: { role: Role; problem?: string }, size: Size): Line[] {
  const advice = role === "replay" ? "Seek to an earlier time." : "This screen comes alive as soon as one answers.";
  return centred(size, [
    span("◆ · · · · · · ○", "accent"),
    BLANK,
    span(`${WAITING[role]}…`, "strong"),
    ...(problem === undefined ? [] : [BLANK, span(problem, "warn"), span(advice, "faint")]),
  ]);
}

export function tooSmallScreen(role: Role, size: Size, least: Size): Line[] {
  return centred(size, [
    span("The terminal is too small.", "strong"),
    span(`It is ${size.columns}×${size.rows}, and ${least.columns}×${least.rows} is needed.`),
    span(`${stopHint(role)}q quits.`, "accent"),
  ]);
}

export function crashScreen(crash: { role: Role; cause: string; outcome?: string }, size: Size): Line[] {
  return centred(size, [
    span(" The dashboard has failed ", "alarm"),
    BLANK,
    span(crash.cause),
    BLANK,
    crash.role !== "replay" && span("The controller runs on.", "strong"),
    span(`${stopHint(crash.role)}Enter starts the dashboard again. q quits.`, "accent"),
    BLANK,
    span(crash.outcome ?? "", "warn"),
  ]);
}
