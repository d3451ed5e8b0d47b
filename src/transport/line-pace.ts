/** How long bytes take on one direction of a serial line. */

/** A start bit, eight data bits and a stop bit. */
const BITS_PER_BYTE = 10;
const MAX_BACKLOG_MS = 500;

export class LinePace {
  readonly #msPerByte: number;
  #freeAtMs = 0;

  constructor(baud: number) {
    this.#msPerByte = (BITS_PER_BYTE * 1000) / baud;
  }

  /** Books the line, and gives the time until the last byte has arrived. A choked line drops the bytes: undefined. */
  book(nowMs: number, byteCount: number): number | undefined {
    if (this.#freeAtMs - nowMs > MAX_BACKLOG_MS) return undefined;
    this.#freeAtMs = Math.max(this.#freeAtMs, nowMs) + byteCount * this.#msPerByte;
    return this.#freeAtMs - nowMs;
  }
}
