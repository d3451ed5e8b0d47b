/** Finds a second station, or a second quantity, in a table that should have one. Their rain must not be added up. */
import { sameWord } from "../../core/base/coerce.js";
import { quote } from "../../core/base/spelling.js";
import type { Row } from "./cells/rows.js";
import { DAY_SECONDS, HOUR_SECONDS, isClock } from "./cells/stamps.js";
import { cleanCell } from "./cells/values.js";
import { type Column, columnText, type Head } from "./columns/head.js";
import { namesSeries } from "./columns/vocabulary.js";
import type { ParseContext } from "./options.js";
import { spacingOf } from "./spacing.js";

const MAX_STATIONS = 50;
/** So many rows at a steady pace are a record of their own, rather than chance. */
const MIN_STATION_ROWS = 4;

interface Change {
  readonly column: Column;
  readonly to: string;
  readonly row: number;
  readonly line: number;
}

const couldName = (cell: string): boolean => /^\d+$|\p{L}/u.test(cell) && !isClock(cell) && !/\d\W\d+\W\d/.test(cell);

/** A column tells stations apart if its name says so, or if the rows' times show it. */
export class StationWatch {
  /** The columns that have had one value so far. */
  #steady: { column: Column; isNamed: boolean; raw?: string }[];
  readonly #firstChanges: Change[] = [];

  /** In a known layout, only a name counts: its kinds of report take turns as stations do. */
  constructor(
    private readonly context: ParseContext,
    private readonly head: Head,
    others: readonly Column[],
    isKnownLayout: boolean,
  ) {
    this.#steady = others
      .map((column) => ({ column, isNamed: namesSeries(column.name) }))
      .filter(({ column, isNamed }) => isNamed || (!isKnownLayout && couldName(column.sample[0])));
  }

  /** `row` counts the rows that were taken before this one. */
  take({ cells, line }: Row, row: number): void {
    for (const watched of this.#steady) {
      const { column, isNamed, raw } = watched;
      if (cells[column.index] === raw) continue;
      watched.raw = cells[column.index];
      const to = cleanCell(watched.raw);
      if (to === "" || sameWord(to, column.sample[0])) continue;
      const change = { column, to, row, line };
      if (isNamed) this.#refuse(change, "");
      this.#firstChanges.push(change);
      this.#steady = this.#steady.filter((other) => other !== watched);
    }
  }

  /** The rows are still in the file's order. */
  finish(times: Float64Array, lines: Uint32Array): void {
    const timeOf = new Map([...lines.subarray(0, this.head.sample.length)].map((line, row) => [line, times[row]]));
    for (const change of this.#firstChanges) {
      if (startsAgain(times, change.row)) this.#refuse(change, ", where the time starts again");
      if (this.#takesTurns(change.column, timeOf)) this.#refuse(change, ", and each has rows at a pace of its own");
    }
  }

  #takesTurns({ sample }: Column, timeOf: ReadonlyMap<number, number>): boolean {
    const groups = new Map<string, number[]>();
    let turns = 0;
    for (const [row, cell] of sample.entries()) {
      const time = timeOf.get(this.head.sample[row].line);
      if (time === undefined) continue;
      groups.set(cell, [...(groups.get(cell) ?? []), time]);
      if (groups.size > MAX_STATIONS) return false;
      if (row > 0 && cell !== sample[row - 1]) turns++;
    }
    const fewest = Math.min(...[...groups.values()].map(({ length }) => length));
    if (groups.size < 2 || fewest < MIN_STATION_ROWS || turns < fewest) return false;
    if ([...groups].every(([cell, times]) => times.every((time) => isPartOfTime(cell, time)))) return false;
    return [...groups].every(([cell, times]) => {
      const spacing = spacingOf(Float64Array.from(times).sort());
      // The days of the week take turns too.
      const isSteady = spacing !== undefined && spacing.share >= 0.8 && spacing.stepSeconds <= DAY_SECONDS;
      return isSteady && couldName(cell);
    });
  }

  #refuse({ column, to, line }: Change, evidence: string): never {
    const cause = `${columnText(column)} changes from ${quote(column.sample[0])} to ${quote(to)}${evidence}`;
    const otherwise = evidence && " If that column names none, remove it.";
    this.context.refuse(`${cause}. Keep only the rain of one station.${otherwise}`, line);
  }
}

/** Whether the time goes back at this row, to the start or by more than clocks do in autumn, and then on as before. */
function startsAgain(times: Float64Array, row: number): boolean {
  if (row < MIN_STATION_ROWS) return false;
  const forward = Math.sign(times[row - 1] - times[0]);
  const backSeconds = (times[row - 1] - times[row]) * forward;
  const isSecondRecord = backSeconds > HOUR_SECONDS || backSeconds > 0.9 * Math.abs(times[row - 1] - times[0]);
  return isSecondRecord && (times[row + 1] - times[row]) * forward > 0;
}

/** Such as a column of minutes, or of AM and PM, beside the whole time. */
function isPartOfTime(cell: string, time: number): boolean {
  const ofDay = Math.round(time - Math.floor(time / DAY_SECONDS) * DAY_SECONDS);
  const [hour, minute] = [Math.floor(ofDay / HOUR_SECONDS), Math.floor(ofDay / 60) % 60];
  return /^[ap]m$/i.test(cell) || [ofDay % 60, minute, hour, hour || 24, hour * 100 + minute].includes(Number(cell));
}
