/** Finds bearings and clear-air losses, one pair of terminals at a time, under the controller's own safety checks. */

import type { Timer } from "../../core/base/clock.js";
import { RunError } from "../../core/base/errors.js";
import type { Random } from "../../core/base/random.js";
import type { Direction } from "../../core/model/geometry.js";
import type { Path } from "../../core/testbed/network.js";
import type { Transport } from "../../protocol/transport.js";
import type { Context } from "../context.js";
import { play, type Script, until } from "../pointing/script.js";
import { type End, Unresponsive } from "../pointing/steps.js";
import type { SavedState } from "../saved-state.js";
import { Attenuators } from "../units/attenuators.js";
import { Fleet } from "../units/fleet.js";
import type { Terminal } from "../units/terminal.js";
import { awaitsHoming, type Bearing, Findings, type Measurement } from "./findings.js";
import type { Pairing } from "./pairs.js";
import { survey, turnDark } from "./survey.js";

export interface CalibratorOptions {
  readonly transport: Transport;
  readonly random: Random;
  readonly holder: string;
  readonly savedState?: SavedState;
  /** What each attenuator is set to meanwhile. */
  readonly attenuationDb: number;
}

const TICK_MS = 50;
/** From the start. A script that loads its maker's library may miss the roll call. */
const LATE_UNIT_MS = 10_000;
const ATTENUATOR_MS = 30_000;

export class Calibrator {
  /** What was known at the start, with all that has been taught and measured since. */
  readonly savedState: SavedState;
  readonly #fleet: Fleet;
  readonly attenuators: Attenuators;
  readonly #findings: Findings;
  readonly #timer: Timer;
  readonly #startedAtMs: number;
  #wake = (): void => {};
  /** Why nothing more may be done. */
  #halted: RunError | undefined;

  constructor(
    private readonly context: Context,
    private readonly options: CalibratorOptions,
  ) {
    this.#startedAtMs = context.clock.nowMs();
    this.savedState = structuredClone(options.savedState) ?? { version: 1, terminals: {}, paths: [] };
    const emit: Context["emit"] = (kind, severity, subject, message, numbers) =>
      kind === "lease-refused" ? this.halt(message) : context.emit(kind, severity, subject, message, numbers);
    this.#fleet = new Fleet(
      { ...context, emit },
      { ...options, onForeignStop: (unit, token) => this.#obeyStop(unit, token) },
    );
    this.attenuators = new Attenuators(context, options);
    this.#findings = new Findings(context, this.savedState, this.attenuators);
    for (const terminal of this.#fleet.terminals) terminal.onStatus = () => this.#wake();
    this.#timer = context.clock.every(TICK_MS, () => {
      this.#fleet.check();
      this.#wake();
    });
  }

  /** Takes the leases, and shuts whatever beams an earlier controller left on. */
  async gather(): Promise<void> {
    await this.#perform(until(this.context.clock, Infinity, () => this.#fleet.phase === "gathered"));
    for (const terminal of this.#fleet.terminals) terminal.driven = true;
  }

  /** Where a terminal's gimbal stands, by its own count if it has lost its home. */
  directionOf(name: string): Direction {
    const { gimbal, motion } = this.#terminal(name);
    if (!gimbal.ready || !motion.direction) throw new RunError(`${gimbal.spec.name} is ${gimbal.state}.`);
    if (awaitsHoming(this.#terminal(name))) {
      throw new RunError(`${gimbal.spec.name} has not been homed, so where it stands is not known.`);
    }
    return motion.direction;
  }

  /** A gimbal that is waiting to be homed finds its home, and goes to the middle of its travel. */
  async home(name: string): Promise<void> {
    const terminal = this.#terminal(name);
    const why = awaitsHoming(terminal) ? await this.turn(name, terminal.middle) : undefined;
    if (why) throw new RunError(`${name} cannot be homed: ${why}.`);
  }

  /** Turns a terminal, with its beam off. Gives the reason if it cannot go there. */
  async turn(name: string, direction: Direction): Promise<string | undefined> {
    const terminal = this.#terminal(name);
    return terminal.turnByHand(direction) ?? (await this.#attempt(turnDark(this.context, [{ terminal }]))) ?? undefined;
  }

  /** Throws if no beam could ever be lit there. */
  teach(bearing: Bearing): void {
    this.#findings.teach(this.#terminal(bearing.terminal), bearing);
  }

  /** Leaves out a pair that has not been taught, if each of its terminals has another on that path that has. */
  worthTrying(pairings: readonly Pairing[]): Pairing[] {
    const ready = pairings.filter(({ terminals }) => {
      const [a, b] = terminals.map(({ name }) => this.#terminal(name));
      return !a.cannotReach(b) && !b.cannotReach(a);
    });
    const isCovered = (path: Path, name: string): boolean =>
      ready.some((other) => other.path === path && other.terminals.some((terminal) => terminal.name === name));
    return pairings.filter(
      (pairing) => ready.includes(pairing) || !pairing.terminals.every(({ name }) => isCovered(pairing.path, name)),
    );
  }

  async measure({ path, terminals }: Pairing): Promise<Measurement> {
    const ends = await this.#homedEnds(terminals);
    const models = ends.map(({ terminal }) => terminal.learnt.model);
    try {
      const outcome = this.#obstacleTo(ends) ?? (await this.#attempt(this.#measure(ends)));
      if (typeof outcome !== "string") return this.#findings.store(path, ends, outcome, models);
      for (const [index, { terminal }] of ends.entries()) terminal.learnt.model = models[index];
      return { path: path.name, terminals: terminals.map(({ name }) => name), problem: outcome };
    } finally {
      for (const { terminal } of ends) terminal.rest();
    }
  }

  /** Brings a pair onto its tops, and hands it to a script. Nothing is stored. Gives the reason if either fails. */
  async experiment(
    { terminals }: Pairing,
    script: (ends: readonly End[]) => Script<string | undefined>,
  ): Promise<string | undefined> {
    const ends = await this.#homedEnds(terminals);
    try {
      const outcome = this.#obstacleTo(ends) ?? (await this.#attempt(this.#measure(ends)));
      return typeof outcome === "string" ? outcome : await this.#attempt(script(ends));
    } finally {
      for (const { terminal } of ends) terminal.rest();
    }
  }

  /** Whatever is under way, and all that follows, throws a `RunError` with this message. */
  halt(message: string): void {
    this.#halted ??= new RunError(message);
    for (const terminal of this.#fleet.terminals) terminal.rest();
  }

  /** Shuts every beam and gives up the leases. Gives the units that did not confirm it. */
  async close(): Promise<string[]> {
    this.halt("The calibration has ended.");
    const unconfirmed = await this.#fleet.release();
    this.#timer.cancel();
    await Promise.all([this.#fleet.close(), this.attenuators.close()]);
    return unconfirmed;
  }

  /** As under a controller, a stop at one unit is a stop for all. */
  #obeyStop(unit: string, token: number): void {
    this.#fleet.stop.engage(token);
    for (const each of this.#fleet.units) each.check();
    Object.assign(this.savedState, this.#fleet.stop.memory);
    this.halt(`${unit} was stopped by somebody else, so all units are. Resume them from \`fso run\`.`);
  }

  #terminal(name: string): Terminal {
    return this.#fleet.terminals.find((terminal) => terminal.name === name) as Terminal;
  }

  async #homedEnds(terminals: Pairing["terminals"]): Promise<End[]> {
    const [a, b] = terminals.map(({ name }) => this.#terminal(name));
    const units = [a, b].flatMap(({ transceiver, gimbal }) => [transceiver, gimbal]);
    const { clock } = this.context;
    await this.#perform(
      until(clock, LATE_UNIT_MS - clock.nowMs() + this.#startedAtMs, () => units.every(({ ready }) => ready)),
    );
    for (const { name } of terminals) await this.home(name);
    return [
      { terminal: a, peer: b },
      { terminal: b, peer: a },
    ];
  }

  #commonRateKbps([{ terminal, peer }]: readonly End[]): number | undefined {
    return this.context.network.ladder.kbps.find((_, level) => terminal.offers(level) && peer.offers(level));
  }

  #obstacleTo(ends: readonly End[]): string | undefined {
    for (const { terminal, peer } of ends) {
      const why = terminal.problem ?? terminal.cannotReach(peer);
      if (why) return why;
    }
    return this.#commonRateKbps(ends) === undefined ? "the two share no rate" : undefined;
  }

  *#measure(ends: readonly End[]): Script<number[] | string> {
    const attenuators = this.attenuators;
    const unset = (): End[] =>
      ends.filter(
        ({ terminal: { name } }) => attenuators.units.has(name) && !attenuators.set(name, this.options.attenuationDb),
      );
    yield* until(this.context.clock, ATTENUATOR_MS, () => unset().length === 0);
    const [late] = unset();
    if (late) return `the attenuator of ${late.terminal.name} does not take its setting`;
    for (const end of ends) {
      end.terminal.wanted.rateKbps = this.#commonRateKbps(ends) ?? 0;
      end.terminal.proven = false;
      if (this.#findings.isOffMap(end)) end.terminal.learnt.forgetAims();
    }
    return yield* survey(this.context, ends);
  }

  /** A terminal that does not obey is a finding, not a failure of the whole. */
  #attempt<T>(script: Script<T>): Promise<T | string> {
    return this.#perform(script).catch((error) =>
      error instanceof Unresponsive ? error.message : Promise.reject(error),
    );
  }

  #perform<T>(script: Script<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      const step = play(
        (function* () {
          try {
            resolve(yield* script);
          } catch (error) {
            reject(error);
          }
        })(),
        (atMs) => this.context.clock.after(atMs - this.context.clock.nowMs(), () => this.#wake()),
      );
      this.#wake = () => (this.#halted ? reject(this.#halted) : step());
      this.#wake();
    });
  }
}
