/** Made-up storms, for the demo, chaos runs and benchmarks. They are not measurements. */

import { Random } from "../base/random.js";
import { RainSeries } from "./rain-series.js";

const STEP_SECONDS = 10;

/** In mm/h, ten seconds each. On the paper's network it slows links, forces relays, drops nodes and clears again. */
const DEMO_RATES = [0, 1, 2.5, 4, 5.5, 7, 7, 7, 9, 12, 16, 24, 32, 32, 24, 16, 11, 7, 7, 5, 3, 1, 0, 0];

/** Four minutes, always the same. */
export function demoStorm(): RainSeries {
  return RainSeries.even(STEP_SECONDS, DEMO_RATES);
}

/** Rain cells, about one in five minutes, that peak at 4 to 80 mm/h and fall off exponentially either side. */
export function syntheticStorm(seed: number, seconds: number): RainSeries {
  const random = new Random(seed, "storm");
  const steps = Math.max(1, Math.round(seconds / STEP_SECONDS));
  const stepSeconds = seconds / steps;
  const rates = new Float64Array(steps);
  for (let cell = 0; cell < Math.ceil(seconds / 300); cell++) {
    const middle = random.between(0.1, 0.9) * steps;
    const peakMmPerHour = 4 * 20 ** random.next();
    const falloff = random.between(20, 90) / stepSeconds;
    const [first, last] = [Math.max(0, Math.ceil(middle - 8 * falloff)), Math.min(steps - 1, middle + 8 * falloff)];
    for (let step = first; step <= last; step++) {
      rates[step] += peakMmPerHour * Math.exp(-Math.abs(step - middle) / falloff);
    }
  }
  return RainSeries.even(stepSeconds, rates);
}
