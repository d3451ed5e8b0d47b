/** Rain records. */
import { InputError } from "../../core/errors.js";
import { RainSeries } from "../../core/rain-series.js";
import { readText } from "../text-file.js";

/** Reads the plain form: `time,rain_mm_per_h` at even steps. */
export async function readRain(path: string): Promise<RainSeries> {
  const [header, ...lines] = readText(path, 200).trim().split("\n");
  if (header !== "time,rain_mm_per_h" || lines.length < 2) {
    throw new InputError(`${path}:1: expected the header "time,rain_mm_per_h" and two rows or more.`);
  }
  const rows = lines.map((line) => line.split(","));
  const times = rows.map(([time]) => Date.parse(`${time}Z`) / 1000);
  const rates = rows.map(([, rate]) => Number(rate));
  const step = times[1] - times[0];
  const bad = times.findIndex((time, row) => !(step > 0 && time === times[0] + row * step && rates[row] >= 0));
  if (bad >= 0) throw new InputError(`${path}:${bad + 2}: expected a time one step after the last, and a rate.`);
  return RainSeries.even(step, rates);
}
