/** One direction of a serial line. A pseudo-terminal has no baud rate, so the time that bytes take is added here. */
import type { Clock } from "../clock.js";

/** A start bit, eight data bits and a stop bit. */
const BITS_PER_BYTE = 10;
/** A line with more than this waiting is choked, and drops what it is given. */
const MAX_BACKLOG_MS = 500;

export class PacedBytes {
  readonly #msPerByte: number;
  /** Real timers are rounded, so two may change places. Each takes the oldest bytes. */
  readonly #waiting: Uint8Array[] = [];
  #freeAtMs = 0;
  #onDrained: (() => void)[] = [];

  constructor(
    private readonly clock: Clock,
    baud: number,
    private readonly deliver: (bytes: Uint8Array) => void,
  ) {
    this.#msPerByte = (BITS_PER_BYTE * 1000) / baud;
  }

  push(bytes: Uint8Array): void {
    const nowMs = this.clock.nowMs();
    if (this.#freeAtMs - nowMs > MAX_BACKLOG_MS) return;
    this.#freeAtMs = Math.max(this.#freeAtMs, nowMs) + bytes.length * this.#msPerByte;
    this.#waiting.push(bytes);
    this.clock.after(this.#freeAtMs - nowMs, () => {
      this.deliver(this.#waiting.shift() as Uint8Array);
      if (this.#waiting.length === 0) for (const resolve of this.#onDrained.splice(0)) resolve();
    });
  }

  async drained(): Promise<void> {
    if (this.#waiting.length > 0) await new Promise<void>((resolve) => this.#onDrained.push(resolve));
  }
}
