/** Counts the storms with random faults that end badly. With `--world`, all run in one of examples/worlds. */
import { parseArgs } from "node:util";
import { runChaosSeed } from "./support/chaos-seed.js";
import { seeds, startTable } from "./support/runs.js";

const { values } = parseArgs({ strict: false, options: { world: { type: "string" }, from: { type: "string" } } });

const counts = { seeds: 0, faults: 0, violations: 0, crashes: 0, unrecovered: 0 };
for (const seed of seeds(5000).filter((each) => each >= Number(values.from ?? 1))) {
  const fail = (what: unknown): void => {
    console.error(`Seed ${seed}:`, what);
    process.exitCode = 1;
  };
  counts.seeds++;
  try {
    const { faults = 0, safetyViolations, recovered } = await runChaosSeed(seed, values.world?.toString());
    counts.faults += faults;
    counts.violations += safetyViolations;
    counts.unrecovered += Number(!recovered);
    if (safetyViolations > 0 || !recovered) fail({ safetyViolations, recovered });
  } catch (error) {
    counts.crashes++;
    fail(error);
  }
}
startTable("Seeds", "Faults", "Violations", "Crashes", "Not recovered")(...Object.values(counts));
