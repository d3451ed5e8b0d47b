/** One direction of a serial line. A pseudo-terminal has no baud rate, so the time that bytes take is added here. */
import type { Clock } from "../../core/base/clock.js";
import { LinePace } from "../line-pace.js";

export class PacedBytes {
  readonly #pace: LinePace;
  /** Real timers are rounded, so two may change places. Each takes the oldest bytes. */
  readonly #waiting: Uint8Array[] = [];
  readonly #onDrained: (() => void)[] = [];

  constructor(
    private readonly clock: Clock,
    baud: number,
    private readonly deliver: (bytes: Uint8Array) => void,
  ) {
    this.#pace = new LinePace(baud);
  }

  push(bytes: Uint8Array): void {
    const delayMs = this.#pace.book(this.clock.nowMs(), bytes.length);
    if (delayMs === undefined) return;
    this.#waiting.push(bytes);
    this.clock.after(delayMs, () => {
      this.deliver(this.#waiting.shift() as Uint8Array);
      if (this.#waiting.length === 0) for (const resolve of this.#onDrained.splice(0)) resolve();
    });
  }

  async drained(): Promise<void> {
    if (this.#waiting.length > 0) await new Promise<void>((resolve) => this.#onDrained.push(resolve));
  }
}
