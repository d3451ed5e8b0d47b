/** Procedures that wait on hardware, written as generators: they read top to bottom, and run on any clock. */
import type { Clock } from "../../core/base/clock.js";

/** What a script waits for. `atMs` is when it should be looked at even if nothing has happened. */
export type Condition = (() => boolean) & { readonly atMs?: number };

/** Yields a condition, and is resumed once that holds. */
export type Script<Result = void> = Generator<Condition, Result, void>;

/** Returns whether the condition came true in time. */
export function* until(clock: Clock, timeoutMs: number, condition: () => boolean): Script<boolean> {
  const deadlineMs = clock.nowMs() + timeoutMs;
  yield () => condition() || clock.nowMs() >= deadlineMs;
  return condition();
}

export function* pause(clock: Clock, durationMs: number): Script {
  const atMs = clock.nowMs() + durationMs;
  if (durationMs > 0) yield Object.assign(() => clock.nowMs() >= atMs, { atMs });
}

/**
 * Returns the function to call whenever something has happened that the script may be waiting for. `wakeAt` is asked
 * to have it called at the end of a pause.
 */
export function play(script: Script, wakeAt: (atMs: number) => void): () => void {
  let condition: Condition = () => true;
  return () => {
    while (condition()) {
      condition = script.next().value ?? (() => false);
      if (condition.atMs !== undefined) wakeAt(condition.atMs + 0.001);
    }
  };
}
