/** A scheme's optimum in uniform air, for any attenuation, from as few solves as will settle it. */
import { addLog10 } from "../core/model/ber.js";
import { jainIndex } from "../core/model/fairness.js";
import { gbpsAt } from "../core/model/ladder.js";
import { NO_PARENT, type Solution } from "../core/solver/problem.js";
import type { Losses, Network } from "../core/testbed/network.js";
import type { Service } from "../devices/emulated/delivery-score.js";

export interface Optimum extends Service {
  /** The sorted rates: equal for plans that are equally good. */
  readonly rates: string;
  readonly solution: Solution;
}

/** Attenuations over which one plan is known to be best. */
interface Span {
  readonly fromDbPerKm: number;
  toDbPerKm: number;
  /** The least at which its plan is known to break. */
  brokenAtDbPerKm: number;
  readonly optimum: Optimum;
}

/** Closer than this to a switching point, either side's optimum will do. */
const FINEST_DB_PER_KM = 1e-7;

export function optimumOf({ ladder }: Network, solution: Solution): Optimum {
  const rates = solution.levels
    .slice(1)
    .map((level) => gbpsAt(ladder, level))
    .sort((a, b) => a - b);
  const [gbps, served] = [rates.reduce((sum, rate) => sum + rate, 0), rates.filter((rate) => rate > 0).length];
  return { gbps, served, fairness: jainIndex(rates), rates: rates.join(), solution };
}

/** Thicker air only rules plans out. So a best plan stays best until it breaks, and between two equal optima lies no other. */
export class Optima {
  /** Ascending. */
  readonly #spans: Span[] = [];

  constructor(
    private readonly network: Network,
    readonly lossesAt: (dbPerKm: number) => Losses,
  ) {}

  /** The optimum if it is settled, and else the attenuation to solve for and `add` next. */
  lookUp(dbPerKm: number): Optimum | number {
    const place = this.#placeOf(dbPerKm);
    const [below, above] = [place > 0 ? this.#spans[place - 1] : undefined, this.#spans.at(place)];
    if (below && (dbPerKm - below.toDbPerKm < FINEST_DB_PER_KM || below.optimum.rates === above?.optimum.rates)) {
      return below.optimum;
    }
    if (below && dbPerKm < below.brokenAtDbPerKm) {
      if (this.#holds(below.optimum.solution, this.lossesAt(dbPerKm))) {
        below.toDbPerKm = dbPerKm;
        return below.optimum;
      }
      below.brokenAtDbPerKm = dbPerKm;
    }
    // A solve settles only thicker air than its own, so while the air clears it is made well ahead.
    return Math.min(dbPerKm, ((below?.toDbPerKm ?? 0) + (above?.fromDbPerKm ?? Infinity)) / 2);
  }

  add(dbPerKm: number, optimum: Optimum): void {
    this.#spans.splice(this.#placeOf(dbPerKm), 0, {
      fromDbPerKm: dbPerKm,
      toDbPerKm: dbPerKm,
      brokenAtDbPerKm: Infinity,
      optimum,
    });
  }

  /** That of the first span which starts higher. */
  #placeOf(dbPerKm: number): number {
    let [place, end] = [0, this.#spans.length];
    while (place < end) {
      const middle = (place + end) >> 1;
      if (this.#spans[middle].fromDbPerKm <= dbPerKm) place = middle + 1;
      else end = middle;
    }
    return place;
  }

  #holds({ parents, linkLevels }: Solution, losses: Losses): boolean {
    const { testbed } = this.network;
    const uplinks = parents.map((parent, site) => {
      if (parent === NO_PARENT) return -Infinity;
      const path = this.network.path(site, parent);
      return path.receiver.log10Ber(path.optics.txPowerDbm - losses(path), linkLevels[site]);
    });
    const log10BerOf = (site: number): number =>
      parents[site] === NO_PARENT ? -Infinity : addLog10(uplinks[site], log10BerOf(parents[site]));
    return parents.every((_, site) => log10BerOf(site) <= Math.log10(testbed.link.maxBer));
  }
}
