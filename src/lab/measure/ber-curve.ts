/** From counted errors to a BER with its interval, and from those to a receiver's sensitivity. */
import { meanOf } from "../../core/base/statistics.js";
import { log10GaussianBer } from "../../core/model/ber.js";

export interface BerEstimate {
  /** Null with no errors: `berHigh` is then an upper bound, at 95%. */
  readonly ber: number | null;
  /** 95%, if errors come one by one. Bursts make the true interval wider. */
  readonly berLow: number;
  readonly berHigh: number;
}

export interface Sensitivity {
  readonly dbm: number;
  /** No counts lie on both sides of `maxBer`. */
  readonly extrapolated: boolean;
}

/** Fewer errors than this are too rough to fit. */
const ENOUGH_ERRORS = 10;
const FITTED_POINTS = 4;

/** By Byar's formula for a Poisson count. */
export function berOf(errors: number, bits: number): BerEstimate {
  if (errors === 0) return { ber: null, berLow: 0, berHigh: -Math.log(0.05) / bits };
  const bound = (count: number, z: number): number =>
    (count * (1 - 1 / (9 * count) + z / (3 * Math.sqrt(count))) ** 3) / bits;
  return { ber: errors / bits, berLow: bound(errors, -1.96), berHigh: bound(errors + 1, 1.96) };
}

/** The Q factor in dB. Against that, the power of any receiver is close to a straight line. */
function qDb(ber: number): number {
  let [low, high] = [-20, 20];
  while (high - low > 1e-6) {
    const middle = (low + high) / 2;
    if (log10GaussianBer(10 ** (middle / 10)) > Math.log10(ber)) low = middle;
    else high = middle;
  }
  return high;
}

/** Undefined without two good counts, of which the brighter has the fewer errors. */
export function sensitivityOf(
  points: readonly { powerDbm: number; errors: number; bits: number }[],
  maxBer: number,
): Sensitivity | undefined {
  const wantedDb = qDb(maxBer);
  const all = points
    .filter(({ errors }) => errors >= ENOUGH_ERRORS)
    .map(({ powerDbm, errors, bits }) => ({ powerDbm, offDb: qDb(errors / bits) - wantedDb }));
  const near = all.toSorted((a, b) => Math.abs(a.offDb) - Math.abs(b.offDb)).slice(0, FITTED_POINTS);
  const [meanDbm, meanOffDb] = [meanOf(near.map(({ powerDbm }) => powerDbm)), meanOf(near.map(({ offDb }) => offDb))];
  const slope =
    meanOf(near.map(({ powerDbm, offDb }) => (powerDbm - meanDbm) * (offDb - meanOffDb))) /
    meanOf(near.map(({ offDb }) => (offDb - meanOffDb) ** 2));
  if (!(slope > 0 && slope < Infinity)) return undefined;
  const extrapolated = all.every(({ offDb }) => offDb > 0) || all.every(({ offDb }) => offDb < 0);
  return { dbm: meanDbm - slope * meanOffDb, extrapolated };
}
