/** The emulated world: terminals, the air between them, and the light that gets through. It knows no protocol. */

import type { Clock, Timer } from "../../core/base/clock.js";
import { InputError } from "../../core/base/errors.js";
import type { Random } from "../../core/base/random.js";
import { pointingLossDb } from "../../core/model/loss.js";
import { BACKBONE, type Network, type Path } from "../../core/testbed/network.js";
import { terminalsOf } from "../../core/testbed/unit-names.js";
import { DeliveryScore } from "./delivery-score.js";
import { Sway } from "./parts/sway.js";
import { EmulatedTerminal, type TerminalHost } from "./parts/terminal.js";
import { Referee, type Violation } from "./referee.js";
import { Weather, type WeatherPlan } from "./weather.js";

/** How often the weather moves on. Whatever a unit does takes effect at once. */
const TICK_MS = 100;
/** With turbulence or sway. */
const FINE_TICK_MS = 10;
const DRIFT_MS = 1000;
const MIN_CHANNELS = 40;

export interface WorldOptions {
  network: Network;
  clock: Clock;
  random: Random;
  weather?: WeatherPlan;
  onViolation?(violation: Violation): void;
  /** Called on each tick, and when the air is changed by hand. */
  onAir?(): void;
}

const milliwatts = (dbm: number): number => 10 ** (dbm / 10);
const dbm = (mw: number): number => (mw > 0 ? 10 * Math.log10(mw) : -Infinity);

export class World {
  readonly network: Network;
  readonly terminals: readonly EmulatedTerminal[];
  readonly weather: Weather;
  readonly delivery: DeliveryScore;
  readonly referee: Referee;
  readonly #clock: Clock;
  readonly #sways: readonly Sway[];
  readonly #swaying: boolean;
  readonly #byChannel = new Map<number, EmulatedTerminal[]>();
  readonly #ticker: Timer;
  #driftedAtMs: number;
  #closed = false;

  constructor(private readonly options: WorldOptions) {
    const { network, clock, random } = options;
    const settings = network.testbed.emulation;
    const specs = terminalsOf(network.testbed);
    this.network = network;
    this.#clock = clock;
    this.#driftedAtMs = clock.nowMs();
    const host: TerminalHost = {
      network,
      clock,
      channels: settings.transceiver.channels ?? Math.max(MIN_CHANNELS, specs.length),
      changed: (terminal) => this.#changed(terminal),
      overrun: (terminal, target) => this.referee.overrun(terminal, target),
    };
    this.terminals = specs.map((spec) => new EmulatedTerminal(spec, host, random.fork(spec.name)));
    this.weather = new Weather(network, options.weather ?? {}, clock.nowMs(), random.fork("air"));
    this.delivery = new DeliveryScore(network, this.terminals, this.weather);
    this.referee = new Referee(network, this.terminals, clock, (violation) => options.onViolation?.(violation));
    this.#sways = network.sites.map((site) => new Sway(settings.weather, random.fork(`mast ${site.id}`)));
    this.#swaying = settings.weather.swayUrad > 0;
    for (const terminal of this.terminals) {
      this.#tune(terminal);
      this.#aim(terminal, clock.nowMs());
    }
    const fine = this.#swaying || settings.weather.scintillationCn2 > 0;
    this.#ticker = clock.every(fine ? FINE_TICK_MS : TICK_MS, () => this.#tick(false));
  }

  /** By a name such as `n4/1`. */
  terminal(name: string): EmulatedTerminal {
    const terminal = this.terminals.find(({ spec }) => spec.name === name);
    if (terminal) return terminal;
    throw new InputError(`There is no terminal "${name}". Terminals have names like "${this.terminals[0].spec.name}".`);
  }

  /** The loss of a path at this moment, with perfect pointing. Infinite while something stands in it. */
  lossDb(path: Path): number {
    return this.weather.lossDb(path);
  }

  /** Makes the same rain fall everywhere, at once or by a steady change. Null gives the sky back to the record. */
  setRain(mmPerHour: number | null, overSeconds = 0): void {
    this.weather.setRain(mmPerHour, this.#clock.nowMs(), overSeconds * 1000);
    this.#tick(true);
  }

  /** Null lifts the fog. */
  setFog(visibilityKm: number | null): void {
    this.weather.setFog(visibilityKm);
    this.#tick(true);
  }

  setObstructed(path: Path, obstructed: boolean): void {
    this.weather.setObstructed(path, obstructed);
    this.#tick(true);
  }

  knock(terminal: EmulatedTerminal, mrad?: number): void {
    terminal.mount.knock(mrad);
    this.#changed(terminal);
  }

  /** The rate that a node is truly delivered. */
  rateGbps(id: string): number {
    return this.delivery.branches[this.#nodeIndex(id)].deliveredGbps;
  }

  /** The sites on a node's way, ending with the backbone; empty when it is not served. */
  route(id: string): string[] {
    const { branches } = this.delivery;
    const route: string[] = [];
    if (this.rateGbps(id) === 0) return route;
    for (let site = this.#nodeIndex(id); site !== BACKBONE; site = branches[site].parent) {
      route.push(this.network.sites[branches[site].parent].id);
    }
    return route;
  }

  close(): void {
    this.#closed = true;
    this.#ticker.cancel();
    this.referee.close();
    for (const { gimbal, transceiver } of this.terminals) {
      gimbal.close();
      transceiver.close();
    }
  }

  #nodeIndex(id: string): number {
    const site = this.network.siteIndex(id);
    if (site > BACKBONE) return site;
    const ids = this.network.testbed.nodes.map((node) => node.id);
    throw new InputError(`There is no node "${id}". The nodes are ${ids.join(", ")}.`);
  }

  #tick(forced: boolean): void {
    const nowMs = this.#clock.nowMs();
    let stale = this.weather.advance(nowMs) || forced;
    const drifting = nowMs - this.#driftedAtMs >= DRIFT_MS;
    if (this.#swaying) for (const sway of this.#sways) sway.advance(nowMs);
    for (const terminal of this.terminals) {
      if (drifting) terminal.mount.drift(nowMs - this.#driftedAtMs);
      if (!drifting && !this.#swaying && !terminal.restless) continue;
      this.#aim(terminal, nowMs);
      stale = true;
    }
    if (drifting) this.#driftedAtMs = nowMs;
    if (stale) this.#shine(this.terminals, nowMs);
    this.options.onAir?.();
  }

  #changed(terminal: EmulatedTerminal): void {
    if (this.#closed) return;
    const nowMs = this.#clock.nowMs();
    const before = terminal.neighbours;
    this.#tune(terminal);
    this.#aim(terminal, nowMs);
    this.#shine(before === terminal.neighbours ? before : [...before, ...terminal.neighbours], nowMs);
  }

  #aim(terminal: EmulatedTerminal, nowMs: number): void {
    terminal.aim(nowMs, this.#sways[terminal.site]);
    this.referee.checkAim(terminal);
  }

  /** Files a terminal under the channel that it is set to. */
  #tune(terminal: EmulatedTerminal): void {
    const { channel } = terminal.transceiver;
    const neighbours = this.#byChannel.get(channel) ?? [];
    if (neighbours === terminal.neighbours) return;
    this.#byChannel.set(channel, neighbours);
    terminal.neighbours.splice(terminal.neighbours.indexOf(terminal), 1);
    terminal.neighbours = neighbours;
    neighbours.push(terminal);
  }

  /** Units hear of a change last, because they may answer it with another. */
  #shine(receivers: readonly EmulatedTerminal[], nowMs: number): void {
    for (const receiver of receivers) if (!receiver.realLight) this.#illuminate(receiver, nowMs);
    this.delivery.update(nowMs);
    for (const receiver of receivers) receiver.transceiver.announce();
  }

  #illuminate(receiver: EmulatedTerminal, nowMs: number): void {
    let facing: EmulatedTerminal | undefined;
    let strongestDbm = -Infinity;
    let othersMw = 0;
    for (const sender of receiver.neighbours) {
      if (!sender.transceiver.emitting || sender.site === receiver.site) continue;
      const powerDbm = this.#powerDbm(sender, receiver);
      if (facing) othersMw += milliwatts(Math.min(powerDbm, strongestDbm));
      if (powerDbm <= strongestDbm) continue;
      facing = sender;
      strongestDbm = powerDbm;
    }
    receiver.facing = facing;
    // Other beams add to the reading, and close the eye of the strongest by as much.
    const totalDbm = othersMw > 0 ? dbm(milliwatts(strongestDbm) + othersMw) : strongestDbm;
    const signalDbm = othersMw > 0 ? dbm(milliwatts(strongestDbm) - othersMw) : strongestDbm;
    receiver.transceiver.receive(nowMs, facing?.transceiver, totalDbm, signalDbm);
  }

  #powerDbm(sender: EmulatedTerminal, receiver: EmulatedTerminal): number {
    const { link, emulation } = this.network.testbed;
    if (sender.gimbal.blind || receiver.gimbal.blind) return -Infinity;
    if (receiver.offUrad(sender.site) > emulation.transceiver.fieldOfViewMrad * 1000) return -Infinity;
    const pathLossDb = this.weather.lossDb(this.network.path(sender.site, receiver.site));
    return link.txPowerDbm - pathLossDb - pointingLossDb(link, sender.offUrad(receiver.site));
  }
}
