/** The choice of branches as a linear program, in which a plan may have a part of a branch. */
import { BACKBONE } from "../../testbed/network.js";
import type { Countdown } from "../allowance.js";
import type { Branch } from "../branches/list.js";
import type { Column, Row } from "./milp.js";
import { LinearProgram, type Optimum } from "./simplex.js";

export interface Candidate extends Column {
  readonly branch: Branch;
  readonly rows: number[];
  readonly values: number[];
  worth: number;
  /** Its worth less the price of its rows. A plan that has it is worth at most the relaxation's bound plus this. */
  profit: number;
  /** In the relaxation's latest optimum. */
  amount: number;
}

export const TOLERANCE = 1e-6;
/** How many linear programs the search for a whole plan may solve. */
const MAX_DIVE_SOLVES = 150;

function profitOf({ worth, rows, values }: Candidate, prices: Float64Array): number {
  let profit = worth;
  for (let entry = 0; entry < rows.length; entry++) profit -= prices[rows[entry]] * values[entry];
  return profit;
}

export class Relaxation {
  readonly program: LinearProgram;
  #optimum: Optimum | undefined;
  #solves = 0;

  constructor(
    private readonly rows: readonly Row[],
    private readonly candidates: readonly Candidate[],
    private readonly leftMs: Countdown,
  ) {
    this.program = new LinearProgram(rows, candidates);
  }

  /**
   * Sets each profit, and returns the most that a plan can be worth. This is the Lagrangian bound, which holds for
   * any prices of the right sign, so it is sound even if the program is not solved.
   */
  bound(start: readonly Candidate[]): number {
    const known = new Set(start);
    const first: number[] = [];
    this.candidates.forEach((candidate, column) => {
      if (known.has(candidate)) first.push(column);
      candidate.amount = 0;
    });
    // The plan so far keeps every row, which spares the search for a first basis that does.
    this.program.solve(first);
    const found = this.#solve(this.candidates.map((_, column) => column))?.prices;
    const prices = Float64Array.from(this.rows, ({ most }, row) =>
      most < Infinity ? Math.max(0, found?.[row] ?? 0) : Math.min(0, found?.[row] ?? 0),
    );
    let bestProfit = 0;
    for (const candidate of this.candidates) {
      candidate.profit = profitOf(candidate, prices);
      bestProfit = Math.max(bestProfit, candidate.profit);
    }
    const paid = this.rows.reduce(
      (sum, { least, most }, row) => sum + prices[row] * (most < Infinity ? most : least),
      0,
    );
    return paid + bestProfit * this.rows[BACKBONE].most;
  }

  /** Looks for amounts that make a whole plan of some worth, and says whether it found them. Proves nothing. */
  dive(target: number, bound: number): boolean {
    const pool: number[] = [];
    this.candidates.forEach(({ profit }, column) => {
      if (bound + profit >= target - TOLERANCE) pool.push(column);
    });
    this.#solves = 0;
    return this.#descend(target, pool);
  }

  /** Depth first: the largest part is taken in full, and if that leads nowhere, left out. Undoes what it fixes. */
  #descend(target: number, pool: readonly number[]): boolean {
    if (++this.#solves > MAX_DIVE_SOLVES || this.leftMs() <= 0) return false;
    const optimum = this.#solve(pool);
    if (!optimum || optimum.worth < target - TOLERANCE) return false;
    let [taken, largest] = [-1, TOLERANCE];
    for (const [column, amount] of optimum.amounts) {
      if (amount > largest && amount < 1 - TOLERANCE) [taken, largest] = [column, amount];
    }
    if (taken < 0) return true;
    const used = new Uint8Array(this.rows.length);
    for (const node of this.candidates[taken].branch.nodes) used[node] = 1;
    const isApart = (column: number): boolean =>
      column === taken || !this.candidates[column].branch.nodes.some((node) => used[node]);
    this.program.fix(taken, 1);
    let found = this.#descend(target, pool.filter(isApart));
    this.program.fix(taken, 0);
    found ||= this.#descend(target, pool);
    this.program.free(taken);
    return found;
  }

  #solve(pool: readonly number[]): Optimum | undefined {
    const optimum = this.program.solve(pool);
    if (!optimum) return undefined;
    for (const column of this.#optimum?.amounts.keys() ?? []) this.candidates[column].amount = 0;
    for (const [column, amount] of optimum.amounts) this.candidates[column].amount = amount;
    this.#optimum = optimum;
    return optimum;
  }
}
