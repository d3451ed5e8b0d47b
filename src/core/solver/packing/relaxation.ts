/** The choice of branches as a linear program, in which a plan may have a part of a branch. */
import { BACKBONE } from "../../testbed/network.js";
import type { Countdown } from "../allowance.js";
import type { Branch } from "../branches/list.js";
import type { Column, LinearProgram, Optimum, Row } from "./milp.js";

export interface Candidate extends Column {
  readonly branch: Branch;
  readonly rows: number[];
  readonly values: number[];
  worth: number;
  /** Its worth less the price of its rows. A plan that has it is worth at most the relaxation's bound plus this. */
  profit: number;
  /** In the relaxation's optimum. Undefined until it enters the relaxation. */
  amount: number | undefined;
}

export const TOLERANCE = 1e-6;
const BATCH_COLUMNS = 300;
/** How often a dive may take back a branch that cost it its target. */
const MAX_RETREATS = 30;

function profitOf({ worth, rows, values }: Candidate, prices: Float64Array): number {
  let profit = worth;
  for (let entry = 0; entry < rows.length; entry++) profit -= prices[rows[entry]] * values[entry];
  return profit;
}

export class Relaxation {
  readonly #entered: Candidate[] = [];

  constructor(
    private readonly program: LinearProgram,
    private readonly rows: readonly Row[],
    private readonly candidates: readonly Candidate[],
    private readonly leftMs: Countdown,
  ) {
    for (const candidate of candidates) candidate.amount = undefined;
  }

  /**
   * Sets each profit, and returns the most that a plan can be worth. This is the Lagrangian bound, which holds for
   * any prices of the right sign, so it is sound even if the time runs out. `start` must keep every row.
   */
  bound(start: readonly Candidate[]): number {
    this.#enter(this.candidates.length <= BATCH_COLUMNS || start.length === 0 ? this.candidates : start);
    const found = this.#optimise(this.candidates)?.prices;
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

  /** Moves the amounts towards a whole plan, by taking the largest part in full and solving again. Proves nothing. */
  dive(target: number): void {
    let [pool, hoped] = [this.candidates, target];
    for (let retreats = 0; this.leftMs() > 0; ) {
      const parts = this.#entered.filter(({ amount = 0 }) => amount > TOLERANCE && amount < 1 - TOLERANCE);
      if (parts.length === 0) return;
      const taken = parts.reduce((a, b) => ((b.amount ?? 0) > (a.amount ?? 0) ? b : a));
      const apart = pool.filter(({ branch }) => !branch.nodes.some((node) => taken.branch.nodes.includes(node)));
      let optimum = this.#optimiseWith(taken, 1, apart);
      if (optimum && (optimum.worth >= hoped - TOLERANCE || ++retreats > MAX_RETREATS)) pool = apart;
      else optimum = this.#optimiseWith(taken, 0, pool);
      if (!optimum) return;
      hoped = Math.min(hoped, Math.floor(optimum.worth + TOLERANCE));
    }
  }

  #optimiseWith(candidate: Candidate, amount: number, pool: readonly Candidate[]): Optimum | undefined {
    this.program.fix(this.#entered.indexOf(candidate), amount);
    return this.#optimise(pool);
  }

  /** Takes in branches from the pool only as they pay, since few of them ever do. */
  #optimise(pool: readonly Candidate[]): Optimum | undefined {
    for (let last: Optimum | undefined; ; ) {
      const optimum = this.leftMs() > 0 ? this.program.solve(this.leftMs()) : undefined;
      if (!optimum) return last;
      for (const [index, candidate] of this.#entered.entries()) candidate.amount = optimum.amounts[index];
      const paying: { candidate: Candidate; profit: number }[] = [];
      for (const candidate of pool) {
        const profit = candidate.amount === undefined ? profitOf(candidate, optimum.prices) : 0;
        if (profit > TOLERANCE / 100) paying.push({ candidate, profit });
      }
      if (paying.length === 0) return optimum;
      paying.sort((a, b) => b.profit - a.profit);
      this.#enter(paying.slice(0, BATCH_COLUMNS).map(({ candidate }) => candidate));
      last = optimum;
    }
  }

  #enter(batch: readonly Candidate[]): void {
    this.program.add(batch);
    for (const candidate of batch) {
      candidate.amount = 0;
      this.#entered.push(candidate);
    }
  }
}
