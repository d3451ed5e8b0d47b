/** Procedures that wait on hardware, written as generators: they read top to bottom, and run on any clock. */
import type { Clock } from "../../core/base/clock.js";

/** Yields a condition, and is resumed once that holds. */
export type Script<Result = void> = Generator<() => boolean, Result, void>;

/** Returns whether the condition came true in time. */
export function* until(clock: Clock, timeoutMs: number, condition: () => boolean): Script<boolean> {
  const deadlineMs = clock.nowMs() + timeoutMs;
  yield () => condition() || clock.nowMs() >= deadlineMs;
  return condition();
}

export function* pause(clock: Clock, durationMs: number): Script {
  yield* until(clock, durationMs, () => false);
}

/** Returns the function to call whenever something has happened that the script may be waiting for. */
export function play(script: Script): () => void {
  let condition = (): boolean => true;
  return () => {
    while (condition()) condition = script.next().value ?? (() => false);
  };
}
