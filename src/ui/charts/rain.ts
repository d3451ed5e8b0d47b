/** A rain record as a chart against the calendar. */

import { DAY_SECONDS, timeText } from "../../formats/rain/cells/stamps.js";
import type { RainRecord } from "../../formats/rain/index.js";
import type { Axis, Chart } from "./chart.js";

const MAX_TICKS = 5;
const TICK_SECONDS = [1, 10, 60, 300, 900, 1800, 3600, 3 * 3600, 6 * 3600, 12 * 3600];

function timeAxis(from: number, to: number): Axis {
  const least = (to - from) / MAX_TICKS;
  const step = TICK_SECONDS.find((seconds) => seconds >= least) ?? Math.ceil(least / DAY_SECONDS) * DAY_SECONDS;
  const first = Math.ceil(from / step);
  const ticks = Array.from({ length: Math.floor(to / step) - first + 1 }, (_, index) => (first + index) * step);
  const format = (seconds: number): string =>
    seconds % DAY_SECONDS === 0 ? timeText(seconds).slice(0, 10) : timeText(seconds).slice(11, step < 60 ? 19 : 16);
  return { label: "", domain: [from, to], ticks, format };
}

/** Each of `columns` spans shows its heaviest rain, so that no cloudburst is averaged away. */
export function rainChart({ series, start }: RainRecord, columns: number): Chart {
  const { edgesSeconds: edges, ratesMmPerHour: rates } = series;
  const spanSeconds = series.seconds / columns;
  const peaks = new Array<number>(columns).fill(0);
  for (let index = 0; index < rates.length; index++) {
    const end = Math.min(columns, edges[index + 1] / spanSeconds);
    for (let column = Math.floor(edges[index] / spanSeconds); column < end; column++) {
      peaks[column] = Math.max(peaks[column], rates[index]);
    }
  }
  const points = [...peaks, peaks[columns - 1]].map((peak, column) => [start + column * spanSeconds, peak] as const);
  return {
    title: "Rain",
    x: timeAxis(start, start + series.seconds),
    y: { label: "mm/h" },
    series: [{ label: "rain", points, shape: "steps" }],
  };
}
