/** Finds bearings and clear-air losses, one pair of terminals at a time, under the controller's own safety checks. */

import type { Timer } from "../../core/base/clock.js";
import { RunError } from "../../core/base/errors.js";
import type { Random } from "../../core/base/random.js";
import type { Direction } from "../../core/model/geometry.js";
import { NO_OFFSET, shifted } from "../../core/model/geometry.js";
import type { Path } from "../../core/testbed/network.js";
import { hasRealLight, keptOut } from "../../core/testbed/reach.js";
import type { Transport } from "../../protocol/transport.js";
import type { Context } from "../context.js";
import type { PointingModel } from "../pointing/pointing-model.js";
import { play, type Script, until } from "../pointing/script.js";
import { type End, Unresponsive } from "../pointing/steps.js";
import { pathStamp, siteOfPeer, terminalStamp } from "../safety/stored-state.js";
import type { SavedState } from "../saved-state.js";
import { Attenuators } from "../units/attenuators.js";
import { Fleet } from "../units/fleet.js";
import { hundredths, rounded, saveTerminal } from "../units/saved-terminal.js";
import type { Terminal } from "../units/terminal.js";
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

export interface Bearing extends Direction {
  readonly terminal: string;
  readonly peer: string;
}

export type Measurement =
  | {
      path: string;
      ends: (Bearing & { receivedDbm: number; lossDb: number })[];
      modelLossDb: number;
      warnings: string[];
    }
  | { path: string; terminals: string[]; problem: string };

const TICK_MS = 50;
/** From the start. A script that loads its maker's library may miss the roll call. */
const LATE_UNIT_MS = 10_000;
const ATTENUATOR_MS = 30_000;
const PEAKED_SIGMA_URAD = 20;
/** Two directions, or a loss and its model, may differ by this beyond the meters' errors before it is remarked on. */
const REMARKABLE_DB = 6;
/** Beyond the meters' own error: what noise and backlash leave unexplained. */
const RESIDUAL_DB = 0.15;

const awaitsHoming = ({ gimbal: { status } }: Terminal): boolean => status?.unhomed === 1 && !status.relative;

export class Calibrator {
  /** What was known at the start, with all that has been taught and measured since. */
  readonly savedState: SavedState;
  readonly #fleet: Fleet;
  readonly attenuators: Attenuators;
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

  /**
   * Takes an operator's word for a bearing. Throws if no beam could ever be lit there. For a gimbal that has lost its
   * home, a peer whose bearing is known shows where it counts from, and so all its bearings and limits hold again.
   */
  teach({ terminal: name, peer, ...direction }: Bearing): void {
    const { network } = this.context;
    const terminal = this.#terminal(name);
    const target = { site: siteOfPeer(network, peer), name: peer };
    const isLost = terminal.position.doubt !== undefined && !awaitsHoming(terminal);
    const known = isLost && !terminal.cannotReach(target) ? terminal.sightline(target)?.bearing : undefined;
    terminal.rest();
    if (known) {
      const { azimuthUrad, elevationUrad } = terminal.expected(target);
      const countedUrad = direction.azimuthUrad - terminal.position.zero.azimuthUrad;
      const zero = shifted(
        known,
        azimuthUrad - countedUrad,
        elevationUrad - direction.elevationUrad + terminal.position.zero.elevationUrad,
      );
      terminal.position.accept(rounded(zero));
    } else {
      if (isLost) {
        terminal.position.accept(NO_OFFSET);
        terminal.bearings = this.#entryOf(name).bearings = {};
      }
      this.#setBearing(terminal, peer, direction);
      const why = keptOut(network.testbed, name, direction) ?? terminal.cannotReach(target);
      if (why) throw new RunError(`The bearing of ${name} to ${peer} is not stored: ${why}.`);
      // What was measured from an earlier lesson is no longer the operator's word.
      for (const other of Object.keys(terminal.bearings).filter((key) => key.startsWith(`${peer}/`))) {
        delete terminal.bearings[other];
        delete this.#entryOf(name).bearings?.[other];
      }
      terminal.learnt.forgetAims();
    }
    this.#save(terminal);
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
      if (typeof outcome !== "string") return this.#store(path, ends, outcome, models);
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

  #entryOf(name: string): SavedState["terminals"][string] {
    this.savedState.terminals[name] ??= {};
    return this.savedState.terminals[name];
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

  /** Whether its bearing to the peer stands alone, with no mounting error in common with the terminal's others. */
  #isOffMap({ terminal, peer }: End): boolean {
    const { testbed } = this.context.network;
    return (
      hasRealLight(testbed, terminal.name) || Object.hasOwn(terminal.bearings, terminal.sightline(peer)?.peer ?? "")
    );
  }

  #setBearing(terminal: Terminal, peer: string, direction: Direction): void {
    const entry = { ...rounded(direction), learntOn: terminalStamp(this.context.network, terminal.spec, peer) };
    terminal.bearings = { ...terminal.bearings, [peer]: entry };
  }

  #save(terminal: Terminal): void {
    this.savedState.terminals[terminal.name] = saveTerminal(
      this.context.network,
      terminal,
      this.#entryOf(terminal.name),
    );
  }

  /** Makes a measured direction the bearing of an end that is off the map. `before` has its aims at other peers. */
  #adoptBearing({ terminal, peer }: End, found: Direction, before: PointingModel): void {
    const { network, clock } = this.context;
    const { id, transceivers } = network.sites[peer.site];
    const isFirst = !Object.keys(terminal.bearings).some((name) => name.startsWith(`${id}/`));
    // The terminals of a site may stand apart. The site's own bearing serves those that have not been measured.
    const wasTaughtAlone = Object.hasOwn(terminal.bearings, peer.name);
    const names = [...(transceivers > 1 || wasTaughtAlone ? [peer.name] : []), ...(isFirst ? [id] : [])];
    terminal.rest();
    for (const name of names) this.#setBearing(terminal, name, found);
    terminal.learnt.forgetAims();
    const { model } = terminal.learnt;
    model.recallAim({ peer: names[0], bearing: found }, NO_OFFSET, PEAKED_SIGMA_URAD, clock.nowMs());
    for (const line of before.sightlines.filter((other) => !names.includes(other.peer))) {
      model.recallAim(line, before.offset(line), PEAKED_SIGMA_URAD, clock.nowMs());
    }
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
      if (this.#isOffMap(end)) end.terminal.learnt.forgetAims();
    }
    return yield* survey(this.context, ends);
  }

  #store(
    path: Path,
    ends: readonly End[],
    receivedDbm: readonly number[],
    models: readonly PointingModel[],
  ): Measurement {
    const { network } = this.context;
    const { control } = network.testbed;
    let excessDb = 0;
    const measured = ends.map((end, index) => {
      const { terminal, peer } = end;
      const peerId = network.sites[peer.site].id;
      const { azimuthUrad, elevationUrad } = terminal.offset;
      const found = rounded(shifted(terminal.sightline(peer)?.bearing ?? NO_OFFSET, azimuthUrad, elevationUrad));
      if (this.#isOffMap(end)) this.#adoptBearing(end, found, models[index]);
      this.#save(terminal);
      const entry = this.#entryOf(terminal.name);
      const attenuatorDb = (this.attenuators.units.get(terminal.name)?.status?.cdb ?? Number.NaN) / 100;
      const attenuated = !Number.isNaN(attenuatorDb);
      const lossDb = hundredths(
        network.optics[peer.site].txPowerDbm - receivedDbm[index] - (attenuated ? attenuatorDb : 0),
      );
      if (attenuated) entry.benchLossDb = { ...entry.benchLossDb, [peerId]: lossDb };
      // An attenuator makes a loss up to the model's, but cannot make it less.
      excessDb += Math.max(lossDb - network.clearLossDb(path, terminal.site), attenuated ? 0 : -Infinity) / ends.length;
      return { terminal: terminal.name, peer: peerId, ...found, receivedDbm: hundredths(receivedDbm[index]), lossDb };
    });
    const between = [path.a, path.b].map((site) => network.sites[site].id) as [string, string];
    const fixedLossDb = Math.abs(excessDb) > control.readingErrorDb + RESIDUAL_DB ? hundredths(excessDb) : 0;
    const others = this.savedState.paths.filter((known) => !between.every((id) => known.between.includes(id)));
    this.savedState.paths = [...others, { between, fixedLossDb, learntOn: pathStamp(network, path) }];
    const [weaker, stronger] = measured
      .map(({ terminal, lossDb }, index) => ({
        terminal,
        overDb: lossDb - network.clearLossDb(path, ends[index].terminal.site),
      }))
      .sort((x, y) => y.overDb - x.overDb);
    const lopsidedDb = weaker.overDb - stronger.overDb;
    const warnings = [
      lopsidedDb > REMARKABLE_DB / 2 + 2 * control.readingErrorDb &&
        `${weaker.terminal} receives ${lopsidedDb.toFixed(1)} dB less than ${stronger.terminal}. Look for a dirty window, a weak laser, or a receiver that is off its beam's axis.`,
      excessDb > REMARKABLE_DB + control.readingErrorDb &&
        `The loss is ${excessDb.toFixed(1)} dB over the model's. This may be a side lobe or a reflection, or the air is not clear.`,
    ].filter((warning): warning is string => Boolean(warning));
    return { path: path.name, ends: measured, modelLossDb: hundredths(path.clearLossDb), warnings };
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
