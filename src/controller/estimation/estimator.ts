/** The loss of every path, in use or not, now and a little ahead. */
import { rainCausing } from "../../core/model/loss.js";
import type { Path } from "../../core/testbed/network.js";
import type { Context } from "../context.js";
import type { Link } from "../links/link.js";
import type { Terminal } from "../units/terminal.js";
import { AttenuationMap, type Observation } from "./attenuation-map.js";
import { ClearAir } from "./clear-air.js";
import { OwnLosses } from "./own-losses.js";

/** A trend is followed for about this long, and then taken to level off. */
const TREND_LIFE_S = 25;
/** Directions that differ by more than this do so through pointing or a unit, and the better one shows the weather. */
const SYMMETRY_DB = 0.2;
/** Drift and backlash since the last peak. */
const POINTING_SIGMA_DB = 0.04;
/** A link that goes dark from within this of the floor has faded out, rather than been blocked. */
const FADED_DB = 6;
/** Weather that stays within this on the longest path counts as steady. */
const STEADY_DB = 0.3;
/** And within this part of its flicker, which the links and the smoothing mostly average away. */
const STEADY_FLICKERS = 0.15;

export class Estimator {
  readonly clearAir: ClearAir;
  /** Whether any link sees light. If none does, the last estimate stands. */
  sighted = false;
  #everSighted = false;
  readonly #map: AttenuationMap;
  readonly #own: OwnLosses;
  /** By path: what the weaker of its lasers gives beyond the testbed file. */
  readonly #gainDb: Float64Array;
  readonly #longestKm: number;
  #observations: readonly Observation[] = [];
  readonly #leftDb = new WeakMap<Link, number>();
  #flickerDbPerKm = 0;
  #updatedAtMs = 0;
  #steady = { smoothDb: 0, anchorDb: 0, sinceMs: 0, worsening: true };

  constructor(private readonly context: Context) {
    const { network } = context;
    this.clearAir = new ClearAir(context);
    this.#map = new AttenuationMap(network);
    this.#own = new OwnLosses(network, this.#map);
    this.#gainDb = new Float64Array(network.paths.length);
    this.#longestKm = network.paths.reduce((longest, path) => Math.max(longest, path.lengthM / 1000), 0);
  }

  /** The uniform rain that would explain the links best. Undefined until one has been measured. */
  get rainMmPerHour(): number | undefined {
    return this.#everSighted ? rainCausing(this.context.network.testbed.link, this.#map.meanDbPerKm) : undefined;
  }

  /** The mean attenuation. */
  get dbPerKm(): number {
    return this.#map.meanDbPerKm;
  }

  /** Whether the weather's last change was for the worse. */
  get worsening(): boolean {
    return this.#steady.worsening;
  }

  /** For how long the weather has not changed. */
  get steadyMs(): number {
    return this.#updatedAtMs - this.#steady.sinceMs;
  }

  /** The weather's part of a path's loss. */
  weatherDb(path: Path, aheadS = 0): number {
    const { dbPerKm, slopeDbPerKmS } = this.#map;
    const trendS = (aheadS * TREND_LIFE_S) / (aheadS + TREND_LIFE_S);
    // Weather that has hardly moved for a while has no steeper trend than that: the rest is the filter's noise.
    const steepest = STEADY_DB / this.#longestKm / (this.steadyMs / 1000);
    const slope = Math.max(-steepest, Math.min(steepest, slopeDbPerKmS[path.index]));
    const fieldDb = ((dbPerKm[path.index] + slope * trendS) * path.lengthM) / 1000;
    return Math.max(0, fieldDb + this.#own.db(path));
  }

  /** Whether a path is taken for worse than the map, by more than steady weather changes. */
  isWorseThanMap(path: Path): boolean {
    return this.#own.db(path) > STEADY_DB;
  }

  /** How far off the estimate of an unmeasured path may be, because the weather is uneven. */
  doubtDb(path: Path): number {
    return (this.#map.spreadDbPerKm * path.lengthM) / 1000;
  }

  /** In the weaker direction. */
  clearDbm(path: Path): number {
    return path.optics.txPowerDbm - this.clearAir.lossDb(path) + this.#gainDb[path.index];
  }

  /** The power that a well-pointed link would receive. */
  powerDbm(path: Path, aheadS = 0): number {
    return this.clearDbm(path) - this.weatherDb(path, aheadS);
  }

  update(links: readonly Link[]): void {
    const nowMs = this.context.clock.nowMs();
    const elapsedS = (nowMs - this.#updatedAtMs) / 1000;
    this.#updatedAtMs = nowMs;
    const observations: Observation[] = [];
    const measured = { flickerDb: 0, km: 0 };
    for (const link of links) {
      const observation = this.#observe(link, nowMs);
      if (!observation) continue;
      observations.push(observation);
      measured.flickerDb += link.flickerDb;
      measured.km += link.path.lengthM / 1000;
    }
    if (measured.km > 0) this.#flickerDbPerKm = measured.flickerDb / measured.km;
    this.sighted = observations.length > 0;
    this.#everSighted ||= this.sighted;
    if (this.sighted) this.#map.fit(observations);
    else this.#map.slopeDbPerKmS.fill(0);

    this.#own.fade(elapsedS);
    for (const observation of observations) this.#setApart(observation);
    // A path that was worse than the rest is not trusted again the moment that its link is closed.
    for (const last of this.#observations) {
      const dbPerKm = last.dbPerKm + last.slopeDbPerKmS * elapsedS;
      const worse = this.sighted && dbPerKm > this.#map.dbPerKm[last.path.index];
      if (worse && !links.some(({ path }) => path === last.path)) this.#setApart({ ...last, dbPerKm });
    }
    this.#observations = observations;
    for (const link of links) this.#noteDarkness(link, nowMs);

    const steady = this.#steady;
    steady.smoothDb += (this.#map.meanDbPerKm * this.#longestKm - steady.smoothDb) * Math.min(1, elapsedS / 2);
    if (
      Math.abs(steady.smoothDb - steady.anchorDb) >
      STEADY_DB + STEADY_FLICKERS * this.#flickerDbPerKm * this.#longestKm
    ) {
      steady.worsening = steady.smoothDb > steady.anchorDb;
      steady.anchorDb = steady.smoothDb;
      steady.sinceMs = nowMs;
    }
  }

  /** A path without a link is judged by the terminal that each end would give it: its best free one, or else its weakest. */
  noteGains(
    terminalsAt: readonly (readonly Terminal[])[],
    links: readonly Link[],
    isFree: (terminal: Terminal) => boolean,
  ): void {
    if (!this.clearAir.unitErrors.lasersDiffer) return;
    const endsDb = terminalsAt.map((all) => {
      const weakestDb = all.reduce((db, { learnt }) => Math.min(db, learnt.txGainDb), Infinity);
      return all.reduce((db, terminal) => (isFree(terminal) ? Math.max(db, terminal.learnt.txGainDb) : db), weakestDb);
    });
    for (const { index, a, b } of this.context.network.paths) this.#gainDb[index] = Math.min(endsDb[a], endsDb[b]);
    for (const link of links) {
      const { path, terminals } = link;
      this.#gainDb[path.index] = Math.min(...terminals.map(({ learnt }) => learnt.txGainDb));
      // What is left of the units' errors is the link's own, and its own readings show it.
      const [measuredDbm, knownDb = 0] = [link.peaked ? link.powerDbm() : undefined, this.#leftDb.get(link)];
      const leftDb = measuredDbm === undefined ? knownDb : knownDb + (measuredDbm - this.powerDbm(path) - knownDb) / 8;
      this.#leftDb.set(link, leftDb);
      this.#gainDb[path.index] += leftDb;
    }
  }

  #setApart({ path, dbPerKm, sigmaDbPerKm }: Observation): void {
    const apart = dbPerKm - this.#map.dbPerKm[path.index];
    const significant = Math.sign(apart) * Math.max(0, Math.abs(apart) - 2 * sigmaDbPerKm);
    this.#own.see(path, (significant * path.lengthM) / 1000);
  }

  #observe(link: Link, nowMs: number): Observation | undefined {
    const believed = link.powerFilters();
    if (believed.length === 0 || !link.peaked) return undefined;
    const first = link.ends[believed[0] === link.terminals[0].powerFilter ? 0 : 1];
    const second = believed.length > 1 ? link.ends[1] : first;
    const { clearAir } = this;
    const [a, b] = [first.terminal.powerFilter, second.terminal.powerFilter];
    const aDb = clearAir.clearDbm(link.path, first) - a.trend.at(nowMs);
    const bDb = clearAir.clearDbm(link.path, second) - b.trend.at(nowMs);
    const unknown =
      clearAir.unitErrors.variance(first.peer, first.terminal) +
      clearAir.unitErrors.variance(second.peer, second.terminal);
    const lopsidedDb = Math.max(
      0,
      Math.abs(aDb - bDb) -
        SYMMETRY_DB -
        2 * Math.sqrt(unknown + a.trend.sigmaDb ** 2 + b.trend.sigmaDb ** 2) -
        link.flickerDb,
    );
    const weatherDb = (aDb + bDb - lopsidedDb) / 2;
    const variance = (unknown + a.trend.sigmaDb ** 2 + b.trend.sigmaDb ** 2) / 4 + POINTING_SIGMA_DB ** 2;
    const km = link.path.lengthM / 1000;
    return {
      path: link.path,
      dbPerKm: weatherDb / km,
      slopeDbPerKmS: -(a.trend.slopeDbPerS + b.trend.slopeDbPerS) / 2 / km,
      sigmaDbPerKm: Math.sqrt(variance) / km,
    };
  }

  /** A link that has faded out is under the floor for as long as it stays dark, whatever the other links suggest. */
  #noteDarkness(link: Link, nowMs: number): void {
    const [{ powerFilter, thresholdDbm: floorDbm, transceiver }] = link.terminals;
    if (link.phase !== "down" || !link.peaked || !transceiver.ready || link.powerDbm() !== undefined) return;
    // Darkness says nothing of the air while either beam is off.
    if (!link.terminals.every(({ lit }) => lit)) return;
    if (nowMs - powerFilter.trend.atMs === Infinity || powerFilter.trend.levelDb > floorDbm + FADED_DB) return;
    const unexplainedDb = this.powerDbm(link.path) - floorDbm;
    if (unexplainedDb > 0) this.#own.see(link.path, this.#own.db(link.path) + unexplainedDb);
  }
}
