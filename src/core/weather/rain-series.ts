/** Rain over time, as a rate at every instant. */

/** Above the heaviest minute on record, which was about 2300 mm/h. */
export const MAX_MM_PER_HOUR = 3000;

export interface RainPoint {
  readonly seconds: number;
  readonly mmPerHour: number;
}

/**
 * Intervals that follow one another, each with its mean rate. An interval has that rate at its middle, and straight
 * lines join the middles. Where neighbours differ in length, the line reaches as far into the longer one as into the
 * shorter, and the rest of the longer one is level: so the depth is kept, and a shower does not leak into a dry week.
 */
export class RainSeries {
  readonly seconds: number;
  readonly totalMm: number = 0;
  readonly peakMmPerHour: number = 0;
  /** The interval last asked about. Callers mostly move forward in small steps. */
  #cursor = 0;

  /** Interval `i` lasts from `edgesSeconds[i]` to `edgesSeconds[i + 1]`. The first edge is 0. */
  constructor(
    readonly edgesSeconds: ArrayLike<number>,
    readonly ratesMmPerHour: ArrayLike<number>,
  ) {
    const count = ratesMmPerHour.length;
    if (count === 0 || edgesSeconds.length !== count + 1 || edgesSeconds[0] !== 0) {
      throw new RangeError("A rain series needs at least one rate, and one more edge than rates, the first at 0");
    }
    for (let index = 0; index < count; index++) {
      const [rate, length] = [ratesMmPerHour[index], this.#length(index)];
      if (!(rate >= 0 && length > 0 && Number.isFinite(rate + length))) {
        throw new RangeError(`A rain series cannot hold ${rate} mm/h for ${length} s`);
      }
      this.totalMm += (rate * length) / 3600;
      this.peakMmPerHour = Math.max(this.peakMmPerHour, rate);
    }
    this.seconds = edgesSeconds[count];
  }

  /** One rate for each step. */
  static even(stepSeconds: number, ratesMmPerHour: ArrayLike<number>): RainSeries {
    const edges = Float64Array.from({ length: ratesMmPerHour.length + 1 }, (_, index) => index * stepSeconds);
    return new RainSeries(edges, ratesMmPerHour);
  }

  /** The rate in mm/h. The air is clear before the series starts and after it ends. */
  at(seconds: number): number {
    if (!(seconds >= 0 && seconds <= this.seconds)) return 0;
    const index = this.intervalAt(seconds);
    const edge = seconds - this.edgesSeconds[index] < this.#length(index) / 2 ? index : index + 1;
    const [reach, offset] = [this.#reach(edge), seconds - this.edgesSeconds[edge]];
    if (Math.abs(offset) >= reach) return this.ratesMmPerHour[index];
    const [before, after] = [this.ratesMmPerHour[edge - 1], this.ratesMmPerHour[edge]];
    return before + ((after - before) * (offset + reach)) / (2 * reach);
  }

  /** The points, from 0 to the end, between which the rate is a straight line. */
  *corners(): Generator<RainPoint> {
    for (let index = 0; index < this.ratesMmPerHour.length; index++) {
      const mmPerHour = this.ratesMmPerHour[index];
      const from = this.edgesSeconds[index] + this.#reach(index);
      const to = this.edgesSeconds[index + 1] - this.#reach(index + 1);
      yield { seconds: from, mmPerHour };
      if (to > from) yield { seconds: to, mmPerHour };
    }
  }

  /** The index of the interval that holds an instant, or of the nearest one. */
  intervalAt(seconds: number): number {
    const edges = this.edgesSeconds;
    if (seconds >= edges[this.#cursor] && seconds < edges[this.#cursor + 1]) return this.#cursor;
    let [low, high] = [0, this.ratesMmPerHour.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (edges[middle] <= seconds) low = middle;
      else high = middle - 1;
    }
    this.#cursor = low;
    return low;
  }

  #length(index: number): number {
    return this.edgesSeconds[index + 1] - this.edgesSeconds[index];
  }

  /** How far the slope across an edge reaches to either side. */
  #reach(edge: number): number {
    if (edge === 0 || edge === this.ratesMmPerHour.length) return 0;
    return Math.min(this.#length(edge - 1), this.#length(edge)) / 2;
  }
}
