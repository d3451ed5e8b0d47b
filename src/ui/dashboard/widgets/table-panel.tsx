/** One of the tables in its border, scrolled to its selection. */
import type { ReactNode } from "react";
import { type Line, span } from "../../text/styled.js";
import { Block } from "../drawing/block.js";
import { framed, inside, scrolledTo, scrollNote } from "../drawing/frame.js";
import { type Rect, TABLE_NAMES, type TableName } from "../layout.js";
import type { Scene } from "../run.js";
import { TABLES } from "../tables/index.js";
import { tableLines, visibleRows } from "../tables/table.js";
import type { View } from "../view.js";

export function TablePanel(props: { name: TableName; view: View; scene: Scene; rect: Rect }): ReactNode {
  const { name, view, scene, rect } = props;
  const [table, entries, filter] = [TABLES[name], view.entries(name), view.filters.get(name)];
  const focused = view.focus === name;
  const selected = focused ? view.selections.get(name) : undefined;
  const rows = visibleRows(table, rect);
  const cursor = entries.findIndex(({ key }) => key === selected);
  const top = scrolledTo(cursor < 0 && table.isLog ? Infinity : cursor, entries.length, rows);
  const sort = view.sorts.get(name);
  const title: Line = [
    span(`${TABLE_NAMES.indexOf(name) + 1} `, "accent"),
    span(table.title, "strong"),
    ...(filter ? [span(` /${filter}`, "warn")] : []),
    ...(sort ? [span(` ${sort.descending ? "↓" : "↑"}${table.columns[sort.column].title.trim()}`, "faint")] : []),
    ...(view.troubleFirst && !table.isLog ? [span(" trouble first", "faint")] : []),
  ];
  const lines =
    entries.length > 0
      ? tableLines(table, entries.slice(top, top + rows), inside(rect), selected)
      : [[span(filter ? `Nothing matches "${filter}".` : table.whenEmpty, "faint")]];
  const footnote = table.isLog && cursor < 0 ? [] : scrollNote(top, entries.length, rows);
  const trim = { title, note: table.summary(scene, view), footnote, emphasis: focused ? "accent" : undefined } as const;
  return <Block rect={rect} lines={framed(rect, trim, lines)} />;
}
