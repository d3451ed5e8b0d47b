/** Reads a file line by line in bounded memory, and says where each line starts. */
import { open } from "node:fs/promises";
import { InputError } from "../../core/base/errors.js";
import { fileError } from "../text-file.js";

const CHUNK_BYTES = 64 * 1024;
/** Far above the snapshot of the largest testbed. */
const MAX_LINE_BYTES = 16 * 2 ** 20;
const NEWLINE = 0x0a;

export interface Place {
  offset: number;
  /** From 1. */
  lineNumber: number;
}

export interface Line extends Place {
  bytes: Buffer;
  /** False for a last line with no newline, which a kill or a full disk may have cut. */
  whole: boolean;
}

export const FILE_START: Place = { offset: 0, lineNumber: 1 };

/** Gives the lines in batches, since waiting for each alone would take longer than reading it. */
export async function* linesOf(path: string, from: Place): AsyncGenerator<Line[]> {
  const refuse = (error: unknown): never => {
    if ((error as NodeJS.ErrnoException).code !== "ESPIPE") throw fileError(path, error);
    throw new InputError(`${path}: is a pipe, and a recording is read more than once. Save it to a file first.`);
  };
  const file = await open(path).catch(refuse);
  try {
    let { offset, lineNumber } = from;
    let rest = Buffer.alloc(0);
    for (;;) {
      const chunk = Buffer.allocUnsafe(Math.max(CHUNK_BYTES, 2 * rest.length));
      rest.copy(chunk);
      const room = chunk.length - rest.length;
      const { bytesRead } = await file.read(chunk, rest.length, room, offset + rest.length).catch(refuse);
      if (bytesRead === 0) break;
      rest = chunk.subarray(0, rest.length + bytesRead);
      const lines: Line[] = [];
      for (let end = rest.indexOf(NEWLINE); end >= 0; end = rest.indexOf(NEWLINE)) {
        lines.push({ offset, lineNumber: lineNumber++, bytes: rest.subarray(0, end), whole: true });
        offset += end + 1;
        rest = rest.subarray(end + 1);
      }
      yield lines;
      if (rest.length > MAX_LINE_BYTES) {
        throw new InputError(`${path}:${lineNumber}: this line is too long to be part of a recording.`);
      }
    }
    if (rest.length > 0) yield [{ offset, lineNumber, bytes: rest, whole: false }];
  } finally {
    await file.close();
  }
}
