/** How much time, work and memory a solve may take. */
import type { SolveOptions } from "./problem.js";

/** The limits of one listing or search. The first bounds its memory, and the second its time where no clock does. */
const MAX_SUBTREES = 400_000;
const MAX_STEPS = 60_000_000;
const STEPS_BETWEEN_LOOKS = 2000;

/** Gives the time that is left, in ms. */
export type Countdown = () => number;

/** Told of the work done and the subtrees kept since the last call. Returns false once the work must stop. */
export type Allowance = (steps: number, subtrees: number) => boolean;

export function countdownOf({ timeLimitMs, nowMs }: SolveOptions): Countdown {
  if (timeLimitMs === undefined || !nowMs) return () => Infinity;
  const endMs = nowMs() + timeLimitMs;
  return () => endMs - nowMs();
}

/** Counts down a share of the time that is left. */
export function shareOf(leftMs: Countdown, share: number): Countdown {
  const startMs = leftMs();
  return startMs === Infinity ? leftMs : () => leftMs() - Math.max(0, startMs) * (1 - share);
}

export function allowanceOf(leftMs: Countdown): Allowance {
  let [allSteps, allSubtrees, nextLook] = [0, 0, 0];
  return (steps, subtrees) => {
    allSteps += steps + subtrees;
    allSubtrees += subtrees;
    if (allSteps < nextLook) return true;
    if (allSteps > MAX_STEPS || allSubtrees > MAX_SUBTREES || leftMs() <= 0) return false;
    nextLook = allSteps + STEPS_BETWEEN_LOOKS;
    return true;
  };
}
