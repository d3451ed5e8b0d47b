/** A level in dB and its rate of change, followed by a Kalman filter. */
import { clamp } from "../../core/base/clamp.js";

/** How fast the slope may wander, in dB² per s³: enough for the edge of a shower on a long path. */
const WANDER = 0.0004;
const UNKNOWN_SLOPE = 0.05 ** 2;
const USUAL_SIGMAS = 2.5;
const STEADY_SAMPLES = 16;
const STEADY_MEMORY = 40;

export class Trend {
  levelDb = Number.NaN;
  slopeDbPerS = 0;
  atMs = -Infinity;
  #levelVariance = 0;
  #covariance = 0;
  #slopeVariance = 0;
  /** The side to which the last sample was unusually far out, or 0. */
  #surprisedTo = 0;
  /** The plain mean since the level last changed. In steady air it is far finer than the filter can be. */
  #steady = { meanDb: 0, samples: 0, variance: 0 };

  get sigmaDb(): number {
    return Math.sqrt(this.#levelVariance);
  }

  at(timeMs: number): number {
    return this.levelDb + (this.slopeDbPerS * (timeMs - this.atMs)) / 1000;
  }

  /** What the level is sure to be at least, from now until a little ahead. */
  leastDb(nowMs: number, aheadMs: number, sigmas: number): number {
    const { meanDb, samples, variance } = this.#steady;
    const expectedDb = Math.min(this.at(nowMs), this.at(nowMs + aheadMs));
    if (samples < STEADY_SAMPLES) return expectedDb - sigmas * this.sigmaDb;
    return Math.max(
      expectedDb - sigmas * this.sigmaDb,
      Math.min(meanDb - sigmas * Math.sqrt(variance / samples), expectedDb + sigmas * this.sigmaDb),
    );
  }

  shift(db: number): void {
    this.levelDb += db;
    this.#steady.meanDb += db;
  }

  restart(valueDb: number, sigmaDb: number, timeMs: number): void {
    this.levelDb = valueDb;
    this.slopeDbPerS = 0;
    this.atMs = timeMs;
    this.#levelVariance = sigmaDb ** 2;
    this.#covariance = 0;
    this.#slopeVariance = UNKNOWN_SLOPE;
    this.#steady.samples = 0;
  }

  /** Light that `flickers` has rare deep fades, so one surprise is not yet taken for a turn of the weather. */
  add(valueDb: number, sigmaDb: number, timeMs: number, flickers = false): void {
    const stepS = (timeMs - this.atMs) / 1000;
    let surpriseDb = valueDb - this.at(timeMs);
    const noise = sigmaDb ** 2;
    let level = this.#levelVariance + stepS * (2 * this.#covariance + stepS * this.#slopeVariance);
    let cross = this.#covariance + stepS * this.#slopeVariance;
    let slope = this.#slopeVariance + WANDER * stepS;
    level += (WANDER * stepS ** 2 * stepS) / 3;
    cross += (WANDER * stepS ** 2) / 2;
    const usualDb = USUAL_SIGMAS * Math.sqrt(level + noise);
    const side = Math.abs(surpriseDb) > usualDb ? Math.sign(surpriseDb) : 0;
    if (flickers && side !== this.#surprisedTo) surpriseDb = clamp(surpriseDb, -usualDb, usualDb);
    this.#surprisedTo = side;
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

    const steady = this.#steady;
    const hasMoved = Math.abs(this.levelDb - steady.meanDb) > 3 * this.sigmaDb;
    steady.samples = hasMoved ? 1 : Math.min(STEADY_MEMORY, steady.samples + 1);
    steady.meanDb += (valueDb - steady.meanDb) / steady.samples;
    steady.variance = noise;
  }
}
