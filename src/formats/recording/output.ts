/** The file that a recording goes to. What the disk does not take waits in a bounded buffer, and is offered again. */
import { closeSync, fstatSync, ftruncateSync, openSync, rmSync, statSync, write, writeSync } from "node:fs";
import { fileError } from "../text-file.js";

export const MAX_WAITING_BYTES = 4 * 2 ** 20;

export interface Output {
  /** Empties a file that was there before. `blocking` holds up the caller until the disk has answered. */
  start(options: { blocking: boolean; onProblem(problem: string | undefined): void }): void;
  /** False if there is no room for the text, which is then dropped whole. */
  add(text: string): boolean;
  /** Resolves with the reason if some text never reached the disk. */
  close(): Promise<string | undefined>;
}

/** Claims the path, but destroys nothing until `start`: a run that fails to start leaves things as they were. */
export function openOutput(path: string, overwrite: boolean): Output {
  try {
    const existing = statSync(path, { throwIfNoEntry: false });
    const holdsData = existing && !existing.isFIFO() && !existing.isCharacterDevice() && !existing.isDirectory();
    if (holdsData && !overwrite) throw Object.assign(new Error(), { code: "EEXIST" });
    return new FileOutput(path, openSync(path, existing ? "a" : "ax"), !existing);
  } catch (error) {
    throw fileError(path, error);
  }
}

class FileOutput implements Output {
  #options: Parameters<Output["start"]>[0] | undefined;
  #waiting: Buffer[] = [];
  #waitingBytes = 0;
  #writing: Promise<void> | undefined;
  #problem: string | undefined;

  constructor(
    readonly path: string,
    readonly descriptor: number,
    readonly isNew: boolean,
  ) {}

  start(options: Parameters<Output["start"]>[0]): void {
    this.#options = options;
    if (fstatSync(this.descriptor).isFile()) ftruncateSync(this.descriptor);
  }

  add(text: string): boolean {
    const fits = this.#waitingBytes < MAX_WAITING_BYTES;
    if (fits) {
      const bytes = Buffer.from(text);
      this.#waiting.push(bytes);
      this.#waitingBytes += bytes.length;
    }
    this.#flush();
    return fits;
  }

  async close(): Promise<string | undefined> {
    await this.#writing;
    this.#flush();
    await this.#writing;
    try {
      closeSync(this.descriptor);
      if (this.isNew && !this.#options) rmSync(this.path, { force: true });
    } catch (error) {
      return fileError(this.path, error).message;
    }
    return this.#problem;
  }

  #flush(): void {
    if (this.#waiting.length === 0) return;
    if (this.#options?.blocking) this.#writeNow();
    else this.#writing ??= this.#writeInBackground();
  }

  #writeNow(): void {
    let problem: string | undefined;
    try {
      while (this.#waiting.length > 0) this.#wrote(writeSync(this.descriptor, this.#next()));
    } catch (error) {
      problem = fileError(this.path, error).message;
    }
    this.#setProblem(problem);
  }

  async #writeInBackground(): Promise<void> {
    let problem: string | undefined;
    try {
      while (this.#waiting.length > 0) this.#wrote(await writeLater(this.descriptor, this.#next()));
    } catch (error) {
      problem = fileError(this.path, error).message;
    }
    this.#writing = undefined;
    this.#setProblem(problem);
  }

  /** Joins what waits, to save system calls; but not for a failing disk, where the copying would be in vain. */
  #next(): Buffer {
    if (this.#waiting.length > 1 && !this.#problem) this.#waiting = [Buffer.concat(this.#waiting)];
    return this.#waiting[0];
  }

  /** A full disk takes part of a line. The rest stays first in the queue, so no line in the middle is ever torn. */
  #wrote(count: number): void {
    this.#waitingBytes -= count;
    if (count === this.#waiting[0].length) this.#waiting.shift();
    else this.#waiting[0] = this.#waiting[0].subarray(count);
  }

  #setProblem(problem: string | undefined): void {
    if (problem === this.#problem) return;
    this.#problem = problem;
    this.#options?.onProblem(problem);
  }
}

function writeLater(descriptor: number, bytes: Buffer): Promise<number> {
  return new Promise((resolve, reject) => {
    write(descriptor, bytes, (error, count) => (error ? reject(error) : resolve(count)));
  });
}
