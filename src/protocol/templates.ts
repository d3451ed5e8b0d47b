/**
 * A short cut through `flat-json.ts`, for the frames that a simulation spends its time on: a known type, then known
 * names with 32-bit integers, and no spaces. It gives the same bytes and the same fields, or declines.
 */
import { z } from "zod";
import type { Fields } from "./flat-json.js";
import { COMMANDS, REPORTS } from "./messages.js";

const [MINUS, ZERO] = Buffer.from("-0");
export const DECLINED = -1;

/** Fixed text, written and compared four bytes at a time. The last word overlaps the one before it. */
export class Literal {
  readonly length: number;
  readonly #words: number[] = [];
  readonly #lastWord: number;

  constructor(text: string) {
    const bytes = Buffer.from(text);
    this.length = bytes.length;
    for (let at = 0; at + 4 < bytes.length; at += 4) this.#words.push(bytes.readInt32LE(at));
    this.#lastWord = bytes.readInt32LE(bytes.length - 4);
  }

  /** Returns the place after it. */
  write(view: DataView, at: number): number {
    const words = this.#words;
    for (let word = 0; word < words.length; word++) view.setInt32(at + 4 * word, words[word], true);
    view.setInt32(at + this.length - 4, this.#lastWord, true);
    return at + this.length;
  }

  isAt(view: DataView, at: number): boolean {
    if (view.getInt32(at + this.length - 4, true) !== this.#lastWord) return false;
    const words = this.#words;
    for (let word = 0; word < words.length; word++)
      if (view.getInt32(at + 4 * word, true) !== words[word]) return false;
    return true;
  }
}

function writeInteger(view: DataView, at: number, value: number): number {
  if (value < 0) view.setUint8(at, MINUS);
  const start = value < 0 ? at + 1 : at;
  let rest = Math.abs(value) >>> 0;
  let end = start + 1;
  for (let left = rest; left >= 10; left = (left / 10) >>> 0) end++;
  for (let place = end - 1; place >= start; place--) {
    view.setUint8(place, ZERO + (rest % 10));
    rest = (rest / 10) >>> 0;
  }
  return end;
}

/** The values of the frame that is being read, by the place of their name in its template. */
const values = new Int32Array(32);

/** One type of message. */
class Template {
  readonly head: Literal;
  readonly #keys: readonly Literal[];
  /** By the names that are present, as bits. An object literal is many times quicker than adding one name at a time. */
  readonly #builders = new Map<number, (from: Int32Array) => Fields>();

  constructor(
    readonly type: string,
    private readonly names: readonly string[],
  ) {
    this.head = new Literal(`{"t":"${type}"`);
    this.#keys = names.map((name) => new Literal(`,"${name}":`));
  }

  write(view: DataView, start: number, fields: Fields): number {
    const { names } = this;
    let at = start;
    let next = 0;
    for (const name in fields) {
      const value = fields[name];
      if (at === start) {
        if (name !== "t") return DECLINED;
        at = this.head.write(view, at);
        continue;
      }
      const place = names[next] === name ? next : names.indexOf(name);
      next = place + 1 < names.length ? place + 1 : 0;
      if (value === undefined) continue;
      if (place < 0 || typeof value !== "number" || (value | 0) !== value) return DECLINED;
      at = writeInteger(view, this.#keys[place].write(view, at), value);
    }
    return at;
  }

  read(view: DataView, end: number): Fields | undefined {
    const keys = this.#keys;
    let at = this.head.length;
    let present = 0;
    // Names mostly come in the template's order. A whole round without a match means one that it does not have.
    for (let place = 0, misses = 0; at < end; place = place + 1 < keys.length ? place + 1 : 0) {
      if (misses++ === keys.length) return undefined;
      if (!keys[place].isAt(view, at)) continue;
      misses = 0;
      at += keys[place].length;
      const negative = view.getUint8(at) === MINUS;
      if (negative) at++;
      const start = at;
      let value = 0;
      for (let digit = view.getUint8(at) - ZERO; digit >= 0 && digit <= 9; digit = view.getUint8(++at) - ZERO) {
        value = value * 10 + digit;
      }
      const padded = view.getUint8(start) === ZERO && (negative || at > start + 1);
      if (at === start || padded || value >= 2 ** 31) return undefined;
      values[place] = negative ? -value : value;
      present |= 1 << place;
    }
    return at === end ? (this.#builders.get(present) ?? this.#addBuilder(present))(values) : undefined;
  }

  /** The code is made of the protocol's own names alone, never of what was received. */
  #addBuilder(present: number): (from: Int32Array) => Fields {
    const fields = this.names.flatMap((name, place) => (present & (1 << place) ? [`${name}: from[${place}]`] : []));
    const build = new Function("from", `return { t: "${this.type}", ${fields} }`) as (from: Int32Array) => Fields;
    this.#builders.set(present, build);
    return build;
  }
}

const isNumber = (schema: z.ZodType): boolean =>
  (schema instanceof z.ZodOptional ? schema.unwrap() : schema) instanceof z.ZodNumber;

const TEMPLATES = Object.entries({ ...REPORTS, ...COMMANDS }).map(([type, { shape }]) => {
  const names = Object.entries(shape).flatMap(([name, schema]) => (isNumber(schema) ? [name] : []));
  return new Template(type, names.slice(0, values.length));
});
const BY_TYPE = new Map<unknown, Template>(TEMPLATES.map((template) => [template.type, template]));

/** Returns the place after the last field, or `DECLINED`. */
export function writeByTemplate(view: DataView, start: number, fields: Fields): number {
  return BY_TYPE.get(fields.t)?.write(view, start, fields) ?? DECLINED;
}

/** Reads from the start of the view, which must go on past `end` with a frame's trailer and room to spare. */
export function readByTemplate(view: DataView, end: number): Fields | undefined {
  for (const template of TEMPLATES) if (template.head.isAt(view, 0)) return template.read(view, end);
  return undefined;
}
