/** Calm in steady weather: an hour of rain at each switching point and between them, and a day of clear air. */

import { SCHEMES, type Scheme } from "../dist/core/solver/problem.js";
import { RainSeries } from "../dist/core/weather/rain-series.js";
import { simulate } from "../dist/harness/simulation.js";
import { inTurn, paper, reference, SCORE_COLUMNS, scoreCells, seeds, startTable } from "./support/runs.js";

const HOUR_SECONDS = 3600;
const SETTLING_MS = 120_000;
const steps = reference<{ scheme: Scheme; fromMmPerHour: number }[]>("paper-steps");

async function lateRepoints(scheme: Scheme, mmPerHour: number, seed: number): Promise<number> {
  let early = 0;
  const { repoints } = await simulate({
    ...{ network: paper, scheme, seed },
    weather: { rain: RainSeries.even(HOUR_SECONDS, [mmPerHour]) },
    onStart: ({ clock, world }) =>
      clock.after(world.weather.startMs + SETTLING_MS, () => {
        early = world.delivery.repoints;
      }),
  });
  if (repoints > early) console.error(`${scheme}, ${mmPerHour} mm/h, seed ${seed}: ${repoints - early} late`);
  return repoints - early;
}

const row = startTable("Scheme", "Hours of steady rain", "Re-points after the first two minutes");
for (const scheme of SCHEMES) {
  const points = steps.filter((step) => step.scheme === scheme).map((step) => step.fromMmPerHour);
  const rates = points.slice(1).flatMap((point, before) => [(points[before] + point) / 2, point]);
  // The seeds take turns, as there are many rates.
  const runs = rates.map((rate, index) => ({ rate, seed: seeds()[index % seeds().length] }));
  const late = await inTurn(runs, ({ rate, seed }) => lateRepoints(scheme, rate, seed));
  row(
    scheme,
    runs.length,
    late.reduce((a, b) => a + b, 0),
  );
}

const weather = { rain: RainSeries.even(24 * HOUR_SECONDS, [0]) };
const days = await inTurn(seeds(), (seed) => simulate({ network: paper, weather, seed }));
startTable("Weather", ...SCORE_COLUMNS)("24 h of clear air, with drift", ...scoreCells(days, 3));
