/** Cuts a part of a record to even steps, and writes it in the plain form. */
import { InputError } from "../../core/base/errors.js";
import { counted } from "../../core/base/text.js";
import { RainSeries } from "../../core/weather/rain-series.js";
import { writeOutput } from "../output-file.js";
import { timeText } from "./cells/stamps.js";
import type { RainRecord } from "./index.js";
import { MAX_ROWS } from "./readings.js";

const ROWS_A_WRITE = 10_000;

/** The mean rate over a span, in seconds from the start of the series. */
function meanRate(series: RainSeries, from: number, to: number): number {
  const { edgesSeconds: edges, ratesMmPerHour: rates } = series;
  let sum = 0;
  for (let index = series.intervalAt(from); index < rates.length && edges[index] < to; index++) {
    sum += rates[index] * Math.max(0, Math.min(to, edges[index + 1]) - Math.max(from, edges[index]));
  }
  return Number((sum / (to - from)).toPrecision(10));
}

/** The rows whose times lie from `from` to `to`, both included. Uneven rows become rows of a minute at most. */
export function cutOf(record: RainRecord, from = -Infinity, to = Infinity): RainRecord {
  const { series, start } = record;
  const stepSeconds = record.isEven ? record.stepSeconds : Math.min(record.stepSeconds, 60);
  const stepsTo = (time: number): number => Number(((time - start) / stepSeconds).toFixed(6));
  const first = Math.max(0, Math.ceil(stepsTo(from) - 0.5));
  const rows = Math.min(Math.ceil(stepsTo(start + series.seconds)), Math.floor(stepsTo(to) + 0.5)) - first;
  if (rows < 2) {
    const span = `${timeText(start + stepSeconds / 2)} to ${timeText(start + series.seconds - stepSeconds / 2)}`;
    throw new InputError(`${record.path}: a cut needs two rows or more. The record runs from ${span}.`);
  }
  if (rows > MAX_ROWS) {
    throw new InputError(`${record.path}: the cut would have ${counted(rows, "row")}. Narrow it with --from and --to.`);
  }
  const rates = new Float64Array(rows).map((_, row) =>
    meanRate(series, (first + row) * stepSeconds, (first + row + 1) * stepSeconds),
  );
  const [begin, end] = [start + first * stepSeconds, start + (first + rows) * stepSeconds];
  return {
    ...record,
    series: RainSeries.even(stepSeconds, rates),
    start: begin,
    stepSeconds,
    isEven: true,
    rows,
    missingTimes: record.missingTimes.filter((time) => time >= begin && time < end),
    gaps: record.gaps
      .map((gap) => ({ from: Math.max(gap.from, begin), to: Math.min(gap.to, end) }))
      .filter((gap) => gap.to > gap.from),
  };
}

function* plainText({ series, start, stepSeconds, offsetSeconds }: RainRecord): Generator<string> {
  let text = "time,rain_mm_per_h\n";
  for (let row = 0; row < series.ratesMmPerHour.length; row++) {
    text += `${timeText(start + (row + 0.5) * stepSeconds, offsetSeconds)},${series.ratesMmPerHour[row]}\n`;
    if (row % ROWS_A_WRITE > 0) continue;
    yield text;
    text = "";
  }
  yield text;
}

/** `cut` comes from `cutOf`. */
export async function writePlain(cut: RainRecord, path: string, { overwrite = false } = {}): Promise<void> {
  await writeOutput(path, plainText(cut), { overwrite, source: cut.path });
}
