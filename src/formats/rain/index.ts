/** Reads a rain record as its logger, service or spreadsheet saved it. What is in doubt is asked, never guessed. */
import { InputError } from "../../core/errors.js";
import type { RainSeries } from "../../core/rain-series.js";
import { type Column, columnText, headOf } from "./head.js";
import { areTips, binned, type Rows, summed, type Timeline, timelineOf } from "./intervals.js";
import { AmbiguityError, Inquiry, type RainOptions } from "./options.js";
import { putInOrder, withoutRepeats } from "./order.js";
import { type RainSource, rainSourceOf } from "./rain-column.js";
import { keep, type Readings, RowReader } from "./readings.js";
import { withTable } from "./rows.js";
import { isRunningTotal, routineReports, toDepths } from "./running-total.js";
import { spacingOf } from "./spacing.js";
import { timeSourceOf } from "./time-column.js";
import type { Unit } from "./vocabulary.js";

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
function undoTotals(inquiry: Inquiry, rain: RainSource, unit: Unit, all: Readings): [RainKind, Readings] {
  const { column, layout, tips } = rain;
  const { cumulative } = inquiry.options;
  if (cumulative && unit.perSeconds && column) {
    inquiry.refuse(`${columnText(column)} is a rate in ${unit.name}, not a total. Drop --cumulative.`);
  }
  if (unit.perSeconds) return ["rate", all];
  if (!column) return ["tips", all];
  if (layout?.values === "hourly") return ["cumulative", routineReports(inquiry, hasValue(all))];
  const { times, values, lines } = all;
  const valued = values.some(Number.isNaN)
    ? hasValue({ times: times.slice(), values: values.slice(), lines: lines.slice() })
    : all;
  const isRunning =
    layout && cumulative === undefined && (tips || layout.values === "interval")
      ? layout.values === "running"
      : isRunningTotal(inquiry, column, valued, tips ? unit.mm : undefined);
  if (!isRunning) return ["depth", all];
  const startsAtOne = tips && valued.values[0] === unit.mm && valued.values[1] === 2 * unit.mm;
  toDepths(inquiry, valued);
  if (startsAtOne) valued.values[0] = unit.mm;
  return ["cumulative", valued];
}

function interpret(inquiry: Inquiry, rain: RainSource, unit: Unit, all: Readings): Timeline & { kind: RainKind } {
  const { step } = inquiry.options;
  const broken = rain.tips ? all.values.findIndex((value) => value % 1 > 0) : -1;
  if (broken >= 0) {
    inquiry.askNow(`${all.values[broken]} is no count of tips. Give --unit in place of --tip-mm.`, all.lines[broken]);
  }
  const factor = unit.mm * (unit.perSeconds ? 3600 / unit.perSeconds : 1);
  for (let row = 0; row < all.values.length; row++) all.values[row] *= factor;

  const [kind, readings] = undoTotals(inquiry, rain, unit, all);
  const { times } = readings;
  const known = step ?? (rain.layout?.values === "hourly" ? 3600 : undefined);
  const alone = known ?? (kind === "tips" ? 60 : undefined);
  const spacing = spacingOf(times) ?? (alone ? { stepSeconds: alone, share: 1, gridSeconds: alone } : undefined);
  if (!spacing) inquiry.askNow("has only one time, which does not show how long a row lasts. Give --step.");

  const hasRepeats = times.some((time, row) => time === times[row - 1]);
  if (kind === "tips" || (kind !== "rate" && known === undefined && areTips(readings, spacing, hasRepeats))) {
    const stepSeconds = step ?? Math.max(60, spacing.gridSeconds > 3600 ? 0 : spacing.gridSeconds);
    const timeline = timelineOf(inquiry, binned(readings, stepSeconds), { quantity: "depth", spacing, stepSeconds });
    return { ...timeline, kind: kind === "depth" ? "tips" : kind };
  }
  // A unit such as mm/10min says how long a row lasts, unless the rows are closer than that.
  const stated = unit.perSeconds === spacing.gridSeconds && unit.perSeconds !== 3600 ? unit.perSeconds : undefined;
  const quantity: Rows["quantity"] = kind === "cumulative" ? "rise" : kind;
  const distinct = kind === "cumulative" ? summed(readings) : withoutRepeats(inquiry, readings);
  const rows = {
    quantity,
    spacing: (hasRepeats && spacingOf(distinct.times)) || spacing,
    stepSeconds: known ?? stated,
  };
  return { ...timelineOf(inquiry, distinct, rows), kind };
}

export function readRainRecord(path: string, options: RainOptions = {}): Promise<RainRecord> {
  const inquiry: Inquiry = new Inquiry(path, options);
  return withTable(inquiry, async (table) => {
    const { encoding, separator, pieces } = table;
    const head = headOf(inquiry, table);
    const time = timeSourceOf(inquiry, head);
    const rain = rainSourceOf(inquiry, head, time?.columns ?? []);
    if (!time || !rain) inquiry.stop();

    const reader = new RowReader(inquiry, head, time, rain);
    for await (const rows of pieces) for (const row of rows) reader.take(row);
    const readings = reader.finish();
    if (!readings || !rain.unit) inquiry.stop();

    putInOrder(inquiry, readings);
    const rows = readings.times.length;
    const missingTimes = timesWithoutValue(readings);
    if (missingTimes.length === rows) inquiry.refuse("no row has a rain value.");
    const timeline = interpret(inquiry, rain, rain.unit, readings);
    if (reader.doubtfulCommaLine && timeline.kind === "cumulative") {
      const cause = "the comma here could mark thousands or decimals. Save the numbers with no thousands marks.";
      inquiry.refuse(cause, reader.doubtfulCommaLine);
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
      notes: inquiry.notes,
    };
  });
}

function timesWithoutValue({ times, values }: Readings): Float64Array {
  const found: number[] = [];
  for (let row = 0; row < times.length; row++) if (Number.isNaN(values[row])) found.push(times[row]);
  return Float64Array.from(found);
}

/** For commands that have no options for rain: a file that needs one must go through `fso rain` first. */
export async function readWeather(path: string): Promise<RainRecord> {
  try {
    return await readRainRecord(path);
  } catch (error) {
    if (!(error instanceof AmbiguityError)) throw error;
    throw new InputError(`${error.message}\nThese are options of "fso rain". Its --out writes a file that needs none.`);
  }
}

export async function readRain(path: string): Promise<RainSeries> {
  return (await readWeather(path)).series;
}
