/** Worlds drawn between the defaults and twice the rooftop's departures: none may break a rule, or be dead in silence. */
import { Random } from "../dist/core/base/random.js";
import { syntheticStorm } from "../dist/core/weather/synthetic-storm.js";
import { simulate } from "../dist/harness/simulation.js";
import { Foresight } from "../dist/lab/foresight.js";
import { networkWith, roughened } from "./support/rough.js";
import { mean, percentOfIdeal, seeds, startTable } from "./support/runs.js";

const THREE_SITES = {
  version: 1,
  backbone: { id: "bb", x: 0, y: 0 },
  nodes: [
    { id: "near", x: 1500, y: 500, transceivers: 2 },
    { id: "far", x: 2500, y: 1500 },
  ],
};
const ENOUGH_PERCENT = 80;

/** Warnings that differ only in their numbers are of one kind. */
const oneOfEachKind = (warnings: ReadonlySet<string>): string[] => [
  ...new Map([...warnings].map((warning) => [warning.replace(/[\d.:]+/g, ""), warning])).values(),
];

const counts = { worlds: 0, violations: 0, delivering: 0, warned: 0, silent: 0 };
const percents: number[] = [];
for (const seed of seeds(200)) {
  const network = networkWith(THREE_SITES, roughened(new Random(seed, "world")));
  const warnings = new Set(new Foresight(network).warnings);
  const score = await simulate({
    ...{ network, seed, weather: { rain: syntheticStorm(seed, 600), leadInSeconds: 900 } },
    onEvent: ({ kind, severity, message }) =>
      severity === "warning" && kind !== "node-dropped" && warnings.add(message),
  });
  const percent = Math.min(percentOfIdeal(score, "gigabits"), percentOfIdeal(score, "nodeSeconds"));
  percents.push(percent);
  counts.worlds++;
  counts.violations += score.safetyViolations;
  counts[percent >= ENOUGH_PERCENT ? "delivering" : warnings.size > 0 ? "warned" : "silent"]++;
  // Whether a warning names the true cause is for a reader to judge.
  if (percent < ENOUGH_PERCENT)
    console.error(`World ${seed}: ${percent.toFixed(0)}%. ${oneOfEachKind(warnings).join(" | ")}`);
}
if (counts.violations + counts.silent > 0) process.exitCode = 1;
startTable(
  "Worlds",
  "Violations",
  "80% or more",
  "Less, with a warning",
  "Less, in silence",
  "Mean of the worse measure, %",
)(...Object.values(counts), mean(percents).toFixed(1));
