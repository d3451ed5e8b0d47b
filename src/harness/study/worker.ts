/** The thread that runs a study's cases, one at a time. */
import { parentPort, workerData } from "node:worker_threads";
import { withCleanup } from "../../core/base/cleanup.js";
import { InputError } from "../../core/base/errors.js";
import { Network } from "../../core/testbed/network.js";
import { RainSeries } from "../../core/weather/rain-series.js";
import { syntheticStorm } from "../../core/weather/synthetic-storm.js";
import { openPolicy } from "../../runtime/policy/program.js";
import { type SimulationScore, simulate } from "../simulation.js";
import type { Case, Design, Storm } from "./design.js";

export type Order = Case | "abort";
/** `done` runs from 0 to 1. */
export type News = { done: number } | { score: SimulationScore } | { refusal: string };

const { testbed, storms, leadInSeconds, wind }: Design = workerData;
const network = new Network(testbed);
const interrupt = new AbortController();
const tell = (news: News): void => parentPort?.postMessage(news);

function run({ weather, policy, scheme, seed }: Case): Promise<SimulationScore> {
  const storm = storms.get(weather) as Storm;
  const rain = storm.ratesMmPerHour
    ? new RainSeries(storm.edgesSeconds, storm.ratesMmPerHour)
    : syntheticStorm(seed, storm.seconds);
  return withCleanup(async (cleanup) =>
    simulate({
      ...{ network, scheme, seed, signal: interrupt.signal },
      weather: { rain, air: storm.air, leadInSeconds, wind },
      policy: await openPolicy(policy, network, cleanup, interrupt),
      onProgress: (done) => tell({ done }),
    }),
  );
}

parentPort?.on("message", async (order: Order) => {
  if (order === "abort") return interrupt.abort();
  try {
    tell({ score: await run(order) });
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    tell({ refusal: error.message });
  }
});
