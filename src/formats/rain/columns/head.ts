/** Finds where a table's data starts, and what the lines above say of each column. */

import { sameWord } from "../../../core/base/coerce.js";
import { didYouMean, listOf, quote } from "../../../core/base/spelling.js";
import type { Row, Table } from "../cells/rows.js";
import { isClock, isStamp } from "../cells/stamps.js";
import { cleanCell, numberOf, rainValueOf } from "../cells/values.js";
import type { ParseContext } from "../options.js";
import { namesRain, namesTime, namesUnit, unitOf } from "./vocabulary.js";

export interface Column {
  readonly index: number;
  /** Empty in a file with no header. */
  readonly name: string;
  /** The name, and then what the other header rows hold, such as a unit. */
  readonly labels: readonly string[];
  /** What a line above the table says of its name, as in `RH = rain (0.1 mm)`. */
  readonly legend?: string;
  /** Its cells in the first rows of data. */
  readonly sample: readonly string[];
}

export interface Head {
  readonly columns: readonly Column[];
  /** The rows before the data. */
  readonly above: readonly Row[];
  /** The first rows of data. */
  readonly sample: readonly Row[];
  /** How many columns the header names; 0 with no header. */
  readonly namedWidth: number;
  /** Only spaces divide the cells, so an empty one leaves no trace. */
  readonly isSpaced: boolean;
}

const SAMPLE_ROWS = 600;
const MAX_HEADER_ROWS = 6;

const isNumber = (cell: string): boolean => numberOf(cell) !== undefined;
const isValue = (cell: string): boolean => rainValueOf(cell) !== undefined || isStamp(cell);
const filled = ({ cells }: Row): number => cells.filter(Boolean).length;

export function mostly<T>(items: readonly T[], test: (item: T) => boolean): boolean {
  return items.filter(test).length > items.length / 2;
}

/** A test that tells rows of data from titles: the column that most often has a date in it has one. */
function dataTest(rows: readonly Row[]): ((row: Row) => boolean) | undefined {
  const last = rows.slice(-40);
  const indexes = Array.from({ length: Math.max(...last.map(({ cells }) => cells.length)) }, (_, index) => index);
  for (const holds of [(cell: string): boolean => !isNumber(cell) && isStamp(cell), isStamp, isNumber]) {
    const counts = indexes.map((index) => last.filter(({ cells }) => holds(cells[index] ?? "")).length);
    const best = counts.indexOf(Math.max(...counts));
    const test = ({ cells }: Row): boolean => (holds === isNumber ? isNumber : isStamp)(cells[best] ?? "");
    // A title may have a date in it while the rows have only numbers.
    if (counts[best] > last.filter(({ cells }) => cells.filter(isNumber).length > 1).length / 2) return test;
  }
  return undefined;
}

/** The row that names the columns, among the last rows above the data. */
function namesRow(above: readonly Row[], width: number): Row | undefined {
  const score = (row: Row): number =>
    Number(row.cells.some(namesTime)) * 2 + Number(row.cells.some(namesRain)) + Math.min(filled(row), width) * 2;
  return above
    .slice(-MAX_HEADER_ROWS)
    .filter((row) => row.cells.length >= Math.min(2, width) && !row.cells.some((cell) => cell && isStamp(cell)))
    .filter((row) => row.cells[0] !== "TOA5" && !mostly(row.cells.filter(Boolean), isNumber))
    .reduce<Row | undefined>((best, row) => (best && score(best) >= score(row) ? best : row), undefined);
}

/** The first row of data. The facts of a station may have dates too, but the header comes after them. */
function dataStart(rows: readonly Row[], isData: (row: Row) => boolean): number {
  const isNewHeader = (row: Row, index: number): boolean =>
    !isData(row) &&
    row.cells.some(namesTime) &&
    !row.cells.some(isNumber) &&
    !rows.slice(0, index).some(({ cells }) => cells.join() === row.cells.join());
  const isTitle = (row: Row, index: number): boolean =>
    rows.slice(index + 1, index + MAX_HEADER_ROWS).some((next, ahead) => {
      const isFirmly = ahead === 0 && filled(next) > 1 && !next.cells[0].startsWith("#");
      return (isFirmly || !row.cells.some(isNumber)) && isNewHeader(next, index + 1 + ahead);
    });
  return rows.findIndex((row, index) => isData(row) && !isTitle(row, index));
}

/** Where a header that is one cell short lacks it: over a clock that shares the date's name, or over R's row names. */
function unnamedIndex({ cells: names }: Row, { cells }: Row): number | undefined {
  if (cells.length !== names.length + 1) return undefined;
  const date = cells.findIndex((cell) => !isNumber(cell) && isStamp(cell));
  if (date > 0 && namesTime(names[date - 1]) && !namesTime(names[date] ?? "")) return 0;
  return date >= 0 && isClock(cells[date + 1] ?? "") && !namesTime(names[date + 1] ?? "") ? date + 1 : undefined;
}

/** The names, and then the other header rows, each with its cells over their columns. */
function headerRows(above: readonly Row[], first: Row, width: number, isSpaced: boolean): Row[] {
  const names = namesRow(above, width);
  if (!names) return [];
  const gap = unnamedIndex(names, first);
  const aligned = [names, ...above.slice(-MAX_HEADER_ROWS).filter((row) => row !== names)].map((row) =>
    gap !== undefined && row.cells.length === names.cells.length
      ? { ...row, cells: row.cells.toSpliced(gap, 0, "") }
      : row,
  );
  // Among spaces, a name of two words or an empty cell would move every later name to the wrong column.
  const fits = ({ cells }: Row): boolean => !isSpaced || cells.length === width;
  return fits(aligned[0]) ? aligned.filter(fits) : [];
}

/** A column of units speaks for the numbers beside it. */
function withUnitsBeside(columns: Column[]): Column[] {
  const units = columns.find(({ name }) => namesUnit(name));
  const beside = units && [columns[units.index - 1], columns[units.index + 1]];
  const values = beside?.find((column) => column && mostly(column.sample, isNumber));
  return columns.map((column) =>
    units && column === values ? { ...column, labels: [...column.labels, units.sample[0]] } : column,
  );
}

function legendsIn(rows: readonly Row[]): Map<string, string> {
  const matches = rows.map(({ cells }) => /^([^\s=:]{1,40})(?: *[=:]| {2}) *(.+)/.exec(cells.join(" ")));
  return new Map(matches.flatMap((match) => (match ? [[match[1], match[2]]] : [])));
}

export function headOf(context: ParseContext, { sample: firstRows, separator }: Table): Head {
  const rows = firstRows
    .slice(0, SAMPLE_ROWS)
    .map((row) => ({ ...row, cells: row.cells.map(cleanCell) }))
    .filter((row) => filled(row) > 0);
  const isData = rows.length > 0 ? dataTest(rows) : undefined;
  if (!isData) context.refuse("has no rows of data. Give a table with a time and a rain value in each row.");
  const start = dataStart(rows, isData);
  if (start < 0) context.refuse("has a header but no rows of data.");
  const sample = rows.slice(start).filter(isData);
  const width = sample.map(({ cells }) => cells.findLastIndex(Boolean) + 1).sort((a, b) => a - b)[sample.length >> 1];

  // A row with a number in it, between the header and the first good row, is data with a fault. It must not be lost.
  let end = start;
  const isFaulty = ({ cells }: Row): boolean =>
    cells.length >= width && cells.some(isNumber) && /^\d|^$/.test(cells[0]);
  while (end > 0 && isFaulty(rows[end - 1])) end--;
  const above = rows
    .slice(0, end)
    .map((row) => ({ ...row, cells: row.cells.with(0, row.cells[0].replace(/^#+\s*(?=\S)/, "")) }));

  const isSpaced = separator === "spaces";
  const [names, ...others] = headerRows(above, sample[0], width, isSpaced);
  const legends = legendsIn(above.filter(({ line }) => line < names?.line));
  const namedWidth = names?.cells.length ?? 0;
  const columns = Array.from({ length: Math.max(width, namedWidth) }, (_, index): Column => {
    const name = names?.cells[index] ?? "";
    const more = others
      .map(({ line, cells }) => ({ below: line > names.line, label: cells[index] ?? "" }))
      .filter(({ below, label }) => (below ? !isValue(label) : index > 0 && unitOf(label)?.name === label));
    const labels = [name, ...more.map(({ label }) => label)];
    return { index, name, labels, legend: legends.get(name), sample: sample.map(({ cells }) => cells[index] ?? "") };
  });
  return { columns: withUnitsBeside(columns), above, sample, namedWidth, isSpaced };
}

/** Such as `column 5 ("RWS_10")`. */
export function columnText({ index, name }: Column): string {
  return `column ${index + 1}${name ? ` (${quote(name)})` : ""}`;
}

/** Columns to choose from, each with its number, and its name or else one of its values. */
export function choicesText(columns: readonly Column[]): string {
  const shown = columns.slice(0, 20).map(({ index, name, sample }) => {
    const example = sample.findLast((cell) => /[1-9]/.test(cell)) ?? sample[0];
    return `${index + 1} (${name ? quote(name) : `such as ${quote(example)}`})`;
  });
  return listOf(columns.length > shown.length ? [...shown, `${columns.length - shown.length} more`] : shown, "or");
}

/** The column that the user named with an option. */
export function columnGiven(context: ParseContext, { columns }: Head, option: string, given: string): Column {
  const numbered = /^\d+$/.test(given) ? columns[Number(given) - 1] : undefined;
  if (numbered) return numbered;
  const exact = columns.filter(({ name }) => name === given);
  const named = exact.length > 0 ? exact : columns.filter(({ name }) => sameWord(name, cleanCell(given)));
  if (named.length === 1) return named[0];
  if (named.length > 1) context.refuse(`${option} ${quote(given)} fits ${choicesText(named)}. Give the number.`);
  const names = columns.map(({ name }) => name);
  const hint = didYouMean(given, names) ?? `Choose from ${choicesText(columns)}.`;
  context.refuse(`${option} ${quote(given)} is not a column of this file. ${hint}`);
}
