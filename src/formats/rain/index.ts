/** Reads a rain record as its logger, service or spreadsheet saved it. What is in doubt is asked, never guessed. */
import { InputError } from "../../core/base/errors.js";
import { counted } from "../../core/base/text.js";
import type { RainSeries } from "../../core/weather/rain-series.js";
import { type Table, withTable } from "./cells/rows.js";
import { type Column, columnText, headOf } from "./columns/head.js";
import { type RainSource, rainSourceOf } from "./columns/rain-column.js";
import { timeSourceOf } from "./columns/time-column.js";
import type { Unit } from "./columns/vocabulary.js";
import { areTips, binned, MIN_STEP_SECONDS, type Rows, summed, type Timeline, timelineOf } from "./intervals.js";
import { AmbiguityError, ParseContext, type RainOptions } from "./options.js";
import { putInOrder, withoutRepeats } from "./order.js";
import { keep, type Readings, RowReader } from "./readings.js";
import { isRunningTotal, routineReports, toDepths } from "./running-total.js";
import { spacingOf } from "./spacing.js";

export type RainKind = "rate" | "depth" | "cumulative" | "tips";

export interface RainRecord extends Timeline {
  readonly path: string;
  readonly encoding: string;
  readonly separator: string;
  readonly layout?: string;
  readonly timeColumns: readonly Column[];
  readonly rainColumn?: Column;
  readonly unit: string;
  readonly kind: RainKind;
  readonly rows: number;
  /** The times of the rows that have no value. */
  readonly missingTimes: Float64Array;
  /** Of all the times in the record, if the file gives one. */
  readonly offsetSeconds?: number;
  readonly notes: readonly string[];
}

const hasValue = (readings: Readings): Readings => keep(readings, (row) => !Number.isNaN(readings.values[row]));

/** Leaves each row with a rate, or with its own depth. */
function undoTotals(context: ParseContext, rain: RainSource, unit: Unit, all: Readings): [RainKind, Readings] {
  const { column, layout, tips } = rain;
  const { cumulative } = context.options;
  if (cumulative && unit.perSeconds && column) {
    context.refuse(`${columnText(column)} is a rate in ${unit.name}, not a total. Drop --cumulative.`);
  }
  if (unit.perSeconds) return ["rate", all];
  if (!column) return ["tips", all];
  if (layout?.values === "hourly") return ["cumulative", routineReports(context, hasValue(all))];
  const { times, values, lines } = all;
  const valued = values.some(Number.isNaN)
    ? hasValue({ times: times.slice(), values: values.slice(), lines: lines.slice() })
    : all;
  const isRunning =
    layout && cumulative === undefined && (tips || layout.values === "interval")
      ? layout.values === "running"
      : isRunningTotal(context, column, valued, tips ? unit.mm : undefined);
  if (!isRunning) return ["depth", all];
  const startsAtOne = tips && valued.values[0] === unit.mm && valued.values[1] === 2 * unit.mm;
  const depths = toDepths(context, valued);
  if (startsAtOne) depths.values[0] = unit.mm;
  return ["cumulative", depths];
}

function interpret(context: ParseContext, rain: RainSource, unit: Unit, all: Readings): Timeline & { kind: RainKind } {
  const { step } = context.options;
  const broken = rain.tips ? all.values.findIndex((value) => value % 1 > 0) : -1;
  if (broken >= 0) {
    context.askNow(`${all.values[broken]} is no count of tips. Give --unit in place of --tip-mm.`, all.lines[broken]);
  }
  const factor = unit.mm * (unit.perSeconds ? 3600 / unit.perSeconds : 1);
  for (let row = 0; row < all.values.length; row++) all.values[row] *= factor;

  const [kind, readings] = undoTotals(context, rain, unit, all);
  const { times } = readings;
  const known = step ?? (rain.layout?.values === "hourly" ? 3600 : undefined);
  const alone = known ?? (kind === "tips" ? 60 : undefined);
  const spacing = spacingOf(times) ?? (alone ? { stepSeconds: alone, share: 1, gridSeconds: alone } : undefined);
  if (!spacing) context.askNow("has only one time, which does not show how long a row lasts. Give --step.");

  const hasRepeats = times.some((time, row) => time === times[row - 1]);
  if (kind === "tips" || (kind !== "rate" && known === undefined && areTips(readings, spacing, hasRepeats))) {
    const stepSeconds = step ?? Math.max(60, spacing.gridSeconds > 3600 ? 0 : spacing.gridSeconds);
    const timeline = timelineOf(context, binned(readings, stepSeconds), { quantity: "depth", spacing, stepSeconds });
    return { ...timeline, kind: kind === "depth" ? "tips" : kind };
  }
  // A unit such as mm/10min says how long a row lasts, unless the rows are closer than that.
  const stated = unit.perSeconds === spacing.gridSeconds && unit.perSeconds !== 3600 ? unit.perSeconds : undefined;
  const quantity: Rows["quantity"] = kind === "cumulative" ? "rise" : kind;
  const distinct = kind === "cumulative" ? summed(readings) : withoutRepeats(context, readings);
  const rows = {
    quantity,
    spacing: (hasRepeats && spacingOf(distinct.times)) || spacing,
    stepSeconds: known ?? stated,
  };
  const spread = kind === "rate" || known !== undefined ? undefined : withoutShortRows(context, distinct, rows);
  return { ...timelineOf(context, ...(spread ?? [distinct, rows])), kind };
}

/** A bucket gathers rain for a while and tips at once, so a depth says nothing of the rate within a minute. */
function withoutShortRows(context: ParseContext, readings: Readings, rows: Rows): [Readings, Rows] {
  const { stepSeconds } = rows.spacing;
  const isFast = stepSeconds < MIN_STEP_SECONDS;
  const longer = isFast ? binned(readings, 60) : summed(readings, Math.min(MIN_STEP_SECONDS, stepSeconds / 2));
  const joined = readings.times.length - longer.times.length;
  if (isFast) context.notes.push("Rows are under a minute apart, and are summed by clock minute.");
  else if (joined > 0) context.notes.push(`Added to the row just before it: ${counted(joined, "row")}.`);
  else return [readings, rows];
  const spacing = spacingOf(longer.times) ?? { stepSeconds: 60, share: 1, gridSeconds: 60 };
  return [longer, { ...rows, spacing, stepSeconds: isFast && rows.quantity === "depth" ? 60 : undefined }];
}

export async function rainRecordOf(context: ParseContext, table: Table): Promise<RainRecord> {
  const { path } = context;
  const { encoding, separator, pieces } = table;
  const head = headOf(context, table);
  const time = timeSourceOf(context, head);
  const rain = rainSourceOf(context, head, time?.columns ?? []);
  if (!time || !rain) context.stop();

  const reader = new RowReader(context, head, time, rain);
  for await (const rows of pieces) for (const row of rows) reader.take(row);
  const readings = reader.finish();
  if (!readings || !rain.unit) context.stop();

  putInOrder(context, readings);
  const rows = readings.times.length;
  const missingTimes = timesWithoutValue(readings);
  if (missingTimes.length === rows) context.refuse("no row has a rain value.");
  const timeline = interpret(context, rain, rain.unit, readings);
  if (reader.doubtfulCommaLine && timeline.kind === "cumulative") {
    const cause = "the comma here could mark thousands or decimals. Save the numbers with no thousands marks.";
    context.refuse(cause, reader.doubtfulCommaLine);
  }
  return {
    ...timeline,
    path,
    encoding,
    separator,
    layout: rain.layout?.name,
    timeColumns: time.columns,
    rainColumn: rain.column,
    unit: rain.unit.name,
    rows,
    missingTimes,
    offsetSeconds: reader.offsetSeconds,
    notes: context.notes,
  };
}

export function readRainRecord(path: string, options: RainOptions = {}): Promise<RainRecord> {
  const context = new ParseContext(path, options);
  return withTable(context, (table) => rainRecordOf(context, table));
}

function timesWithoutValue({ times, values }: Readings): Float64Array {
  const found: number[] = [];
  for (let row = 0; row < times.length; row++) if (Number.isNaN(values[row])) found.push(times[row]);
  return Float64Array.from(found);
}

/** For commands that have no options for rain: a file that needs one must go through `fso rain` first. */
export async function withoutOptions<T>(reading: Promise<T>): Promise<T> {
  try {
    return await reading;
  } catch (error) {
    if (!(error instanceof AmbiguityError)) throw error;
    throw new InputError(`${error.message}\nThese are options of "fso rain". Its --out writes a file that needs none.`);
  }
}

export async function readRain(path: string): Promise<RainSeries> {
  return (await withoutOptions(readRainRecord(path))).series;
}
