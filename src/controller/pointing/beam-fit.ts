/** Fits the top and the shape of a beam to readings taken round it, by weighted least squares. */
import { clamp } from "../../core/base/clamp.js";
import { dot, invert } from "../../core/base/linear.js";
import { type BeamShape, lossDbAt } from "./beam-shape.js";

/** Angles count from where the peaking began, as they are on the sky. */
export interface BeamSample {
  readonly rightUrad: number;
  readonly upUrad: number;
  readonly seconds: number;
  /** If `dark`, the light was somewhere under this. */
  readonly db: number;
  readonly dark: boolean;
  readonly sigmaDb: number;
}

/** What is believed before the readings. */
export interface BeamPrior {
  readonly shape: BeamShape;
  readonly sigmaUrad: number;
  readonly weatherDbPerS: number;
  readonly weatherSigmaDbPerS: number;
}

export interface BeamFit {
  readonly rightUrad: number;
  readonly upUrad: number;
  readonly sigmaUrad: number;
  readonly topDb: number;
  readonly shape: BeamShape;
  /** How much wider the readings scatter than they should. Far above 1, they are no beam's. */
  readonly misfit: number;
  /** The lower, the likelier this shape. */
  readonly cost: number;
}

const ORDERS = [2, 3, 4, 6, 8];
/** As parts of the half width. */
const JITTERS = [0, 0.03, 0.07, 0.15, 0.3];
/** No real beam follows the formula more closely than this part of its loss, and far down it follows it less. */
const modelErrorDb = (lossDb: number): number => lossDb * (0.02 + 0.006 * lossDb);
const DARK_SIGMA_DB = 2;
const MAX_STEPS = 20;

/** With the order and the jitter given. The unknowns are in half widths: right, up, top, weather, and log width. */
function fitOne(samples: readonly BeamSample[], prior: BeamPrior, start: BeamFit | undefined): BeamFit {
  const { order, jitterUrad, halfWidthUrad: unitUrad, widthDoubt } = prior.shape;
  const best = samples.reduce((a, b) => (!b.dark && (a.dark || b.db > a.db) ? b : a));
  const means = [0, 0, best.db, prior.weatherDbPerS, 0];
  const sigmas = [prior.sigmaUrad / unitUrad, prior.sigmaUrad / unitUrad, 30, prior.weatherSigmaDbPerS, widthDoubt];
  const [right, up] = start ? [start.rightUrad, start.upUrad] : [best.rightUrad / 2, best.upUrad / 2];
  const now = [right / unitUrad, up / unitUrad, start?.topDb ?? best.db, prior.weatherDbPerS, 0];
  for (let step = 1; ; step++) {
    const normal = sigmas.map((sigma, i) => sigmas.map((_, j) => (i === j ? sigma ** -2 : 0)));
    const pull = sigmas.map((sigma, i) => (means[i] - now[i]) / sigma ** 2);
    const shape = { ...prior.shape, halfWidthUrad: unitUrad * Math.exp(now[4]) };
    let [squares, logVariances, used] = [0, 0, 0];
    for (const sample of samples) {
      const [x, y] = [sample.rightUrad - now[0] * unitUrad, sample.upUrad - now[1] * unitUrad];
      const urad = Math.max(1, Math.sqrt(x * x + y * y));
      const lossDb = lossDbAt(shape, urad);
      const missDb = sample.db - (now[2] + now[3] * sample.seconds - lossDb);
      const shakeDb = (lossDbAt(shape, urad + jitterUrad) - lossDbAt(shape, Math.max(0, urad - jitterUrad))) / 2;
      if (sample.dark && missDb > 0) continue;
      const errorDb = sample.dark ? DARK_SIGMA_DB : modelErrorDb(Math.min(lossDb, 40));
      const variance = sample.sigmaDb ** 2 + shakeDb ** 2 + errorDb ** 2;
      const slope = (order * lossDb * unitUrad) / urad ** 2;
      const row = [slope * x, slope * y, 1, sample.seconds, order * lossDb];
      for (let i = 0; i < row.length; i++) {
        const weight = row[i] / variance;
        pull[i] += weight * missDb;
        for (let j = 0; j < row.length; j++) normal[i][j] += weight * row[j];
      }
      squares += missDb ** 2 / variance;
      logVariances += Math.log(variance);
      used++;
    }
    const { inverse, logDeterminant } = invert(normal);
    const change = inverse.map((row) => dot(row, pull));
    const size = Math.max(Math.hypot(change[0], change[1]), Math.abs(change[4]));
    if (size > 0.002 && step < MAX_STEPS) {
      const damping = Math.min(step > 8 ? 0.5 : 1, 0.3 / size);
      for (const i of now.keys()) now[i] += damping * change[i];
      continue;
    }
    const misfit = Math.sqrt(squares / Math.max(1, used - 3));
    const priorSquares = now.reduce((sum, value, i) => sum + ((value - means[i]) / sigmas[i]) ** 2, 0);
    const scale = Math.max(1, misfit);
    return {
      rightUrad: now[0] * unitUrad,
      upUrad: now[1] * unitUrad,
      sigmaUrad: scale * unitUrad * Math.sqrt(Math.max(inverse[0][0], inverse[1][1])),
      topDb: now[2] + change[2],
      shape: { ...shape, widthDoubt: clamp(scale * Math.sqrt(inverse[4][4]), 0.02, widthDoubt) },
      misfit,
      cost: squares + priorSquares + logVariances + logDeterminant,
    };
  }
}

/** With `learn`, the order and the jitter are fitted too. Undefined if no light was seen. */
export function fitBeam(samples: readonly BeamSample[], prior: BeamPrior, learn: boolean): BeamFit | undefined {
  if (samples.every(({ dark }) => dark)) return undefined;
  const first = fitOne(samples, prior, undefined);
  if (!learn) return Number.isFinite(first.cost) ? first : undefined;
  const fits = ORDERS.flatMap((order) =>
    JITTERS.map((part) => {
      const shape = { ...prior.shape, order, jitterUrad: part * first.shape.halfWidthUrad };
      const fit = fitOne(samples, { ...prior, shape }, first);
      // Among shapes that explain the readings alike, the plainest is taken.
      return { ...fit, cost: fit.cost + (order === 2 ? 0 : 3) + (part === 0 ? 0 : 2) };
    }),
  );
  return fits.filter(({ cost }) => Number.isFinite(cost)).sort((a, b) => a.cost - b.cost)[0];
}
