/** A table file as rows of cells, a piece at a time, whatever its encoding and separator. */
import { createReadStream } from "node:fs";
import Papa from "papaparse";
import { fileError, unicodeEncodingOf } from "../../text-file.js";
import { namesRain, unitOf } from "../columns/vocabulary.js";
import type { ParseContext } from "../options.js";
import { isClock, isStamp } from "./stamps.js";
import { cleanCell, numberOf } from "./values.js";

export interface Row {
  readonly line: number;
  readonly cells: readonly string[];
  /** The file ends in this row with no line end, so the row may be cut short. */
  readonly open: boolean;
}

export interface Table {
  readonly encoding: string;
  readonly separator: Separator;
  /** The first rows, to work out the layout from. */
  readonly sample: readonly Row[];
  /** Every row, from the first. */
  readonly pieces: AsyncGenerator<Row[]>;
}

const SEPARATORS = { comma: ",", semicolon: ";", tab: "\t", bar: "|", spaces: " " };
export type Separator = keyof typeof SEPARATORS;
const CODE_PAGES = ["windows-1252", "windows-1250", "windows-1251", "shift_jis", "gbk", "big5", "euc-kr", "euc-jp"];
const SAMPLE_BYTES = 256 * 1024;
const MAX_ROW_CHARACTERS = 100_000;
const NOT_TEXT: [RegExp, string][] = [
  [/^(504b0304|d0cf11e0)/, "is a workbook or a zip archive. Save or unpack it as CSV"],
  [/^1f8b/, "is compressed. Unpack it first"],
];

/** Digits and separators are the same in every code page, so the choice matters only to the names of columns. */
function codePageOf(start: Buffer): string {
  const understood = CODE_PAGES.map((page) => {
    const labels = new TextDecoder(page).decode(start.subarray(0, 8192)).split(/[;,\t\r\n]/);
    const worded = [...new Set(labels)].filter((label) => /\p{L}/u.test(label));
    return worded.filter(namesRain).length + worded.filter(unitOf).length;
  });
  return CODE_PAGES[understood.indexOf(Math.max(...understood))];
}

/** Leaves one space between cells, and none after a comment mark or before a unit in brackets. */
function singleSpaced(text: string): string {
  return text.replace(/[ \t]+/g, " ").replace(/^ | $|(?<=^#+) |(?<=\p{L}) (?=[([])/gmu, "");
}

function split(text: string, delimiter: string): Papa.ParseResult<string[]> {
  return Papa.parse<string[]>(delimiter === " " ? singleSpaced(text) : text, { delimiter, newline: "\n" });
}

/** The separator that leaves the most text standing as whole times and numbers. */
function separatorOf(text: string): Separator {
  const lines = text
    .replace(/^#.*\n/gm, "")
    .split("\n", 400)
    .slice(-40)
    .join("\n")
    .slice(-20_000);
  const isValue = (cell: string): boolean => numberOf(cell) !== undefined || isStamp(cell) || isClock(cell);
  const score = (delimiter: string): number =>
    split(lines, delimiter)
      .data.flat()
      .map(cleanCell)
      .reduce((sum, cell) => sum + (isValue(cell) ? cell.length + 1 : 0), 0);
  // Spaces also find the numbers in titles and remarks, so they have to win clearly.
  const weight = (delimiter: string): number => (delimiter === " " ? 0.7 : 1);
  const scores = Object.values(SEPARATORS).map((delimiter) => score(delimiter) * weight(delimiter));
  return Object.keys(SEPARATORS)[scores.indexOf(Math.max(...scores))] as Separator;
}

/** The first piece is as long as the sample, even from a pipe. The others are small, to be collected young. */
async function* bytesOf(path: string): AsyncGenerator<Buffer> {
  let start: Buffer | undefined = Buffer.alloc(0);
  try {
    for await (const bytes of createReadStream(path)) {
      if (!start) yield bytes;
      else start = Buffer.concat([start, bytes]);
      if (start && start.length >= SAMPLE_BYTES) {
        yield start;
        start = undefined;
      }
    }
  } catch (error) {
    throw fileError(path, error);
  }
  if (start) yield start;
}

/** Splits text into rows as it comes, and holds back a row until its end has come. */
class RowSplitter {
  #line = 1;
  #held = "";

  constructor(
    private readonly context: ParseContext,
    private readonly delimiter: string,
  ) {}

  take(more: string, last: boolean): Row[] {
    const all = (this.#held + more).replace(last ? /\r+\n?/g : /\r+\n|\r(?!\r*$)/g, "\n");
    const end = last ? all.length : all.lastIndexOf("\n") + 1;
    const text = all.slice(0, end);
    const { data, errors } = split(text, this.delimiter);
    // Either the empty row after the last line end, or a row whose quoted cell goes on in the next piece.
    if (!last) data.pop();
    const [firstLine, quoted] = [this.#line, text.includes('"')];
    const rows = data.map((cells, index): Row => {
      const line = this.#line++;
      const breaks = quoted ? cells.reduce((sum, cell) => sum + (cell.match(/\n/g)?.length ?? 0), 0) : 0;
      if (breaks > 0 && errors.some(({ row }) => row === index)) this.#refuseQuote(line);
      this.#line += breaks;
      return { line, cells, open: last && index === data.length - 1 };
    });
    const unfinished = errors.length > 0 ? text.split("\n").slice(this.#line - firstLine) : [];
    this.#held = unfinished.join("\n") + all.slice(end);
    if (this.#held.length > MAX_ROW_CHARACTERS) {
      if (unfinished.length > 1) this.#refuseQuote(this.#line);
      this.context.refuse(`the line is longer than ${MAX_ROW_CHARACTERS} characters. Give a CSV file.`, this.#line);
    }
    return rows;
  }

  #refuseQuote(line: number): never {
    this.context.refuse("a quotation mark opens here and is not closed. Remove it or close it.", line);
  }
}

/** Runs `read` on the file's table, and closes the file. */
export async function withTable<T>(context: ParseContext, read: (table: Table) => Promise<T>): Promise<T> {
  const bytes = bytesOf(context.path);
  try {
    const start: Buffer = (await bytes.next()).value;
    const fault = NOT_TEXT.find(([magic]) => magic.test(start.toString("hex", 0, 4)));
    if (fault) context.refuse(`${fault[1]}.`);
    const encoding = unicodeEncodingOf(start) ?? codePageOf(start);
    const decoder = new TextDecoder(encoding);
    const text = decoder.decode(start, { stream: true });
    if (text.trim() === "") context.refuse("is empty.");
    const separator = separatorOf(text.replace(/[\r\n]+/g, "\n"));
    const splitter = new RowSplitter(context, SEPARATORS[separator]);
    const sample = splitter.take(text, start.length < SAMPLE_BYTES);
    async function* pieces(): AsyncGenerator<Row[]> {
      yield sample;
      for await (const piece of bytes) yield splitter.take(decoder.decode(piece, { stream: true }), false);
      yield splitter.take(decoder.decode(), true);
    }
    return await read({ encoding, separator, sample, pieces: pieces() });
  } finally {
    await bytes.return(undefined);
  }
}
