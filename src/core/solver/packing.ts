/**
 * The best choice of branches among many nodes, for one goal after another. A linear relaxation bounds each goal and
 * prices the branches; the integer search runs only if rounding misses the bound, and only on branches that could help.
 */
import { BACKBONE } from "../network.js";
import type { Countdown } from "./allowance.js";
import type { Branch } from "./branches.js";
import { type Column, chooseColumns, type Row, withRelaxation } from "./milp.js";

/** A branch's worth, as a whole number. A plan's worth is the sum. */
export type Goal = (branch: Branch) => number;

interface Candidate extends Column {
  readonly branch: Branch;
  readonly rows: number[];
  readonly values: number[];
  worth: number;
  /** Its worth less the price of its rows. A plan that has it is worth at most the relaxation's bound plus this. */
  profit: number;
  /** In the relaxation's optimum. Undefined until it enters the relaxation. */
  amount: number | undefined;
}

const BATCH_COLUMNS = 500;
/** The most branches in one integer search. */
const SEARCH_COLUMNS = 20_000;
const TOLERANCE = 1e-6;
/** Of the time that is left, so that the goals after a hard one get a turn. */
const SEARCH_TIME_SHARE = 0.7;

const worthOf = (plan: readonly Candidate[]): number => plan.reduce((sum, { worth }) => sum + worth, 0);
const byProfit = (a: Candidate, b: Candidate): number => b.profit - a.profit;

export class Packing {
  /** One for each site, then one for each goal that is held. */
  readonly #rows: Row[];
  /** The branches that a best plan could still have. */
  #candidates: Candidate[];
  #plan: Candidate[];

  constructor(
    branches: readonly Branch[],
    start: readonly Branch[],
    private readonly siteCount: number,
    most: number,
    private readonly leftMs: Countdown,
  ) {
    this.#rows = Array.from({ length: siteCount }, (_, site) => ({
      least: -Infinity,
      most: site === BACKBONE ? Math.min(most, siteCount) : 1,
    }));
    this.#candidates = branches.map((branch) => {
      const rows = [BACKBONE, ...branch.nodes];
      return { branch, rows, values: rows.map(() => 1), worth: 0, profit: 0, amount: undefined };
    });
    const started = new Set(start);
    this.#plan = this.#candidates.filter(({ branch }) => started.has(branch));
  }

  get branches(): Branch[] {
    return this.#plan.map(({ branch }) => branch);
  }

  /** Rules out branches. The present plan must have none of them. */
  forbid(isForbidden: (branch: Branch) => boolean): void {
    this.#candidates = this.#candidates.filter(({ branch }) => !isForbidden(branch));
  }

  /**
   * Makes the plan as good as it can at a goal without loss to the earlier ones, and holds it to that from now on.
   * Returns the most that such a plan could be worth: the plan's own worth, if that is proven best.
   */
  raise(goal: Goal, knownBound: number, searchColumns = SEARCH_COLUMNS): number {
    if (this.leftMs() <= 0) return knownBound;
    for (const candidate of this.#candidates) candidate.worth = goal(candidate.branch);
    let bound = knownBound;
    if (worthOf(this.#plan) < bound) {
      const relaxed = this.#relax();
      const ableToReach = (worth: number): Candidate[] =>
        this.#candidates.filter(({ profit }) => relaxed + profit >= worth - TOLERANCE);
      bound = Math.min(bound, Math.floor(relaxed + TOLERANCE));
      this.#offer(this.#rounded());
      // The bound is nearly always within reach, and few branches can reach it. Only then is the search widened.
      for (const narrow of [true, false]) {
        if (worthOf(this.#plan) >= bound || this.leftMs() <= 0) break;
        const least = narrow ? bound : worthOf(this.#plan) + 1;
        if (this.#search(ableToReach(least), least, searchColumns)) bound = Math.max(least - 1, worthOf(this.#plan));
        else if (least === worthOf(this.#plan) + 1) break;
      }
      this.#candidates = [...new Set([...this.#plan, ...ableToReach(worthOf(this.#plan))])];
    }
    this.#hold();
    return bound;
  }

  /** Solves the relaxation, taking in branches only as they pay. The bound is sound even if the time runs out. */
  #relax(): number {
    for (const candidate of this.#candidates) candidate.amount = undefined;
    let bound = this.#price(new Float64Array(this.#rows.length));
    withRelaxation(this.#rows, (grow) => {
      const entered: Candidate[] = [];
      const whole = this.#candidates.length <= BATCH_COLUMNS || this.#plan.length === 0;
      let batch = whole ? this.#candidates : this.#plan;
      while (batch.length > 0 && this.leftMs() > 0) {
        const relaxation = grow(batch, this.leftMs());
        if (!relaxation) return;
        for (const candidate of batch) entered.push(candidate);
        for (const [index, candidate] of entered.entries()) candidate.amount = relaxation.amounts[index];
        bound = this.#price(relaxation.prices);
        const paying = this.#candidates.filter(
          ({ amount, profit }) => amount === undefined && profit > TOLERANCE / 100,
        );
        batch = paying.sort(byProfit).slice(0, BATCH_COLUMNS);
      }
    });
    return bound;
  }

  /** Sets each profit, and returns the Lagrangian bound, which holds for any prices of the right sign. */
  #price(rawPrices: Float64Array): number {
    const prices = rawPrices.map((price, row) => (row < this.siteCount ? Math.max(0, price) : Math.min(0, price)));
    let bestProfit = 0;
    for (const candidate of this.#candidates) {
      const { rows, values } = candidate;
      let profit = candidate.worth;
      for (let entry = 0; entry < rows.length; entry++) profit -= prices[rows[entry]] * values[entry];
      candidate.profit = profit;
      if (profit > bestProfit) bestProfit = profit;
    }
    const paid = this.#rows.reduce(
      (sum, { least, most }, row) => sum + prices[row] * (most < Infinity ? most : least),
      0,
    );
    return paid + bestProfit * this.#rows[BACKBONE].most;
  }

  /** Takes branches while they fit, those that the relaxation has most of first. */
  #rounded(): Candidate[] {
    const used = this.#candidates.filter(({ amount = 0 }) => amount > TOLERANCE);
    used.sort((a, b) => (b.amount ?? 0) - (a.amount ?? 0));
    const taken = new Uint8Array(this.siteCount);
    const plan: Candidate[] = [];
    for (const candidate of [...used, ...this.#candidates.filter(({ worth }) => worth > 0)]) {
      const { nodes } = candidate.branch;
      if (plan.length === this.#rows[BACKBONE].most || nodes.some((node) => taken[node])) continue;
      for (const node of nodes) taken[node] = 1;
      plan.push(candidate);
    }
    return plan;
  }

  /** Whether the plan is now the best that is worth `least` or more, or there is none such. */
  #search(candidates: Candidate[], least: number, mostColumns: number): boolean {
    const promising = candidates.sort((a, b) => (b.amount ?? 0) - (a.amount ?? 0) || byProfit(a, b));
    const limitMs = this.leftMs() * SEARCH_TIME_SHARE;
    const { chosen, complete } = chooseColumns(this.#rows, promising.slice(0, mostColumns), least, limitMs);
    const sound = chosen.length === 0 || this.#offer(chosen);
    return complete && sound && candidates.length <= mostColumns;
  }

  /** Takes a plan if it is better. Returns whether it keeps every row exactly, with none of HiGHS's tolerances. */
  #offer(plan: Candidate[]): boolean {
    const totals = new Float64Array(this.#rows.length);
    for (const { rows, values } of plan) for (const [entry, row] of rows.entries()) totals[row] += values[entry];
    const valid = this.#rows.every(({ least, most }, row) => totals[row] >= least && totals[row] <= most);
    if (valid && worthOf(plan) > worthOf(this.#plan)) this.#plan = plan;
    return valid;
  }

  #hold(): void {
    const counted = this.#candidates.filter(({ worth }) => worth !== 0);
    if (counted.length === 0) return;
    for (const { rows, values, worth } of counted) {
      rows.push(this.#rows.length);
      values.push(worth);
    }
    this.#rows.push({ least: worthOf(this.#plan), most: Infinity });
  }
}
