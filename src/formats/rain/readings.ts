/** The one pass over a file: each row's time and value, kept as bare numbers so that years of rows fit in memory. */

import { listOf, quote } from "../../core/base/spelling.js";
import { counted } from "../../core/base/text.js";
import type { Row } from "./cells/rows.js";
import { type DateReadings, readDate, stampSplitter, timeText } from "./cells/stamps.js";
import { cleanCell, isTrace, markedOf, numberOf, rainValueOf } from "./cells/values.js";
import { columnText, type Head } from "./columns/head.js";
import type { RainSource } from "./columns/rain-column.js";
import type { TimeSource } from "./columns/time-column.js";
import { unitOf } from "./columns/vocabulary.js";
import { DATE_ORDERS, type DateOrder, type ParseContext } from "./options.js";
import { StationWatch } from "./stations.js";

export const MAX_ROWS = 20_000_000;

/** Arrays of one length. Later steps change them in place. */
export interface Readings {
  readonly times: Float64Array;
  /** NaN where missing. */
  readonly values: Float64Array;
  readonly lines: Uint32Array;
}

/** Rows that follow one another on one date. */
interface Day {
  readonly firstRow: number;
  readonly text: string;
  readonly starts: DateReadings;
}

const ORDER_NAMES = { dmy: "day first", mdy: "month first", ymd: "year first" };

function grown<T extends Float64Array | Uint32Array>(old: T, larger: T): T {
  larger.set(old);
  return larger;
}

export class RowReader {
  /** The first offset from UTC that a row gives. All times are moved to it. */
  offsetSeconds?: number;
  /** The line of a value such as 1,234 in a file that does not show whether its comma is a decimal mark. */
  doubtfulCommaLine?: number;

  #count = 0;
  #times = new Float64Array(1024);
  #values = new Float64Array(1024);
  #lines = new Uint32Array(1024);
  readonly #splitStamp = stampSplitter();
  readonly #days: Day[] = [];
  /** What each distinct cell meant. Rain values repeat, so most rows are a look-up. */
  readonly #known = new Map<string | undefined, number>();
  readonly #marks = { traces: 0, dashes: [] as number[], decimalComma: false };
  readonly #flagged = { flags: new Set<string>(), count: 0, firstLine: 0 };
  readonly #skipped = { count: 0, firstLine: 0 };
  /** Rows with a value but no time, which are a footer only if no data follows. */
  #footer?: { row: Row; count: number };
  readonly #stations: StationWatch;

  constructor(
    private readonly context: ParseContext,
    private readonly head: Head,
    private readonly time: TimeSource,
    private readonly rain: RainSource,
  ) {
    const others = head.columns.filter((column) => column !== rain.column && !time.columns.includes(column));
    this.#stations = new StationWatch(context, head, others, rain.layout !== undefined);
  }

  take(row: Row): void {
    if (row.line <= (this.head.above.at(-1)?.line ?? 0)) return;
    const stamp = this.#splitStamp(this.time.text(row.cells));
    const isSameDay = stamp !== undefined && stamp.date === this.#days.at(-1)?.text;
    const starts = stamp && !isSameDay ? readDate(stamp.date) : undefined;
    const isTorn = row.open && row.cells.length < this.head.sample[0].cells.length;
    if (isTorn || !stamp || !(isSameDay || starts)) {
      this.#leaveOut(row, isTorn);
      return;
    }
    if (this.#footer) this.#refuseTime(this.#footer.row);
    this.#checkShape(row);
    const { column, layout } = this.rain;
    if (column && layout?.sharesRows && cleanCell(row.cells[column.index]) === "") return;
    this.#stations.take(row, this.#count);
    if (starts) this.#days.push({ firstRow: this.#count, text: stamp.date, starts });
    this.offsetSeconds ??= stamp.offsetSeconds;
    const shift = stamp.offsetSeconds === undefined ? 0 : (this.offsetSeconds ?? 0) - stamp.offsetSeconds;
    this.#push(stamp.seconds + shift, column ? this.#value(row.cells[column.index], row.line) : 1, row.line);
  }

  /** Undefined after asking. */
  finish(): Readings | undefined {
    const { context } = this;
    if (this.#count === 0) this.#refuseTime(this.head.sample[0]);
    const { count, firstLine } = this.#skipped;
    const { traces, dashes, decimalComma } = this.#marks;
    if (count > 0) context.notes.push(`Left out: ${counted(count, "line")} with no reading, from line ${firstLine}.`);
    if (traces > 0) context.notes.push(`A trace of rain counts as none, in ${counted(traces, "row")}.`);
    if (this.#flagged.count > 0) {
      const { flags, count, firstLine } = this.#flagged;
      const which = [...flags].map(quote).join(", ");
      context.notes.push(
        `A value with a flag (${which}) is read as it stands, in ${counted(count, "row")} from line ${firstLine}.`,
      );
    }
    // Some services write a dash for no rain. No gauge worth reading is out of order most of the time.
    if (dashes.length > this.#count / 2 && dashes.length < this.#count) {
      for (const row of dashes) this.#values[row] = 0;
      context.notes.push(`A dash stands in most rows (${dashes.length}), so it is read as dry rather than missing.`);
    }
    if (decimalComma) this.doubtfulCommaLine = undefined;
    const order = this.#dateOrder();
    if (!order) return undefined;
    this.#days.forEach(({ firstRow, starts }, day) => {
      const end = this.#days[day + 1]?.firstRow ?? this.#count;
      for (let row = firstRow; row < end; row++) this.#times[row] += starts[order] ?? Number.NaN;
    });
    const readings = firstOf({ times: this.#times, values: this.#values, lines: this.#lines }, this.#count);
    this.#stations.finish(readings.times, readings.lines);
    return readings;
  }

  #push(seconds: number, value: number, line: number): void {
    if (this.#count === MAX_ROWS) this.context.refuse(`has more than ${counted(MAX_ROWS, "row")}. Split it.`, line);
    if (this.#count === this.#times.length) {
      // A page that is never written takes no memory, so few large steps cost less than many small ones.
      const size = Math.min(this.#count * 32, MAX_ROWS);
      this.#times = grown(this.#times, new Float64Array(size));
      this.#values = grown(this.#values, new Float64Array(size));
      this.#lines = grown(this.#lines, new Uint32Array(size));
    }
    this.#times[this.#count] = seconds;
    this.#values[this.#count] = value;
    this.#lines[this.#count++] = line;
  }

  #value(raw: string | undefined, line: number): number {
    const known = this.#known.get(raw);
    if (known !== undefined) return known;
    const text = cleanCell(raw);
    const { value: bare, unit, flag } = markedOf(text);
    const cell = unit === undefined || this.#isOwnUnit(unit, text, line) ? bare : text;
    const isMarked = this.context.options.missing?.some(
      (mark) => mark === text || mark === cell || Number(mark) === numberOf(cell),
    );
    const value = isMarked ? Number.NaN : rainValueOf(cell);
    if (value === undefined || value < 0 || value === Infinity) {
      const cause = `${quote(text)} is ${value === undefined ? "not a number" : "no amount of rain"}`;
      this.context.askNow(`${cause}. Correct it, or if it marks a missing value give --missing=${quote(cell)}.`, line);
    }
    if (/^[1-9]\d{0,2},\d{3}$/.test(cell)) this.doubtfulCommaLine ??= line;
    else if (/,\d*$/.test(cell)) this.#marks.decimalComma = true;
    if (flag && !Number.isNaN(value)) {
      this.#flagged.flags.add(flag);
      if (this.#flagged.count++ === 0) this.#flagged.firstLine = line;
    } else if (isTrace(cell)) this.#marks.traces++;
    else if (/^--?$/.test(cell) && !isMarked) this.#marks.dashes.push(this.#count);
    else if (this.#known.size < 10_000) this.#known.set(raw, value);
    return value;
  }

  /** False for letters that are no unit. */
  #isOwnUnit(mark: string, text: string, line: number): boolean {
    const [marked, own] = [unitOf(mark), this.rain.cellUnit ?? this.rain.unit];
    if (marked && own && marked.mm !== own.mm) {
      this.context.refuse(
        `${quote(text)} is in ${marked.name}, and the column in ${own.name}. Keep to one unit.`,
        line,
      );
    }
    return marked !== undefined;
  }

  /** Faults that would otherwise pass for good numbers. */
  #checkShape({ cells, line }: Row): void {
    const { namedWidth, isSpaced, columns } = this.head;
    if (namedWidth > 0 && cells.length > namedWidth && numberOf(cleanCell(cells[namedWidth])) !== undefined) {
      const advice = "Name every column; with decimal commas, separate the columns with semicolons";
      this.context.refuse(`the row has ${cells.length} cells, but the header has ${namedWidth}. ${advice}.`, line);
    }
    if (isSpaced && cells.length < columns.length && columns.length > this.time.columns.length + 1) {
      const cause = `the row has ${cells.length} cells of ${columns.length}, and spaces do not show which is empty`;
      this.context.refuse(`${cause}. Write NA in it.`, line);
    }
  }

  /** Remarks, repeated headers and footers are left out. A value whose time is at fault is not. */
  #leaveOut(row: Row, isTorn: boolean): void {
    const cells = row.cells.map(cleanCell);
    if (!cells.some(Boolean)) return;
    const { column } = this.rain;
    const hasValue = column !== undefined && numberOf(cells[column.index] ?? "") !== undefined;
    const isHeader = this.head.above.some((above) => above.cells.join() === cells.join());
    const namesTime = this.time.columns.every(({ index, name }) => name !== "" && cells[index] === name);
    if (column && namesTime && !isHeader && !isTorn && cells[column.index] !== column.name) {
      this.context.refuse("a second header starts here, with other columns. Keep one table in a file.", row.line);
    }
    if (!isTorn && !isHeader && !cells[0].startsWith("#")) {
      if (/^\d/.test(this.time.text(cells)) && (hasValue || !column)) this.#refuseTime(row);
      if (hasValue) {
        this.#footer ??= { row, count: 0 };
        if (++this.#footer.count > 10) this.#refuseTime(this.#footer.row);
      }
    }
    if (this.#skipped.count++ === 0) this.#skipped.firstLine = row.line;
  }

  #refuseTime({ cells, line }: Row): never {
    const where = listOf(this.time.columns.map(columnText), "and");
    this.context.refuse(`${quote(this.time.text(cells))} in ${where} is not a date and time.`, line);
  }

  #dateOrder(): DateOrder | undefined {
    const { context } = this;
    const { dateOrder } = context.options;
    const misfit = (order: DateOrder): Day | undefined => this.#days.find(({ starts }) => starts[order] === undefined);
    const tried = dateOrder ? [dateOrder] : DATE_ORDERS;
    let orders = tried.filter((order) => !misfit(order));
    if (orders.length === 0) {
      const [{ order, day }] = tried
        .map((order) => ({ order, day: misfit(order) as Day }))
        .sort((a, b) => b.day.firstRow - a.day.firstRow);
      const reason = dateOrder ? `as --date-order ${order} says` : "as in the rows before it";
      const cause = `${quote(day.text)} is no date with the ${ORDER_NAMES[order]}, ${reason}.`;
      context.refuse(cause, this.#lines[day.firstRow]);
    }
    const span = (order: DateOrder): number =>
      Math.abs((this.#days.at(-1)?.starts[order] ?? 0) - (this.#days[0].starts[order] ?? 0));
    // A short year comes first so seldom that it is a rival only where it brings the rows closer together.
    orders = orders.filter((order) => order !== "ymd" || orders.every((o) => o === order || span(order) < span(o)));
    const doubtful = this.#days.find(({ starts }) => orders.some((order) => starts[order] !== starts[orders[0]]));
    if (doubtful && !(orders.join() === "dmy,mdy" && /^\d+\. ?\d+\./.test(doubtful.text))) {
      const choices = orders.map((order) => `${order} (${timeText(doubtful.starts[order] ?? 0).slice(0, 10)})`);
      const question = `${quote(doubtful.text)} can be read in more than one way, and no other date settles it.`;
      return context.ask(`${question} Give --date-order ${listOf(choices, "or")}.`, this.#lines[doubtful.firstRow]);
    }
    if (this.#days.some(({ starts }) => starts.dmy !== starts.mdy || starts.dmy !== starts.ymd)) {
      context.notes.push(`Dates are read with the ${ORDER_NAMES[orders[0]]}.`);
    }
    return orders[0];
  }
}

function firstOf({ times, values, lines }: Readings, count: number): Readings {
  return { times: times.subarray(0, count), values: values.subarray(0, count), lines: lines.subarray(0, count) };
}

/** Closes up the rows that pass. The test may look at its own row and later ones, and at the last one kept. */
export function keep(readings: Readings, test: (row: number, lastKept: number) => boolean): Readings {
  const { times, values, lines } = readings;
  let count = 0;
  for (let row = 0; row < times.length; row++) {
    if (!test(row, count - 1)) continue;
    times[count] = times[row];
    values[count] = values[row];
    lines[count++] = lines[row];
  }
  return firstOf(readings, count);
}
