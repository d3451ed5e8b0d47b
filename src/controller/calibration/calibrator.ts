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
import { play, type Script, until } from "../pointing/script.js";
import { type End, Unresponsive } from "../pointing/steps.js";
import type { SavedState } from "../saved-state.js";
import { Attenuators } from "../units/attenuators.js";
import { Fleet } from "../units/fleet.js";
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
  | { path: string; ends: (Bearing & { receivedDbm: number; lossDb: number })[]; modelLossDb: number }
  | { path: string; terminals: string[]; problem: string };

const TICK_MS = 50;
const ATTENUATOR_MS = 30_000;
/** How well a peaked aim is trusted for the next peer. */
const PEAKED_SIGMA_URAD = 100;
/** Beyond the meters' own error: what noise and backlash leave unexplained. */
const RESIDUAL_DB = 0.15;

const rounded = ({ azimuthUrad, elevationUrad }: Direction): Direction => ({
  azimuthUrad: Math.round(azimuthUrad),
  elevationUrad: Math.round(elevationUrad),
});
const hundredths = (value: number): number => Math.round(value * 100) / 100;

export class Calibrator {
  /** What was known at the start, with all that has been taught and measured since. */
  readonly savedState: SavedState;
  readonly #fleet: Fleet;
  readonly #attenuators: Attenuators;
  readonly #timer: Timer;
  #wake = (): void => {};
  /** Why nothing more may be done. */
  #halted: RunError | undefined;

  constructor(
    private readonly context: Context,
    private readonly options: CalibratorOptions,
  ) {
    this.savedState = structuredClone(options.savedState) ?? { version: 1, terminals: {}, paths: [] };
    const emit: Context["emit"] = (kind, severity, subject, message, numbers) =>
      kind === "lease-refused" ? this.halt(message) : context.emit(kind, severity, subject, message, numbers);
    this.#fleet = new Fleet(
      { ...context, emit },
      { ...options, onForeignStop: (unit, token) => this.#obeyStop(unit, token) },
    );
    this.#attenuators = new Attenuators(context, options);
    for (const terminal of this.#fleet.terminals) {
      terminal.bearings = { ...this.savedState.terminals[terminal.name]?.bearings };
      terminal.onStatus = () => this.#wake();
    }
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

  /** Where a terminal's gimbal stands. */
  directionOf(name: string): Direction {
    const { gimbal } = this.#terminal(name);
    if (!gimbal.ready || !gimbal.status) throw new RunError(`${gimbal.spec.name} is ${gimbal.state}.`);
    if (gimbal.status.unhomed)
      throw new RunError(`${gimbal.spec.name} has not been homed, so where it stands is not known.`);
    return { azimuthUrad: gimbal.status.az, elevationUrad: gimbal.status.el };
  }

  /** A gimbal that does not know where it stands finds its home, and goes to the middle of its travel. */
  async home(name: string, peer: string): Promise<void> {
    const { status, hello } = this.#terminal(name).gimbal;
    if (!status?.unhomed) return;
    const { azMin = 0, azMax = 0, elMin = 0, elMax = 0 } = hello ?? {};
    const why = await this.turn({
      terminal: name,
      peer,
      azimuthUrad: (azMin + azMax) / 2,
      elevationUrad: (elMin + elMax) / 2,
    });
    if (why) throw new RunError(`${name} cannot be homed: ${why}.`);
  }

  /** Turns a terminal, with its beam off. Gives the reason if it cannot go there. */
  async turn({ terminal: name, peer, ...direction }: Bearing): Promise<string | undefined> {
    const [terminal, site] = [this.#terminal(name), this.context.network.siteIndex(peer)];
    const before = terminal.bearings;
    terminal.rest();
    terminal.bearings = { ...before, [peer]: direction };
    try {
      if (!terminal.bearingTo(site)) return `that is beyond the travel of ${terminal.gimbal.spec.name}`;
      terminal.pointAt(site, NO_OFFSET);
      return (await this.#attempt(turnDark(this.context, [{ terminal }]))) ?? undefined;
    } finally {
      terminal.bearings = before;
    }
  }

  /** Takes an operator's word for a bearing. Throws if no beam could ever be lit there. */
  teach({ terminal: name, peer, ...direction }: Bearing): void {
    const { network } = this.context;
    const terminal = this.#terminal(name);
    terminal.bearings = { ...terminal.bearings, [peer]: rounded(direction) };
    const why = keptOut(network.testbed, name, direction) ?? terminal.cannotReach(network.siteIndex(peer));
    if (why) throw new RunError(`The bearing of ${name} to ${peer} is not stored: ${why}.`);
    this.#entryOf(name).bearings = terminal.bearings;
  }

  async measure({ path, terminals }: Pairing): Promise<Measurement> {
    const [a, b] = terminals.map(({ name }) => this.#terminal(name));
    const ends = [
      { terminal: a, peer: b },
      { terminal: b, peer: a },
    ];
    try {
      const outcome = this.#obstacleTo(ends) ?? (await this.#attempt(this.#measure(ends)));
      if (typeof outcome === "string") return { path: path.name, terminals: [a.name, b.name], problem: outcome };
      return this.#store(path, ends, outcome);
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
    await Promise.all([this.#fleet.close(), this.#attenuators.close()]);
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

  #entryOf(name: string): SavedState["terminals"][string] {
    this.savedState.terminals[name] ??= {};
    return this.savedState.terminals[name];
  }

  #commonRateKbps([{ terminal, peer }]: readonly End[]): number | undefined {
    return this.context.network.ladder.kbps.find((_, level) => terminal.offers(level) && peer.offers(level));
  }

  #obstacleTo(ends: readonly End[]): string | undefined {
    for (const { terminal, peer } of ends) {
      const unready = [terminal.transceiver, terminal.gimbal].find(({ ready }) => !ready);
      const why = unready ? `${unready.spec.name} is ${unready.state}` : terminal.cannotReach(peer.site);
      if (why) return why;
    }
    return this.#commonRateKbps(ends) === undefined ? "the two share no rate" : undefined;
  }

  /** Whether its bearing to the peer stands alone, with no mounting error in common with the terminal's others. */
  #isOffMap({ terminal, peer }: End): boolean {
    const { testbed, sites } = this.context.network;
    return hasRealLight(testbed, terminal.name) || Object.hasOwn(terminal.bearings, sites[peer.site].id);
  }

  *#measure(ends: readonly End[]): Script<number[] | string> {
    const attenuators = this.#attenuators;
    const unset = (): End[] =>
      ends.filter(
        ({ terminal: { name } }) => attenuators.units.has(name) && !attenuators.set(name, this.options.attenuationDb),
      );
    yield* until(this.context.clock, ATTENUATOR_MS, () => unset().length === 0);
    const [late] = unset();
    if (late) return `the attenuator of ${late.terminal.name} does not take its setting`;
    for (const end of ends) {
      const { mount, wanted } = end.terminal;
      wanted.rateKbps = this.#commonRateKbps(ends) ?? 0;
      if (this.#isOffMap(end)) Object.assign(mount, { offset: NO_OFFSET, found: false });
    }
    return yield* survey(this.context, ends);
  }

  #store(path: Path, ends: readonly End[], receivedDbm: readonly number[]): Measurement {
    const { network, clock } = this.context;
    const { link, control } = network.testbed;
    let excessDb = 0;
    const measured = ends.map((end, index) => {
      const { terminal, peer } = end;
      const [entry, peerId] = [this.#entryOf(terminal.name), network.sites[peer.site].id];
      const { offset } = terminal.mount;
      const found = rounded(
        shifted(terminal.bearingTo(peer.site) ?? NO_OFFSET, offset.azimuthUrad, offset.elevationUrad),
      );
      if (this.#isOffMap(end)) {
        terminal.bearings = entry.bearings = { ...terminal.bearings, [peerId]: found };
        terminal.mount.set(NO_OFFSET, PEAKED_SIGMA_URAD, clock.nowMs());
      }
      entry.mount = rounded(terminal.mount.offset);
      const attenuatorDb = (this.#attenuators.units.get(terminal.name)?.status?.cdb ?? Number.NaN) / 100;
      const attenuated = !Number.isNaN(attenuatorDb);
      const lossDb = hundredths(link.txPowerDbm - receivedDbm[index] - (attenuated ? attenuatorDb : 0));
      if (attenuated) entry.benchLossDb = { ...entry.benchLossDb, [peerId]: lossDb };
      // An attenuator makes a loss up to the model's, but cannot make it less.
      excessDb += Math.max(lossDb - path.clearLossDb, attenuated ? 0 : -Infinity) / ends.length;
      return { terminal: terminal.name, peer: peerId, ...found, receivedDbm: hundredths(receivedDbm[index]), lossDb };
    });
    const between = [path.a, path.b].map((site) => network.sites[site].id) as [string, string];
    const fixedLossDb = Math.abs(excessDb) > control.readingErrorDb + RESIDUAL_DB ? hundredths(excessDb) : 0;
    const others = this.savedState.paths.filter((known) => !between.every((id) => known.between.includes(id)));
    this.savedState.paths = [...others, { between, fixedLossDb }];
    return { path: path.name, ends: measured, modelLossDb: hundredths(path.clearLossDb) };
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
      );
      this.#wake = () => (this.#halted ? reject(this.#halted) : step());
      this.#wake();
    });
  }
}
