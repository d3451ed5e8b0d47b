/** One timer for a part whose next deadline keeps changing. */
import type { Clock, Timer } from "../../../core/base/clock.js";

/** A timer set for a moment may fire a rounding error before it. */
export const EPSILON_MS = 0.001;

export class Alarm {
  #atMs = Infinity;
  #timer: Timer | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly ring: () => void,
  ) {}

  /** Infinity turns it off. */
  set(atMs: number): void {
    if (atMs === this.#atMs) return;
    this.#atMs = atMs;
    this.#timer?.cancel();
    if (atMs === Infinity) return;
    this.#timer = this.clock.after(atMs - this.clock.nowMs(), () => {
      this.#atMs = Infinity;
      this.ring();
    });
  }
}
