/** The results of scenarios, for people. */
import { clockTime, printable } from "../../core/base/text.js";
import type { JunitSuite } from "../../formats/junit.js";
import type { Failure, ScenarioResult, StepResult, Verdict } from "../../harness/scenario/play.js";
import { eventLine } from "./event-lines.js";
import { duration } from "./figures.js";
import { type Colours, span, type Tone, toAnsi } from "./styled.js";

const MARKS: Record<Verdict, [string, Tone]> = {
  passed: ["pass", "good"],
  failed: ["FAIL", "bad"],
  skipped: ["skip", "warn"],
};

function marked(outcome: Verdict, title: string, aside: string, colours: Colours): string {
  return toAnsi([span(...MARKS[outcome]), span(`  ${title}`), span(aside && `  ${aside}`, "faint")], colours);
}

/** Expected against actual, the last events, and `repeat`, the command that runs it again. */
function failureLines(
  { atMs, reason, findings, lastEvents }: Failure,
  repeat: string,
  colours: Colours = "none",
): string[] {
  return [
    printable(`At ${clockTime(atMs)}: ${reason}`),
    ...findings.map(({ about, expected, actual }) => printable(`  ${about}: expected ${expected}, actual ${actual}`)),
    ...(lastEvents.length > 0 ? ["Last events:", ...lastEvents.map((event) => eventLine(event, colours))] : []),
    printable(`Repeat it with: ${repeat}`),
  ];
}

/** One line, and below it each step that failed or was skipped; with `everyStep`, all that were reached. */
export function scenarioLines(result: ScenarioResult, repeat: string, colours: Colours, everyStep = false): string[] {
  const { name, file, outcome, judge, seconds, steps, failure } = result;
  const stepLines = ({ title, outcome, reason = "", seconds }: StepResult, index: number): string[] => {
    if (index >= (failure?.step ?? Infinity) || (outcome === "passed" && !everyStep)) return [];
    const aside = outcome === "skipped" ? reason : seconds > 0 ? duration(seconds * 1000) : "";
    return [marked(outcome, `${index + 1}. ${title}`, aside, colours)];
  };
  const whose = judge === "controller" ? ", by the controller's own account" : "";
  const below = [...steps.flatMap(stepLines), ...(failure ? failureLines(failure, repeat, colours) : [])];
  return [
    marked(
      outcome,
      name,
      `${file}, ${duration(seconds * 1000)}${whose}${result.safetyJudged ? "" : ", safety not judged"}`,
      colours,
    ),
    ...below.map((line) => `      ${line}`),
  ];
}

export function suiteOf({ name, file, steps, failure }: ScenarioResult, repeat: string): JunitSuite {
  const details = failure && failureLines(failure, repeat).join("\n");
  const cases = steps.map(({ title, outcome, reason: message, seconds }, index) => ({
    name: `${index + 1}. ${title}`,
    outcome,
    message,
    seconds,
    details,
  }));
  return { name, file, cases };
}
