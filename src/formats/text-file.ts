/** Text files as editors, loggers and spreadsheets save them. */
import { isUtf8 } from "node:buffer";
import { closeSync, openSync, readSync } from "node:fs";
import { InputError, messageOf } from "../core/base/errors.js";

const FILE_FAULTS: Record<string, string> = {
  ENOENT: "there is no such file or folder",
  ENOTDIR: "a part of this path is a file, not a folder",
  EISDIR: "is a folder, not a file",
  EACCES: "permission is denied",
  EEXIST: "exists already. Choose another name, or give --force",
  ENOSPC: "the disk is full",
};

/** What the system said about a file, in plain words. */
export function fileError(path: string, error: unknown): InputError {
  return new InputError(`${path}: ${FILE_FAULTS[(error as NodeJS.ErrnoException).code ?? ""] ?? messageOf(error)}.`);
}

/** Up to `maxBytes` from the start. It works on pipes and devices too, which have no size to ask for. */
export function readStart(path: string, maxBytes: number): Buffer {
  const buffer = Buffer.allocUnsafe(maxBytes);
  let [file, length] = [-1, 0];
  try {
    file = openSync(path, "r");
    for (let read = -1; read !== 0 && length < maxBytes; length += read) {
      read = readSync(file, buffer, length, maxBytes - length, null);
    }
    return buffer.subarray(0, length);
  } catch (error) {
    throw fileError(path, error);
  } finally {
    if (file >= 0) closeSync(file);
  }
}

/** The Unicode encoding of a file that starts with these bytes, or undefined for a legacy code page. */
export function unicodeEncodingOf(start: Buffer): string | undefined {
  if (start[0] === 0xff && start[1] === 0xfe) return "utf-16le";
  if (start[0] === 0xfe && start[1] === 0xff) return "utf-16be";
  // With no byte-order mark, UTF-16 shows by the zero half of each digit and Latin letter.
  const sample = start.subarray(0, 4096);
  const zeros = (side: number): number => sample.filter((byte, index) => byte === 0 && index % 2 === side).length;
  if (zeros(1) > sample.length / 4 && zeros(0) < sample.length / 16) return "utf-16le";
  if (zeros(0) > sample.length / 4 && zeros(1) < sample.length / 16) return "utf-16be";
  // The bytes may end in the middle of a character.
  return isUtf8(start.subarray(0, start.lastIndexOf("\n") + 1 || start.length)) ? "utf-8" : undefined;
}

/** A whole small file, with `\n` for its line ends. */
export function readText(path: string, maxMegabytes: number): string {
  const bytes = readStart(path, maxMegabytes * 1e6 + 1);
  if (bytes.length > maxMegabytes * 1e6) {
    throw new InputError(`${path}: is larger than ${maxMegabytes} MB, the limit for this kind of file.`);
  }
  return new TextDecoder(unicodeEncodingOf(bytes) ?? "windows-1252").decode(bytes).replace(/\r\n?/g, "\n");
}
