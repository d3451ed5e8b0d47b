/** A border, with titles set into it. */
import { clamp } from "../../../core/base/clamp.js";
import { clip, fit, gap, type Line, type Size, span, type Tone, widthOf } from "../../text/styled.js";

export interface Trim {
  readonly title: Line;
  /** At the top right, and at the bottom right. */
  readonly note?: Line;
  readonly footnote?: Line;
  /** A heavy border marks the focus also where there is no colour. */
  readonly emphasis?: Tone;
}

const LIGHT = { top: "╭╮", bottom: "╰╯", across: "─", down: "│" };
const HEAVY = { top: "┏┓", bottom: "┗┛", across: "━", down: "┃" };

/** The room inside a border and its padding. */
export const inside = ({ columns, rows }: Size): Size => ({ columns: columns - 4, rows: rows - 2 });

export function framed(
  size: Size,
  { title, note = [], footnote = [], emphasis }: Trim,
  lines: readonly Line[],
): Line[] {
  const [pen, tone] = emphasis ? [HEAVY, emphasis] : [LIGHT, "faint" as const];
  const room = inside(size);
  const padded = (text: Line, columns: number): Line =>
    text.length === 0 ? [] : [gap(1), ...clip(text, columns - 2), gap(1)];
  const edge = ([first, last]: string, left: Line, right: Line): Line => {
    const start = padded(left, size.columns - 2);
    const spare = size.columns - 2 - widthOf(start);
    const end = widthOf(right) + 3 <= spare ? padded(right, spare) : [];
    return [span(first, tone), ...start, span(pen.across.repeat(spare - widthOf(end)), tone), ...end, span(last, tone)];
  };
  const side = span(pen.down, tone);
  return [
    edge(pen.top, title, note),
    ...Array.from({ length: room.rows }, (_, row) => [
      side,
      gap(1),
      ...fit(lines[row] ?? [], room.columns),
      gap(1),
      side,
    ]),
    edge(pen.bottom, [], footnote),
  ];
}

/** The first row to show, so that the cursor stays in the middle where it can. */
export function scrolledTo(cursor: number, count: number, rows: number): number {
  return clamp(cursor - (rows >> 1), 0, count - rows);
}

/** Such as `4-12 of 49`, if not all are shown. */
export function scrollNote(top: number, count: number, rows: number): Line {
  return count > rows ? [span(`${top + 1}-${Math.min(count, top + rows)} of ${count}`, "faint")] : [];
}
