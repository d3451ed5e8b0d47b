/** The recent history of one figure, in fixed memory. */

export class Trend {
  readonly #sums: Float32Array;
  readonly #counts: Uint16Array;
  #lastBin = -1;

  constructor(
    readonly spanMs: number,
    private readonly bins: number,
  ) {
    this.#sums = new Float32Array(bins);
    this.#counts = new Uint16Array(bins);
  }

  add(atMs: number, value: number | null): void {
    const bin = this.#binOf(atMs);
    if (value === null || !Number.isFinite(value) || bin <= this.#lastBin - this.bins) return;
    for (let old = Math.max(this.#lastBin + 1, bin - this.bins + 1); old <= bin; old++) {
      this.#sums[old % this.bins] = 0;
      this.#counts[old % this.bins] = 0;
    }
    this.#lastBin = Math.max(this.#lastBin, bin);
    this.#sums[bin % this.bins] += value;
    this.#counts[bin % this.bins]++;
  }

  /** Whether all that it holds is older than its span. */
  isPast(atMs: number): boolean {
    return this.#lastBin <= this.#binOf(atMs) - this.bins;
  }

  /**
   * The span that ends at `toMs` as `count` means, oldest first, with null where nothing is known. Their bounds are
   * fixed in time, so a graph moves along without shimmering.
   */
  means(toMs: number, count: number, spanMs = this.spanMs): (number | null)[] {
    const binsEach = (this.bins * spanMs) / this.spanMs / count;
    const last = Math.floor(this.#binOf(toMs) / binsEach);
    return Array.from({ length: count }, (_, index) => {
      const part = last - count + 1 + index;
      const first = Math.floor(part * binsEach);
      return this.#mean(first, Math.max(first, Math.floor((part + 1) * binsEach) - 1));
    });
  }

  #mean(firstBin: number, lastBin: number): number | null {
    let [sum, count] = [0, 0];
    const [first, last] = [Math.max(0, firstBin, this.#lastBin - this.bins + 1), Math.min(lastBin, this.#lastBin)];
    for (let bin = first; bin <= last; bin++) {
      sum += this.#sums[bin % this.bins];
      count += this.#counts[bin % this.bins];
    }
    return count === 0 ? null : sum / count;
  }

  #binOf(atMs: number): number {
    return Math.floor((Math.max(0, atMs) * this.bins) / this.spanMs);
  }
}
