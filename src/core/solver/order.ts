/** How the schemes rank plans. Both orders survive adding the same nodes to each side, so parts can be ranked alone. */
import { type Ladder, type Level, NO_LEVEL } from "../model/ladder.js";
import type { Scheme } from "./problem.js";

/** A score's lowest digits are left free for a tie-break whose costs add up to less than half of this. */
const TIE_BREAK_RANGE = 1n << 33n;

/** One part in a million, as a difference of logarithms. */
export const EQUAL_LOG10_BER = Math.log10(1 + 1e-6);

/**
 * What a scheme maximises, most important first, as the worth of one node at each level. To raise the lowest rate,
 * then the next, is to serve the most nodes, then to have the most above the lowest rung, and so on.
 */
export function rateGoals(ladder: Ladder, scheme: Scheme): (readonly number[])[] {
  const atLeast = ladder.parts.map((_, rung) => ladder.parts.map((_, level) => (level >= rung ? 1 : 0)));
  return scheme === "lmmcf" ? [ladder.parts, ...atLeast] : atLeast;
}

const knownScores = new WeakMap<Ladder, Map<string, readonly bigint[]>>();

/** By level: the goals as the digits of one number, so that the plan with the larger sum is the better one. */
export function levelScores(ladder: Ladder, scheme: Scheme, siteCount: number): readonly bigint[] {
  const known = knownScores.get(ladder) ?? new Map<string, readonly bigint[]>();
  const key = scheme + siteCount;
  let scores = known.get(key);
  if (!scores) {
    const goals = rateGoals(ladder, scheme);
    const base = BigInt(siteCount + 1);
    scores = ladder.parts.map(
      (_, level) => goals.reduce((score, goal) => score * base + BigInt(goal[level]), 0n) * TIE_BREAK_RANGE,
    );
    knownScores.set(ladder, known.set(key, scores));
  }
  return scores;
}

/** Positive when the own rates `a` are better than `b` by the scheme's order, and 0 when they are as good. */
export function compareRates(ladder: Ladder, scheme: Scheme, a: readonly Level[], b: readonly Level[]): number {
  const scores = levelScores(ladder, scheme, Math.max(a.length, b.length));
  const total = (levels: readonly Level[]): bigint =>
    levels.reduce((sum, level) => (level === NO_LEVEL ? sum : sum + scores[level]), 0n);
  return Math.sign(Number(total(a) - total(b)));
}

/** Positive when `a` is better. Both lists are equally long, and worst first. */
export function compareBers(a: readonly number[], b: readonly number[]): number {
  for (let i = 0; i < a.length; i++) {
    if (Math.abs(a[i] - b[i]) > EQUAL_LOG10_BER) return a[i] < b[i] ? 1 : -1;
  }
  return 0;
}
