/** An emulated terminal: a transceiver on a gimbal on a mount, and where its optics truly point. */

import type { Clock } from "../../../core/base/clock.js";
import type { Random } from "../../../core/base/random.js";
import { bearing, type Direction, separationUrad } from "../../../core/model/geometry.js";
import type { Level } from "../../../core/model/ladder.js";
import type { Network } from "../../../core/testbed/network.js";
import type { TerminalSpec } from "../../../core/testbed/unit-names.js";
import { EmulatedGimbal } from "./gimbal.js";
import { Mount } from "./mount.js";
import { EmulatedTransceiver } from "./transceiver.js";

export interface TerminalHost {
  readonly network: Network;
  readonly clock: Clock;
  readonly channels: number;
  /** Something about the terminal has changed that bears on the light. */
  changed(terminal: EmulatedTerminal): void;
  overrun(terminal: EmulatedTerminal, target: Direction): void;
}

export class EmulatedTerminal {
  readonly site: number;
  readonly gimbal: EmulatedGimbal;
  readonly transceiver: EmulatedTransceiver;
  readonly mount: Mount;
  /** The terminal whose beam it sees best. */
  facing: EmulatedTerminal | undefined;
  /** The terminals on its channel, itself included. */
  neighbours: EmulatedTerminal[] = [];
  /** Where its real gimbal last said that it is, if it has one. */
  reportedDirection: Direction | undefined;
  /** Its transceiver is real, so the world does not work out its light. */
  realLight = false;
  readonly #axis = { azimuthUrad: 0, elevationUrad: 0 };
  /** By site. */
  readonly #bearings: readonly Direction[];
  /** By site; negative until it is needed. */
  readonly #offUrad: Float64Array;

  constructor(
    readonly spec: TerminalSpec,
    private readonly host: TerminalHost,
    random: Random,
  ) {
    const { network, clock, channels } = host;
    const settings = network.testbed.emulation;
    const changed = (): void => host.changed(this);
    this.site = spec.site;
    this.gimbal = new EmulatedGimbal(settings.gimbal, clock, {
      moved: changed,
      overrun: (target) => host.overrun(this, target),
    });
    this.transceiver = new EmulatedTransceiver(network, channels, clock, random.fork("transceiver"), changed);
    this.mount = new Mount(settings, random.fork("mount"));
    this.#bearings = network.sites.map((site) => bearing(network.sites[spec.site], site));
    this.#offUrad = new Float64Array(network.sites.length).fill(-1);
  }

  /** Whether its pointing may have changed without the world being told. */
  get restless(): boolean {
    return this.gimbal.moving;
  }

  /** The terminal at the other end of a link that carries traffic both ways. */
  get peer(): EmulatedTerminal | undefined {
    const { facing } = this;
    return facing?.facing === this && this.transceiver.carrying && facing.transceiver.carrying ? facing : undefined;
  }

  /** The optics ride on a real gimbal, and point where it says that it is. */
  pointAsReported(direction: Direction): void {
    this.reportedDirection = direction;
    this.host.changed(this);
  }

  /** For the score: how a real transceiver says that its link stands. `peer` is absent without a lock. */
  shineAsReported(link: { peer?: EmulatedTerminal; level: Level; shareKbps: number; ber: number }): void {
    const { peer, ...state } = link;
    this.realLight = true;
    this.facing = peer;
    Object.assign(this.transceiver, state, { carrying: peer !== undefined });
    this.host.changed(this);
  }

  /** Works out where the optics point. */
  aim(nowMs: number, sway: Direction): void {
    const real = this.reportedDirection;
    const azimuthUrad = real ? real.azimuthUrad : this.gimbal.azimuth.outputUrad(nowMs);
    const elevationUrad = real ? real.elevationUrad : this.gimbal.elevation.outputUrad(nowMs);
    this.#axis.azimuthUrad = azimuthUrad + this.mount.azimuthUrad + sway.azimuthUrad;
    this.#axis.elevationUrad = elevationUrad + this.mount.elevationUrad + sway.elevationUrad;
    for (let site = 0; site < this.#offUrad.length; site++) this.#offUrad[site] = -1;
  }

  /** The angle between its axis and another site. */
  offUrad(site: number): number {
    if (this.#offUrad[site] < 0) this.#offUrad[site] = separationUrad(this.#axis, this.#bearings[site]);
    return this.#offUrad[site];
  }
}
