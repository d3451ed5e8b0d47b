/** One pass over a weather record, for its rain and for the columns beside it. */
import { quote } from "../../core/base/spelling.js";
import type { Samples } from "../../core/weather/air-record.js";
import { type Row, withTable } from "../rain/cells/rows.js";
import { cleanCell, numberOf, rainValueOf } from "../rain/cells/values.js";
import { type Column, columnText, type Head, headOf } from "../rain/columns/head.js";
import { timeSourceOf } from "../rain/columns/time-column.js";
import { type RainRecord, rainRecordOf } from "../rain/index.js";
import { ParseContext, type RainOptions } from "../rain/options.js";
import { putInOrder } from "../rain/order.js";
import { RowReader } from "../rain/readings.js";
import { airColumnsOf, kmPerUnit, namesSnow, onlyColumn, snowTest } from "./columns.js";

export const QUANTITIES = ["rain", "visibility", "cn2"] as const;
export type Quantity = (typeof QUANTITIES)[number];

/** Its times are the record's own, and rows without a value are left out. */
export interface Series extends Samples {
  readonly missing: number;
  readonly offsetSeconds?: number;
}

/** Each throws `InputError` if its column is absent or at fault, so a column that is not played spoils nothing. */
export interface WeatherTable {
  readonly rain?: RainRecord;
  readonly has: Readonly<Record<Exclude<Quantity, "rain">, boolean>>;
  visibilityKm(): Series;
  cn2(): Series;
  /** 1 in the rows that say so. Undefined if nothing tells the kind of weather. */
  readonly snow?: Samples;
}

/** Ten times the strongest turbulence that is measured near the ground. */
const MAX_CN2 = 1e-10;
/** A sensor that says 0 has seen less than its least step. */
const MIN_VISIBILITY_KM = 0.01;
const MAX_VISIBILITY_KM = 1000;

/** Takes a number from each row's cells. The rain's reader sees to the times. */
class ColumnReader {
  /** By line, as is the text of each cell that holds no number. */
  readonly #values: number[] = [];
  readonly #unread = new Map<number, string>();
  readonly #context: ParseContext;
  readonly #reader: RowReader;
  #fault: unknown;

  constructor(
    { path, options }: ParseContext,
    head: Head,
    private readonly column: Column,
    private readonly numberIn: (cells: readonly string[]) => number | undefined,
  ) {
    const { timeColumn, dateOrder } = options;
    this.#context = new ParseContext(path, { timeColumn, dateOrder });
    const time = timeSourceOf(this.#context, head) ?? this.#context.stop();
    this.#reader = new RowReader(this.#context, head, time, { column });
  }

  take(row: Row): void {
    if (this.#fault) return;
    try {
      const { index } = this.column;
      // The cell is no amount of rain, so that reader gets it empty.
      this.#reader.take(
        row.cells[index] !== this.column.name && index < row.cells.length
          ? { ...row, cells: row.cells.with(index, "") }
          : row,
      );
      const value = this.numberIn(row.cells);
      if (value === undefined) this.#unread.set(row.line, cleanCell(row.cells[this.column.index]));
      else this.#values[row.line] = value;
    } catch (error) {
      this.#fault = error;
    }
  }

  finish(what: string, scaled: (value: number) => number | undefined): Series {
    const context: ParseContext = this.#context;
    if (this.#fault) throw this.#fault;
    const readings = this.#reader.finish() ?? context.stop();
    putInOrder(context, readings);
    const [seconds, values]: number[][] = [[], []];
    const missing = readings.lines.filter((line) => Number.isNaN(this.#values[line])).length;
    for (const [row, line] of readings.lines.entries()) {
      const written = this.#values[line];
      if (Number.isNaN(written)) continue;
      const value = written === undefined ? undefined : scaled(written);
      if (value === undefined) {
        const cell = quote(this.#unread.get(line) ?? String(written));
        context.refuse(
          `${cell} in ${columnText(this.column)} is no ${what}. Correct it, or leave the cell empty.`,
          line,
        );
      }
      if (readings.times[row] === seconds.at(-1)) continue;
      seconds.push(readings.times[row]);
      values.push(value);
    }
    if (values.length === 0) context.refuse(`no row has a value in ${columnText(this.column)}.`);
    return { seconds, values, missing, offsetSeconds: this.#reader.offsetSeconds };
  }
}

/** With `rain` left open, the rain is read unless the record is plainly one of something else. */
export function readWeatherTable(path: string, options: RainOptions = {}, rain?: boolean): Promise<WeatherTable> {
  const context: ParseContext = new ParseContext(path, options);
  return withTable(context, async (table) => {
    const head = headOf(context, table);
    const columns = airColumnsOf(head);
    const readers: ColumnReader[] = [];
    const follow = (
      [column]: readonly Column[],
      numberIn: (cells: readonly string[]) => number | undefined,
    ): ColumnReader | undefined => {
      if (!column) return undefined;
      readers.push(new ColumnReader(context, head, column, numberIn));
      return readers.at(-1);
    };
    const numbers = (found: readonly Column[]): ColumnReader | undefined =>
      follow(found, (cells) => {
        const cell = cleanCell(cells[found[0].index]);
        // In a report from an airfield, 9999 is a visibility of 10 km or more.
        return cell === "9999" ? numberOf(cell) : rainValueOf(cell);
      });
    const snows = snowTest(columns.kinds);
    const [visibility, cn2] = [numbers(columns.visibility), numbers(columns.cn2)];
    const kinds = follow(columns.kinds, (cells) => Number(snows(cells)));
    async function* pieces(): AsyncGenerator<Row[]> {
      for await (const rows of table.pieces) {
        for (const reader of readers) for (const row of rows) reader.take(row);
        yield rows;
      }
    }
    const readsRain = rain ?? (columns.hasRain || !(visibility || cn2));
    const record = readsRain ? await rainRecordOf(context, { ...table, pieces: pieces() }) : undefined;
    if (!record) for await (const _ of pieces());
    const allSnow = record?.rainColumn && namesSnow(record.rainColumn) && !/rain/i.test(record.rainColumn.name);
    return {
      rain: record,
      has: { visibility: visibility !== undefined, cn2: cn2 !== undefined },
      snow: allSnow ? { seconds: [record.start], values: [1] } : kinds?.finish("kind of weather", (value) => value),
      visibilityKm() {
        const km = kmPerUnit(context, onlyColumn(context, columns.visibility, "visibility"));
        return (visibility as ColumnReader).finish("visibility", (value) =>
          value >= 0 && value * km <= MAX_VISIBILITY_KM ? Math.max(MIN_VISIBILITY_KM, value * km) : undefined,
        );
      },
      cn2() {
        onlyColumn(context, columns.cn2, "cn2");
        return (cn2 as ColumnReader).finish("Cn² in m^(-2/3)", (value) =>
          value >= 0 && value <= MAX_CN2 ? value : undefined,
        );
      },
    };
  });
}
