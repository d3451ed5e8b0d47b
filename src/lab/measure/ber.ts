/** Counted errors against received power, at each rate and for each receiver that has an attenuator before it. */
import { pause, type Script, until } from "../../controller/pointing/script.js";
import type { End } from "../../controller/pointing/steps.js";
import { meanOf } from "../../core/base/statistics.js";
import type { Level } from "../../core/model/ladder.js";
import { Receiver } from "../../core/model/receiver.js";
import { wrappedSince } from "../../protocol/messages.js";
import { type BerEstimate, berOf, sensitivityOf } from "./ber-curve.js";
import { type Bench, type Experiment, lookOnTop, shutText } from "./experiment.js";

/** What stands before the receivers, by terminal. */
export interface Attenuation {
  /** Undefined where there is none. */
  maxDb(terminal: string): number | undefined;
  /** Asked again until it says that the setting has been reached. */
  set(terminal: string, lossDb: number): boolean;
}

export interface BerPoint extends BerEstimate {
  readonly attenuationDb: number;
  readonly powerDbm: number;
  readonly bits: number;
  readonly errors: number;
  /** Of an ideal photon counter in the file's background light. */
  readonly poissonLog10Ber: number;
}

export interface BerCurve {
  readonly receiver: string;
  /** As the testbed file spells it. */
  readonly rate: string;
  readonly rateGbps: number;
  /** The power that gives `maxBer`, by the receiver's own meter. Null if too few errors were counted. */
  readonly sensitivityDbm: number | null;
  readonly extrapolated: boolean;
  readonly poissonSensitivityDbm: number;
  readonly points: readonly BerPoint[];
}

export interface BerResult {
  /** By rate: that of the worse receiver. */
  readonly sensitivityDbm: Readonly<Record<string, number>>;
  readonly maxBer: number;
  readonly curves: readonly BerCurve[];
  readonly notes: readonly string[];
}

export interface BerPlan {
  /** Of counting, at each point. */
  readonly seconds: number;
  readonly stepDb: number;
  /** What the attenuators were set to while the link was found. */
  readonly startDb: number;
  readonly maxBer: number;
}

interface Sweep extends Omit<BerCurve, "sensitivityDbm" | "extrapolated"> {
  readonly points: BerPoint[];
  readonly end: End;
  readonly level: Level;
  readonly ideal: Receiver;
}

/** The way down to the first errors is taken in long steps and short looks. */
const COARSE_DB = 2;
const COARSE_SECONDS = 0.3;
/** Locks are lost not far above this. */
const LAST_BER = 3e-3;
const LOOK_MS = 100;
const ATTENUATOR_MS = 30_000;
const MIN_LOCK_WAIT_MS = 3000;
/** Longer than the pause of a change of rate. */
const SETTLE_MS = 300;

/** Ends a whole measurement, with its reason. */
class Abandoned extends Error {}

export class BerExperiment implements Experiment<BerResult> {
  readonly #sweeps: Sweep[] = [];
  readonly #notes = new Set<string>();

  constructor(
    private readonly plan: BerPlan,
    private readonly attenuation: Attenuation,
  ) {}

  get result(): BerResult {
    const { maxBer } = this.plan;
    const curves = this.#sweeps.map(({ end: _, level: __, ideal: ___, ...curve }) => {
      const { dbm = null, extrapolated = false } = sensitivityOf(curve.points, maxBer) ?? {};
      return { ...curve, sensitivityDbm: dbm, extrapolated };
    });
    const worst = [...new Set(curves.map(({ rate }) => rate))].flatMap((rate) => {
      const dbm = Math.max(...curves.filter((curve) => curve.rate === rate).map((it) => it.sensitivityDbm ?? Infinity));
      return dbm < Infinity ? [[rate, dbm] as const] : [];
    });
    return { sensitivityDbm: Object.fromEntries(worst), maxBer, curves, notes: [...this.#notes] };
  }

  *run(bench: Bench): Script<string | undefined> {
    const { network, ends } = bench;
    const { ladder } = network;
    const fitted = ends.filter(({ terminal }) => this.attenuation.maxDb(terminal.name) !== undefined);
    const levels = [...ladder.kbps.keys()]
      .filter((level) => ends.every(({ terminal }) => terminal.offers(level)))
      .reverse();
    for (const { terminal } of ends.filter((end) => !fitted.includes(end))) {
      this.#notes.add(`${terminal.name} has no attenuator before it, and is not measured.`);
    }
    try {
      for (const end of fitted) {
        const { name: receiver, site } = end.terminal;
        const ideal = new Receiver({ ...network.optics[site], sensitivityDbm: undefined }, ladder);
        // A slower rate needs no more light, so its errors start no sooner.
        let cleanDb = this.plan.startDb;
        for (const level of levels) {
          const rates = { rate: ladder.labels[level], rateGbps: ladder.gbps[level] };
          const sweep = {
            receiver,
            ...rates,
            poissonSensitivityDbm: ideal.sensitivityDbm[level],
            points: [],
            end,
            level,
            ideal,
          };
          this.#sweeps.push(sweep);
          cleanDb = yield* this.#sweep(bench, sweep, cleanDb);
          bench.onProgress(this.#sweeps.length / fitted.length / levels.length);
        }
        yield* this.#attenuate(bench, end, this.plan.startDb);
      }
    } catch (error) {
      if (error instanceof Abandoned) return error.message;
      throw error;
    }
    return this.result.curves.some(({ sensitivityDbm }) => sensitivityDbm !== null)
      ? undefined
      : "no rate gave enough errors to count";
  }

  /** Gives the last attenuation at which a short look saw no errors. */
  *#sweep(bench: Bench, sweep: Sweep, fromDb: number): Script<number> {
    const { seconds, stepDb, startDb, maxBer } = this.plan;
    const maxDb = this.attenuation.maxDb(sweep.receiver) ?? 0;
    for (const { terminal } of bench.ends) {
      terminal.wanted.rateKbps = bench.network.ladder.kbps[sweep.level];
      terminal.drive();
    }
    let cleanDb = fromDb;
    while (
      cleanDb + COARSE_DB <= maxDb &&
      (yield* this.#count(bench, sweep, cleanDb + COARSE_DB, COARSE_SECONDS))?.errors === 0
    ) {
      cleanDb += COARSE_DB;
    }
    for (let lossDb = Math.max(startDb, cleanDb - stepDb); lossDb <= maxDb; lossDb += stepDb) {
      const point = yield* this.#count(bench, sweep, lossDb, seconds);
      if (point) sweep.points.push(point);
      if (!point || (point.ber ?? 0) > Math.max(LAST_BER, 3 * maxBer)) return cleanDb;
    }
    this.#notes.add(`The attenuator of ${sweep.receiver} ends at ${maxDb} dB. Add a fixed one to go further.`);
    return cleanDb;
  }

  *#attenuate(bench: Bench, { terminal: { name } }: End, lossDb: number): Script {
    const deadlineMs = bench.clock.nowMs() + ATTENUATOR_MS;
    while (!(yield* until(bench.clock, LOOK_MS, () => this.attenuation.set(name, lossDb)))) {
      if (bench.clock.nowMs() > deadlineMs) throw new Abandoned(`the attenuator of ${name} does not take its setting`);
      yield* this.#look(bench, 0);
    }
  }

  *#look(bench: Bench, afterMs: number): Script {
    yield* pause(bench.clock, afterMs);
    yield* lookOnTop(bench);
    const dark = bench.ends.find(({ terminal }) => !terminal.lit)?.terminal;
    if (dark) throw new Abandoned(dark.problem ?? shutText(dark));
  }

  /** Undefined unless the receiver holds its lock and reads its power throughout. */
  *#count(
    bench: Bench,
    { end, level, ideal }: Sweep,
    attenuationDb: number,
    seconds: number,
  ): Script<BerPoint | undefined> {
    const { clock, network } = bench;
    const { terminal } = end;
    const kbps = network.ladder.kbps[level];
    const isReady = (): boolean =>
      terminal.locked && bench.ends.every((each) => each.terminal.transceiver.status?.rate === kbps);
    yield* this.#attenuate(bench, end, attenuationDb);
    const lockByMs = clock.nowMs() + Math.max(MIN_LOCK_WAIT_MS, 2 * (terminal.learnt.lockMs ?? 0));
    do yield* this.#look(bench, LOOK_MS);
    while (!isReady() && clock.nowMs() < lockByMs);
    yield* this.#look(bench, SETTLE_MS);

    const [endMs, powersDbm]: [number, number[]] = [clock.nowMs() + seconds * 1000, []];
    let [bits, errors] = [0, 0];
    while (isReady() && clock.nowMs() < endMs) {
      const before = terminal.transceiver.status;
      yield* this.#look(bench, LOOK_MS);
      const after = terminal.transceiver.status;
      if (before?.kbits === undefined || after?.kbits === undefined || after.errs === undefined) {
        throw new Abandoned(`${terminal.transceiver.spec.name} does not count bit errors`);
      }
      if (terminal.lightDbm === undefined) {
        if (isReady()) this.#notes.add(`${terminal.name} still has its lock where its meter reads nothing.`);
        return undefined;
      }
      bits += 1000 * wrappedSince(after.kbits, before.kbits);
      errors += wrappedSince(after.errs, before.errs ?? 0);
      powersDbm.push(terminal.lightDbm);
    }
    if (!isReady() || bits === 0) return undefined;
    const powerDbm = meanOf(powersDbm);
    return {
      attenuationDb,
      powerDbm,
      bits,
      errors,
      ...berOf(errors, bits),
      poissonLog10Ber: ideal.log10Ber(powerDbm, level),
    };
  }
}
