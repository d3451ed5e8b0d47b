/** Lines of styled text, and how they reach a terminal. All text passes `span`, which makes it printable. */
import stringWidth from "string-width";
import { printable } from "../../core/base/text.js";

/** What text means. Colour never carries a meaning alone: a word, a mark or a pattern goes with it. */
export type Tone = "plain" | "faint" | "strong" | "good" | "warn" | "bad" | "accent" | "truth" | "chosen" | "alarm";

export interface Span {
  readonly text: string;
  readonly tone: Tone;
  /** In terminal cells. */
  readonly width: number;
}

export type Line = readonly Span[];

export interface Size {
  readonly columns: number;
  readonly rows: number;
}

/** `none` is for pipes; `mono` has bold, faint and inverse, but no colour. */
export type Colours = "none" | "mono" | "basic" | "full";

const MONO = { plain: "", faint: "2", strong: "1", good: "", warn: "", bad: "1", accent: "", truth: "", chosen: "7" };

/** The full palette has middle tones only, which stand out on black and on white. No background is ever set. */
const CODES: Record<Exclude<Colours, "none">, Record<Tone, string[]>> = {
  mono: codes({ ...MONO, alarm: "1 7" }),
  basic: codes({ ...MONO, good: "32", warn: "33", bad: "1 31", accent: "36", truth: "35", alarm: "1 7 31" }),
  full: codes({
    ...MONO,
    faint: "38;5;244",
    good: "38;5;29",
    warn: "38;5;172",
    bad: "1 38;5;196",
    accent: "38;5;32",
    truth: "38;5;134",
    alarm: "1 7 38;5;196",
  }),
};

/** One sequence for each attribute, because Ink cannot take combined ones apart. */
function codes(palette: Record<Tone, string>): Record<Tone, string[]> {
  const entries = Object.entries(palette).map(([tone, list]) => [tone, list.split(" ").filter(Boolean)]);
  return Object.fromEntries(entries);
}

export function coloursOf(stream: Partial<NodeJS.WriteStream>, env: NodeJS.ProcessEnv = process.env): Colours {
  if (!stream.isTTY || env.TERM === "dumb") return "none";
  const depth = env.NO_COLOR ? 1 : (stream.getColorDepth?.(env) ?? 4);
  return depth >= 8 ? "full" : depth >= 4 ? "basic" : "mono";
}

/** Latin, Greek, punctuation, arrows, boxes, blocks, shapes and braille: all that the dashboard itself writes. */
const ONE_CELL_EACH = /^[ -~¡-¬®-ɏΑ-ω–-…←-↙−≥≤─-◯⠀-⣿]*$/;

export function span(text: string, tone: Tone = "plain"): Span {
  if (ONE_CELL_EACH.test(text)) return { text, tone, width: text.length };
  const safe = printable(text);
  return { text: safe, tone, width: stringWidth(safe) };
}

export function gap(width: number): Span {
  return { text: " ".repeat(Math.max(0, width)), tone: "plain", width: Math.max(0, width) };
}

export function widthOf(line: Line): number {
  return line.reduce((total, { width }) => total + width, 0);
}

/** The longest start of a span that fits. */
function startOf({ text, tone }: Span, columns: number): Span {
  const characters = [...text].slice(0, columns);
  let start = span(characters.join(""), tone);
  while (start.width > columns) {
    characters.pop();
    start = span(characters.join(""), tone);
  }
  return start;
}

/** Cuts a line that is too long, and marks the cut. */
export function clip(line: Line, columns: number): Line {
  if (widthOf(line) <= columns) return line;
  if (columns <= 0) return [];
  const kept: Span[] = [];
  let room = columns - 1;
  for (const part of line) {
    if (part.width > room) return [...kept, startOf(part, room), span("…", part.tone)];
    kept.push(part);
    room -= part.width;
  }
  return kept;
}

/** Exactly `columns` wide. */
export function fit(line: Line, columns: number, align: "left" | "right" | "centre" = "left"): Line {
  const kept = clip(line, columns);
  const spare = columns - widthOf(kept);
  const before = { left: 0, right: spare, centre: spare >> 1 }[align];
  return spare <= 0 ? kept : [gap(before), ...kept, gap(spare - before)];
}

/** One part at each edge. The left one gives way. */
export function spread(left: Line, right: Line, columns: number): Line {
  const kept = clip(right, columns);
  const room = columns - widthOf(kept);
  return [...fit(clip(left, kept.length > 0 ? room - 1 : room), room), ...kept];
}

export function toned(line: Line, tone: Tone): Line {
  return line.map((part) => ({ ...part, tone }));
}

/** Breaks at spaces, and inside a word only if it is longer than a line. */
export function wrap(text: string, columns: number, tone: Tone = "plain"): Line[] {
  const lines: Line[] = [];
  let rest = span(text, tone);
  while (rest.width > columns && columns > 1) {
    const most = startOf(rest, columns).text.length;
    const space = rest.text.lastIndexOf(" ", most);
    const end = space > 0 ? space : Math.max(1, most);
    lines.push([span(rest.text.slice(0, end), tone)]);
    rest = span(rest.text.slice(end).trimStart(), tone);
  }
  return [...lines, [rest]];
}

export function toAnsi(line: Line, colours: Colours): string {
  let [text, open] = ["", ""];
  for (const part of line) {
    if (part.text === "") continue;
    const wanted = colours === "none" ? "" : CODES[colours][part.tone].map((code) => `\x1b[${code}m`).join("");
    if (wanted !== open) text += (open === "" ? "" : "\x1b[0m") + wanted;
    text += part.text;
    open = wanted;
  }
  return open === "" ? text : `${text}\x1b[0m`;
}

/** Lines as one text for standard output, in the colours that it takes. */
export function printed(lines: readonly Line[]): string {
  const colours = coloursOf(process.stdout);
  return lines.map((line) => toAnsi(line, colours).trimEnd()).join("\n");
}
