/** Tables in general: columns that give way as room runs out, and rows that can be selected and explained. */

import { fit, gap, type Line, type Size, type Span, span, toned, widthOf, wrap } from "../../text/styled.js";
import { inside } from "../drawing/frame.js";
import type { Scene } from "../run.js";

/** What the user has chosen, as far as it changes the rows of a table. */
export interface TableSettings {
  readonly showDetails: boolean;
}

export interface Column<Row> {
  readonly title: string;
  readonly align?: "right";
  /** At least so wide, so that it does not shift as its values change. */
  readonly width?: number;
  /** It takes whatever room is left. */
  readonly grows?: true;
  /** Columns with a higher number give way first. One with none always stays. */
  readonly spare?: number;
  /** It is left out while all its cells are empty. */
  readonly optional?: true;
  cell(row: Row, scene: Scene, width: number): Span | Line;
}

export interface Explanation {
  readonly title: Line;
  readonly paragraphs: readonly Span[];
}

/** What a row stands for on the map. */
export interface Place {
  readonly sites?: readonly string[];
  readonly links?: readonly string[];
}

export interface TableSpec<Row> {
  readonly title: string;
  /** A log has no headings, and shows its end. */
  readonly isLog?: true;
  readonly columns: readonly Column<Row>[];
  readonly whenEmpty: string;
  rows(scene: Scene, view: TableSettings): readonly Row[];
  keyOf(row: Row): string;
  isTroubled(row: Row, scene: Scene): boolean;
  isStale?(row: Row, scene: Scene): boolean;
  /** For the top right of its border. */
  summary(scene: Scene, view: TableSettings): Line;
  placeOf(row: Row): Place;
  explain(row: Row, scene: Scene): Explanation;
}

export interface Entry {
  readonly key: string;
  readonly troubled: boolean;
  readonly stale: boolean;
  cell(column: number, width: number): Line;
  /** All that a filter can match. */
  words(): string;
  place(): Place;
  explain(): Explanation;
}

/** A table, whatever its rows are. */
export interface Table extends Pick<TableSpec<never>, "title" | "isLog" | "columns" | "whenEmpty" | "summary"> {
  entries(scene: Scene, view: TableSettings): Entry[];
}

export function defineTable<Row>(spec: TableSpec<Row>): Table {
  const entryOf = (row: Row, scene: Scene): Entry => {
    const cell = (column: number, width: number): Line => [spec.columns[column].cell(row, scene, width)].flat();
    return {
      key: spec.keyOf(row),
      troubled: spec.isTroubled(row, scene),
      stale: spec.isStale?.(row, scene) ?? false,
      cell,
      words: () => spec.columns.map((_, column) => textOf(cell(column, 0)).replaceAll("–", "-")).join(" "),
      place: () => spec.placeOf(row),
      explain: () => spec.explain(row, scene),
    };
  };
  return { ...spec, entries: (scene, view) => spec.rows(scene, view).map((row) => entryOf(row, scene)) };
}

/** Wrapped to fit inside a panel. */
export function explanationLines({ paragraphs }: Explanation, panel: Size): Line[] {
  return paragraphs.flatMap(({ text, tone }) => wrap(text, inside(panel).columns, tone));
}

const textOf = (line: Line): string => line.map(({ text }) => text).join("");

export interface Sort {
  readonly column: number;
  readonly descending: boolean;
}

const SECONDS_IN: Record<string, number> = { min: 60, h: 3600 };

/** The least figure in a cell such as `-32.7 -31.0`, `2/3`, `<1e-15` or `3 min`. Dark is less than any. NaN for words. */
function figureOf(text: string): number {
  if (/\bdark\b/.test(text)) return -Number.MAX_VALUE;
  const figures = text
    .replace("<", "")
    .split(/ +/)
    .map((word, index, words) => {
      const [above, below = "1"] = word.split("/");
      return (Number.parseFloat(above) / Number(below)) * (SECONDS_IN[words[index + 1]] ?? 1);
    });
  return Number.isNaN(figures[0]) ? Number.NaN : Math.min(...figures.filter((figure) => !Number.isNaN(figure)));
}

/** By what a column shows: figures by value, then words. */
export function sorted(entries: Entry[], sort: Sort | undefined): Entry[] {
  if (!sort) return entries;
  const rows = entries.map((entry) => {
    const text = textOf(entry.cell(sort.column, 0)).trim();
    return { entry, text, figure: figureOf(text) };
  });
  const sign = sort.descending ? -1 : 1;
  rows.sort(
    (a, b) =>
      Number(Number.isNaN(a.figure)) - Number(Number.isNaN(b.figure)) ||
      sign * (a.figure - b.figure || a.text.localeCompare(b.text, "en", { numeric: true })),
  );
  return rows.map(({ entry }) => entry);
}

export const visibleRows = ({ isLog }: Table, size: Size): number => Math.max(1, inside(size).rows - (isLog ? 0 : 1));

/** No name, however long, may take more than this part of a table. */
const WIDEST_SHARE = 0.45;

/** The columns that there is room for, by index, and the space between them. */
function arrange(
  { columns }: Table,
  entries: readonly Entry[],
  room: number,
): { widths: Map<number, number>; space: number } {
  const widths = new Map(
    columns.map(({ title, width = 0, grows }, column) => {
      const contents = grows ? [] : entries.map((entry) => widthOf(entry.cell(column, 0)));
      return [column, Math.max(width, title.length, Math.min(Math.floor(WIDEST_SHARE * room), Math.max(...contents)))];
    }),
  );
  for (const [column, { optional }] of columns.entries()) {
    if (optional && entries.every((entry) => entry.cell(column, 0).length === 0)) widths.delete(column);
  }
  const left = (space: number): number =>
    [...widths.values()].reduce((rest, width) => rest - width - space, room + space);
  const spares = [...widths.keys()].filter((column) => columns[column].spare);
  for (const column of spares.sort((a, b) => Number(columns[b].spare) - Number(columns[a].spare))) {
    if (left(1) < 0) widths.delete(column);
  }
  const space = left(2) >= 0 ? 2 : 1;
  const growing = [...widths].find(([column]) => columns[column].grows);
  if (growing) widths.set(growing[0], growing[1] + left(space));
  return { widths, space };
}

/** A bar of a sparkline would read upside down if it were inverted. */
const highlighted = (part: Span): Span =>
  /^[▁-▇·]$/.test(part.text) ? { ...part, tone: "strong" } : { ...part, tone: "chosen" };

/** The headings and a line for each entry. A log has no headings, and wraps its last column. */
export function tableLines(table: Table, entries: readonly Entry[], size: Size, selected?: string): Line[] {
  const { columns } = size;
  const { widths, space } = arrange(table, entries, columns);
  const lineOf = (cell: Entry["cell"]): Line =>
    [...widths]
      .flatMap(([column, width]) => [gap(space), ...fit(cell(column, width), width, table.columns[column].align)])
      .slice(1);
  const headings = table.isLog ? [] : [lineOf((column) => [span(table.columns[column].title, "faint")])];
  const last = table.columns.length - 1;
  const wrapped = (cell: Entry["cell"]): Line[] =>
    cell(last, 0)
      .flatMap(({ text, tone }) => wrap(text, widths.get(last) ?? columns, tone))
      .map((part, row) => lineOf((column, width) => (column === last ? part : row === 0 ? cell(column, width) : [])));
  const rows = entries.map(({ key, cell, stale }) =>
    (table.isLog ? wrapped(cell) : [lineOf(cell)]).map((line) => {
      if (key === selected) return fit(line, columns).map(highlighted);
      return stale ? toned(line, "faint") : line;
    }),
  );
  // The oldest entries make room for the wrapped ones, but never the selected one.
  let first = 0;
  while (first < rows.length - 1 && entries[first].key !== selected && rows.slice(first).flat().length > size.rows)
    first++;
  return [...headings, ...rows.slice(first).flat()];
}
