/** Tells a running total from a depth for each row, and turns the first into the second. Values are in mm. */

import { sum } from "../../core/base/statistics.js";
import { counted } from "../../core/base/text.js";
import { DAY_SECONDS, HOUR_SECONDS } from "./cells/stamps.js";
import { type Column, columnText } from "./columns/head.js";
import { namesIntervalSum, namesRunningTotal, namesSum, windowSecondsOf } from "./columns/vocabulary.js";
import { CLOUDBURST_MM_PER_HOUR, isWaver, withoutGlitches } from "./glitches.js";
import type { ParseContext } from "./options.js";
import { keep, type Readings } from "./readings.js";
import { durationText, spacingOf } from "./spacing.js";

/** A total that starts again after the row at `phase` seconds into each `period`. */
interface Schedule {
  readonly period: number;
  readonly phase: number;
}

const phaseOf = (seconds: number, period: number): number =>
  (((Math.round(seconds / 60) * 60) % period) + period) % period;

/** What the values do from one row to the next, where the first is above zero. */
function movesOf({ values }: Readings): Record<"rises" | "holds" | "falls" | "partFalls", number> {
  const moves = { rises: 0, holds: 0, falls: 0, partFalls: 0 };
  for (let row = 1; row < values.length; row++) {
    const [from, to] = [values[row - 1], values[row]];
    if (from === 0) continue;
    if (to > from) moves.rises++;
    else if (isWaver(from, to)) moves.holds++;
    else moves.falls++;
    if (to < from && to >= from / 2 && !isWaver(from, to)) moves.partFalls++;
  }
  return moves;
}

/** The hour or day by which a total starts again, if it falls at one time only and rises at the others. */
function scheduleOf({ times, values }: Readings): Schedule | undefined {
  for (const period of [HOUR_SECONDS, DAY_SECONDS]) {
    const [falls, others] = [new Uint32Array(period / 60), new Uint32Array(period / 60)];
    for (let row = 1; row < times.length; row++) {
      if (values[row - 1] > 0) (values[row] < values[row - 1] ? falls : others)[phaseOf(times[row - 1], period) / 60]++;
    }
    const most = Math.max(...falls);
    const minute = falls.indexOf(most);
    const fits = most >= 2 && most >= 0.9 * sum(falls) && others[minute] <= 2 * most;
    if (fits && sum(others) - others[minute] >= 3) return { period, phase: minute * 60 };
  }
  return undefined;
}

/** Whether a depth column is a running total. Its name and its values must not leave that in doubt. */
export function isRunningTotal(context: ParseContext, column: Column, readings: Readings, tipMm?: number): boolean {
  const { cumulative } = context.options;
  const { rises, holds, falls, partFalls } = movesOf(readings);
  const isScheduled = scheduleOf(readings) !== undefined;
  const cannotBe = !isScheduled && partFalls >= 3 && falls > (rises + holds) / 5;
  const where = columnText(column);
  if (cumulative && cannotBe) {
    context.refuse(
      `${where} falls ${falls} times, often only part of the way, so it is no running total. Drop --cumulative.`,
    );
  }
  if (cumulative !== undefined) return cumulative;
  const words = [...column.labels, column.legend ?? ""].join(" ");
  const isNamed = namesRunningTotal(words);
  const step = spacingOf(readings.times)?.stepSeconds ?? Infinity;
  const window = windowSecondsOf(words) ?? 0;
  const isIntervalSum = column.labels.some(namesIntervalSum) && (falls > 0 || column.labels.length > 1);
  if (!isNamed && isIntervalSum && window <= 1.5 * step) return false;

  if (isNamed && step >= DAY_SECONDS && /daily/i.test(column.name)) return false;
  const { values } = readings;
  const isStuck =
    holds > 10 * (rises + falls) && (values[values.length >> 1] * HOUR_SECONDS) / step > CLOUDBURST_MM_PER_HOUR;
  // Rain falls about as often as it rises, and ends. A total holds its level through the dry hours.
  const looksLike =
    (isScheduled && rises > 0) ||
    isStuck ||
    (!cannotBe && rises >= 2 && rises + holds >= 3 + 5 * falls) ||
    (partFalls === 0 && (isNamed || holds >= 2) && rises >= 3 * Math.max(1, falls)) ||
    (rises > 0 && holds > 20 * (falls + 1));
  const countsUp =
    tipMm !== undefined &&
    rises >= 2 &&
    values.every((mm, row) => row === 0 || Math.abs(mm - values[row - 1] - tipMm) < 1e-6);
  if (countsUp || (isNamed && (looksLike || falls === 0))) return true;

  const choice = "Give --cumulative for a running total, or --no-cumulative if each row has only its own rain";
  const cause = `${where} is named as a sum over ${durationText(window)}, but its rows are ${durationText(step)} apart`;
  if (window > 1.5 * step) {
    context.askNow(
      `${cause}. ${choice}${window === HOUR_SECONDS ? ", or --unit mm/h or in/h for the last hour's rain" : ""}.`,
    );
  }
  if (window > 0 && 1.5 * window < step && step < Infinity && context.options.step === undefined) {
    context.askNow(`${cause}. Give --step ${window} to read the time between as dry, or --step ${step}.`);
  }
  if (looksLike) context.askNow(`${where} seldom falls, as if its rows repeat a running total. ${choice}.`);
  const couldBe = partFalls === 0 && rises + holds > 2 * falls;
  if (isNamed ? !cannotBe : couldBe && column.labels.some(namesSum)) {
    context.askNow(`${where} is named as a total, and its values do not show of what. ${choice}.`);
  }
  if (isNamed) context.notes.push("Despite its name, the rain column rises and falls as no running total does.");
  return false;
}

/** A test of whether the schedule, if there is one, starts the total again just before a row. */
function dueResetsOf(readings: Readings): (row: number) => boolean {
  const schedule = scheduleOf(readings);
  if (!schedule) return () => false;
  const periodOf = (row: number): number => Math.ceil((readings.times[row] - schedule.phase - 30) / schedule.period);
  return (row) => periodOf(row) !== periodOf(row - 1);
}

/** Each value becomes the rain since the row before. The first row only sets the level. */
export function toDepths(context: ParseContext, totals: Readings): Readings {
  const readings = withoutGlitches(context, totals, dueResetsOf(totals));
  const { times, values, lines } = readings;
  const isDueToReset = dueResetsOf(readings);
  let [level, resets, firstLine] = [values[0], 0, 0];
  values[0] = 0;
  for (let row = 1; row < values.length; row++) {
    const total = values[row];
    if (isDueToReset(row)) {
      if (level > 0) resets++;
      level = 0;
    } else if (total < level && !isWaver(level, total)) {
      resets++;
      // A counter starts from zero. A bucket that is emptied may start from anywhere.
      const isTooFast = (total * HOUR_SECONDS) / Math.max(60, times[row] - times[row - 1]) > CLOUDBURST_MM_PER_HOUR;
      level = (total <= level / 2 || level < 10) && !isTooFast ? 0 : total;
    }
    if (resets > 0) firstLine ||= lines[row];
    values[row] = Math.max(0, Number((total - level).toFixed(9)));
    level = Math.max(level, total);
  }
  if (resets > 0)
    context.notes.push(`The running total starts again ${counted(resets, "time")}, first at line ${firstLine}.`);
  return readings;
}

/** Airport reports: the routine one has the whole hour's rain, and special ones before it repeat a part of that. */
export function routineReports(context: ParseContext, readings: Readings): Readings {
  const { times } = readings;
  const counts = new Float64Array(60);
  for (const time of times) counts[phaseOf(time, HOUR_SECONDS) / 60]++;
  // Among reports every five minutes, the routine one is the odd one out, shortly before the hour.
  const weights = counts.map(
    (count, minute) => count * (minute % 5 === 0 ? 1 : 1.5) + (minute === 55 ? 0.6 : minute / 120),
  );
  const minute = weights.indexOf(Math.max(...weights));
  const dueAt = (row: number): number =>
    Math.ceil((times[row] - minute * 60 - 30) / HOUR_SECONDS) * HOUR_SECONDS + minute * 60;
  context.notes.push(
    `Each hour's rain is taken from its last report, due at minute ${minute}; earlier ones repeat it.`,
  );
  return keep(readings, (row) => {
    times[row] = dueAt(row);
    return row + 1 === times.length || dueAt(row + 1) !== times[row];
  });
}
