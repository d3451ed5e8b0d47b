/** How received power turns into bit errors, at each rate of the ladder. */

import { clamp } from "../base/clamp.js";
import type { LinkSettings } from "../testbed/testbed.js";
import { log10GaussianBer, log10PoissonBer } from "./ber.js";
import { type Ladder, type Level, levelNamed, NO_LEVEL } from "./ladder.js";

type BerCurve = (powerDbm: number) => number;

const PLANCK_TIMES_LIGHT_J_M = 6.62607015e-34 * 299_792_458;
const LOWEST_DBM = -150;
const HIGHEST_DBM = 60;
const TABLE_STEP_DB = 0.01;

function photonCounting(link: LinkSettings, gbps: number): BerCurve {
  const photonJoules = PLANCK_TIMES_LIGHT_J_M / (link.wavelengthNm * 1e-9);
  const photons = (dbm: number): number => 10 ** (dbm / 10 - 3) / photonJoules / (gbps * 1e9);
  const backgroundPhotons = photons(link.backgroundDbm);
  return (powerDbm) => log10PoissonBer(photons(powerDbm), backgroundPhotons);
}

/** The least power at which a falling curve is at or under a value. */
function invert(curve: BerCurve, log10Ber: number): number {
  let [low, high] = [LOWEST_DBM, HIGHEST_DBM];
  while (high - low > 1e-10) {
    const middle = (low + high) / 2;
    if (curve(middle) > log10Ber) low = middle;
    else high = middle;
  }
  return high;
}

/** Through one measured point. Thermal noise limits such a receiver, so its Q factor grows in step with the power. */
function measured(link: LinkSettings, sensitivityDbm: number): BerCurve {
  const atQDb: BerCurve = (qDb) => log10GaussianBer(10 ** (qDb / 10));
  const offsetDb = invert(atQDb, Math.log10(link.maxBer)) - sensitivityDbm;
  return (powerDbm) => atQDb(powerDbm + offsetDb);
}

/** Straight lines between points of a curve, each worked out when it is first needed. */
function tabulate(curve: BerCurve): BerCurve {
  const points = new Float64Array((HIGHEST_DBM - LOWEST_DBM) / TABLE_STEP_DB + 2);
  const point = (index: number): number => {
    points[index] ||= curve(LOWEST_DBM + index * TABLE_STEP_DB);
    return points[index];
  };
  return (powerDbm) => {
    const place = (clamp(powerDbm, LOWEST_DBM, HIGHEST_DBM) - LOWEST_DBM) / TABLE_STEP_DB;
    const index = Math.floor(place);
    const below = point(index);
    return below + (point(index + 1) - below) * (place - index);
  };
}

export class Receiver {
  /** By level: the least power that holds `maxBer`. */
  readonly sensitivityDbm: readonly number[];
  readonly #curves: readonly BerCurve[];
  readonly #tables: readonly BerCurve[];

  constructor(link: LinkSettings, ladder: Ladder) {
    const measuredDbm = new Map(
      Object.entries(link.sensitivityDbm ?? {}).map(([rate, dbm]) => [levelNamed(ladder, rate), dbm]),
    );
    this.#curves = ladder.gbps.map((gbps, level) => {
      const dbm = measuredDbm.get(level);
      return dbm === undefined ? photonCounting(link, gbps) : measured(link, dbm);
    });
    this.#tables = this.#curves.map(tabulate);
    this.sensitivityDbm = this.#curves.map(
      (curve, level) => measuredDbm.get(level) ?? invert(curve, Math.log10(link.maxBer)),
    );
  }

  log10Ber(powerDbm: number, level: Level): number {
    return this.#curves[level](powerDbm);
  }

  /** For loops that run all the time: from a table, and right to about a thousandth of a dB. */
  quickLog10Ber(powerDbm: number, level: Level): number {
    return this.#tables[level](powerDbm);
  }

  /** The power that gives a BER. */
  powerDbm(log10Ber: number, level: Level): number {
    return invert(this.#tables[level], log10Ber);
  }

  /** The fastest level that a power holds. */
  topLevel(powerDbm: number): Level {
    let level = this.sensitivityDbm.length - 1;
    while (level > NO_LEVEL && powerDbm < this.sensitivityDbm[level]) level--;
    return level;
  }
}
