/** Judges a report that may be of any shape. */
import type { Fields } from "./frame.js";
import { REPORTS } from "./messages.js";

/** What is wrong with a report, by the protocol's schemas. A type of a later version has no flaw. */
export function flawOf(report: Fields): string | undefined {
  const type = String(report.t);
  if (!Object.hasOwn(REPORTS, type)) return undefined;
  const [issue] = REPORTS[type as keyof typeof REPORTS].safeParse(report).error?.issues ?? [];
  if (!issue) return undefined;
  const key = String(issue.path[0]);
  return report[key] === undefined
    ? `"${key}" is missing`
    : `"${key}" is ${JSON.stringify(report[key])} (${issue.message})`;
}
