/** A round beam of any steepness, fitted to powers that were read round its top. */
import { lossDbAt } from "../../controller/pointing/beam-shape.js";
import { meanOf } from "../../core/base/statistics.js";
import { type Fit, leastSquares } from "./least-squares.js";

/** Angles are those on the sky, from the aim at which the measurement began. */
export interface BeamPoint {
  readonly rightUrad: number;
  readonly upUrad: number;
  /** Null if no light was read. */
  readonly dbm: number | null;
}

export interface Profile {
  readonly rightUrad: number;
  readonly upUrad: number;
  readonly peakDbm: number;
  readonly halfWidthUrad: number;
  readonly order: number;
}

export interface ProfileFit extends Profile {
  /** One sigma, as a part of the width. */
  readonly widthDoubt: number;
  readonly residualDb: number;
}

export interface Top extends Profile {
  readonly sigmaUrad: number;
}

/** Further down, a real beam's wings follow no formula. */
const FITTED_DB = 12;
const REFITS = 2;
const MIN_NOISE_DB = 0.01;
/** A beam that was not followed this far down its sides has a width by guesswork. */
const MIN_FALL_DB = 3;

export const radiusUrad = (profile: Profile, { rightUrad, upUrad }: BeamPoint): number =>
  Math.hypot(rightUrad - profile.rightUrad, upUrad - profile.upUrad);

export const profileDbm = (profile: Profile, urad: number): number => profile.peakDbm - lossDbAt(profile, urad);

type Lit = BeamPoint & { dbm: number };

const litOf = (points: readonly BeamPoint[]): Lit[] => points.filter((point): point is Lit => point.dbm !== null);

const missDb = (profile: Profile, point: Lit): number => point.dbm - profileDbm(profile, radiusUrad(profile, point));

/** How far a reading may be out: by the noise that shows near the top, and by what shaking adds on a slope. */
function scatterOf(profile: Profile, points: readonly Lit[]): (point: Lit) => number {
  const slopeOf = (point: Lit): number =>
    (radiusUrad(profile, point) / profile.halfWidthUrad) ** Math.max(0, profile.order - 1);
  const byRadius = points.toSorted((a, b) => radiusUrad(profile, a) - radiusUrad(profile, b));
  const inner = byRadius.slice(0, Math.ceil(points.length / 8));
  const noise = Math.max(MIN_NOISE_DB ** 2, meanOf(inner.map((point) => missDb(profile, point) ** 2)));
  const excess = Math.max(0, meanOf(points.map((point) => missDb(profile, point) ** 2)) - noise);
  const shaking = excess / meanOf(points.map((point) => slopeOf(point) ** 2));
  return (point) => Math.sqrt(noise + shaking * slopeOf(point) ** 2);
}

/** Undefined unless the readings lie on every side of a top. */
export function fitProfile(points: readonly BeamPoint[]): ProfileFit | undefined {
  const topDbm = Math.max(...litOf(points).map(({ dbm }) => dbm));
  const used = litOf(points).filter(({ dbm }) => dbm > topDbm - FITTED_DB);
  const unitUrad = Math.max(...used.map(({ rightUrad, upUrad }) => Math.hypot(rightUrad, upUrad)));
  const profileOf = ([right, up, peakDbm, logWidth, logOrder]: readonly number[]): Profile => ({
    ...{ rightUrad: right * unitUrad, upUrad: up * unitUrad, peakDbm },
    ...{ halfWidthUrad: unitUrad * Math.exp(logWidth), order: Math.exp(logOrder) },
  });
  const fitTo = (
    start: readonly number[],
    chosen: readonly Lit[],
    sigmaDb: (point: Lit) => number,
  ): Fit | undefined => {
    const sigmasDb = chosen.map(sigmaDb);
    return leastSquares(start, (values) => {
      const profile = profileOf(values);
      return chosen.map((point, index) => missDb(profile, point) / sigmasDb[index]);
    });
  };
  let fit = fitTo([0, 0, topDbm, 0, Math.LN2], used, () => 1);
  let near = used;
  // A reading is chosen by its place, since choosing by its power would keep those that noise has raised.
  for (let round = 0; fit && round < REFITS; round++) {
    const rough = profileOf(fit.values);
    near = litOf(points).filter((point) => lossDbAt(rough, radiusUrad(rough, point)) < FITTED_DB);
    fit = fitTo(fit.values, near, scatterOf(rough, near));
  }
  if (!fit) return undefined;
  const profile = profileOf(fit.values);
  const flank = used.filter(({ dbm }) => dbm < profile.peakDbm - MIN_FALL_DB);
  const isSurrounded = (["rightUrad", "upUrad"] as const).every((axis) =>
    [1, -1].every((side) =>
      flank.some((point) => side * (point[axis] - profile[axis]) > radiusUrad(profile, point) / 2),
    ),
  );
  return isSurrounded
    ? {
        ...profile,
        widthDoubt: fit.sigmas[3],
        residualDb: Math.sqrt(meanOf(near.map((point) => missDb(profile, point) ** 2))),
      }
    : undefined;
}

/** Where a beam of a known shape has its top. */
export function fitTop(shape: Profile, points: readonly BeamPoint[]): Top | undefined {
  const profileOf = ([right, up, peakDbm]: readonly number[]): Profile => ({
    ...{ ...shape, peakDbm },
    ...{ rightUrad: right * shape.halfWidthUrad, upUrad: up * shape.halfWidthUrad },
  });
  const start = [shape.rightUrad / shape.halfWidthUrad, shape.upUrad / shape.halfWidthUrad, shape.peakDbm];
  const lit = litOf(points);
  if (lit.length < points.length / 2) return undefined;
  const fit = leastSquares(start, (values) => {
    const profile = profileOf(values);
    return lit.map((point) => missDb(profile, point));
  });
  return fit && { ...profileOf(fit.values), sigmaUrad: shape.halfWidthUrad * Math.max(fit.sigmas[0], fit.sigmas[1]) };
}
