/** A record as the weather of a run: its rain, its visibility and its Cn², and what the user should know of them. */
import { InputError } from "../../core/base/errors.js";
import { counted } from "../../core/base/text.js";
import { type AirRecord, type Samples, sampleAt } from "../../core/weather/air-record.js";
import { RainSeries } from "../../core/weather/rain-series.js";
import { timeText } from "../rain/cells/stamps.js";
import { type RainRecord, withoutOptions } from "../rain/index.js";
import type { RainOptions } from "../rain/options.js";
import { cutOf } from "../rain/plain.js";
import { durationText, spacingOf } from "../rain/spacing.js";
import { readingLines } from "../rain/summary.js";
import { type Quantity, readWeatherTable, type Series, type WeatherTable } from "./table.js";

/** One end of a cut, as a time in the record, which may have an offset from UTC. */
export type CutEnd = (record: { offsetSeconds?: number }) => number;

export interface WeatherChoice {
  /** Without it, what the record holds. */
  readonly play?: readonly Quantity[];
  readonly from?: CutEnd;
  readonly to?: CutEnd;
}

export interface WeatherRecord {
  /** Dry where there is no rain to play. Its length is the weather's. */
  readonly rain: RainSeries;
  readonly air?: AirRecord;
  /** For the user, each with the file's name. */
  readonly notes: readonly string[];
}

/** The WMO's bound between mist and fog. */
const FOG_KM = 1;

const snowsAt = (snow: Samples | undefined, time: number): boolean => snow !== undefined && sampleAt(snow, time) >= 0.5;

/** The series with nothing falling where the record says snow. */
function withoutSnow({ series, start }: RainRecord, snow: Samples | undefined): RainSeries {
  const { edgesSeconds: edges, ratesMmPerHour: rates } = series;
  if (!snow) return series;
  const middle = (index: number): number => start + (edges[index] + edges[index + 1]) / 2;
  return new RainSeries(
    edges,
    Float64Array.from(rates, (rate, index) => (snowsAt(snow, middle(index)) ? 0 : rate)),
  );
}

/** For whoever takes all of a record's water for rain. */
export function snowWarning(record: RainRecord, snow: Samples | undefined): string | undefined {
  const { totalMm } = record.series;
  const snowMm = totalMm - withoutSnow(record, snow).totalMm;
  if (snowMm < 1e-6) return undefined;
  return `${record.path}: warning: ${+snowMm.toPrecision(2)} of its ${+totalMm.toPrecision(3)} mm fell as snow, which counts as rain here. Snow takes about nine times as many dB. Simulate it from a record of visibility.`;
}

/** Whether the visibility tells of something that the rain does not. */
function hasSnowOrFog({ seconds, values }: Series, { series, start }: RainRecord, snow: Samples | undefined): boolean {
  return seconds.some(
    (time, row) =>
      time >= start &&
      time <= start + series.seconds &&
      (snowsAt(snow, time) || (values[row] < FOG_KM && series.at(time - start) === 0)),
  );
}

/** Where there is something else to play, a column that cannot be read is only remarked on. */
function unlessAtFault(read: () => Series, what: string, notes: string[]): Series | undefined {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    notes.push(`${error.message} Its ${what} is not played.`);
    return undefined;
  }
}

function visibilityToPlay(table: WeatherTable, rain: RainRecord | undefined, notes: string[]): Series | undefined {
  if (!table.has.visibility) return undefined;
  if (!rain) return table.visibilityKm();
  const visibility = unlessAtFault(table.visibilityKm, "visibility", notes);
  if (!visibility || hasSnowOrFog(visibility, rain, table.snow)) return visibility;
  notes.push(`${rain.path}: has no fog or snow, so its visibility is not played. --play rain,visibility plays it.`);
  return undefined;
}

/** A row stands at the middle of its step, as rain does. */
function spanOf(path: string, series: Series, { from, to }: WeatherChoice): { start: number; seconds: number } {
  const [first, last] = [from?.(series) ?? -Infinity, to?.(series) ?? Infinity];
  const times = series.seconds.filter((time) => time >= first && time <= last);
  const stepSeconds = times.length > 1 ? spacingOf(Float64Array.from(times))?.stepSeconds : undefined;
  if (stepSeconds)
    return { start: times[0] - stepSeconds / 2, seconds: times[times.length - 1] - times[0] + stepSeconds };
  const span = [0, -1].map((end) => timeText(series.seconds.at(end) ?? 0)).join(" to ");
  throw new InputError(`${path}: the weather needs two rows or more. The record runs from ${span}.`);
}

function gapsText({ seconds, missing }: Series, start: number, end: number): string {
  const longest = seconds.reduce(
    (most, time, row) =>
      row > 0 && time > start && seconds[row - 1] < end ? Math.max(most, time - seconds[row - 1]) : most,
    0,
  );
  const usual = spacingOf(Float64Array.from(seconds))?.stepSeconds ?? Infinity;
  const empty = missing > 0 ? `; the record has ${counted(missing, "row")} without one` : "";
  return longest > 1.5 * usual ? ` (straight lines bridge up to ${durationText(longest)} with no value${empty})` : "";
}

export async function readWeather(path: string, choice: WeatherChoice = {}): Promise<WeatherRecord> {
  const { play, from, to } = choice;
  const table = await withoutOptions(readWeatherTable(path, {}, play?.includes("rain")));
  const { rain: whole, snow } = table;
  const rain = whole && (from || to) ? cutOf(whole, from?.(whole), to?.(whole)) : whole;
  const notes = rain ? readingLines(rain) : [];
  const asked = play?.includes("visibility") ? table.visibilityKm() : undefined;
  const visibility = play ? asked : visibilityToPlay(table, rain, notes);
  const readCn2 = !play && (rain || visibility) ? () => unlessAtFault(table.cn2, "Cn²", notes) : table.cn2;
  const cn2 = (play?.includes("cn2") ?? table.has.cn2) ? readCn2() : undefined;
  const warning = rain && !visibility && snowWarning(rain, snow);
  if (warning) notes.push(warning);
  if (rain && !visibility && !cn2) return { rain: rain.series, notes };

  const { start, seconds } = rain
    ? { ...rain, seconds: rain.series.seconds }
    : spanOf(path, (visibility ?? cn2) as Series, choice);
  const played = (series: Series, value: (value: number, time: number) => number): Samples => ({
    seconds: series.seconds.map((time) => time - start),
    values: series.values.map((each, row) => value(each, series.seconds[row])),
  });
  const falls = (time: number): boolean => snowsAt(snow, time) || (rain?.series.at(time - start) ?? 0) > 0;
  const what = [
    rain && "rain",
    visibility && `visibility${rain ? ", for fog and snow" : ""}${gapsText(visibility, start, start + seconds)}`,
    cn2 && `Cn²${gapsText(cn2, start, start + seconds)}`,
  ];
  notes.push(`${path}: playing ${durationText(seconds)} of ${what.filter(Boolean).join(" and ")}.`);
  return {
    rain: rain ? withoutSnow(rain, visibility && snow) : RainSeries.even(seconds, [0]),
    air: {
      perVisibilityKm: visibility && played(visibility, (km) => 1 / km),
      precipitating: visibility && played(visibility, (_, time) => Number(falls(time))),
      cn2: cn2 && played(cn2, (value) => value),
    },
    notes,
  };
}

/** For commands that know only rain. They must still say when it is snow. */
export async function readRainAlone(
  path: string,
  options?: RainOptions,
): Promise<{ record: RainRecord; snow?: Samples }> {
  const { rain, snow } = await readWeatherTable(path, options, true);
  return { record: rain as RainRecord, snow };
}
