/**
 * Attenuation over the whole map, from the few paths on which it is measured: Gaussian-process regression around an
 * unknown mean. When the paths agree, it comes down to their weighted mean; when they differ, near paths count most.
 */
import { sum } from "../../core/base/statistics.js";
import type { Network, Path } from "../../core/testbed/network.js";

export interface Observation {
  readonly path: Path;
  readonly dbPerKm: number;
  readonly slopeDbPerKmS: number;
  readonly sigmaDbPerKm: number;
}

/** Rain cells are a kilometre or two across. */
const CELL_M = 1200;
const POINTS_ALONG = [0.125, 0.375, 0.625, 0.875];
const MAX_CACHED_ROWS = 512;

/** Solves A·x = b for several b in place, for a symmetric positive definite A, which is overwritten. */
function solveSymmetric(matrix: number[][], columns: number[][]): void {
  const size = matrix.length;
  for (let pivot = 0; pivot < size; pivot++) {
    for (let row = pivot + 1; row < size; row++) {
      const factor = matrix[pivot][row] / matrix[pivot][pivot];
      for (let column = row; column < size; column++) matrix[row][column] -= factor * matrix[pivot][column];
      for (const values of columns) values[row] -= factor * values[pivot];
    }
  }
  for (const values of columns) {
    for (let row = size - 1; row >= 0; row--) {
      for (let column = row + 1; column < size; column++) values[row] -= matrix[row][column] * values[column];
      values[row] /= matrix[row][row];
    }
  }
}

export class AttenuationMap {
  /** By path. */
  readonly dbPerKm: Float64Array;
  readonly slopeDbPerKmS: Float64Array;
  meanDbPerKm = 0;
  /** How much the measured paths differ beyond their errors: 0 in uniform rain. */
  spreadDbPerKm = 0;
  readonly #likeness = new Map<Path, Float64Array>();

  constructor(private readonly network: Network) {
    this.dbPerKm = new Float64Array(network.paths.length);
    this.slopeDbPerKmS = new Float64Array(network.paths.length);
  }

  fit(observations: readonly Observation[]): void {
    let [weights, mean, slope] = [0, 0, 0];
    for (const { dbPerKm, slopeDbPerKmS, sigmaDbPerKm } of observations) {
      const weight = 1 / (sigmaDbPerKm * sigmaDbPerKm);
      weights += weight;
      mean += weight * dbPerKm;
      slope += weight * slopeDbPerKmS;
    }
    [mean, slope] = [mean / weights, slope / weights];
    let excess = 0;
    for (const { dbPerKm, sigmaDbPerKm } of observations) excess += ((dbPerKm - mean) / sigmaDbPerKm) ** 2 - 2;
    this.spreadDbPerKm = Math.sqrt(Math.max(0, excess) / weights);
    if (excess > 0) this.#fitUneven(observations);
    else this.#fill(mean, slope);
  }

  #fill(dbPerKm: number, slopeDbPerKmS: number): void {
    this.meanDbPerKm = dbPerKm;
    this.dbPerKm.fill(dbPerKm);
    this.slopeDbPerKmS.fill(slopeDbPerKmS);
  }

  #fitUneven(observations: readonly Observation[]): void {
    const variance = 4 * this.spreadDbPerKm ** 2;
    const rows = observations.map(({ path }) => this.#likenessTo(path));
    const matrix = observations.map(({ sigmaDbPerKm }, row) =>
      observations.map(({ path }, column) => {
        const own = row === column ? sigmaDbPerKm ** 2 / variance + 1e-3 : 0;
        return rows[row][path.index] + own;
      }),
    );
    const ones = observations.map(() => 1);
    const levels = observations.map((observation) => observation.dbPerKm);
    const slopes = observations.map((observation) => observation.slopeDbPerKmS);
    solveSymmetric(matrix, [ones, levels, slopes]);
    const [mean, slope] = [sum(levels) / sum(ones), sum(slopes) / sum(ones)];
    this.#fill(mean, slope);
    rows.forEach((likeness, row) => {
      const [level, change] = [levels[row] - mean * ones[row], slopes[row] - slope * ones[row]];
      for (let path = 0; path < likeness.length; path++) {
        this.dbPerKm[path] += level * likeness[path];
        this.slopeDbPerKmS[path] += change * likeness[path];
      }
    });
  }

  /** By path: the correlation of its mean attenuation with that of a given path. */
  #likenessTo(path: Path): Float64Array {
    const known = this.#likeness.get(path);
    if (known) return known;
    const { paths, sites } = this.network;
    const points = ({ a, b }: Path): [number, number][] =>
      POINTS_ALONG.map((part) => [
        sites[a].x + part * (sites[b].x - sites[a].x),
        sites[a].y + part * (sites[b].y - sites[a].y),
      ]);
    const own = points(path);
    const likeness = Float64Array.from(paths, (other) => {
      let total = 0;
      for (const [x, y] of points(other)) {
        for (const [ownX, ownY] of own) total += Math.exp(-Math.sqrt((x - ownX) ** 2 + (y - ownY) ** 2) / CELL_M);
      }
      return total / POINTS_ALONG.length ** 2;
    });
    if (this.#likeness.size >= MAX_CACHED_ROWS) this.#likeness.clear();
    this.#likeness.set(path, likeness);
    return likeness;
  }
}
