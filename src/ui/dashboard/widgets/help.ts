/** The help screen, made from the table of keys. */

import { fit, gap, type Line, type Size, span, widthOf } from "../../text/styled.js";
import { groupsFor, type KeyGroup } from "../input/keys.js";
import type { View } from "../view.js";

const GUTTER = 3;

function groupLines({ title, bindings }: KeyGroup, labelColumns: number): Line[] {
  const lines = bindings.map(({ label, about = "" }) => [span(label.padEnd(labelColumns + 1), "accent"), span(about)]);
  return [[], [span(title, "strong")], ...lines];
}

function columnOf(groups: readonly KeyGroup[]): Line[] {
  const labelColumns = Math.max(0, ...groups.flatMap(({ bindings }) => bindings.map(({ label }) => label.length)));
  return groups.flatMap((group) => groupLines(group, labelColumns)).slice(1);
}

/** The most that a dialog may take, between the header and the footer and inside its border. */
export const roomFor = ({ size }: View): Size => ({ columns: size.columns - 4, rows: size.rows - 4 });

/** In two columns, where they fit. */
export function helpLines(view: View): Line[] {
  const groups = groupsFor(view);
  const [left, right] = [columnOf(groups.slice(0, -2)), columnOf(groups.slice(-2))];
  const [leftColumns, rightColumns] = [left, right].map((lines) => Math.max(0, ...lines.map(widthOf)));
  if (left.length === 0 || leftColumns + GUTTER + rightColumns > roomFor(view).columns) return columnOf(groups);
  return Array.from({ length: Math.max(left.length, right.length) }, (_, row) => [
    ...fit(left[row] ?? [], leftColumns),
    gap(GUTTER),
    ...(right[row] ?? []),
  ]);
}

/** How far it can scroll. */
export const helpOverflow = (view: View): number => Math.max(0, helpLines(view).length - roomFor(view).rows);
