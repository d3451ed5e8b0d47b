/** Reads a recording as a stream of whole, checked items. */
import { isUtf8 } from "node:buffer";
import { z } from "zod";
import { InputError, messageOf } from "../../core/base/errors.js";
import { type FeedHeader, type FeedItem, parseHeader } from "../../runtime/feed.js";
import { isObject } from "./changes.js";
import { Decoder } from "./codec.js";
import { FILE_START, type Line, linesOf, type Place } from "./lines.js";

const GZIP_MAGIC = 0x1f8b;

export class Recording {
  constructor(
    readonly path: string,
    readonly header: FeedHeader,
    /** Where the line after the header starts. */
    readonly body: Place,
  ) {}

  /** Throws `InputError` at a damaged line. Leaving the loop early closes the file. */
  async *items(from = this.body): AsyncGenerator<FeedItem> {
    const decoder = new Decoder();
    for await (const lines of linesOf(this.path, from)) {
      for (const line of lines) {
        const item = this.#decode(decoder, line);
        if (item) yield item;
      }
    }
  }

  #decode(decoder: Decoder, line: Line): FeedItem | undefined {
    const value = jsonOf(line);
    if (value === undefined && (!line.whole || isBlank(line))) return undefined;
    const place = `${this.path}:${line.lineNumber}`;
    if (isObject(value) && value.type === "header") {
      throw new InputError(`${place}: a second recording starts here. Split the file before this line.`);
    }
    if (!isUtf8(line.bytes)) throw new InputError(`${place}: this line is not in UTF-8. Save the file as UTF-8.`);
    try {
      if (value === undefined) throw new Error("it is not JSON");
      return decoder.item(value);
    } catch (error) {
      throw new InputError(`${place}: this line is damaged (${causeOf(error)}). Delete it to read the rest.`);
    }
  }
}

/** Reads the header only. */
export async function openRecording(path: string): Promise<Recording> {
  for await (const lines of linesOf(path, FILE_START)) {
    const line = lines.find((line) => !isBlank(line));
    if (!line) continue;
    const body = { offset: line.offset + line.bytes.length + 1, lineNumber: line.lineNumber + 1 };
    return new Recording(path, headerOf(path, line), body);
  }
  throw new InputError(`${path} is empty. Make a recording with --record.`);
}

function headerOf(path: string, line: Line): FeedHeader {
  const place = `${path}:${line.lineNumber}`;
  const value = jsonOf(line);
  if (!isObject(value) || value.type !== "header") throw new InputError(`${place}: ${whyNoHeader(line)}`);
  try {
    return parseHeader(value);
  } catch (error) {
    if (error instanceof InputError) throw new InputError(`${place}: ${error.message}`);
    throw new InputError(`${place}: the header is damaged (${causeOf(error)}).`);
  }
}

function whyNoHeader({ bytes }: Line): string {
  if (bytes.length >= 2 && bytes.readUInt16BE() === GZIP_MAGIC) return "this file is compressed. Unpack it first.";
  if (bytes.includes(Buffer.from("header", "utf16le"))) {
    return "this file is in UTF-16, and a recording is in UTF-8. Save it as UTF-8.";
  }
  if (bytes.includes('"type":"header"')) return "the header is cut short or damaged, so the recording cannot be read.";
  return "this is not a recording, whose first line is a header. Make one with --record.";
}

// Trimming also takes off a byte-order mark and a carriage return.
const textOf = (line: Line): string => line.bytes.toString().trim();
const isBlank = (line: Line): boolean => textOf(line) === "";

/** Undefined if the line is not JSON. */
export function jsonOf(line: Line): unknown {
  try {
    return JSON.parse(textOf(line));
  } catch {
    return undefined;
  }
}

function causeOf(error: unknown): string {
  if (!(error instanceof z.ZodError)) return messageOf(error);
  const [{ path, message }] = error.issues;
  return path.length > 0 ? `${z.core.toDotPath(path)}: ${message}` : message;
}
