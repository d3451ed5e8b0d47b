/** Finds the column, or the columns, that give a row's time. */
import { listOf, quote } from "../../../core/base/spelling.js";
import { DAY_SECONDS, isClock, isStamp, readDate, splitStamp, timeText } from "../cells/stamps.js";
import { cleanCell, numberOf } from "../cells/values.js";
import { DATE_ORDERS, type ParseContext } from "../options.js";
import { spacingOf } from "../spacing.js";
import { type Column, choicesText, columnGiven, type Head, mostly } from "./head.js";
import { namesTime, TIME_PARTS } from "./vocabulary.js";

export interface TimeSource {
  readonly columns: readonly Column[];
  /** A row's time as one piece of text. */
  text(cells: readonly string[]): string;
}

type Part = keyof typeof TIME_PARTS;

const DATE_PARTS: Part[][] = [
  ["year", "month", "day"],
  ["year", "dayOfYear"],
];

function source(columns: readonly Column[], join: (parts: string[]) => string): TimeSource {
  return { columns, text: (cells) => join(columns.map(({ index }) => cleanCell(cells[index]))) };
}

/** YYMMDDhhmm has the ten digits of seconds since 1970. Those do not keep its form for long, or lie decades ahead. */
function lacksCentury({ sample }: Column): boolean {
  const fits = sample.every((cell) => /^\d{10}$/.test(cell) && isStamp(`20${cell}`));
  return fits && !/^(19|20)/.test(sample[0]) && (sample.length > 60 || Number(sample[0]) > 2.1e9);
}

function whole(column: Column): TimeSource {
  const century = lacksCentury(column) ? "20" : "";
  return { columns: [column], text: (cells) => century + cleanCell(cells[column.index]) };
}

/** From a date's own column, from a year and a day of the year, or from a year, a month and a day. */
function dateText(parts: string[]): string {
  const [first, second] = parts;
  if (first === "" || parts.length === 3) return first && parts.join("-");
  if (parts.length === 2) {
    const isDay = /^\d{4} \d{1,3}$/.test(parts.join(" ")) && Number(second) >= 1 && Number(second) <= 366;
    return isDay ? timeText(Date.UTC(Number(first), 0, Number(second)) / 1000).slice(0, 10) : parts.join(" ");
  }
  // A spreadsheet may write the date as a serial, or with a midnight of its own.
  const stamp = /^\d{5}$|:/.test(first) ? splitStamp(first) : undefined;
  return stamp ? stamp.date || timeText(stamp.seconds).slice(0, 10) : first;
}

/** A date, and then a time of day: as a clock, a part of a day, HHMM, or hours and minutes in columns of their own. */
function fromDateAndClock(dates: readonly Column[], clocks: readonly Column[]): TimeSource {
  const sample = clocks[0]?.sample ?? [];
  const packed = sample.some((cell) => /^\d{3,}$/.test(cell));
  const digits = sample.some((cell) => /^\d{5,6}$/.test(cell)) ? 6 : 4;
  const fraction = sample.some((cell) => /^0[.,]\d{3}/.test(cell));
  return source([...dates, ...clocks], (parts) => {
    const date = dateText(parts.slice(0, dates.length));
    const [clock = "", ...rest] = parts.slice(dates.length);
    const part = fraction ? numberOf(clock) : undefined;
    if (part !== undefined && Math.abs(part) < 1)
      return `${date} ${timeText(Math.round(part * DAY_SECONDS)).slice(11)}`;
    if (!/^\d+$/.test(clock)) return [date, clock, ...rest].join(" ").trim();
    const numbers = packed ? (clock.padStart(digits, "0").match(/../g) ?? []) : [clock, ...rest, "0"].slice(0, 3);
    return `${date} ${numbers.join(":")}`;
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
function partColumns(columns: readonly Column[], parts: Part[]): Column[] {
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

/** Under names that say nothing: a year, a month and a day, and as many more columns as tell the rows apart. */
function fromPlaces(head: Head): TimeSource | undefined {
  const { columns } = head;
  const holds = (index: number, least: number, most: number): boolean =>
    columns[index]?.sample.every((cell) => /^\d+$/.test(cell) && Number(cell) >= least && Number(cell) <= most);
  const year = columns.findIndex(
    ({ index }) => holds(index, 1900, 2100) && holds(index + 1, 1, 12) && holds(index + 2, 1, 31),
  );
  for (let end = year + 3; year >= 0 && end <= Math.min(year + 6, columns.length); end++) {
    const time = fromDateAndClock(columns.slice(year, year + 3), columns.slice(year + 3, end));
    const [times] = sampleTimes(head, time);
    const directions = new Set(times.slice(1).map((seconds, row) => Math.sign(seconds - times[row])));
    if (directions.size === 1 && (directions.has(1) || directions.has(-1))) return time;
  }
  return undefined;
}

function candidates(head: Head): TimeSource[] {
  const { columns } = head;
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
    sample.every((cell) => !((splitStamp(cell)?.seconds ?? 0) % DAY_SECONDS));
  const clockAfter = (dates: readonly Column[]): Column[] => {
    const last = Math.max(...dates.map(({ index }) => index));
    const clock = clocks.find(({ index }) => index > last) ?? clocks[0];
    if (clock) return withHalf(clock);
    const free = columns.filter((column) => !dates.includes(column) && !stamped.includes(column));
    const parts = partColumns(free, ["hour", "minute", "second"]);
    return parts.length > 0 ? parts : free.filter(({ index, name }) => index === last + 1 && namesTime(name));
  };
  const found = stamped.map((column) => {
    const clock = isDateOnly(column) ? clockAfter([column]) : [];
    return clock.length > 0 ? fromDateAndClock([column], clock) : whole(column);
  });
  const dates = DATE_PARTS.map((parts) => partColumns(columns, parts)).find(
    (parts, at) => parts.length === DATE_PARTS[at].length,
  );
  if (dates) found.push(fromDateAndClock(dates, clockAfter(dates)));
  if (found.length > 0) return found;
  const namesOneTime = columns.filter(({ name }) => namesTime(name)).length <= 1;
  return [fromPlaces(head) ?? (namesOneTime ? elapsed(columns[0]) : undefined) ?? []].flat();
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

function given(context: ParseContext, head: Head, text: string): TimeSource {
  const names = head.columns.some(({ name }) => name === text) ? [text] : text.split(/\s*[,+]\s*/);
  const columns = names.map((name) => columnGiven(context, head, "--time-column", name));
  if (columns.length === 1) {
    const [column] = columns;
    return candidates(head).find((time) => time.columns.includes(column)) ?? elapsed(column) ?? whole(column);
  }
  const hasDayOfYear = TIME_PARTS.dayOfYear(columns[1].name) || columns[1].sample.some((cell) => Number(cell) > 12);
  const count = mostly(columns[0].sample, isStamp) ? 1 : hasDayOfYear ? 2 : 3;
  return fromDateAndClock(columns.slice(0, count), columns.slice(count));
}

/** The same times in another zone, or times within the same rows, such as that of a gust. */
function agree(times: number[], others: number[]): boolean {
  if (times.every((seconds, row) => seconds - others[row] === times[0] - others[0])) return true;
  const step = spacingOf(Float64Array.from(times.filter(Number.isFinite)).sort())?.stepSeconds ?? 0;
  const distances = times.map((seconds, row) => Math.abs(seconds - others[row]));
  return mostly(distances, Number.isFinite) && !distances.some((distance) => distance > step);
}

/** Undefined after asking. */
export function timeSourceOf(context: ParseContext, head: Head): TimeSource | undefined {
  if (context.options.timeColumn !== undefined) return given(context, head, context.options.timeColumn);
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
    return context.ask(`no column reads as a date and time. ${advice}. The columns are ${choicesText(head.columns)}.`);
  }
  const [first, ...others] = rivals;
  if (others.every(({ readings }) => readings.some((a) => first.readings.some((b) => agree(b, a))))) return first.time;
  const choices = rivals.map(({ time }) => {
    const numbers = time.columns.map(({ index }) => index + 1).join(",");
    return `--time-column ${numbers} (${quote(time.text(head.sample[0].cells))})`;
  });
  return context.ask(`the rows have more than one time, and they disagree. Give ${listOf(choices, "or")}.`);
}
