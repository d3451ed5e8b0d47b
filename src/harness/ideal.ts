/** The ideal: a scheme's optimum at each instant, with perfect pointing, no margin and no switching time. */
import { describeGap, type PlanGap } from "../core/planning/plan.js";
import { problemOf, type Scheme, type Solution, type Solver } from "../core/solver/problem.js";
import type { Losses, Network } from "../core/testbed/network.js";
import { type Service, Tally, type Totals } from "../devices/emulated/delivery-score.js";
import type { Weather } from "../devices/emulated/weather.js";
import { Optima, type Optimum, optimumOf } from "./optima.js";

/** For how long the ideal rests on plans that are not proven best, and the widest gap at the earliest goal among them. */
export interface IdealDoubt extends PlanGap {
  readonly seconds: number;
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
/** If the solver falls this far behind, samples are skipped, and the last one stands for them. */
const MAX_WAITING = 10_000;
/** In a live run. Nothing waits on the ideal, and a solve that is cut short would flatter the score. */
const SOLVE_LIMIT_MS = 60_000;

type Gap = Required<Solution>["gap"];

const isWider = (a: Gap, b: Gap): boolean =>
  a.goal === b.goal ? a.bound - a.reached > b.bound - b.reached : a.goal < b.goal;

export class Ideal {
  /** The latest that is known. */
  optimum: Service = { gbps: 0, served: 0, fairness: 0 };
  readonly #tally = new Tally();
  readonly #optima: Record<Scheme, Optima>;
  #doubt: { seconds: number; gap: Gap; scheme: Scheme } | undefined;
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
  ) {
    const optima = (): Optima => new Optima(network, (dbPerKm) => (path) => weather.uniformLossDb(path, dbPerKm));
    this.#optima = { lmmf: optima(), lmmcf: optima() };
  }

  /** Undefined while the ideal is exact. */
  get doubt(): IdealDoubt | undefined {
    const doubt = this.#doubt;
    return (
      doubt && {
        seconds: Math.round(doubt.seconds * 1000) / 1000,
        ...describeGap(this.network, doubt.scheme, doubt.gap),
      }
    );
  }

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
    if (this.#sample?.optimum) this.#credit(this.#sample.optimum, this.#sample.scheme, scoredMs);
    else if (this.#sample) this.#sample.owedMs += scoredMs;
  }

  #credit(optimum: Optimum, scheme: Scheme, durationMs: number): void {
    this.#tally.add(optimum, durationMs / 1000);
    const { gap } = optimum.solution;
    if (!gap || durationMs === 0) return;
    const worst = this.#doubt && !isWider(gap, this.#doubt.gap) ? this.#doubt : { gap, scheme };
    this.#doubt = { ...worst, seconds: (this.#doubt?.seconds ?? 0) + durationMs / 1000 };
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
      this.#credit(sample.optimum, scheme, sample.owedMs);
      this.#waiting.shift();
    }
    if (this.#waiting.length === 0 && this.#onIdle.length > 0) for (const resolve of this.#onIdle.splice(0)) resolve();
  }

  /** Gives the optimum if the solves so far settle it. If not, starts another. */
  #lookUp(scheme: Scheme, dbPerKm: number): Optimum | undefined {
    const optima = this.#optima[scheme];
    const found = optima.lookUp(dbPerKm);
    if (typeof found !== "number") return found;
    this.#solve(scheme, optima.lossesAt(found), (optimum) => optima.add(found, optimum));
    return undefined;
  }

  #solve(scheme: Scheme, losses: Losses, keep: (optimum: Optimum) => void): void {
    let returned = false;
    this.#solving = true;
    this.solver(
      problemOf(this.network, losses),
      { scheme, tieBreak: "none", quick: true, timeLimitMs: SOLVE_LIMIT_MS },
      (solution) => {
        keep(optimumOf(this.network, solution));
        this.#solving = false;
        if (returned) this.#work();
      },
    );
    returned = true;
  }
}
