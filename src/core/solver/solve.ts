/** The best plan for a problem of any size, or the best that time and memory allow. */
import type { Clock } from "../base/clock.js";
import { type Allowance, allowanceOf, type Countdown, countdownOf, shareOf } from "./allowance.js";
import { districtsOf } from "./branches/districts.js";
import { type Branch, type Branches, listBranches } from "./branches/list.js";
import { type Reach, reachOf } from "./branches/reach.js";
import { EMPTY_PLAN, extend, isBetter, limbBers, type Subtree, solutionOf } from "./branches/subtree.js";
import { improve } from "./local-search.js";
import { compareBers } from "./order.js";
import {
  branchGoals,
  easeBers,
  minimiseBers,
  plainBounds,
  QUICK_COLUMNS,
  stayNear,
  worthOf,
} from "./packing/goal-search.js";
import { loadMilp } from "./packing/milp.js";
import { Packing } from "./packing/packing.js";
import type { Problem, Solution, SolveOptions, Solver } from "./problem.js";
import { SUBSET_SEARCH_NODES, searchSubsets } from "./subset-search.js";

/** Shares of the time that is left. After a listing that was cut short, the local search needs some too. */
const LISTING_TIME_SHARE = 0.5;
const CUT_LIST_TIME_SHARE = 0.4;

const STEPS_PER_PAIR = 3;

/** Call once before solving a network of this many nodes. */
export async function prepareSolver(nodeCount: number): Promise<void> {
  if (nodeCount > SUBSET_SEARCH_NODES) await loadMilp();
}

/** The choice of the `direct` baseline. */
function directAmong(branches: readonly Branch[], most: number): Branch[] {
  return branches
    .filter(({ nodes }) => nodes.length === 1)
    .sort(({ limb: a }, { limb: b }) => b.subtree.level - a.subtree.level || compareBers(limbBers(b), limbBers(a)))
    .slice(0, most);
}

/** The richest branches first, while they fit. It is all that a search with hardly any time has to show. */
function greedyAmong(branches: readonly Branch[], most: number): Branch[] {
  const ranked = branches.map((branch) => ({ branch, score: Number(branch.limb.score) }));
  const [plan, taken] = [[] as Branch[], new Set<number>()];
  for (const { branch } of ranked.sort((a, b) => b.score - a.score)) {
    if (plan.length === most || branch.nodes.some((node) => taken.has(node))) continue;
    for (const node of branch.nodes) taken.add(node);
    plan.push(branch);
  }
  return plan;
}

const planWith = (branches: readonly Branch[]): Subtree =>
  branches.reduce((plan, { limb }) => extend(plan, limb), EMPTY_PLAN);

class Search {
  readonly #leftMs: Countdown;
  readonly #reach: Reach;
  readonly #byBer: boolean;
  readonly #listed: Branches;
  #steps: number;
  #chosen: Branch[] = [];
  /** Whether nothing has been cut short, the packing aside: it answers for itself with `#bounds`. */
  #complete: boolean;
  #bersProven: boolean;
  /** By goal of `rateGoals`. Known only once a large district has been packed. */
  #bounds: number[] | undefined;

  constructor(
    private readonly problem: Problem,
    private readonly options: SolveOptions,
  ) {
    this.#leftMs = countdownOf(options);
    this.#reach = reachOf(problem);
    this.#steps = problem.transceivers.length ** 2 * STEPS_PER_PAIR;
    this.#byBer = options.tieBreak === "ber";
    this.#bersProven = this.#byBer;
    this.#listed = listBranches(
      problem,
      options,
      this.#reach,
      this.#allowance(shareOf(this.#leftMs, LISTING_TIME_SHARE)),
    );
    this.#complete = this.#listed.complete;
  }

  run(): Solution {
    const leftMs = shareOf(this.#leftMs, this.#listed.complete ? 1 : CUT_LIST_TIME_SHARE);
    const allow = this.#allowance(leftMs);
    const { most } = this.#listed;
    const districts = districtsOf(this.#listed);
    for (const { branches } of districts.filter(({ nodeCount }) => nodeCount <= SUBSET_SEARCH_NODES)) {
      const { chosen, complete } = searchSubsets(branches, most, this.#byBer, allow);
      this.#chosen.push(...(complete ? chosen : this.#bestOf(chosen, this.#quickPlan(branches))));
      this.#complete &&= complete;
    }
    const large = districts.filter(({ nodeCount }) => nodeCount > SUBSET_SEARCH_NODES);
    if (large.length > 0)
      this.#pack(
        large.flatMap(({ branches }) => branches),
        leftMs,
      );
    if (!this.#complete)
      this.#chosen = improve(this.problem, this.options.scheme, this.#chosen, this.#allowance(this.#leftMs));

    const siteCount = this.problem.transceivers.length;
    const gap = this.#gap();
    const proven = gap ? "none" : this.#complete && this.#bersProven ? "all" : "rates";
    return { ...solutionOf(planWith(this.#chosen), siteCount, proven), steps: this.#steps, ...(gap && { gap }) };
  }

  #allowance(leftMs: Countdown): Allowance {
    const allow = allowanceOf(leftMs);
    return (steps, subtrees) => {
      this.#steps += steps + subtrees;
      return allow(steps, subtrees);
    };
  }

  #pack(branches: readonly Branch[], leftMs: Countdown): void {
    const { problem, options } = this;
    const { scheme, tieBreak, quick, exact = false } = options;
    const start = this.#quickPlan(branches);
    const packing = new Packing(branches, start, problem.transceivers.length, this.#listed.most, leftMs);
    const plain = plainBounds(problem, scheme, this.#reach);
    const searchColumns = quick ? 0 : this.#complete ? undefined : QUICK_COLUMNS;
    this.#bounds = branchGoals(problem, scheme).map((goal, index) => {
      const elsewhere = worthOf(goal, this.#chosen);
      return elsewhere + packing.raise(goal, plain[index] - elsewhere, searchColumns);
    });

    const byRates = packing.branches;
    if (typeof tieBreak === "object") stayNear(packing, tieBreak, searchColumns);
    if (this.#byBer && !exact) easeBers(packing, problem.log10MaxBer);
    this.#bersProven &&= exact && this.#complete && minimiseBers(packing);
    this.#steps += packing.steps;
    this.#chosen.push(...this.#bestOf(packing.branches, byRates, start));
  }

  #quickPlan(branches: readonly Branch[]): Branch[] {
    const { most } = this.#listed;
    return this.#bestOf(directAmong(branches, most), greedyAmong(branches, most));
  }

  #bestOf(...plans: Branch[][]): Branch[] {
    return plans.reduce((best, other) => (isBetter(planWith(other), planWith(best), this.#byBer) ? other : best));
  }

  /** The first goal at which a better plan may exist. */
  #gap(): Solution["gap"] {
    const { problem, options } = this;
    const bounds = this.#complete ? this.#bounds : plainBounds(problem, options.scheme, this.#reach);
    if (!bounds) return undefined;
    return branchGoals(problem, options.scheme)
      .map((worth, goal) => ({ goal, reached: worthOf(worth, this.#chosen), bound: bounds[goal] }))
      .find(({ reached, bound }) => reached < bound);
  }
}

/** Never throws for size or time: the plan is always valid and at least as good as `direct`. */
export function solve(problem: Problem, options: SolveOptions): Solution {
  return new Search(problem, options).run();
}

export const solveNow: Solver = (problem, options, done) => done(solve(problem, options));

/** About the pace of the machine of the benchmarks. */
const STEPS_PER_MS = 5000;

/** For virtual time: each answer comes as late as its work would make it, and as late on any machine. */
export function solverOn(clock: Clock): Solver {
  return (problem, options, done) => {
    const solution = solve(problem, options);
    clock.after((solution.steps ?? 0) / STEPS_PER_MS, () => done(solution));
  };
}
