/** The emulated world: terminals, the air between them, and the light that gets through. It knows no protocol. */

import type { Clock, Timer } from "../../core/base/clock.js";
import { InputError } from "../../core/base/errors.js";
import type { Random } from "../../core/base/random.js";
import { BACKBONE, type Network, type Path } from "../../core/testbed/network.js";
import { terminalsOf } from "../../core/testbed/unit-names.js";
import { DeliveryScore } from "./delivery-score.js";
import { Layout } from "./layout.js";
import { Light } from "./light.js";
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

export class World {
  readonly network: Network;
  readonly terminals: readonly EmulatedTerminal[];
  readonly layout: Layout;
  readonly weather: Weather;
  readonly delivery: DeliveryScore;
  readonly referee: Referee;
  readonly #clock: Clock;
  readonly #light: Light;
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
    const layout = new Layout(network, specs, random.fork("layout"));
    this.layout = layout;
    const host: TerminalHost = {
      layout,
      network,
      clock,
      channels: settings.transceiver.channels ?? Math.max(MIN_CHANNELS, specs.length),
      changed: (terminal) => this.#changed(terminal),
      overrun: (terminal, target) => this.referee.overrun(terminal, target),
    };
    this.terminals = specs.map((spec) => new EmulatedTerminal(spec, host, random.fork(spec.name)));
    this.weather = new Weather(network, options.weather ?? {}, clock.nowMs(), random.fork("air"), layout.paths);
    this.#light = new Light(network, this.weather);
    this.delivery = new DeliveryScore(network, this.terminals, this.weather);
    this.referee = new Referee(network, this.terminals, clock, (violation) => options.onViolation?.(violation));
    this.#sways = network.sites.map((site) => new Sway(settings.weather, random.fork(`mast ${site.id}`)));
    this.#swaying = settings.weather.swayUrad > 0;
    for (const terminal of this.terminals) {
      this.#tune(terminal);
      this.#aim(terminal, clock.nowMs());
    }
    const fine = this.#swaying || this.weather.turbulent;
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

  setAttenuation(path: Path, lossDb: number): void {
    this.weather.setAttenuation(path, lossDb);
    this.#tick(true);
  }

  setObstructed(path: Path, obstructed: boolean): void {
    this.weather.setObstructed(path, obstructed);
    this.#tick(true);
  }

  /** Returns by how many mrad the mount moved, if the world's limit cut the knock short. */
  knock(terminal: EmulatedTerminal, mrad?: number): number | undefined {
    const shortMrad = terminal.mount.knock(mrad);
    this.#changed(terminal);
    return shortMrad;
  }

  setGlint(terminal: EmulatedTerminal, on: boolean): void {
    terminal.transceiver.tracker?.setGlint(on ? terminal.axis : undefined);
    this.#changed(terminal);
  }

  setMirrorStuck(terminal: EmulatedTerminal, stuck: boolean): void {
    const { tracker } = terminal.transceiver;
    if (tracker) tracker.mirrorStuck = stuck;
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
      if (drifting) terminal.mount.drift(nowMs - this.#driftedAtMs, nowMs);
      if (!drifting && !this.#swaying && !terminal.gimbal.moving) continue;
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
    for (const receiver of receivers) this.#light.track(receiver);
    for (const receiver of receivers) if (!receiver.realLight) this.#light.illuminate(receiver, nowMs);
    this.delivery.update(nowMs);
    for (const receiver of receivers) receiver.transceiver.announce();
  }
}
