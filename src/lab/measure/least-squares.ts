/** A model's parameters from measurements, by damped Gauss-Newton steps. */
import { dot, invert } from "../../core/base/linear.js";

export interface Fit {
  readonly values: readonly number[];
  /** One sigma, going by the scatter of the residuals. */
  readonly sigmas: readonly number[];
}

const MAX_STEPS = 60;
const NUDGE = 1e-6;

/** The parameters should be of the order of 1. Undefined if the measurements do not settle them. */
export function leastSquares(
  start: readonly number[],
  residualsAt: (values: readonly number[]) => number[],
): Fit | undefined {
  let [values, residuals] = [start, residualsAt(start)];
  const degrees = residuals.length - start.length;
  if (degrees < 2) return undefined;
  let inverse: number[][] = [];
  for (let step = 0, gained = true; gained && step < MAX_STEPS; step++) {
    const [from, before] = [values, residuals];
    const slopes = from.map((value, index) =>
      residualsAt(from.with(index, value + NUDGE)).map((residual, row) => (residual - before[row]) / NUDGE),
    );
    ({ inverse } = invert(slopes.map((a) => slopes.map((b) => dot(a, b)))));
    const pull = slopes.map((column) => -dot(column, before));
    gained = false;
    for (let part = 1; !gained && part > 0.001; part /= 2) {
      const next = from.map((value, index) => value + part * dot(inverse[index], pull));
      const after = residualsAt(next);
      gained = dot(after, after) < dot(before, before) * (1 - 1e-9);
      if (gained) [values, residuals] = [next, after];
    }
  }
  const rmsResidual = Math.sqrt(dot(residuals, residuals) / degrees);
  const sigmas = inverse.map((row, index) => rmsResidual * Math.sqrt(row[index]));
  return sigmas.every(Number.isFinite) ? { values, sigmas } : undefined;
}
