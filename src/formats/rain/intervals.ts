/** Gives each row its interval, and so turns rows into a series with the same depth of rain. */
import { MAX_MM_PER_HOUR, RainSeries } from "../../core/weather/rain-series.js";
import type { ParseContext } from "./options.js";
import { keep, type Readings } from "./readings.js";
import { durationText, type Spacing, steady } from "./spacing.js";

/** The wettest day on record, on Réunion in 1966. */
const MAX_MM_A_DAY = 1825;
/** Under this, a row is so short that one tip of a bucket would pass for a cloudburst. A minute may jitter down to it. */
export const MIN_STEP_SECONDS = 55;
/** This many equal steps in a row are a logger's new setting, not rows lost by chance. */
const NEW_STEP_ROWS = 4;
const EPSILON_SECONDS = 1e-3;

export interface Span {
  readonly from: number;
  readonly to: number;
}

export interface Timeline {
  readonly series: RainSeries;
  /** The time at which the series starts. A row's own time is the middle of its interval. */
  readonly start: number;
  /** The usual length of a row. */
  readonly stepSeconds: number;
  readonly isEven: boolean;
  /** Stretches with no rows, read as dry. */
  readonly gaps: readonly Span[];
}

/** `rate` values are in mm/h, the others in mm. A `rise` of a running total fell at some time since the last row. */
type Quantity = "rate" | "depth" | "rise";

export interface Rows {
  readonly quantity: Quantity;
  readonly spacing: Spacing;
  /** The length of a row, where that is known rather than worked out. */
  readonly stepSeconds?: number;
}

/** How long each row may be. */
interface Pace {
  readonly stepSeconds: number;
  /** Whether the time between this row and the one before belongs to them, rather than to a gap. */
  joins(row: number): boolean;
}

function paceOf(
  context: ParseContext,
  { times, values }: Readings,
  { quantity, spacing, stepSeconds: given }: Rows,
): Pace {
  const apart = (row: number): number => times[row] - times[row - 1];
  const listsDry = values.some((value, row) => value === 0 && (row > 0 || quantity !== "rise"));
  const isRegular = spacing.share > 0.5;
  const isSparse = !listsDry && quantity !== "rate" && spacing.gridSeconds > 0;
  const stepSeconds = given ?? (isSparse && !isRegular ? spacing.gridSeconds : spacing.stepSeconds);
  if (given === undefined && !isRegular && !isSparse) {
    const longest = Math.max(10 * stepSeconds, 3600);
    const reach = quantity === "rate" ? "reaches halfway to its neighbours" : "holds the rain since the row before";
    context.notes.push(`Steps are uneven, so each row ${reach}. If dry rows are left out instead, give --step.`);
    return { stepSeconds, joins: (row) => apart(row) <= longest || (quantity === "rise" && listsDry) };
  }
  steady(times, stepSeconds);
  const isNewStep = (row: number): boolean => {
    const isSame = (other: number): boolean => Math.abs(apart(other) - apart(row)) < apart(row) * 0.1;
    let [from, to] = [row, row];
    while (to - from + 1 < NEW_STEP_ROWS && isSame(from - 1)) from--;
    while (to - from + 1 < NEW_STEP_ROWS && isSame(to + 1)) to++;
    return to - from + 1 === NEW_STEP_ROWS;
  };
  const stretches = given === undefined && (listsDry || quantity === "rate" || spacing.share > 0.9);
  return {
    stepSeconds,
    joins: (row) =>
      apart(row) < stepSeconds * 1.5 || (stretches && ((quantity === "rise" && listsDry) || isNewStep(row))),
  };
}

/** A curve just above the world's records, which grow about as the root of the time up to a day, and faster beyond. */
function maxDepthMm(seconds: number): number {
  const days = Math.max(seconds, 60) / 86_400;
  return Math.min(MAX_MM_PER_HOUR * 24 * days, MAX_MM_A_DAY * days ** (days > 1 ? 0.75 : 0.475));
}

export function timelineOf(context: ParseContext, readings: Readings, rows: Rows): Timeline {
  const { quantity } = rows;
  const { stepSeconds, joins } = paceOf(context, readings, rows);
  const { times, values, lines } = readings;
  /** The time back to the row before, if that belongs to the rows. */
  const before = (row: number): number | undefined =>
    row > 0 && row < times.length && joins(row) ? times[row] - times[row - 1] : undefined;
  // Room for a gap before every row. Pages that are never written take no memory.
  const [edges, rates] = [new Float64Array(2 * times.length + 1), new Float64Array(2 * times.length)];
  const gaps: Span[] = [];
  let [count, start, isEven] = [0, 0, true];
  const add = (to: number, rate: number): void => {
    // Dry rows at the usual step are merged, which changes no slope and spares most of the memory.
    if (!(rate === 0 && count > 0 && rates[count - 1] === 0)) rates[count++] = rate;
    edges[count] = to - start;
  };
  for (let row = 0, back = before(0); row < times.length; row++) {
    const ahead = before(row + 1);
    const own = Math.min(back ?? ahead ?? stepSeconds, quantity === "rise" && !back ? stepSeconds : Infinity);
    // A rate is a sample at its time. A depth is what has gathered by its time.
    const to = times[row] + (quantity === "rate" ? (ahead ?? own) : stepSeconds) / 2;
    let from = quantity === "rate" ? times[row] - own / 2 : to - own;
    if (row === 0) start = from;
    const reached = start + edges[count];
    if (from > reached + EPSILON_SECONDS) {
      gaps.push({ from: reached, to: from });
      add(from, 0);
    } else from = reached;
    const end = Math.min(to, row + 1 < times.length && quantity === "rate" ? (times[row] + times[row + 1]) / 2 : to);
    const value = Number.isNaN(values[row]) ? 0 : values[row];
    const rate = quantity === "rate" ? value : (value * 3600) / (end - from);
    const mm = (rate * (end - from)) / 3600;
    if ((quantity === "rate" && rate > MAX_MM_PER_HOUR) || (mm > MAX_MM_PER_HOUR / 60 && mm > maxDepthMm(end - from))) {
      const amount = `${Math.round(mm)} mm in ${durationText(end - from)} (${Math.round(rate)} mm/h)`;
      const cause = `this row comes to ${amount}, more than any rain on record`;
      context.askNow(
        `${cause}. Check --rain-column, --unit and --cumulative, or name the value with --missing.`,
        lines[row],
      );
    }
    isEven &&= Math.abs(end - from - stepSeconds) < EPSILON_SECONDS;
    add(end, rate);
    back = ahead;
  }
  const series = new RainSeries(edges.subarray(0, count + 1), rates.subarray(0, count));
  return { series, start, stepSeconds, isEven, gaps };
}

/** Whether the rows are the tips of a bucket: one amount again and again, at no steady pace. */
export function areTips({ values }: Readings, spacing: Spacing, hasRepeats: boolean): boolean {
  const tip = values.find((value) => value > 0);
  const dry = values.reduce((count, value) => count + Number(!(value > 0)), 0);
  if (tip === undefined) return false;
  // Now and then two tips fall in one row, and a total in other units rounds unevenly.
  const others = values.reduce((count, value) => count + Number(value > 0 && Math.abs(value - tip) > tip * 0.25), 0);
  const isOneAmount = others <= (values.length - dry) / 10;
  return isOneAmount && (spacing.share <= 0.5 || (hasRepeats && dry <= 1));
}

/** Adds up the depths of rows that have one time, or that follow a row within `closeSeconds`. */
export function summed(readings: Readings, closeSeconds = 0): Readings {
  const { times, values } = readings;
  return keep(readings, (row, last) => {
    if (last < 0 || times[row] - times[last] > closeSeconds) return true;
    values[last] = (values[last] || 0) + (values[row] || 0);
    return false;
  });
}

/** Sums tips by clock minute, or by a coarser step. */
export function binned(readings: Readings, binSeconds: number): Readings {
  const { times } = readings;
  const origin = Math.floor(times[0] / 60) * 60;
  times.forEach((time, row) => {
    times[row] = origin + Math.floor((time - origin) / binSeconds) * binSeconds;
  });
  return summed(readings);
}
