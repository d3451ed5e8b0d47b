/** A drawing surface of braille dots, two by four in each cell, with text on top. */
import { type Line, type Size, span, type Tone } from "../text/styled.js";

export const DOTS_ACROSS = 2;
export const DOTS_DOWN = 4;

/** By row and column within a cell. */
const DOT_BITS = [
  [0x01, 0x08],
  [0x02, 0x10],
  [0x04, 0x20],
  [0x40, 0x80],
];

/** In dots from the top left. */
export interface Dot {
  readonly x: number;
  readonly y: number;
}

export const cellOf = ({ x, y }: Dot): [column: number, row: number] => [
  Math.floor(Math.round(x) / DOTS_ACROSS),
  Math.floor(Math.round(y) / DOTS_DOWN),
];

export class DotGrid {
  readonly #dots: Uint8Array;
  readonly #text: (string | undefined)[];
  readonly #tones: Tone[];

  constructor(readonly size: Size) {
    const cells = size.columns * size.rows;
    this.#dots = new Uint8Array(cells);
    this.#text = new Array(cells).fill(undefined);
    this.#tones = new Array(cells).fill("plain");
  }

  /** A cell has one tone: that of the last dot set in it. */
  dot(at: Dot, tone: Tone): void {
    const [x, y] = [Math.round(at.x), Math.round(at.y)];
    const cell = this.#cell(Math.floor(x / DOTS_ACROSS), Math.floor(y / DOTS_DOWN));
    if (cell < 0 || this.#text[cell] !== undefined) return;
    this.#dots[cell] |= DOT_BITS[y % DOTS_DOWN][x % DOTS_ACROSS];
    this.#tones[cell] = tone;
  }

  /** The pattern repeats along the line, with a dot for each `#`. */
  stroke(from: Dot, to: Dot, tone: Tone, pattern = "#"): void {
    const steps = Math.max(1, Math.ceil(Math.max(Math.abs(to.x - from.x), Math.abs(to.y - from.y))));
    for (let step = 0; step <= steps; step++) {
      if (pattern[step % pattern.length] !== "#") continue;
      this.dot({ x: from.x + ((to.x - from.x) * step) / steps, y: from.y + ((to.y - from.y) * step) / steps }, tone);
    }
  }

  /** How many of the cells hold dots; infinite if one holds text or is off the grid. */
  clutter(column: number, row: number, width: number): number {
    let count = 0;
    for (let offset = 0; offset < width; offset++) {
      const cell = this.#cell(column + offset, row);
      if (cell < 0 || this.#text[cell] !== undefined) return Infinity;
      if (this.#dots[cell] !== 0) count++;
    }
    return count;
  }

  /** For characters that are one cell wide. */
  write(column: number, row: number, text: string, tone: Tone): void {
    [...text].forEach((character, offset) => {
      const cell = this.#cell(column + offset, row);
      if (cell < 0) return;
      this.#text[cell] = character;
      this.#tones[cell] = tone;
    });
  }

  lines(): Line[] {
    const { columns, rows } = this.size;
    return Array.from({ length: rows }, (_, row) => {
      const runs: { text: string; tone: Tone }[] = [];
      for (let cell = row * columns; cell < (row + 1) * columns; cell++) {
        const text = this.#text[cell] ?? (this.#dots[cell] ? String.fromCharCode(0x2800 + this.#dots[cell]) : " ");
        const last = runs.at(-1);
        if (last?.tone === this.#tones[cell]) last.text += text;
        else runs.push({ text, tone: this.#tones[cell] });
      }
      return runs.map(({ text, tone }) => span(text, tone));
    });
  }

  #cell(column: number, row: number): number {
    const { columns, rows } = this.size;
    return column >= 0 && column < columns && row >= 0 && row < rows ? row * columns + column : -1;
  }
}
