import { expect, test, vi } from "vitest";
import { realClock } from "../../src/transport/real-clock.js";

/** Holds up the thread, as a busy machine does. */
const stall = (durationMs: number): unknown => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, durationMs);

test("after a stall, real timers still run in the order in which they fell due", async () => {
  const clock = realClock();
  const order: string[] = [];
  const timers = [
    [5, "check"],
    [10, "watchdog"],
    [5, "second check"],
  ] as const;
  for (const [delayMs, name] of timers) {
    clock.after(delayMs, () => order.push(name));
    clock.after(delayMs, () => order.push("cancelled")).cancel();
    stall(20);
  }
  await vi.waitUntil(() => order.length >= 3);
  expect(order).toEqual(["check", "watchdog", "second check"]);
});

test("a repeating timer can cancel itself", async () => {
  const clock = realClock();
  let ticks = 0;
  const timer = clock.every(1, () => ++ticks === 3 && timer.cancel());
  await vi.waitUntil(() => ticks >= 3);
  await new Promise<void>((resolve) => clock.after(5, resolve));
  expect(ticks).toBe(3);
});
