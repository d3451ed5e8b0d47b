/**
 * Stryker breaks the guards and the unit server, in one small way at a time, and their tests must notice.
 * `--only NAME` keeps to one file.
 */
import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { Stryker } from "@stryker-mutator/core";
import { HARMLESS } from "./support/harmless-mutants.js";
import { startTable } from "./support/runs.js";

const GUARDS = ["src/controller/safety/*.ts", "src/devices/unit-server.ts", "src/devices/roles.ts"];

const { values } = parseArgs({ strict: false, options: { only: { type: "string" } } });

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

const results = await new Stryker({
  mutate: values.only ? [`src/{controller/safety,devices}/${values.only}`] : GUARDS,
  plugins: ["./bench/support/mutation-runner.ts"],
  testRunner: "in-process",
  testRunnerNodeArgs: ["--import", "tsx"],
  ignorePatterns: ["/build", "/dist", "/docs"],
  tempDirName: "build/stryker",
  cleanTempDir: "always",
  disableTypeChecks: false,
  concurrency: 1,
  // A busy machine must not pass for a mutant that hangs.
  timeoutMS: 30_000,
  reporters: [],
  logLevel: "error",
}).runMutationTest();

const oneLine = (code: string): string => code.replace(/\s+/g, " ").trim();

const mutants = results.map(({ fileName, location: { start, end }, replacement, status }) => {
  const lines = readFileSync(fileName, "utf8").split("\n");
  const [before, after] = [lines[start.line - 1].slice(0, start.column - 1), lines[end.line - 1].slice(end.column - 1)];
  const killed = status === "Killed" || status === "Timeout";
  return { file: basename(fileName), line: start.line, code: oneLine(before + replacement + after), status, killed };
});
if (mutants.length === 0) throw new Error("Nothing was mutated.");
mutants.sort((a, b) => a.file.localeCompare(b.file) || a.line - b.line);

const survivors = mutants.filter(({ killed }) => !killed);

/** A mutant whose run went wrong has no verdict, and so no excuse. */
const reasons = new Map(
  HARMLESS.flatMap(({ file, mutants: parts, why }) =>
    parts.flatMap((part) => {
      const fitting = survivors.filter((each) => each.file === file && each.code.includes(part));
      return fitting.length === 1 && fitting[0].status === "Survived" ? [[fitting[0], why] as const] : [];
    }),
  ),
);

const row = startTable("File", "Mutants", "Killed", "Of those, by hanging", "Survivors", "Unexplained");
for (const name of [...new Set(mutants.map(({ file }) => file)), undefined]) {
  const own = mutants.filter(({ file }) => file === (name ?? file));
  const [alive, hung] = [own.filter(({ killed }) => !killed), own.filter(({ status }) => status === "Timeout")];
  const unexplained = alive.filter((mutant) => !reasons.has(mutant));
  row(
    name ? `\`${name}\`` : "All",
    own.length,
    own.length - alive.length,
    hung.length,
    alive.length,
    unexplained.length,
  );
}

const survivorRow = startTable("Survivor", "The line, mutated", "Why it changes nothing that is lit or moved");
for (const mutant of survivors) {
  const { file, line, code, status } = mutant;
  const why = reasons.get(mutant) ?? `**Unexplained** (${status})`;
  survivorRow(`${file}:${line}`, `\`${code.replaceAll("|", "\\|")}\``, why);
}
if (reasons.size < survivors.length) process.exitCode = 1;
