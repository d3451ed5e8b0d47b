/**
 * A transceiver on a gimbal. The rest of the controller says what it wants of a terminal; this alone orders the two
 * units about, and asks the guards in `safety/` before each order.
 */
import { clamp } from "../../core/base/clamp.js";
import { bearing, type Direction, FULL_TURN_URAD, NO_OFFSET, shifted } from "../../core/model/geometry.js";
import type { Level } from "../../core/model/ladder.js";
import type { TerminalSpec } from "../../core/testbed/unit-names.js";
import { type MessageOf, offersRate } from "../../protocol/messages.js";
import { PowerFilter } from "../estimation/power-filter.js";
import { Mount } from "../pointing/mount.js";
import { mayBeLit, mayMove } from "../safety/interlock.js";
import { PointingLimits } from "../safety/pointing-limits.js";
import { mayLight } from "../safety/safe-cone.js";
import { Backoff } from "./backoff.js";
import { type Session, UnitClient } from "./unit-client.js";

/** Time for a gimbal to speed up, slow down and settle, beyond its travel at top speed. */
const MOVE_OVERHEAD_S = 1;

interface Aim {
  readonly site: number;
  readonly bearing: Direction;
  readonly offset: Direction;
  readonly order: { t: "point"; az: number; el: number };
  /** The order as one number, to compare. */
  readonly key: number;
}

export class Terminal {
  readonly name: string;
  readonly site: number;
  readonly transceiver: UnitClient<MessageOf<"light">>;
  readonly gimbal: UnitClient<MessageOf<"pose">>;
  readonly mount: Mount;
  readonly powerFilter: PowerFilter;
  /** Keeps a terminal that does not work out of the plans for a while. */
  readonly backoff = new Backoff();
  /** By site id: calibrated bearings, which stand in for those of the map. */
  bearings: Record<string, Direction> = {};
  /** What is wanted of the transceiver. `drive` makes it so. */
  readonly wanted = { beam: false, channel: 0, rateKbps: 0, shareKbps: 0 };
  /** Until this is set, the units are left as they were found. */
  driven = false;
  /** Called after each status of either unit. */
  onStatus: (unit: UnitClient) => void = () => {};
  #aim: Aim | undefined;
  readonly #limits: PointingLimits;

  constructor(
    spec: TerminalSpec,
    private readonly session: Session,
  ) {
    this.name = spec.name;
    this.site = spec.site;
    this.#limits = new PointingLimits(session.network.testbed, spec, () => this.gimbal.hello);
    this.mount = new Mount(session.network.testbed.control);
    this.powerFilter = new PowerFilter(session, spec.units.transceiver);
    const heard = (unit: UnitClient): void => {
      this.onStatus(unit);
      this.drive();
    };
    const unit = <K extends "transceiver" | "gimbal">(kind: K) => ({ name: spec.units[kind], kind, terminal: spec });
    this.transceiver = new UnitClient(unit("transceiver"), session, () => heard(this.transceiver));
    this.gimbal = new UnitClient(unit("gimbal"), session, () => heard(this.gimbal));
  }

  get ready(): boolean {
    return this.transceiver.ready && this.gimbal.ready;
  }

  get usable(): boolean {
    return this.ready && !this.backoff.waiting(this.session.clock.nowMs());
  }

  /** The site that it points at, or is turning to. */
  get target(): number | undefined {
    return this.#aim?.site;
  }

  get offset(): Direction {
    return this.#aim?.offset ?? this.mount.offset;
  }

  get stepUrad(): number {
    return this.gimbal.hello?.step ?? 1;
  }

  /** A smaller move may be lost in the gimbal's steps and play. */
  get leastDitherUrad(): number {
    return Math.max(2 * this.stepUrad, 1.5 * this.session.network.testbed.control.backlashUrad);
  }

  get floorDbm(): number {
    return (this.transceiver.hello?.floor ?? -6500) / 100;
  }

  get locked(): boolean {
    return this.transceiver.ready && this.transceiver.status?.lock === 1;
  }

  get arrived(): boolean {
    const aim = this.#aim;
    return aim !== undefined && this.gimbal.status?.moving === 0 && this.gimbal.holds("point", aim.key, this.#at(aim));
  }

  /** Whether the gimbal has arrived, and the beam is as it should be there. */
  get settled(): boolean {
    const light = this.transceiver.status;
    return (
      this.arrived &&
      light !== undefined &&
      this.transceiver.holds("beam", Number(this.#shouldBeLit()), light.beam) &&
      this.transceiver.holds("channel", this.wanted.channel, light.ch)
    );
  }

  offers(level: Level): boolean {
    const rates = this.transceiver.hello?.rates;
    return rates === undefined || offersRate(rates, this.session.network.ladder.kbps[level]);
  }

  /** The gimbal's angles for a site, by the shorter way round; undefined if they are beyond its travel. */
  bearingTo(site: number): Direction | undefined {
    const { sites } = this.session.network;
    const taught = Object.hasOwn(this.bearings, sites[site].id) ? this.bearings[sites[site].id] : undefined;
    const { azimuthUrad, elevationUrad } = taught ?? bearing(sites[this.site], sites[site]);
    const { min, max } = this.#limits.travel;
    if (clamp(elevationUrad, min.elevationUrad, max.elevationUrad) !== elevationUrad) return undefined;
    const fromUrad = this.gimbal.status?.az ?? 0;
    const [nearest] = [azimuthUrad, azimuthUrad - FULL_TURN_URAD, azimuthUrad + FULL_TURN_URAD]
      .filter((turn) => clamp(turn, min.azimuthUrad, max.azimuthUrad) === turn)
      .sort((a, b) => Math.abs(a - fromUrad) - Math.abs(b - fromUrad));
    return nearest === undefined ? undefined : { azimuthUrad: nearest, elevationUrad };
  }

  /** Why it can never point a beam at a site, if it cannot. */
  cannotReach(site: number): string | undefined {
    const { id } = this.session.network.sites[site];
    return this.#limits.cannotReach(id, this.bearingTo(site), Object.hasOwn(this.bearings, id));
  }

  /** Roughly how long until it could pass light to a site. */
  secondsTo(site: number): number {
    const [to, pose] = [this.bearingTo(site), this.gimbal.status];
    if (!to || !pose) return Infinity;
    if (this.target === site && this.arrived) return 0;
    const { azimuthUrad, elevationUrad } = this.offset;
    const travelUrad = Math.max(
      Math.abs(to.azimuthUrad + azimuthUrad - pose.az),
      Math.abs(to.elevationUrad + elevationUrad - pose.el),
    );
    return MOVE_OVERHEAD_S + travelUrad / (this.gimbal.hello?.speed ?? Infinity);
  }

  pointAt(site: number, offset = this.mount.offset): void {
    const toward = this.#aim?.site === site ? this.#aim.bearing : this.bearingTo(site);
    if (!toward) throw new Error(`${this.name} was pointed beyond its travel`);
    const to = this.#limits.clamped(shifted(toward, offset.azimuthUrad, offset.elevationUrad));
    const [az, el] = [Math.round(to.azimuthUrad), Math.round(to.elevationUrad)];
    this.#aim = { site, bearing: toward, offset, order: { t: "point", az, el }, key: az * 2 ** 24 + el };
    this.drive();
  }

  /** Where the gimbal says that it is, as an offset from the bearing of a site. */
  offsetFrom(site: number): Direction | undefined {
    const toward = this.#aim?.site === site ? this.#aim.bearing : this.bearingTo(site);
    const pose = this.gimbal.status;
    if (!toward || !pose) return undefined;
    return { azimuthUrad: pose.az - toward.azimuthUrad, elevationUrad: pose.el - toward.elevationUrad };
  }

  /** Why the beam may not be lit at an offset from the present target, if it may not. */
  cannotLight(offset: Direction): string | undefined {
    if (!this.#aim) return `${this.name} does not point at a node`;
    const direction = shifted(this.#aim.bearing, offset.azimuthUrad, offset.elevationUrad);
    return mayLight(this.session.network.testbed.control, this.mount, offset)
      ? this.#limits.keptOut(direction)
      : `${this.name} could then be more than 20 mrad from its peer`;
  }

  /** Why the gimbal cannot go to an offset from the present target, if it cannot. */
  beyondTravel(offset: Direction): string | undefined {
    return this.#limits.beyondTravel(
      shifted(this.#aim?.bearing ?? NO_OFFSET, offset.azimuthUrad, offset.elevationUrad),
    );
  }

  /** Beam off, no share, and no further moves. */
  rest(): void {
    this.wanted.beam = false;
    this.wanted.shareKbps = 0;
    this.mount.sighting = undefined;
    this.#aim = undefined;
    this.drive();
  }

  /** Sends whatever orders bring the units nearer to what is wanted, in a safe sequence. */
  drive(): void {
    const { transceiver, gimbal, wanted } = this;
    const light = transceiver.status;
    if (!this.driven || !light) return;
    const lit = Number(this.#shouldBeLit());
    transceiver.ensure({ t: "beam", on: lit }, lit, light.beam);
    transceiver.ensure({ t: "share", kbps: wanted.shareKbps }, wanted.shareKbps, light.share);
    if (wanted.beam) {
      transceiver.ensure({ t: "rate", kbps: wanted.rateKbps }, wanted.rateKbps, light.rate);
      transceiver.ensure({ t: "channel", ch: wanted.channel }, wanted.channel, light.ch);
    }
    const aim = this.#aim;
    if (!aim || !gimbal.ready || this.arrived) return;
    if (mayMove(this, this.#staysInCone())) {
      // On its way, a gimbal does not say where to.
      gimbal.ensure(aim.order, aim.key, gimbal.status?.moving ? gimbal.lastOrdered("point") : this.#at(aim));
    }
  }

  /** The aim's key if the gimbal is there, as near as its steps allow. */
  #at({ order, key }: Aim): number {
    const pose = this.gimbal.status;
    const near = pose && Math.max(Math.abs(pose.az - order.az), Math.abs(pose.el - order.el)) <= this.stepUrad;
    return near ? key : Number.NaN;
  }

  /** Whether both ends of the move to the aim are safe for a lit beam, and with them all that lies between. */
  #staysInCone(): boolean {
    const aim = this.#aim;
    const from = aim && this.offsetFrom(aim.site);
    return !!aim && !!from && !this.cannotLight(aim.offset) && !this.cannotLight(from);
  }

  #shouldBeLit(): boolean {
    return this.wanted.beam && mayBeLit(this, this.#staysInCone());
  }
}
