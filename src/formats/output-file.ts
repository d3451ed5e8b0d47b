/** Writes a command's result to a file: whole or not at all, and never over another unasked. */
import { randomBytes } from "node:crypto";
import { createWriteStream, type Stats } from "node:fs";
import { open, realpath, rename, rm, stat } from "node:fs/promises";
import { pipeline } from "node:stream/promises";
import { InputError } from "../core/base/errors.js";
import { fileError } from "./text-file.js";

export interface OutputOptions {
  overwrite?: boolean;
  /** The file that the result is made from, which even `overwrite` spares. */
  source?: string;
}

const statIfAny = (path: string): Promise<Stats | undefined> =>
  stat(path).catch((error) => (error.code === "ENOENT" ? undefined : Promise.reject(error)));

/**
 * No step blocks, since a controller saves its state this way. A generator does not start until the file is known to be
 * free, so a wrong name costs no waiting.
 */
export async function writeOutput(
  path: string,
  text: Iterable<string> | AsyncIterable<string>,
  { overwrite = false, source }: OutputOptions = {},
): Promise<void> {
  let draft: string | undefined;
  try {
    const existing = await statIfAny(path);
    // A pipe or a device holds nothing to lose, and must not be replaced.
    if (existing && !existing.isFile()) return await pipeline(text, createWriteStream(path));
    const input = source === undefined ? undefined : await statIfAny(source);
    if (existing && existing.ino === input?.ino && existing.dev === input.dev) {
      throw new InputError(`${path}: is the input itself. Choose another name.`);
    }
    if (existing && !overwrite) throw fileError(path, { code: "EEXIST" });
    const target = existing ? await realpath(path) : path;
    // A process id would not do: after a crash in a container, the next run has the same one.
    draft = `${target}.${randomBytes(4).toString("hex")}.part`;
    const file = await open(draft, "wx");
    await pipeline(text, file.createWriteStream({ flush: true }));
    await rename(draft, target);
  } catch (error) {
    if (draft) await rm(draft, { force: true }).catch(() => {});
    throw error instanceof Error && "syscall" in error ? fileError(path, error) : error;
  }
}
