/**
 * `fso simulate` as a whole command through the longest storm, in turns with the built checkout in `--against DIR`.
 * `--seeds N` sets the number of turns.
 */
import { join } from "node:path";
import { parseArgs } from "node:util";
import { type Measured, measureFso, measureNode } from "./support/command.js";
import { SCORE_COLUMNS, scoreCells, seeds, startTable, storms } from "./support/runs.js";

const { against, storms: folder } = parseArgs({
  strict: false,
  options: { against: { type: "string" }, storms: { type: "string" } },
}).values;
const { name } = (await storms()).at(-1) ?? { name: "" };
const weather = typeof folder === "string" ? ["--weather", join(folder, name)] : ["--synthetic", "--seconds", "15000"];

const builds = new Map([["this", measureFso]]);
if (typeof against === "string")
  builds.set(against, (...words) => measureNode(join(against, "dist/cli/main.js"), ...words));
const turns = seeds(3).map((seed) =>
  [...builds.values()].map((fso) => fso("simulate", "examples/paper.yaml", ...weather, "--seed", `${seed}`, "--json")),
);

const median = (build: number, key: keyof Omit<Measured, "stdout">): number =>
  turns.map((turn) => turn[build][key]).sort((a, b) => a - b)[turns.length >> 1];
const row = startTable("Build", "Wall, s", "CPU, s", "Wall and CPU over this build's", ...SCORE_COLUMNS);
for (const [build, label] of [...builds.keys()].entries()) {
  const keys = ["wallMs", "cpuMs"] as const;
  row(
    label,
    ...keys.map((key) => (median(build, key) / 1000).toFixed(2)),
    keys.map((key) => (median(build, key) / median(0, key)).toFixed(2)).join(", "),
    ...scoreCells(
      turns.map((turn) => JSON.parse(turn[build].stdout)),
      2,
    ),
  );
}
