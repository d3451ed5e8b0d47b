/**
 * A linear program, maximised by the revised simplex method, each time from the last basis. These programs are so
 * small and so many that handing one to HiGHS takes longer than solving it here. No proof rests on this arithmetic:
 * any prices give a sound bound, and each plan is checked in whole numbers.
 */
import type { Column, Row } from "./milp.js";

export interface Optimum {
  readonly worth: number;
  /** By column. Those that are left out have none. */
  readonly amounts: ReadonlyMap<number, number>;
  /** By row. */
  readonly prices: Float64Array;
}

/** For breaking a row or a fixed amount, as a multiple of the largest worth. */
const PENALTY = 500;
/** Each row is loosened by about this, and by its own amount, so that no pivot stalls on a tie. */
const LOOSENING = 1e-6;
const GOLDEN_RATIO = 1.618033988749895;
const MIN_PIVOT = 1e-7;
const MIN_PROFIT_PER_PENALTY = 1e-11;
const AMOUNT_TOLERANCE = 1e-5;
const MAX_PIVOTS_PER_ROW = 100;
/** The best of so many variables enters, if any of them pays. */
const PRICING_BATCH = 50;

export class LinearProgram {
  /** Multiplications so far. */
  work = 0;
  /** The columns, then those that take up the slack of each row. */
  readonly #variables: Column[];
  readonly #slacks: number[] = [];
  /** The entries of all variables in a row of memory, which is many times quicker to price. */
  readonly #starts: Int32Array;
  readonly #rows: Int32Array;
  readonly #values: Float64Array;
  /** By variable: its worth, with the penalty that holds it to a fixed amount. */
  readonly #gains: Float64Array;
  readonly #fixed = new Map<number, 0 | 1>();
  readonly #penalty: number;
  /** By place in the basis: its variable, its amount, and its amount with the rows loosened. */
  readonly #basis: number[];
  readonly #amounts: Float64Array;
  readonly #looseAmounts: Float64Array;
  /** The inverse of the basis, a row for each place. */
  readonly #inverse: Float64Array[];
  readonly #direction: Float64Array;
  #cursor = 0;

  constructor(
    rows: readonly Row[],
    private readonly columns: readonly Column[],
  ) {
    const variables = [...columns];
    const added = (row: number, value: number): number =>
      variables.push({ worth: 0, rows: [row], values: [value] }) - 1;
    const standIns: number[] = [];
    this.#amounts = new Float64Array(rows.length);
    this.#looseAmounts = new Float64Array(rows.length);
    this.#direction = new Float64Array(rows.length);
    const cells = new Float64Array(rows.length ** 2);
    this.#inverse = rows.map((_, row) => cells.subarray(row * rows.length, (row + 1) * rows.length));
    this.#basis = rows.map(({ least, most }, row) => {
      const [side, sign] = most < Infinity ? [most, 1] : [least, -1];
      const looseSide = side + sign * LOOSENING * (1 + ((row * GOLDEN_RATIO) % 1));
      this.#slacks.push(added(row, sign));
      // A row that the empty plan breaks starts with a stand-in, which is then fixed at nothing.
      const kept = looseSide * sign > 0;
      const value = kept ? sign : -sign;
      if (!kept) standIns.push(added(row, value));
      this.#inverse[row][row] = value;
      this.#amounts[row] = side * value;
      this.#looseAmounts[row] = looseSide * value;
      return variables.length - 1;
    });

    this.#variables = variables;
    this.#penalty = PENALTY * columns.reduce((most, { worth }) => Math.max(most, Math.abs(worth)), 1);
    this.#gains = new Float64Array(variables.length);
    this.#starts = new Int32Array(variables.length + 1);
    this.#rows = new Int32Array(variables.reduce((count, variable) => count + variable.rows.length, 0));
    this.#values = new Float64Array(this.#rows.length);
    let at = 0;
    variables.forEach(({ worth, rows, values }, variable) => {
      for (let entry = 0; entry < rows.length; entry++, at++) {
        this.#rows[at] = rows[entry];
        this.#values[at] = values[entry];
      }
      this.#gains[variable] = worth;
      this.#starts[variable + 1] = at;
    });
    for (const standIn of standIns) this.fix(standIn, 0);
  }

  /** The rows must hold the column to 1 at most. */
  fix(column: number, amount: 0 | 1): void {
    this.#fixed.set(column, amount);
    this.#gains[column] = this.#variables[column].worth + (amount === 1 ? this.#penalty : -this.#penalty);
  }

  free(column: number): void {
    this.#fixed.delete(column);
    this.#gains[column] = this.#variables[column].worth;
  }

  /** Takes in only columns of the pool. Undefined if the rows and fixed amounts cannot be kept, or no end is found. */
  solve(pool: readonly number[]): Optimum | undefined {
    const [prices, open] = [this.#prices(), this.#slacks.concat(pool)];
    for (let pivots = 0; pivots < MAX_PIVOTS_PER_ROW * prices.length; pivots++) {
      const entering = this.#nextToEnter(open, prices);
      if (entering < 0) return this.#optimum(prices);
      const profit = this.#gains[entering] - this.#product(entering, prices);
      const place = this.#leavingFor(entering);
      if (place < 0) return undefined;
      this.#pivot(place);
      this.#basis[place] = entering;
      const row = this.#inverse[place];
      for (let index = 0; index < row.length; index++) prices[index] += profit * row[index];
    }
    return undefined;
  }

  /** Of a variable's entries and a number for each row. */
  #product(variable: number, byRow: Float64Array): number {
    let sum = 0;
    for (let at = this.#starts[variable], end = this.#starts[variable + 1]; at < end; at++) {
      sum += byRow[this.#rows[at]] * this.#values[at];
    }
    return sum;
  }

  #prices(): Float64Array {
    const prices = new Float64Array(this.#basis.length);
    this.#basis.forEach((variable, place) => {
      const [gain, row] = [this.#gains[variable], this.#inverse[place]];
      if (gain !== 0) for (let index = 0; index < row.length; index++) prices[index] += gain * row[index];
    });
    return prices;
  }

  /** -1 if none pays. */
  #nextToEnter(open: readonly number[], prices: Float64Array): number {
    let best = -1;
    let bestProfit = MIN_PROFIT_PER_PENALTY * this.#penalty;
    let [cursor, seen] = [this.#cursor, 0];
    for (; seen < open.length && (best < 0 || seen < PRICING_BATCH); seen++) {
      if (++cursor >= open.length) cursor = 0;
      const variable = open[cursor];
      const profit = this.#gains[variable] - this.#product(variable, prices);
      if (profit <= bestProfit) continue;
      best = variable;
      bestProfit = profit;
    }
    this.#cursor = cursor;
    this.work += (seen * this.#rows.length) / this.#gains.length;
    return best;
  }

  /** The place whose amount runs out first as a variable enters, or -1. Leaves how each changes in `#direction`. */
  #leavingFor(entering: number): number {
    let leaving = -1;
    let leastRatio = Infinity;
    for (let place = 0; place < this.#basis.length; place++) {
      const change = this.#product(entering, this.#inverse[place]);
      this.#direction[place] = change;
      if (change < MIN_PIVOT || this.#looseAmounts[place] / change >= leastRatio) continue;
      leaving = place;
      leastRatio = this.#looseAmounts[place] / change;
    }
    return leaving;
  }

  #pivot(leaving: number): void {
    const pivot = this.#direction[leaving];
    const pivotRow = this.#inverse[leaving];
    const filled: number[] = [];
    for (let index = 0; index < pivotRow.length; index++) {
      pivotRow[index] = Math.abs(pivotRow[index]) < 1e-13 ? 0 : pivotRow[index] / pivot;
      if (pivotRow[index] !== 0) filled.push(index);
    }
    this.#amounts[leaving] /= pivot;
    this.#looseAmounts[leaving] /= pivot;
    for (let place = 0; place < pivotRow.length; place++) {
      const change = this.#direction[place];
      if (place === leaving || Math.abs(change) < 1e-13) continue;
      const row = this.#inverse[place];
      for (let entry = 0; entry < filled.length; entry++) row[filled[entry]] -= change * pivotRow[filled[entry]];
      this.#amounts[place] -= change * this.#amounts[leaving];
      this.#looseAmounts[place] -= change * this.#looseAmounts[leaving];
      this.work += filled.length;
    }
  }

  #optimum(prices: Float64Array): Optimum | undefined {
    const amounts = new Map(this.#basis.map((variable, place) => [variable, this.#amounts[place]]));
    for (const [variable, amount] of this.#fixed) {
      if (Math.abs((amounts.get(variable) ?? 0) - amount) > AMOUNT_TOLERANCE) return undefined;
    }
    let worth = 0;
    for (const [variable, amount] of amounts) {
      if (variable < this.columns.length) worth += this.columns[variable].worth * amount;
      else amounts.delete(variable);
    }
    return { worth, amounts, prices };
  }
}
