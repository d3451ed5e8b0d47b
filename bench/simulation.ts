/** What a simulation costs: its speed through each storm, its memory over a week, and whether a seed repeats. */
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { RainSeries } from "../dist/core/weather/rain-series.js";
import { syntheticStorm } from "../dist/core/weather/synthetic-storm.js";
import { simulate } from "../dist/harness/simulation.js";
import { inTurn, mean, paper, seeds, startTable, storms } from "./support/runs.js";

const DAY_SECONDS = 86_400;
const MEGABYTE = 1e6;

const speed = startTable("Storm", "Times real time (slowest)");
for (const { name, rain } of await storms()) {
  const factors = await inTurn(seeds(), async (seed) => {
    const startMs = performance.now();
    const { seconds } = await simulate({ network: paper, weather: { rain }, seed });
    return (1000 * seconds) / (performance.now() - startMs);
  });
  speed(name, `${mean(factors).toFixed(0)} (${Math.min(...factors).toFixed(0)})`);
}

/** Of the score, the events and the recording of a run in a process of its own. */
function digestOfRun(): string {
  const folder = mkdtempSync(join(tmpdir(), "fso-bench-"));
  const recording = join(folder, "run.jsonl");
  const words = "dist/cli/main.js simulate examples/paper.yaml --synthetic --chaos --json --record".split(" ");
  const hash = createHash("sha256").update(execFileSync(process.execPath, [...words, recording]));
  hash.update(readFileSync(recording));
  rmSync(folder, { recursive: true });
  return hash.digest("hex");
}
const [first, second] = [digestOfRun(), digestOfRun()];
console.log(`\nTwo runs of one seed give ${first === second ? "the same" : "different"} bytes.`);
if (first !== second) process.exitCode = 1;

// Each day has two hours of storms.
const showers = Array.from({ length: 7 }, (_, day) => syntheticStorm(day + 1, 7200));
const rates = Array.from({ length: (7 * DAY_SECONDS) / 60 }, (_, minute) => {
  const seconds = (minute * 60) % DAY_SECONDS;
  return seconds < 7200 ? showers[Math.floor((minute * 60) / DAY_SECONDS)].at(seconds) : 0;
});
const memory = startTable("Day", "Live heap, MB", "Peak resident, MB");
await simulate({
  network: paper,
  weather: { rain: RainSeries.even(60, rates) },
  onStart: ({ clock }) =>
    clock.every(DAY_SECONDS * 1000, () => {
      globalThis.gc?.();
      const [heapBytes, peakBytes] = [process.memoryUsage().heapUsed, process.resourceUsage().maxRSS * 1024];
      memory(clock.nowMs() / DAY_SECONDS / 1000, (heapBytes / MEGABYTE).toFixed(1), (peakBytes / MEGABYTE).toFixed(0));
    }),
});
