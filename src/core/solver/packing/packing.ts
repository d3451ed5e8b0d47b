/**
 * The best choice of branches among many nodes, for one goal after another. A linear relaxation bounds each goal and
 * prices the branches; the integer search runs only if rounding misses the bound, and only on branches that could help.
 */
import { BACKBONE } from "../../testbed/network.js";
import type { Countdown } from "../allowance.js";
import type { Branch } from "../branches/list.js";
import { chooseColumns, type Row } from "./milp.js";
import { type Candidate, Relaxation, TOLERANCE } from "./relaxation.js";

/** A branch's worth, as a whole number. A plan's worth is the sum. */
export type Goal = (branch: Branch) => number;

/** The most branches in one integer search. HiGHS looks at the clock too seldom to be given many in a short time. */
const SEARCH_COLUMNS = 20_000;
const SEARCH_COLUMNS_PER_MS = 1;
/** Of the time that is left, so that the goals after a hard one get a turn. */
const SEARCH_TIME_SHARE = 0.7;

const STEPS_PER_MULTIPLICATION = 0.03;
const STEPS_PER_CANDIDATE = 10;
const STEPS_PER_SEARCHED_COLUMN = 10_000;

const worthOf = (plan: readonly Candidate[]): number => plan.reduce((sum, { worth }) => sum + worth, 0);

export class Packing {
  /** The work done, in the steps of an `Allowance`. */
  steps = 0;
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
      return { branch, rows, values: rows.map(() => 1), worth: 0, profit: 0, amount: 0 };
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
    this.steps += this.#candidates.length * STEPS_PER_CANDIDATE;
    let bound = knownBound;
    if (worthOf(this.#plan) < bound) {
      const relaxed = this.#relax(knownBound);
      const ableToReach = (worth: number): Candidate[] =>
        this.#candidates.filter(({ profit }) => relaxed + profit >= worth - TOLERANCE);
      bound = Math.min(bound, Math.floor(relaxed + TOLERANCE));
      // The bound is nearly always within reach, and few branches can reach it. Only then is the search widened.
      for (const narrow of [true, false]) {
        if (worthOf(this.#plan) >= bound || searchColumns === 0 || this.leftMs() <= 0) break;
        const least = narrow ? bound : worthOf(this.#plan) + 1;
        if (this.#search(ableToReach(least), least, searchColumns)) bound = Math.max(least - 1, worthOf(this.#plan));
        else if (least === worthOf(this.#plan) + 1) break;
      }
      this.#candidates = [...new Set([...this.#plan, ...ableToReach(worthOf(this.#plan))])];
    }
    this.#hold();
    return bound;
  }

  /** Takes the plans that the relaxation leads to, and returns its bound. */
  #relax(knownBound: number): number {
    const relaxation = new Relaxation(this.#rows, this.#candidates, this.leftMs);
    const relaxed = relaxation.bound(this.#plan);
    this.#offer(this.#rounded());
    const best = Math.min(knownBound, Math.floor(relaxed + TOLERANCE));
    // Each dive that fails hopes for less, by a step that doubles.
    for (let step = 1; best + 1 - step > worthOf(this.#plan); step *= 2) {
      if (relaxation.dive(best + 1 - step, relaxed)) this.#offer(this.#rounded());
    }
    this.steps += relaxation.program.work * STEPS_PER_MULTIPLICATION;
    return relaxed;
  }

  /** Takes branches while they fit, those that the relaxation has most of first. */
  #rounded(): Candidate[] {
    const used = this.#candidates.filter(({ amount }) => amount > TOLERANCE);
    used.sort((a, b) => b.amount - a.amount);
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
    const promising = candidates.sort((a, b) => b.amount - a.amount || b.profit - a.profit);
    const limitMs = this.leftMs() * SEARCH_TIME_SHARE;
    const taken = promising.slice(0, Math.min(mostColumns, Math.max(0, limitMs) * SEARCH_COLUMNS_PER_MS));
    const { chosen, complete } = chooseColumns(this.#rows, taken, least, limitMs);
    this.steps += taken.length * STEPS_PER_SEARCHED_COLUMN;
    const sound = chosen.length === 0 || this.#offer(chosen);
    return complete && sound && taken.length === candidates.length;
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
