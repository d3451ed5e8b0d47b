/** The clock of a run in real time. */
import type { Clock, Timer } from "../core/base/clock.js";
import { VirtualClock } from "../core/base/virtual-clock.js";

/**
 * Its timers run in the order in which they fall due, as those of virtual time do. Node's own, if of unlike lengths, do
 * not after a stall: on a busy machine a check could then overtake the watchdog that it checks.
 */
export function realClock(): Clock {
  const startMs = performance.now();
  const nowMs = (): number => performance.now() - startMs;
  // It counts whole milliseconds, so that its sums are exact.
  const queue = new VirtualClock();

  function after(delayMs: number, action: () => void): Timer {
    const waitMs = Math.max(0, Math.ceil(delayMs));
    const dueMs = Math.max(queue.nowMs(), Math.ceil(nowMs()) + waitMs);
    const timeout = setTimeout(() => queue.advance(Math.max(0, dueMs - queue.nowMs())), waitMs);
    const turn = queue.after(dueMs - queue.nowMs(), () => {
      clearTimeout(timeout);
      action();
    });
    return {
      cancel() {
        clearTimeout(timeout);
        turn.cancel();
      },
    };
  }

  function every(periodMs: number, action: () => void): Timer {
    const tick = (): void => {
      next = after(periodMs, tick);
      action();
    };
    let next = after(periodMs, tick);
    return { cancel: () => next.cancel() };
  }

  return { nowMs, after, every };
}
