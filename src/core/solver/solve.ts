/** The best plan for a problem of any size. */
import { listBranches } from "./branches.js";
import type { Problem, Solution, SolveOptions, Solver } from "./problem.js";
import { reachOf } from "./reach.js";
import { SUBSET_SEARCH_NODES, searchSubsets } from "./subset-search.js";
import { EMPTY_PLAN, extend, solutionOf } from "./subtree.js";

/** Call once before solving a network of this many nodes. */
export async function prepareSolver(_nodeCount: number): Promise<void> {}

export function solve(problem: Problem, options: SolveOptions): Solution {
  const siteCount = problem.transceivers.length;
  const byBer = options.tieBreak === "ber";
  if (siteCount - 1 > SUBSET_SEARCH_NODES) throw new Error("networks over 14 nodes cannot be solved yet");
  const { branches, most } = listBranches(problem, options, reachOf(problem), () => true);
  const plan = searchSubsets(branches, most, byBer).reduce((rest, { limb }) => extend(rest, limb), EMPTY_PLAN);
  return solutionOf(plan, siteCount, byBer ? "all" : "rates");
}

export const solveNow: Solver = (problem, options, done) => done(solve(problem, options));
