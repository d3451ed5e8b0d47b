/** Puts rows in time order, and deals with times that come twice. */

import { counted } from "../../core/base/text.js";
import { DAY_SECONDS, HOUR_SECONDS, timeText } from "./cells/stamps.js";
import { linesText, type ParseContext } from "./options.js";
import { keep, type Readings } from "./readings.js";
import { spacingOf } from "./spacing.js";

const YEAR_SECONDS = 365 * DAY_SECONDS;
/** A wrong year is at least this far off, wherever in the record it stands. */
const FAR_SECONDS = 0.8 * YEAR_SECONDS;
const MAX_STRAY_ROWS = 3;

function countSteps(times: Float64Array, sign: number): number {
  let count = 0;
  for (let row = 1; row < times.length; row++) if (Math.sign(times[row] - times[row - 1]) === sign) count++;
  return count;
}

/** Whether clocks are changed at such a time: in the small hours of a Sunday, in spring or autumn. */
function isClockChange(seconds: number): boolean {
  const date = new Date(seconds * 1000);
  return (
    date.getUTCDay() === 0 && seconds % DAY_SECONDS <= 4 * HOUR_SECONDS && [2, 3, 8, 9, 10].includes(date.getUTCMonth())
  );
}

/** Local time repeats an hour in autumn. From there until the hour is skipped again, rows move an hour later. */
function undoClockChanges(context: ParseContext, { times, lines }: Readings): void {
  let [shift, previous, step] = [0, times[0], times[1] - times[0]];
  for (let row = 1; row < times.length; row++) {
    const next = times[row] - previous;
    previous = times[row];
    if (
      next === step + (shift === 0 ? -HOUR_SECONDS : HOUR_SECONDS) &&
      step <= HOUR_SECONDS &&
      isClockChange(previous)
    ) {
      if (shift === 0) context.notes.push(`Clocks go back at line ${lines[row]}; the rows after it keep summer time.`);
      shift = HOUR_SECONDS - shift;
    } else step = next;
    times[row] += shift;
  }
}

export function putInOrder(context: ParseContext, readings: Readings): void {
  const { times, values, lines } = readings;
  if (countSteps(times, -1) > countSteps(times, 1)) {
    for (const array of [times, values, lines]) array.reverse();
    context.notes.push("The newest row comes first.");
  }
  undoClockChanges(context, readings);
  sort(context, readings);
  refuseStrayTimes(context, readings);
}

function sort(context: ParseContext, { times, values, lines }: Readings): void {
  const early = times.findIndex((time, row) => row > 0 && time < times[row - 1]);
  if (early < 0) return;
  context.notes.push(`Rows are out of order, first at line ${lines[early]}, and were sorted.`);
  const order = Array.from(times.keys()).sort((a, b) => times[a] - times[b]);
  const spare = new Float64Array(times.length);
  for (const array of [times, values, lines]) {
    spare.set(array);
    for (let row = 0; row < order.length; row++) array[row] = spare[order[row]];
  }
}

/** The rows, which are in order, between the gaps that are both long and far beyond their pace. */
function clustersOf({ times, lines }: Readings): { from: number; to: number; minLine: number; maxLine: number }[] {
  const far = Math.max(FAR_SECONDS, 20 * (spacingOf(times)?.stepSeconds ?? 0));
  const clusters = [];
  for (let from = 0, to = 0; from < times.length; from = to) {
    let [minLine, maxLine] = [Infinity, 0];
    for (; to === from || times[to] - times[to - 1] < far; to++) {
      minLine = Math.min(minLine, lines[to]);
      maxLine = Math.max(maxLine, lines[to]);
    }
    clusters.push({ from, to, minLine, maxLine });
  }
  return clusters;
}

/** A mistyped year, or a clock that was not yet set. Whole storms of several years, one after another, are neither. */
function refuseStrayTimes(context: ParseContext, readings: Readings): void {
  const { times, lines } = readings;
  const clusters = clustersOf(readings);
  const main = clusters.reduce((a, b) => (b.to - b.from > a.to - a.from ? b : a));
  for (const cluster of clusters.filter((other) => other !== main)) {
    const { from, to, minLine, maxLine } = cluster;
    const apartSeconds = from < main.from ? times[to] - times[to - 1] : times[from] - times[from - 1];
    const isAmongOthers = minLine > main.minLine && maxLine < main.maxLine;
    const isAlone = to - from <= MAX_STRAY_ROWS && context.options.step === undefined;
    if (!isAmongOthers && !isAlone && apartSeconds < 10 * YEAR_SECONDS) continue;
    const years = Math.round(apartSeconds / YEAR_SECONDS);
    const cause = `${timeText(times[from])} lies ${counted(years, "year")} from its neighbours`;
    context.refuse(`${cause}. Correct or remove ${linesText(minLine, maxLine)}.`, lines[from]);
  }
}

/** Overlapping downloads repeat rows. Two values for one time are refused, since either could be right. */
export function withoutRepeats(context: ParseContext, readings: Readings): Readings {
  const { times, values, lines } = readings;
  const kept = keep(readings, (row, last) => {
    if (last < 0 || times[row] !== times[last]) return true;
    if (Number.isNaN(values[last])) values[last] = values[row];
    if (values[row] === values[last] || Number.isNaN(values[row])) return false;
    const cause = `${timeText(times[row])} is also the time of line ${lines[last]}, which has another value`;
    return context.refuse(`${cause}. Remove one; or if the time of day is elsewhere, give --time-column.`, lines[row]);
  });
  const repeats = times.length - kept.times.length;
  if (repeats > 0) context.notes.push(`Left out: ${counted(repeats, "repeat")} of an earlier row.`);
  return kept;
}
