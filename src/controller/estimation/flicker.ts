/** How much the light itself flickers, through turbulence or sway, beyond the noise of its meter. */

/** In readings. */
const MEMORY = 50;
/** No one reading counts for more than this many times the variance so far, since a step in the weather is no flicker. */
const MAX_SURPRISE = 9;
/** The variance of a quiet meter stays under this many times its true value. */
const QUIET = 2.5;
/** Over this longer memory, a far smaller excess is no chance. */
const LONG_MEMORY = 400;
const LONG_QUIET = 1.3;

export class Flicker {
  /** One sigma; 0 in still air. */
  db = 0;
  #variance: number;
  #longVariance: number;
  #lastDb = Number.NaN;
  #lastChangeDb = Number.NaN;

  constructor(private readonly meterNoiseDb: number) {
    this.#variance = this.#longVariance = meterNoiseDb ** 2;
  }

  /** NaN marks a gap. */
  add(readingDb: number): void {
    const changeDb = readingDb - this.#lastDb;
    // A second difference leaves out any trend, and has six times the variance of the readings.
    const variance = (changeDb - this.#lastChangeDb) ** 2 / 6;
    this.#lastDb = readingDb;
    this.#lastChangeDb = changeDb;
    if (Number.isNaN(variance)) return;
    const least = this.meterNoiseDb ** 2;
    const bounded = Math.min(variance, MAX_SURPRISE * Math.max(least, this.#variance));
    this.#variance += (bounded - this.#variance) / MEMORY;
    this.#longVariance += (Math.min(this.#variance, 2 * QUIET * least) - this.#longVariance) / LONG_MEMORY;
    const slight = this.#longVariance > LONG_QUIET * least ? this.#longVariance - least : 0;
    this.db = Math.sqrt(Math.max(slight, this.#variance - QUIET * least));
  }
}
