/** A thousand synthetic storms of ten minutes, each with faults of every kind. */
import { SCHEMES } from "../dist/core/solver/problem.js";
import { syntheticStorm } from "../dist/core/weather/synthetic-storm.js";
import { simulate } from "../dist/harness/simulation.js";
import { paper, seeds, startTable } from "./support/runs.js";

const counts = { seeds: 0, faults: 0, violations: 0, crashes: 0, unrecovered: 0 };
for (const seed of seeds(1000)) {
  const scheme = SCHEMES[seed % SCHEMES.length];
  const fail = (what: unknown): void => {
    console.error(`fso simulate examples/paper.yaml --synthetic --chaos --scheme ${scheme} --seed ${seed}:`, what);
    process.exitCode = 1;
  };
  counts.seeds++;
  try {
    const weather = { rain: syntheticStorm(seed, 600) };
    const score = await simulate({ network: paper, weather, scheme, seed, chaos: true });
    counts.faults += score.faults ?? 0;
    counts.violations += score.safetyViolations;
    counts.unrecovered += Number(!score.recovered);
    if (score.safetyViolations > 0 || !score.recovered) fail(JSON.stringify(score));
  } catch (error) {
    counts.crashes++;
    fail(error);
  }
}
startTable("Seeds", "Faults", "Violations", "Crashes", "Not recovered")(...Object.values(counts));
