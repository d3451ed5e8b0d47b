/** A figure over a known stretch of time, in fixed memory however many samples come. */
import { sum } from "../../core/base/statistics.js";

/** About one for each pixel of a chart. */
const MAX_BINS = 900;
/** Snapshots come at least this often, so that no bin of an unbroken recording is empty. */
const MIN_BIN_MS = 1000;

export interface Stretch {
  readonly fromMs: number;
  readonly toMs: number;
}

export interface Bin extends Stretch {
  readonly mean: number;
  readonly least: number;
  readonly most: number;
}

export class Bins {
  readonly binMs: number;
  readonly #first: number;
  readonly #counts: Uint32Array;
  readonly #sums: Float64Array;
  readonly #least: Float64Array;
  readonly #most: Float64Array;

  constructor(private readonly stretch: Stretch) {
    const { fromMs, toMs } = stretch;
    this.binMs = MIN_BIN_MS * Math.max(1, Math.ceil((toMs - fromMs) / MAX_BINS / MIN_BIN_MS));
    this.#first = Math.floor(fromMs / this.binMs);
    const count = Math.floor(toMs / this.binMs) - this.#first + 1;
    this.#counts = new Uint32Array(count);
    this.#sums = new Float64Array(count);
    this.#least = new Float64Array(count).fill(Infinity);
    this.#most = new Float64Array(count).fill(-Infinity);
  }

  add(atMs: number, value: number | null): void {
    if (value === null) return;
    const bin = Math.floor(atMs / this.binMs) - this.#first;
    this.#counts[bin]++;
    this.#sums[bin] += value;
    this.#least[bin] = Math.min(this.#least[bin], value);
    this.#most[bin] = Math.max(this.#most[bin], value);
  }

  /** In order of time, with undefined for a bin that has no sample. */
  all(): (Bin | undefined)[] {
    return Array.from(this.#counts, (count, bin) => {
      if (count === 0) return undefined;
      const startMs = (this.#first + bin) * this.binMs;
      return {
        fromMs: Math.max(startMs, this.stretch.fromMs),
        toMs: Math.min(startMs + this.binMs, this.stretch.toMs),
        mean: this.#sums[bin] / count,
        least: this.#least[bin],
        most: this.#most[bin],
      };
    });
  }

  /** Over all samples. Undefined if there is none. */
  whole(): Bin | undefined {
    const count = sum(this.#counts);
    if (count === 0) return undefined;
    const [least, most] = [Math.min(...this.#least), Math.max(...this.#most)];
    return { ...this.stretch, mean: sum(this.#sums) / count, least, most };
  }
}
