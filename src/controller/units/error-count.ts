/** The bits and errors that one receiver has counted, in windows that are long enough to read. */

export interface Count {
  readonly bits: number;
  readonly errors: number;
}

const WINDOW_MS = 5000;

export class ErrorCount {
  #open: { fromMs: number; bits: number; errors: number } | undefined;
  #closed: (Count & { toMs: number }) | undefined;

  add(nowMs: number, bits: number, errors: number): void {
    if (bits === 0) return;
    this.#open ??= { fromMs: nowMs, bits: 0, errors: 0 };
    this.#open.bits += bits;
    this.#open.errors += errors;
    if (nowMs - this.#open.fromMs < WINDOW_MS) return;
    this.#closed = { bits: this.#open.bits, errors: this.#open.errors, toMs: nowMs };
    this.#open = undefined;
  }

  reset(): void {
    this.#open = undefined;
    this.#closed = undefined;
  }

  /** Of the last whole window, unless counting has stopped since. */
  recent(nowMs: number): Count | undefined {
    return this.#closed && nowMs - this.#closed.toMs < 3 * WINDOW_MS ? this.#closed : undefined;
  }
}
