/** What each node would get from a scheme over a whole rain record. */

import type { RainPoint, RainSeries } from "../weather/rain-series.js";
import type { RainRange } from "./rain-ranges.js";

export interface NodeAvailability {
  readonly id: string;
  /** The share of the time in which it is served. */
  readonly availability: number;
  readonly outageSeconds: number;
  /** Over the whole time, outages included. */
  readonly meanRateGbps: number;
}

/** By range: how long the rain stays in it. Each slope of the series is cut exactly where it crosses an edge. */
function secondsInRanges(rain: RainSeries, ranges: readonly RainRange[]): Float64Array {
  const seconds = new Float64Array(ranges.length);
  let last: RainPoint | undefined;
  for (const point of rain.corners()) {
    const from = last ?? point;
    const [low, high] = [Math.min(from.mmPerHour, point.mmPerHour), Math.max(from.mmPerHour, point.mmPerHour)];
    for (let index = 0, shareBelow = 0; shareBelow < 1; index++) {
      const edge = ranges[index].toMmPerHour;
      const share = edge >= high || index === ranges.length - 1 ? 1 : edge <= low ? 0 : (edge - low) / (high - low);
      seconds[index] += (share - shareBelow) * (point.seconds - from.seconds);
      shareBelow = share;
    }
    last = point;
  }
  return seconds;
}

/** With the plan of each range in force from the instant that the rain enters it. The ranges must reach its peak. */
export function availabilityOf(rain: RainSeries, ranges: readonly RainRange[]): NodeAvailability[] {
  const seconds = secondsInRanges(rain, ranges);
  return ranges[0].plan.nodes.map(({ id }, node) => {
    const sum = (worth: (rateGbps: number) => number): number =>
      ranges.reduce((total, { plan }, index) => total + worth(plan.nodes[node].rateGbps) * seconds[index], 0);
    const outageSeconds = Math.min(
      rain.seconds,
      sum((rateGbps) => Number(rateGbps === 0)),
    );
    const meanRateGbps = sum((rateGbps) => rateGbps) / rain.seconds;
    return { id, availability: 1 - outageSeconds / rain.seconds, outageSeconds, meanRateGbps };
  });
}
