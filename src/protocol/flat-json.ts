/**
 * The little of JSON that a frame may hold: names with integers or plain text. It works straight on bytes, since a
 * simulation spends most of its time here, and `JSON.parse` with a check of the grammar takes three times as long.
 */
import { COMMANDS, REPORTS } from "./messages.js";

export type Fields = Record<string, string | number | undefined>;

const [SPACE, QUOTE, COMMA, MINUS, ZERO, COLON, OPEN_BRACE] = Buffer.from(' ",-0:{');
const IN_TEXT = Uint8Array.from({ length: 256 }, (_, byte) => Number(/[ !#-[\]-z|~]/.test(String.fromCharCode(byte))));

/** The protocol's own words as a trie, so that reading one makes no new string. State 0 is that of any other text. */
const WORDS: (string | undefined)[] = [undefined, ""];
const FIRST_STATE = 1;
const NEXT_STATE = new Uint16Array(512 * 128);
for (const [type, { shape }] of Object.entries({ ...COMMANDS, ...REPORTS })) {
  for (const word of [type, ...Object.keys(shape)]) {
    let state = FIRST_STATE;
    for (const byte of Buffer.from(word)) {
      NEXT_STATE[state * 128 + byte] ||= WORDS.push(undefined) - 1;
      state = NEXT_STATE[state * 128 + byte];
    }
    WORDS[state] = word;
  }
}

const ascii = (bytes: Uint8Array, start: number, end: number): string =>
  String.fromCharCode(...bytes.subarray(start, end));

/** Reads `{"name":value,…` up to a given end, where the closing brace would be. */
export class FlatReader {
  #bytes: Uint8Array = new Uint8Array();
  #at = 0;
  #end = 0;

  /** Undefined for anything else. */
  read(bytes: Uint8Array, end: number): Fields | undefined {
    this.#bytes = bytes;
    this.#at = 0;
    this.#end = end;
    const fields: Fields = {};
    for (let separator = OPEN_BRACE; this.#take(separator); separator = COMMA) {
      const name = this.#text();
      if (name === undefined || !this.#take(COLON)) return undefined;
      const value = this.#text() ?? this.#integer();
      if (value === undefined) return undefined;
      fields[name] = value;
      if (bytes[this.#at] === SPACE) this.#skipSpaces();
      if (this.#at === end) return fields;
    }
    return undefined;
  }

  #skipSpaces(): void {
    while (this.#bytes[this.#at] === SPACE && this.#at < this.#end) this.#at++;
  }

  #take(byte: number): boolean {
    if (this.#bytes[this.#at] !== byte) this.#skipSpaces();
    const found = this.#bytes[this.#at] === byte && this.#at < this.#end;
    if (found) this.#at++;
    return found;
  }

  /** After text that is broken, nothing more can be read. */
  #text(): string | undefined {
    if (!this.#take(QUOTE)) return undefined;
    const bytes = this.#bytes;
    const start = this.#at;
    let at = start;
    let state = FIRST_STATE;
    while (at < this.#end && IN_TEXT[bytes[at]] === 1) state = NEXT_STATE[state * 128 + bytes[at++]];
    const closed = at < this.#end && bytes[at] === QUOTE;
    this.#at = closed ? at + 1 : this.#end;
    return closed ? (WORDS[state] ?? ascii(bytes, start, at)) : undefined;
  }

  #integer(): number | undefined {
    const bytes = this.#bytes;
    const negative = bytes[this.#at] === MINUS;
    const start = negative ? this.#at + 1 : this.#at;
    let at = start;
    let value = 0;
    while (at < this.#end && bytes[at] >= ZERO && bytes[at] <= ZERO + 9) value = value * 10 + (bytes[at++] - ZERO);
    this.#at = at;
    if (at === start || (bytes[start] === ZERO && at > start + 1)) return undefined;
    if (value > Number.MAX_SAFE_INTEGER) value = Number(ascii(bytes, start, at));
    return negative ? -value : value;
  }
}

/** Each of these writes at a place, and returns the place after. */
export function writeAscii(bytes: Uint8Array, at: number, text: string): number {
  for (let i = 0; i < text.length; i++) bytes[at + i] = text.charCodeAt(i);
  return at + text.length;
}

function writeText(bytes: Uint8Array, at: number, text: string): number {
  bytes[at] = QUOTE;
  const end = writeAscii(bytes, at + 1, text);
  bytes[end] = QUOTE;
  return end + 1;
}

function writeNumber(bytes: Uint8Array, at: number, value: number): number {
  let rest = Math.abs(value) | 0;
  if (rest !== Math.abs(value)) return writeAscii(bytes, at, String(value));
  const start = value < 0 ? writeAscii(bytes, at, "-") : at;
  let end = start + 1;
  for (let power = 10; power <= rest; power *= 10) end++;
  for (let place = end - 1; place >= start; place--) {
    const tens = (rest / 10) | 0;
    bytes[place] = ZERO + rest - 10 * tens;
    rest = tens;
  }
  return end;
}

/** Without the closing brace. Text goes out as it is: `wireText` makes any text fit. */
export function writeFlat(bytes: Uint8Array, start: number, fields: Fields): number {
  let at = start;
  for (const name in fields) {
    const value = fields[name];
    if (value === undefined) continue;
    bytes[at] = at === start ? OPEN_BRACE : COMMA;
    at = writeText(bytes, at + 1, name);
    bytes[at++] = COLON;
    at = typeof value === "number" ? writeNumber(bytes, at, value) : writeText(bytes, at, value);
  }
  return at;
}
