/** How long to leave alone something that keeps failing. */
import { clamp } from "../../core/base/clamp.js";

const FIRST_WAIT_MS = 5000;
/** Short enough that service is back within two minutes of a repair, unless the trouble has lasted ten. */
const SHORT_TROUBLE_WAIT_MS = 75_000;

/** The longer a trouble has lasted, the longer it is likely to last: the wait grows to this part of its age. */
const AGE_PART = 1 / 8;
const MAX_WAIT_MS = 900_000;

/** The most that is waited before a new try, when a trouble has lasted so long. */
export const maxWaitMs = (ageMs: number): number => clamp(AGE_PART * ageMs, SHORT_TROUBLE_WAIT_MS, MAX_WAIT_MS);

export class Backoff {
  failures = 0;
  reason = "";
  retryAtMs = -Infinity;
  failedAtMs = -Infinity;
  #sinceMs = 0;

  /** Returns the wait in seconds. */
  fail(nowMs: number, reason: string): number {
    if (this.failures === 0) this.#sinceMs = nowMs;
    const waitMs =
      Math.round(Math.min(maxWaitMs(nowMs - this.#sinceMs), FIRST_WAIT_MS * 2 ** this.failures++) / 1000) * 1000;
    this.failedAtMs = nowMs;
    this.reason = reason;
    this.retryAtMs = nowMs + waitMs;
    return waitMs / 1000;
  }

  /** Notes a failure during the wait, which stands. Returns what is left of it, in seconds. */
  failAgain(nowMs: number, reason: string): number {
    this.failedAtMs = nowMs;
    this.reason = reason;
    return Math.ceil((this.retryAtMs - nowMs) / 1000);
  }

  succeed(): void {
    this.failures = 0;
    this.retryAtMs = -Infinity;
  }

  /** That the trouble has ended since the last failure. It is a half after one failure and its wait. */
  chance(nowMs: number): number {
    const untriedMs = nowMs - this.failedAtMs;
    return untriedMs / (untriedMs + this.retryAtMs - this.#sinceMs);
  }

  waiting(nowMs: number): boolean {
    return nowMs < this.retryAtMs;
  }
}
