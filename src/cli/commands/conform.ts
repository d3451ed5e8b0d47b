/** `fso conform`: checks a unit against the protocol, rule by rule. */
import { randomInt } from "node:crypto";
import type { Command } from "commander";
import { withCleanup } from "../../core/base/cleanup.js";
import { RunError } from "../../core/base/errors.js";
import { Random } from "../../core/base/random.js";
import { type JunitCase, type JunitSuite, junitFile } from "../../formats/junit.js";
import { type Conformance, checkConformance, type RuleResult } from "../../lab/conformance/check.js";
import { quitSignal } from "../../runtime/quit.js";
import { realClock } from "../../transport/real-clock.js";
import { type Line, printed, span } from "../../ui/text/styled.js";
import { examples } from "../options/common.js";
import { addTargetOptions, findOneUnit, TARGET_HELP, type TargetOptions } from "../options/unit-target.js";

interface Options extends TargetOptions {
  allowMotion?: boolean;
  allowBeam?: boolean;
  junit?: string;
  json?: boolean;
}

const MARKS = { passed: span("pass", "good"), failed: span("FAIL", "bad"), skipped: span("skip", "warn") };

function evidenceOf(result: RuleResult): string[] {
  if (result.outcome !== "failed") return [];
  return [`sent:     ${result.sent}`, `expected: ${result.expected}`, `came:     ${result.came}`];
}

function resultLines(result: RuleResult): Line[] {
  const why = result.outcome === "skipped" ? [span(` (${result.why})`, "faint")] : [];
  return [
    [MARKS[result.outcome], span(`  ${result.rule}  ${result.title}`), ...why],
    ...evidenceOf(result).map((line) => [span(`          ${line}`)]),
  ];
}

function suiteOf({ address, hello, results, cutShort, unsafe }: Conformance): JunitSuite {
  const cases = results.map((result): JunitCase => {
    const message = "why" in result ? result.why : "expected" in result ? `Expected ${result.expected}` : undefined;
    return { ...result, name: `${result.rule} ${result.title}`, message, details: evidenceOf(result).join("\n") };
  });
  const failure = (name: string, message: string | undefined): JunitCase[] =>
    message ? [{ name, message, outcome: "failed", seconds: 0 }] : [];
  const endings = [...failure("can be checked to the end", cutShort), ...failure("is left safe", unsafe)];
  return { name: hello?.unit ?? address, cases: [...cases, ...endings] };
}

function totalsText({ results }: Conformance): string {
  const count = (outcome: string): string => `${results.filter((each) => each.outcome === outcome).length} ${outcome}`;
  return `\n${["passed", "failed", "skipped"].map(count).join(", ")}.`;
}

async function conform(place: string, options: Options): Promise<void> {
  const writeJunit = options.junit === undefined ? undefined : junitFile(options.junit);
  const show = (lines: Line[]): unknown => options.json || console.log(printed(lines));
  const clock = realClock();
  const report = await withCleanup(async (cleanup) =>
    checkConformance({
      ...(await findOneUnit(place, clock, options, cleanup)),
      clock,
      random: new Random(randomInt(2 ** 31)),
      allowMotion: options.allowMotion,
      allowBeam: options.allowBeam,
      signal: quitSignal(cleanup),
      onHello: ({ unit, model }, address) => show([[span(`${unit} on ${address}: ${model}`, "strong")]]),
      onResult: (result) => show(resultLines(result)),
    }),
  );
  if (options.json) console.log(JSON.stringify(report, null, 2));
  else if (report.results.length > 0) console.log(totalsText(report));
  await writeJunit?.([suiteOf(report)]);
  if (report.passed) return;
  const broken = [...new Set(report.results.filter(({ outcome }) => outcome === "failed").map(({ rule }) => rule))];
  const verdict =
    broken.length > 0 && `The unit breaks ${broken.join(", ")}. The rules are in firmware-protocol/README.md.`;
  throw new RunError([verdict, report.cutShort, report.unsafe].filter(Boolean).join("\n"));
}

export function define(command: Command): void {
  command
    .argument("<unit>", TARGET_HELP)
    .option("--allow-motion", "let it move a gimbal, by up to 4 s of travel at top speed")
    .option("--allow-beam", "let it light a beam wherever that points, or change an attenuator")
    .option("--junit <file>", "also write the results as JUnit XML")
    .option("--json", "print the results as JSON");
  addTargetOptions(command)
    .addHelpText(
      "after",
      examples(
        "fso conform /dev/ttyUSB0",
        "fso conform mqtt://lab --unit n1/transceiver-1 --allow-beam --junit conform.xml",
        "fso conform lab.yaml --unit n1/gimbal-1 --allow-motion",
      ),
    )
    .action(conform);
}
