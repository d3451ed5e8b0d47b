/** JUnit XML, the form in which CI servers take test results. */
import { statSync } from "node:fs";
import { dirname } from "node:path";
import { InputError } from "../core/base/errors.js";
import { printable } from "../core/base/text.js";
import { writeOutput } from "./output-file.js";
import { readStart } from "./text-file.js";

export interface JunitCase {
  readonly name: string;
  readonly seconds: number;
  readonly outcome: "passed" | "failed" | "skipped";
  /** Why it failed or was skipped, in one line. */
  readonly message?: string;
  /** More about a failure, in any number of lines. */
  readonly details?: string;
}

export interface JunitSuite {
  readonly name: string;
  readonly file?: string;
  readonly cases: readonly JunitCase[];
}

const ENTITIES: Record<string, string> = { "<": "&lt;", ">": "&gt;", "&": "&amp;", '"': "&quot;" };

/** XML can hold neither control characters nor U+FFFE and U+FFFF, even as entities. */
const escaped = (text: string): string =>
  printable(text).replace(/[<>&"\ufffe\uffff]/g, (character) => ENTITIES[character] ?? "?");

function attributes(values: Record<string, string | number | undefined>): string {
  return Object.entries(values)
    .flatMap(([name, value]) => (value === undefined ? [] : [` ${name}="${escaped(String(value))}"`]))
    .join("");
}

function totals(cases: readonly JunitCase[]): Record<string, string | number> {
  const count = (wanted: JunitCase["outcome"]): number => cases.filter(({ outcome }) => outcome === wanted).length;
  const time = cases.reduce((sum, { seconds }) => sum + seconds, 0).toFixed(3);
  return { tests: cases.length, failures: count("failed"), errors: 0, skipped: count("skipped"), time };
}

function caseXml({ name: classname, file }: JunitSuite, each: JunitCase): string {
  const { name, seconds, outcome, message, details = "" } = each;
  const head = `    <testcase${attributes({ classname, name, file, time: seconds.toFixed(3) })}`;
  if (outcome === "passed") return `${head}/>`;
  const body =
    outcome === "skipped"
      ? `<skipped${attributes({ message })}/>`
      : `<failure${attributes({ message })}>${details.split("\n").map(escaped).join("\n")}</failure>`;
  return `${head}>\n      ${body}\n    </testcase>`;
}

export function junitXml(suites: readonly JunitSuite[]): string {
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites${attributes(totals(suites.flatMap(({ cases }) => cases)))}>`,
    ...suites.flatMap((suite) => [
      `  <testsuite${attributes({ name: suite.name, file: suite.file, ...totals(suite.cases) })}>`,
      ...suite.cases.map((each) => caseXml(suite, each)),
      "  </testsuite>",
    ]),
    "</testsuites>\n",
  ].join("\n");
}

/**
 * Call it before the tests run, so that a wrong name costs no waiting. The function that it gives writes the report.
 * An earlier report is replaced, as each CI run expects; any other file is refused.
 */
export function junitFile(path: string): (suites: readonly JunitSuite[]) => Promise<void> {
  const look = (place: string): ReturnType<typeof statSync> => {
    try {
      return statSync(place);
    } catch {
      return undefined;
    }
  };
  if (!look(dirname(path))?.isDirectory()) throw new InputError(`${path}: there is no folder ${dirname(path)}.`);
  const old = look(path);
  const start = old?.isFile() || old?.isDirectory() ? readStart(path, 1024).toString() : "";
  if (start !== "" && !start.includes("<testsuite")) {
    throw new InputError(`${path}: exists, and is not a JUnit report. Choose another name.`);
  }
  return (suites) => writeOutput(path, [junitXml(suites)], { overwrite: true });
}
