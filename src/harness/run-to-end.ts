/** Asynchronous work in virtual time. */
import { setImmediate as nextTurn } from "node:timers/promises";
import type { VirtualClock } from "../core/base/virtual-clock.js";

/** Moves the clock on, timer by timer, until work that waits on nothing else has ended. */
export async function runToEnd<T>(clock: VirtualClock, work: Promise<T>): Promise<T> {
  let ended = false;
  const end = (): void => {
    ended = true;
  };
  work.then(end, end);
  for (await nextTurn(); !ended; await nextTurn()) {
    if (!clock.step()) throw new Error("The work waits for something other than the clock");
  }
  return work;
}
