/** How long to leave alone something that keeps failing. */

const FIRST_WAIT_MS = 5000;
/** Short enough that service is back within two minutes of a repair. */
const MAX_WAIT_MS = 75_000;

export class Backoff {
  failures = 0;
  reason = "";
  retryAtMs = -Infinity;
  failedAtMs = -Infinity;

  /** Returns the wait in seconds. */
  fail(nowMs: number, reason: string): number {
    const waitMs = Math.min(MAX_WAIT_MS, FIRST_WAIT_MS * 2 ** this.failures++);
    this.failedAtMs = nowMs;
    this.reason = reason;
    this.retryAtMs = nowMs + waitMs;
    return waitMs / 1000;
  }

  succeed(): void {
    this.failures = 0;
    this.retryAtMs = -Infinity;
  }

  waiting(nowMs: number): boolean {
    return nowMs < this.retryAtMs;
  }
}
