/** Keeps solves that only look ahead to a share of the time. A small network's take too little to be held back. */
import type { Clock } from "../../core/base/clock.js";

export class Pacer {
  #startedAtMs = 0;
  #dueAtMs = 0;

  constructor(
    private readonly clock: Clock,
    private readonly share: number,
    private readonly maxRestMs: number,
  ) {}

  get due(): boolean {
    return this.clock.nowMs() >= this.#dueAtMs;
  }

  start(): void {
    this.#startedAtMs = this.clock.nowMs();
    this.#dueAtMs = Infinity;
  }

  end(): void {
    const nowMs = this.clock.nowMs();
    this.#dueAtMs = nowMs + Math.min(this.maxRestMs, (nowMs - this.#startedAtMs) / this.share);
  }
}
