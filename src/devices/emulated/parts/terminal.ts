/** An emulated terminal: a transceiver on a gimbal on a mount, and where its optics truly point. */

import type { Clock } from "../../../core/base/clock.js";
import type { Random } from "../../../core/base/random.js";
import {
  bearing,
  type Direction,
  FULL_TURN_URAD,
  NO_OFFSET,
  separationUrad,
  shifted,
} from "../../../core/model/geometry.js";
import type { Level } from "../../../core/model/ladder.js";
import type { Network } from "../../../core/testbed/network.js";
import type { TerminalSpec } from "../../../core/testbed/unit-names.js";
import type { Laser, Layout } from "../layout.js";
import { EmulatedGimbal } from "./gimbal.js";
import { Mount } from "./mount.js";
import { Tracker } from "./tracker.js";
import { EmulatedTransceiver } from "./transceiver.js";

/** Within this, the sky is flat to a part in a thousand. */
const SMALL_URAD = 50_000;

export interface TerminalHost {
  readonly network: Network;
  readonly clock: Clock;
  readonly channels: number;
  readonly layout: Layout;
  /** Something about the terminal has changed that bears on the light. */
  changed(terminal: EmulatedTerminal): void;
  overrun(terminal: EmulatedTerminal, target: Direction): void;
}

export class EmulatedTerminal {
  readonly site: number;
  /** An index into the layout's places. */
  readonly place: number;
  readonly laser: Laser;
  /** Where its receiver looks, from its beam. */
  readonly boresight: Direction;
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
  /** Where the gimbal truly points the optics. */
  readonly axis = { azimuthUrad: 0, elevationUrad: 0 };
  /** By place. */
  readonly #bearings: readonly (Direction & { cosine: number })[];

  constructor(
    readonly spec: TerminalSpec,
    private readonly host: TerminalHost,
    random: Random,
  ) {
    const { network, clock, channels, layout } = host;
    const settings = network.testbed.emulation;
    const changed = (): void => host.changed(this);
    this.site = spec.site;
    this.gimbal = new EmulatedGimbal(settings.gimbal, clock, {
      moved: changed,
      overrun: (target) => host.overrun(this, target),
    });
    const { viewMrad, only = [spec.name] } = settings.tracker;
    const tracks =
      viewMrad !== undefined && [spec.name, network.sites[spec.site].id].some((name) => only.includes(name));
    const tracker = tracks ? new Tracker(settings.tracker, random.fork("tracker")) : undefined;
    this.transceiver = new EmulatedTransceiver(
      network,
      spec.site,
      channels,
      clock,
      random.fork("transceiver"),
      changed,
      tracker,
    );
    this.mount = new Mount(settings, random.fork("mount"));
    this.place = layout.placeOf.get(spec.name) as number;
    this.laser = layout.lasers.get(spec.name) as Laser;
    const [optics, { boresightUrad }] = [random.fork("optics"), settings.transceiver];
    this.boresight = shifted(NO_OFFSET, boresightUrad * optics.between(-1, 1), boresightUrad * optics.between(-1, 1));
    this.#bearings = layout.places
      .map((place) => bearing(layout.places[this.place], place))
      .map((direction) => ({ ...direction, cosine: Math.cos(direction.elevationUrad / 1e6) }));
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
    const { axis, gimbal } = this;
    axis.azimuthUrad = real ? real.azimuthUrad : gimbal.azimuth.outputUrad(nowMs);
    axis.elevationUrad = real ? real.elevationUrad : gimbal.elevation.outputUrad(nowMs);
    this.mount.apply(axis);
    axis.azimuthUrad += sway.azimuthUrad;
    axis.elevationUrad += sway.elevationUrad;
  }

  /** Where the beam goes, which a mirror may turn from the gimbal's axis. */
  get beamAxis(): Direction {
    const { azimuthUrad, elevationUrad } = this.transceiver.tracker?.deflection ?? NO_OFFSET;
    return shifted(this.axis, azimuthUrad, elevationUrad);
  }

  /** How far right of and above the gimbal's axis a place is. Right for small angles only. */
  toward(place: number): Direction {
    const to = this.#bearings[place];
    const turnUrad = to.azimuthUrad - this.axis.azimuthUrad;
    return {
      azimuthUrad: (turnUrad - FULL_TURN_URAD * Math.round(turnUrad / FULL_TURN_URAD)) * to.cosine,
      elevationUrad: to.elevationUrad - this.axis.elevationUrad,
    };
  }

  /** The angle between a place and its beam, or an axis that is off the beam's by `boresight`. */
  offUrad(place: number, boresight = NO_OFFSET): number {
    const to = this.toward(place);
    const mirror = this.transceiver.tracker?.deflection ?? NO_OFFSET;
    const right = to.azimuthUrad - mirror.azimuthUrad - boresight.azimuthUrad;
    const up = to.elevationUrad - mirror.elevationUrad - boresight.elevationUrad;
    const urad = Math.sqrt(right * right + up * up);
    return urad < SMALL_URAD ? urad : separationUrad(this.beamAxis, this.#bearings[place]);
  }
}
