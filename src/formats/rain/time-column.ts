/** Finds the column, or the columns, that give a row's time. */
import { listOf, quote } from "../../core/spelling.js";
import { type Column, choicesText, columnGiven, type Head, mostly } from "./head.js";
import { DATE_ORDERS, type Inquiry } from "./options.js";
import { isClock, isStamp, readDate, splitStamp, timeText } from "./stamps.js";
import { cleanCell, numberOf } from "./values.js";
import { namesTime, TIME_PARTS } from "./vocabulary.js";

export interface TimeSource {
  readonly columns: readonly Column[];
  /** A row's time as one piece of text. */
  text(cells: readonly string[]): string;
}

function source(columns: readonly Column[], join: (parts: string[]) => string): TimeSource {
  return { columns, text: (cells) => join(columns.map(({ index }) => cleanCell(cells[index]))) };
}

const whole = (column: Column): TimeSource => ({ columns: [column], text: (cells) => cleanCell(cells[column.index]) });

/** Year, month, day and then hour, minute and second, as far as they go. */
function fromParts(columns: readonly Column[]): TimeSource {
  return source(columns, ([year, month, day, hour = "0", minute = "0", second = "0"]) =>
    year === "" ? "" : `${year}-${month}-${day} ${hour.includes(":") ? hour : `${hour}:${minute}:${second}`}`,
  );
}

/** A date, and then a time of day: as a clock, a part of a day, HHMM, or hours and minutes in columns of their own. */
function fromDateAndClock(columns: readonly Column[]): TimeSource {
  const { sample } = columns[1];
  const packed = sample.some((cell) => /^\d{3,}$/.test(cell));
  const digits = sample.some((cell) => /^\d{5,6}$/.test(cell)) ? 6 : 4;
  const fraction = sample.some((cell) => /^0[.,]\d{3}/.test(cell));
  return source(columns, ([dateText, clock, ...rest]) => {
    // A spreadsheet may write the date as a serial, or with a midnight of its own.
    const stamp = /^\d{5}$|:/.test(dateText) ? splitStamp(dateText) : undefined;
    const date = stamp ? stamp.date || timeText(stamp.seconds).slice(0, 10) : dateText;
    if (fraction) return `${date} ${timeText(Math.round((numberOf(clock) ?? 0) * 86_400)).slice(11)}`;
    if (!/^\d+$/.test(clock)) return [date, clock, ...rest].join(" ").trim();
    return `${date} ${(packed ? (clock.padStart(digits, "0").match(/../g) ?? []) : [clock, ...rest, "0"].slice(0, 3)).join(":")}`;
  });
}

/** Seconds, minutes or hours from the start of an experiment. */
function elapsed(column: Column): TimeSource | undefined {
  const label = column.labels.join(" ");
  const unit = [TIME_PARTS.second, TIME_PARTS.minute, TIME_PARTS.hour].findIndex((names) => names(label));
  if (unit < 0 || !mostly(column.sample, (cell) => numberOf(cell) !== undefined && !isStamp(cell))) return undefined;
  return source([column], ([cell]) => {
    const seconds = (numberOf(cell) ?? Number.NaN) * 60 ** unit;
    return Math.abs(seconds) < 4e9 ? timeText(seconds) : cell;
  });
}

/** The first of the named parts that the file has, each looked for after the one before it and then anywhere. */
function partColumns(columns: readonly Column[], parts: (keyof typeof TIME_PARTS)[]): Column[] {
  const found: Column[] = [];
  for (const part of parts) {
    // "MM" is a month after the year, and a minute after the hour.
    const fits = ({ name }: Column): boolean =>
      (TIME_PARTS[part](name) && !/mm|\//i.test(name) && name.length < 14) ||
      (/^m[oi]/.test(part) && /^mm$/i.test(name));
    const free = columns.filter((column) => fits(column) && !found.includes(column));
    const column = free.find(({ index }) => index > (found.at(-1)?.index ?? -1)) ?? free[0];
    if (!column) break;
    found.push(column);
  }
  return found;
}

function candidates({ columns }: Head): TimeSource[] {
  const clocks = columns.filter(({ sample }) => mostly(sample, isClock));
  const withHalf = (column: Column): Column[] => {
    const next = columns[column.index + 1];
    return next && mostly(next.sample, (cell) => /^[ap]m$/i.test(cell)) ? [column, next] : [column];
  };
  const stamped = columns.filter(({ name, sample }) => {
    // Any counter or station number could pass for a spreadsheet's date.
    const isCount = sample.every((cell) => /^\d{5}$/.test(cell));
    const isBare = mostly(sample, (cell) => numberOf(cell) !== undefined && !/^(19|20)\d{6}/.test(cell));
    const trusted = namesTime(name) || !isBare || (!isCount && sample === columns[0].sample);
    return trusted && mostly(sample, isStamp);
  });
  const isDateOnly = ({ sample }: Column): boolean =>
    sample.every((cell) => !((splitStamp(cell)?.seconds ?? 0) % 86_400));
  const hourParts = partColumns(columns, ["hour", "minute", "second"]);
  const found = stamped.map((column) => {
    if (!isDateOnly(column)) return whole(column);
    const clock = clocks.find(({ index }) => index > column.index) ?? clocks[0];
    const named = columns.find((other) => other.index === column.index + 1 && namesTime(other.name));
    const rest = clock
      ? withHalf(clock)
      : hourParts.length > 0
        ? hourParts
        : named && !stamped.includes(named) && [named];
    return rest ? fromDateAndClock([column, ...rest]) : whole(column);
  });
  const parts = partColumns(columns, ["year", "month", "day", "hour", "minute", "second"]);
  if (parts.length >= 3) found.push(fromParts(parts.length === 3 ? [...parts, ...clocks.slice(0, 1)] : parts));
  if (found.length > 0 || columns.filter(({ name }) => namesTime(name)).length > 1) return found;
  return [elapsed(columns[0]) ?? []].flat();
}

/** The sample's times under each order of day and month. */
function sampleTimes(head: Head, time: TimeSource): number[][] {
  const stamps = head.sample.map(({ cells }) => splitStamp(time.text(cells)));
  const dates = stamps.map((stamp) => stamp && readDate(stamp.date));
  return DATE_ORDERS.map((order) =>
    stamps.map(
      (stamp, row) => (dates[row]?.[order] ?? Number.NaN) + (stamp?.seconds ?? 0) - (stamp?.offsetSeconds ?? 0),
    ),
  );
}

function given(inquiry: Inquiry, head: Head, text: string): TimeSource {
  const names = head.columns.some(({ name }) => name === text) ? [text] : text.split(/\s*[,+]\s*/);
  const columns = names.map((name) => columnGiven(inquiry, head, "--time-column", name));
  if (columns.length === 1) {
    const [column] = columns;
    return candidates(head).find((time) => time.columns.includes(column)) ?? elapsed(column) ?? whole(column);
  }
  return mostly(columns[0].sample, isStamp) ? fromDateAndClock(columns) : fromParts(columns);
}

/** Undefined after asking. */
export function timeSourceOf(inquiry: Inquiry, head: Head): TimeSource | undefined {
  if (inquiry.options.timeColumn !== undefined) return given(inquiry, head, inquiry.options.timeColumn);
  const readable = candidates(head)
    .map((time) => {
      const readings = sampleTimes(head, time);
      const distinct = Math.max(...readings.map((times) => new Set(times.filter(Number.isFinite)).size));
      const certain = readings[0].every((seconds, row) => seconds === readings[1][row]);
      return { time, readings, distinct, certain };
    })
    .filter(({ distinct }) => distinct > 0);
  // A column that seldom changes, such as the day alone or the time of the export, is no rival.
  const finest = Math.max(...readable.map(({ distinct }) => distinct));
  const rivals = readable.filter(({ distinct }) => distinct > finest / 2).sort((a, b) => +b.certain - +a.certain);
  if (rivals.length === 0) {
    const advice = "Give --time-column; for a time in several columns, list them from the year or date down, as 1,2";
    return inquiry.ask(`no column reads as a date and time. ${advice}. The columns are ${choicesText(head.columns)}.`);
  }
  const inStep = (a: number[], b: number[]): boolean => a.every((seconds, row) => seconds - b[row] === a[0] - b[0]);
  const [first, ...others] = rivals;
  if (others.every(({ readings }) => readings.some((a) => first.readings.some((b) => inStep(a, b))))) return first.time;
  const choices = rivals.map(({ time }) => {
    const numbers = time.columns.map(({ index }) => index + 1).join(",");
    return `--time-column ${numbers} (${quote(time.text(head.sample[0].cells))})`;
  });
  return inquiry.ask(`the rows have more than one time, and they disagree. Give ${listOf(choices, "or")}.`);
}
