/** Puts rows in time order, and deals with times that come twice. */

import { DAY_SECONDS, timeText } from "./cells/stamps.js";
import { counted, type ParseContext } from "./options.js";
import { keep, type Readings } from "./readings.js";

const HOUR = 3600;

function countSteps(times: Float64Array, sign: number): number {
  let count = 0;
  for (let row = 1; row < times.length; row++) if (Math.sign(times[row] - times[row - 1]) === sign) count++;
  return count;
}

/** Whether clocks are changed at such a time: in the small hours of a Sunday, in spring or autumn. */
function isClockChange(seconds: number): boolean {
  const date = new Date(seconds * 1000);
  return date.getUTCDay() === 0 && seconds % DAY_SECONDS <= 4 * HOUR && [2, 3, 8, 9, 10].includes(date.getUTCMonth());
}

/** Local time repeats an hour in autumn. From there until the hour is skipped again, rows move an hour later. */
function undoClockChanges(context: ParseContext, { times, lines }: Readings): void {
  let [shift, previous, step] = [0, times[0], times[1] - times[0]];
  for (let row = 1; row < times.length; row++) {
    const next = times[row] - previous;
    previous = times[row];
    if (next === step + (shift === 0 ? -HOUR : HOUR) && step <= HOUR && isClockChange(previous)) {
      if (shift === 0) context.notes.push(`Clocks go back at line ${lines[row]}; the rows after it keep summer time.`);
      shift = HOUR - shift;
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
