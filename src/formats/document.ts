/** Reads a YAML or JSON file against a schema. Each error names the file, the line, the column and the key. */
import { isDeepStrictEqual } from "node:util";
import {
  Composer,
  type CST,
  type Document,
  isAlias,
  isCollection,
  isMap,
  isNode,
  isPair,
  isSeq,
  Lexer,
  LineCounter,
  Parser,
  visit,
} from "yaml";
import type { z } from "zod";
import { type KeyPath, MAX_DEPTH, MAX_VALUES, sameWord } from "../core/base/coerce.js";
import { InputError, messageOf } from "../core/base/errors.js";
import { quote } from "../core/base/spelling.js";
import { printable } from "../core/base/text.js";
import { validate } from "../core/base/validate.js";
import { readText } from "./text-file.js";

const MAX_MEGABYTES = 2;
const TAB_WIDTHS = [2, 4, 8];
const INDENT = /^[ \t]*(?:-[ \t]+)*/gm;

function expandTabs(text: string, width: number): string {
  const expand = (indent: string): string =>
    indent.split("\t").reduce((done, next) => done + " ".repeat(width - (done.length % width)) + next);
  return text.replace(INDENT, expand);
}

/** One reading of a file. YAML forbids indenting with tabs, so they are read as stops `tabWidth` apart. */
class Source {
  readonly value: unknown;
  readonly #text: string;
  readonly #lines = new LineCounter();
  readonly #document: Document;

  constructor(
    private readonly file: string,
    private readonly typed: string,
    tabWidth: number,
  ) {
    this.#text = expandTabs(typed, tabWidth);
    // The library's own check for repeated keys takes quadratic time.
    const composer = new Composer({ merge: true, uniqueKeys: false, stringKeys: true, logLevel: "silent" });
    const [document, second] = composer.compose(this.#tokens(), true, this.#text.length);
    this.#document = document;
    const [error] = document.errors;
    if (error) this.#refuse(error.pos[0], `is not valid YAML or JSON: ${error.message}`);
    if (second && second.toString().replace("---", "").trim() !== "") {
      this.#refuse(second.range[0], "starts a second document. Keep one in a file");
    }
    this.#refuseRepeatedKeys();
    this.#keepSpellings();
    this.#expandAliases();
    try {
      this.value = document.toJS();
    } catch (cause) {
      throw new InputError(`${file}: ${printable(messageOf(cause))}.`);
    }
  }

  /** The place of a key or value; for a missing one, the place of the section that lacks it. */
  locate(path: KeyPath, part: "key" | "value"): string {
    let node: unknown = this.#document.contents;
    let offset = 0;
    const moveTo = (next: unknown): void => {
      if (isNode(next) && next.range) offset = next.range[0];
    };
    moveTo(node);
    for (const [depth, key] of path.entries()) {
      const pairs = isMap(node) ? node.items : [];
      const pair = pairs.find((item) => String(item.key) === key) ?? pairs.find((item) => sameWord(item.key, key));
      node = isSeq(node) ? node.items[Number(key)] : pair?.value;
      moveTo(pair?.key);
      if (part === "value" || depth < path.length - 1 || !pair) moveTo(node);
    }
    return this.#place(offset);
  }

  /** The parser is fed by hand to stop at once in a file that nests without end. */
  *#tokens(): Generator<CST.Token> {
    const parser = new Parser(this.#lines.addNewLine);
    this.#lines.addNewLine(0);
    for (const lexeme of new Lexer().lex(this.#text)) {
      for (const token of parser.next(lexeme)) {
        if (token.type === "error") this.#refuse(token.offset, `is not valid YAML or JSON: ${token.message}`);
        yield token;
      }
      // The document and the scalar being read are on the stack too.
      if (parser.stack.length > MAX_DEPTH + 2) {
        this.#refuse(parser.offset, `is nested more than ${MAX_DEPTH} levels deep`);
      }
    }
    yield* parser.end();
  }

  #refuseRepeatedKeys(): void {
    visit(this.#document, {
      Map: (_, map) => {
        const seen = new Set<string>();
        for (const { key } of map.items) {
          const offset = (isNode(key) && key.range?.[0]) || 0;
          if (seen.has(String(key))) this.#refuse(offset, `${quote(String(key))} is given twice. Keep one`);
          seen.add(String(key));
        }
      },
    });
  }

  /** An id or a serial number such as 007 or 12E4 is no number. Where the schema wants one, it is made one later. */
  #keepSpellings(): void {
    visit(this.#document, {
      Scalar(_, scalar) {
        const { value, source = "" } = scalar;
        if (typeof value === "number" && String(value) !== source && /^\d+([.e]\d*)?$/i.test(source))
          scalar.value = source;
      },
    });
  }

  /** Puts each anchor's node in the place of its aliases. The library searches the whole file for each of them. */
  #expandAliases(): void {
    const anchored = new Map<string, unknown>();
    /** Of each node that has been walked to its end, with its aliases expanded. */
    const extents = new Map<unknown, { values: number; depth: number }>();
    const expand = (node: unknown): unknown => {
      const offset = (isNode(node) && node.range?.[0]) || 0;
      if (isAlias(node)) {
        const source = anchored.get(node.source);
        if (!source)
          this.#refuse(offset, `no anchor &${node.source} comes before this alias. For text, add quotation marks`);
        if (!extents.has(source)) this.#refuse(offset, `is nested more than ${MAX_DEPTH} levels deep: it holds itself`);
        return source;
      }
      if (isNode(node) && node.anchor) anchored.set(node.anchor, node);
      const extent = { values: 1, depth: 0 };
      const items: unknown[] = isCollection(node) ? node.items : [];
      for (const [index, item] of items.entries()) {
        if (isPair(item)) item.key = expand(item.key);
        const child = expand(isPair(item) ? item.value : item);
        if (isPair(item)) item.value = child;
        else items[index] = child;
        const { values = 1, depth = 0 } = extents.get(child) ?? {};
        extent.values += values;
        extent.depth = Math.max(extent.depth, depth + 1);
      }
      if (extent.values > MAX_VALUES) this.#refuse(offset, `holds more than ${MAX_VALUES} values`);
      if (extent.depth > MAX_DEPTH + 1) this.#refuse(offset, `is nested more than ${MAX_DEPTH} levels deep`);
      if (isCollection(node) || (isNode(node) && node.anchor)) extents.set(node, extent);
      return node;
    };
    expand(this.#document.contents);
  }

  #place(offset: number): string {
    const { line, col } = this.#lines.linePos(offset);
    const lengthIn = (text: string): number => text.split("\n", line)[line - 1]?.length ?? 0;
    return `${this.file}:${line}:${Math.max(1, col - lengthIn(this.#text) + lengthIn(this.typed))}`;
  }

  #refuse(offset: number, cause: string): never {
    throw new InputError(`${this.#place(offset)}: ${printable(cause).slice(0, 200)}.`);
  }
}

/** Tabs are taken at any usual width at which the file parses, provided that all such widths mean the same. */
function sourceOf(file: string, text: string): Source {
  if (expandTabs(text, TAB_WIDTHS[0]) === text) return new Source(file, text, TAB_WIDTHS[0]);
  const errors: unknown[] = [];
  const sources = TAB_WIDTHS.flatMap((width) => {
    try {
      return [new Source(file, text, width)];
    } catch (error) {
      errors.push(error);
      return [];
    }
  });
  if (sources.length === 0) throw errors[0];
  if (sources.every(({ value }) => isDeepStrictEqual(value, sources[0].value))) return sources[0];
  const line = text.split("\n").findIndex((row) => expandTabs(row, 1) !== row) + 1;
  throw new InputError(`${file}:${line}:1: the nesting depends on how wide a tab is. Indent with spaces only.`);
}

const STRING_OR_COMMENT = /"[^"\\\n]*(?:\\.[^"\\\n]*)*"?|(?<![a-z]:)\/\/.*|\/\*[\s\S]*?(?:\*\/|$)/g;

/** Editors allow comments in JSON, and YAML would take them for text. Spaces in their place keep every line and column. */
function withoutJsonComments(text: string): string {
  if (!/^\s*(\/[/*]|\{\s*("|\/[/*]))/.test(text)) return text;
  const isComment = (found: string): boolean =>
    found.startsWith("//") || (found.startsWith("/*") && found.endsWith("*/"));
  return text.replace(STRING_OR_COMMENT, (found) => (isComment(found) ? found.replace(/[^\n]/g, " ") : found));
}

export function readDocument<T>(file: string, schema: z.ZodType<T>, checkKind?: (keys: string[]) => void): T {
  // Web pages and word processors put in spaces that YAML takes for letters.
  const text = readText(file, MAX_MEGABYTES).replace(/\p{Zs}/gu, " ");
  if (text.includes("\0")) throw new InputError(`${file}: is not a text file. Give a YAML or JSON file.`);
  const fenceLine = text.split("\n").findIndex((line) => line.startsWith("```")) + 1;
  if (fenceLine > 0)
    throw new InputError(`${file}:${fenceLine}:1: has a Markdown fence. Delete the lines that start with \`\`\`.`);
  const source = sourceOf(file, withoutJsonComments(text));
  if (source.value === null) throw new InputError(`${file}: is empty.`);
  checkKind?.(Object.keys(Object(source.value)).map((key) => key.toLowerCase()));
  return validate(source.value, schema, (path, part) => source.locate(path, part));
}
