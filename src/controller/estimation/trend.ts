/** A level in dB and its rate of change, followed by a Kalman filter. */

/** How fast the slope may wander, in dB² per s³: enough for the edge of a shower on a long path. */
const WANDER = 0.0004;
const UNKNOWN_SLOPE = 0.05 ** 2;

export class Trend {
  levelDb = Number.NaN;
  slopeDbPerS = 0;
  atMs = -Infinity;
  #levelVariance = 0;
  #covariance = 0;
  #slopeVariance = 0;

  get sigmaDb(): number {
    return Math.sqrt(this.#levelVariance);
  }

  at(timeMs: number): number {
    return this.levelDb + (this.slopeDbPerS * (timeMs - this.atMs)) / 1000;
  }

  restart(valueDb: number, sigmaDb: number, timeMs: number): void {
    this.levelDb = valueDb;
    this.slopeDbPerS = 0;
    this.atMs = timeMs;
    this.#levelVariance = sigmaDb ** 2;
    this.#covariance = 0;
    this.#slopeVariance = UNKNOWN_SLOPE;
  }

  add(valueDb: number, sigmaDb: number, timeMs: number): void {
    const stepS = (timeMs - this.atMs) / 1000;
    const surpriseDb = valueDb - this.at(timeMs);
    const noise = sigmaDb ** 2;
    let level = this.#levelVariance + stepS * (2 * this.#covariance + stepS * this.#slopeVariance);
    let cross = this.#covariance + stepS * this.#slopeVariance;
    let slope = this.#slopeVariance + WANDER * stepS;
    level += (WANDER * stepS ** 3) / 3;
    cross += (WANDER * stepS ** 2) / 2;
    // Beyond three sigmas, the weather has turned within the last second or so.
    const turn = Math.max(0, surpriseDb ** 2 / 9 - level - noise) * 3;
    level += turn;
    cross += turn;
    slope += turn;
    const total = level + noise;
    this.levelDb = this.at(timeMs) + (level / total) * surpriseDb;
    this.slopeDbPerS += (cross / total) * surpriseDb;
    this.atMs = timeMs;
    this.#levelVariance = (level * noise) / total;
    this.#covariance = (cross * noise) / total;
    this.#slopeVariance = slope - (cross * cross) / total;
  }
}
