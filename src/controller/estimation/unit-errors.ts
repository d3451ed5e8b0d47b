/**
 * Shares out what is read beyond the model between the meter that reads it and the laser that sends it. Until the
 * readings say otherwise, the lasers are as the testbed file says, and all is the meters' doing.
 */
import { clamp } from "../../core/base/clamp.js";
import type { Terminal } from "../units/terminal.js";

/** One direction between two terminals, in clear air. */
interface Seen {
  readonly sender: Terminal;
  readonly receiver: Terminal;
  /** How much more is read than the model says. */
  db: number;
  looks: number;
}

/** A sum of some meters' errors and lasers' gains, each with its sign. */
interface Equation {
  readonly terms: readonly { terminal: Terminal; of: "meter" | "laser"; sign: number }[];
  readonly db: number;
  readonly sigmaDb: number;
  /** Who read it in clear air. A balance has none. */
  readonly receiver?: Terminal;
}

const MEMORY_LOOKS = 200;
const SEEN_SIGMA_DB = 0.15;
const BALANCE_SIGMA_DB = 0.3;
/** A balance is of one moment, at which either direction may have been in a fade. So it must stand this often. */
const BALANCE_SOLVES = 3;
/** Of the lasers, once they have been found to differ from the file. */
const LASER_SIGMA_DB = 1.2;
/** A greater difference is a fault, which may pass. Learnt as a laser's own, it would keep the plans off its paths for good. */
const MAX_LASER_DB = 5;
/** What the meters alone must leave unexplained for that. */
const UNEXPLAINED_DB = 0.5;
const SWEEPS = 20;

export class UnitErrors {
  lasersDiffer = false;
  #unexplainedSolves = 0;
  readonly #seen = new Map<string, Seen>();
  /** By terminal: its meter's error and its laser's gain, as last worked out. */
  readonly #values = new Map<Terminal, { meter: number; laser: number; recalled: { meter?: number; laser: number } }>();

  constructor(private readonly maxMeterErrorDb: number) {}

  hasSeen(sender: Terminal, receiver: Terminal): boolean {
    return this.#seen.has(`${sender.name} ${receiver.name}`);
  }

  see(sender: Terminal, receiver: Terminal, db: number): void {
    const key = `${sender.name} ${receiver.name}`;
    const seen = this.#seen.get(key) ?? { sender, receiver, db, looks: 0 };
    seen.looks = Math.min(MEMORY_LOOKS, seen.looks + 1);
    seen.db += (db - seen.db) / seen.looks;
    this.#seen.set(key, seen);
  }

  /** Of what a direction should read in clear air. */
  variance(sender: Terminal, receiver: Terminal): number {
    if (!this.lasersDiffer) return receiver.powerFilter.errorVariance;
    return this.hasSeen(sender, receiver) ? 0.1 ** 2 : receiver.powerFilter.errorVariance + 0.6 ** 2;
  }

  /** `balances` say how much more one end of a link reads than the other, which holds in any weather. */
  solve(balances: readonly [Terminal, Terminal, number][]): void {
    const term = (terminal: Terminal, of: "meter" | "laser", sign = 1): Equation["terms"][number] => ({
      terminal,
      of,
      sign,
    });
    const equations: Equation[] = [
      ...[...this.#seen.values()].map(({ sender, receiver, db, looks }) => ({
        terms: [term(receiver, "meter"), term(sender, "laser")],
        db,
        sigmaDb: SEEN_SIGMA_DB * Math.sqrt(1 + 2 / looks),
        receiver,
      })),
      ...balances
        .filter(([a, b]) => !this.hasSeen(a, b))
        .map(([a, b, db]) => ({
          terms: [term(a, "meter"), term(b, "laser"), term(b, "meter", -1), term(a, "laser", -1)],
          db,
          sigmaDb: BALANCE_SIGMA_DB,
        })),
    ];
    const uses = new Map<Terminal, Equation[]>();
    for (const equation of equations) {
      for (const terminal of new Set(equation.terms.map((each) => each.terminal)))
        uses.set(terminal, [...(uses.get(terminal) ?? []), equation]);
    }
    for (let sweep = 0; sweep < (this.lasersDiffer ? SWEEPS : 2); sweep++) {
      for (const [terminal, own] of uses) {
        this.#relax(terminal, "meter", own);
        if (this.lasersDiffer) this.#relax(terminal, "laser", own);
      }
    }
    const isImpossible = (terminal: Terminal): boolean =>
      Math.abs(this.#valueOf(terminal).meter) > this.maxMeterErrorDb + UNEXPLAINED_DB;
    const isUnexplained = (equation: Equation): boolean =>
      Math.abs(this.#leftDb(equation)) > UNEXPLAINED_DB + equation.sigmaDb;
    const unexplained = equations.filter(isUnexplained);
    this.#unexplainedSolves = unexplained.length > 0 ? this.#unexplainedSolves + 1 : 0;
    this.lasersDiffer ||=
      [...uses.keys()].some(isImpossible) ||
      unexplained.some(({ receiver }) => receiver !== undefined || this.#unexplainedSolves >= BALANCE_SOLVES);
    for (const [terminal, own] of uses) {
      const { meter, laser } = this.#valueOf(terminal);
      const isSeen = own.some(({ receiver }) => receiver === terminal);
      terminal.learnt.txGainDb = laser;
      terminal.powerFilter.assumeError(
        meter,
        this.lasersDiffer ? Math.min(0.7, this.maxMeterErrorDb / 2) : isSeen ? 0.05 : BALANCE_SIGMA_DB,
      );
    }
  }

  #valueOf(terminal: Terminal): { meter: number; laser: number; recalled: { meter?: number; laser: number } } {
    const { powerFilter, learnt } = terminal;
    const known = this.#values.get(terminal);
    if (known) return known;
    const recalled = { meter: powerFilter.calibrated ? powerFilter.errorDb : undefined, laser: learnt.txGainDb };
    const value = { meter: powerFilter.errorDb, laser: learnt.txGainDb, recalled };
    this.lasersDiffer ||= learnt.txGainDb !== 0;
    this.#values.set(terminal, value);
    return value;
  }

  #leftDb({ terms, db }: Equation): number {
    return terms.reduce((left, { terminal, of, sign }) => left - sign * this.#valueOf(terminal)[of], db);
  }

  /** One step of Gauss and Seidel toward the least squares. */
  #relax(terminal: Terminal, of: "meter" | "laser", equations: readonly Equation[]): void {
    const value = this.#valueOf(terminal);
    const { counted } = terminal.powerFilter;
    const meterSigmaDb = value.recalled.meter === undefined ? this.maxMeterErrorDb / Math.sqrt(3) + 0.01 : 0.3;
    let weight = (of === "meter" ? meterSigmaDb : LASER_SIGMA_DB) ** -2;
    let pull = weight * ((value.recalled[of] ?? 0) - value[of]);
    const add = (leftDb: number, variance: number): void => {
      weight += 1 / variance;
      pull += leftDb / variance;
    };
    if (of === "meter" && counted) add(counted.errorDb - value.meter, counted.variance + 0.03 ** 2);
    for (const equation of equations) {
      const sign = equation.terms.find((each) => each.terminal === terminal && each.of === of)?.sign;
      if (sign) add(sign * this.#leftDb(equation), equation.sigmaDb ** 2);
    }
    value[of] += pull / weight;
    value.laser = clamp(value.laser, -MAX_LASER_DB, MAX_LASER_DB);
  }
}
