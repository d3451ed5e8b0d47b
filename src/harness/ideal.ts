/** The ideal: a scheme's optimum at each instant, with perfect pointing, no margin and no switching time. */
import { jainIndex } from "../core/model/fairness.js";
import { gbpsAt, NO_LEVEL } from "../core/model/ladder.js";
import { problemOf, type Scheme, type Solver } from "../core/solver/problem.js";
import type { Losses, Network } from "../core/testbed/network.js";
import { type Service, Tally, type Totals } from "../devices/emulated/delivery-score.js";
import type { Weather } from "../devices/emulated/weather.js";

interface Optimum extends Service {
  /** The sorted rates: equal for plans that are equally good. */
  readonly rates: string;
}

/** A state of the air, and how long it has been scored for while its optimum was not known. */
interface Sample {
  /** One attenuation in dB/km for every path, or else the loss of each. */
  readonly air: number | readonly number[];
  readonly scheme: Scheme;
  owedMs: number;
  optimum?: Optimum;
}

/** Air that differs from path to path needs a solve for each sample. */
const UNEVEN_SAMPLE_MS = 1000;
/** Closer than this to a switching point, either side's optimum will do. */
const FINEST_DB_PER_KM = 1e-7;
/** If the solver falls this far behind, samples are skipped, and the last one stands for them. */
const MAX_WAITING = 10_000;
/** In a live run. Nothing waits on the ideal, and a solve that is cut short would flatter the score. */
const SOLVE_LIMIT_MS = 60_000;

export class Ideal {
  /** The latest that is known. */
  optimum: Optimum = { gbps: 0, served: 0, fairness: 0, rates: "" };
  readonly #tally = new Tally();
  /** Ascending. The optimum only worsens as the air thickens, so it is the same all the way between two equal ones. */
  readonly #solved: Record<Scheme, { dbPerKm: number; optimum: Optimum }[]> = { lmmf: [], lmmcf: [] };
  readonly #waiting: Sample[] = [];
  #sample: Sample | undefined;
  #sampledAtMs = 0;
  #obstructionChanges = 0;
  #addedToMs = 0;
  #solving = false;
  readonly #onIdle: (() => void)[] = [];

  constructor(
    private readonly network: Network,
    private readonly weather: Weather,
    private scheme: Scheme,
    private readonly solver: Solver,
  ) {}

  /** Takes in the air from now on. */
  update(nowMs: number): void {
    this.#addUp(nowMs);
    const air = this.#changedAir(nowMs);
    if (air === undefined || this.#waiting.length >= MAX_WAITING) return;
    this.#sample = { air, scheme: this.scheme, owedMs: 0 };
    this.#waiting.push(this.#sample);
    this.#work();
  }

  setScheme(scheme: Scheme, nowMs: number): void {
    this.scheme = scheme;
    this.update(nowMs);
  }

  /** Waits for the solves that are still out. */
  async totals(nowMs: number): Promise<Totals> {
    this.#addUp(nowMs);
    if (this.#waiting.length > 0) await new Promise<void>((resolve) => this.#onIdle.push(resolve));
    return this.#tally.totals;
  }

  #changedAir(nowMs: number): Sample["air"] | undefined {
    const { weather } = this;
    const last = this.#sample?.scheme === this.scheme ? this.#sample.air : undefined;
    if (weather.uniform) return weather.dbPerKm === last ? undefined : weather.dbPerKm;
    const fresh =
      nowMs - this.#sampledAtMs < UNEVEN_SAMPLE_MS && weather.obstructionChanges === this.#obstructionChanges;
    if (fresh && typeof last === "object") return undefined;
    this.#sampledAtMs = nowMs;
    this.#obstructionChanges = weather.obstructionChanges;
    const losses = this.network.paths.map((path) => weather.meanLossDb(path));
    return typeof last === "object" && losses.every((lossDb, index) => lossDb === last[index]) ? undefined : losses;
  }

  #addUp(nowMs: number): void {
    const scoredMs = this.weather.scoredMs(this.#addedToMs, nowMs);
    this.#addedToMs = nowMs;
    if (this.#sample?.optimum) this.#tally.add(this.#sample.optimum, scoredMs / 1000);
    else if (this.#sample) this.#sample.owedMs += scoredMs;
  }

  /** Settles the waiting samples in order, with one solve out at a time. */
  #work(): void {
    while (!this.#solving && this.#waiting.length > 0) {
      const sample = this.#waiting[0];
      const { air, scheme } = sample;
      if (typeof air === "number") sample.optimum = this.#lookUp(scheme, air);
      else if (!sample.optimum) {
        this.#solve(
          scheme,
          (path) => air[path.index],
          (optimum) => {
            sample.optimum = optimum;
          },
        );
      }
      if (!sample.optimum) continue;
      this.optimum = sample.optimum;
      this.#tally.add(sample.optimum, sample.owedMs / 1000);
      this.#waiting.shift();
    }
    if (this.#waiting.length === 0 && this.#onIdle.length > 0) for (const resolve of this.#onIdle.splice(0)) resolve();
  }

  /** Gives the optimum if the solved points settle it. If not, starts the solve that halves the doubt. */
  #lookUp(scheme: Scheme, dbPerKm: number): Optimum | undefined {
    const solved = this.#solved[scheme];
    let [place, end] = [0, solved.length];
    while (place < end) {
      const middle = (place + end) >> 1;
      if (solved[middle].dbPerKm <= dbPerKm) place = middle + 1;
      else end = middle;
    }
    const [below, above] = [place > 0 ? solved[place - 1] : undefined, solved.at(place)];
    if (below && (dbPerKm - below.dbPerKm < FINEST_DB_PER_KM || below.optimum.rates === above?.optimum.rates)) {
      return below.optimum;
    }
    const next = below ? (below.dbPerKm + (above?.dbPerKm ?? 4 * dbPerKm + 2)) / 2 : 0;
    this.#solve(
      scheme,
      (path) => this.weather.uniformLossDb(path, next),
      (optimum) => solved.splice(place, 0, { dbPerKm: next, optimum }),
    );
    return undefined;
  }

  #solve(scheme: Scheme, losses: Losses, keep: (optimum: Optimum) => void): void {
    let returned = false;
    this.#solving = true;
    this.solver(
      problemOf(this.network, losses),
      { scheme, tieBreak: "none", timeLimitMs: SOLVE_LIMIT_MS },
      ({ levels }) => {
        const served = levels.filter((level) => level !== NO_LEVEL).sort((a, b) => a - b);
        const gbps = served.reduce((sum, level) => sum + gbpsAt(this.network.ladder, level), 0);
        const fairness = jainIndex(levels.slice(1).map((level) => gbpsAt(this.network.ladder, level)));
        keep({ gbps, served: served.length, fairness, rates: served.join() });
        this.#solving = false;
        if (returned) this.#work();
      },
    );
    returned = true;
  }
}
