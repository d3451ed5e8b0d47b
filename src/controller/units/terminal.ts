/**
 * A transceiver on a gimbal. The rest of the controller says what it wants of a terminal; this alone orders the two
 * units about, and asks the guards in `safety/` before each order.
 */
import { apartUrad, bearing, boxRound, type Direction, NO_OFFSET, shifted } from "../../core/model/geometry.js";
import type { Level } from "../../core/model/ladder.js";
import { levelsOf } from "../../core/testbed/optics.js";
import { isEmulated } from "../../core/testbed/reach.js";
import type { TerminalSpec } from "../../core/testbed/unit-names.js";
import { type MessageOf, offersRate } from "../../protocol/messages.js";
import { PowerFilter } from "../estimation/power-filter.js";
import type { AimScatter } from "../pointing/aim-scatter.js";
import { radiusUradAt } from "../pointing/beam-shape.js";
import type { Sightline } from "../pointing/pointing-model.js";
import { mayBeLit, mayMove } from "../safety/interlock.js";
import { PointingLimits } from "../safety/pointing-limits.js";
import { PositionGuard } from "../safety/position-guard.js";
import { SafeCone, safeDiscUrad } from "../safety/safe-cone.js";
import { ShortLooks } from "../safety/short-looks.js";
import type { SavedTerminal } from "../saved-state.js";
import { Backoff } from "./backoff.js";
import { GimbalDrive } from "./gimbal-drive.js";
import { LearntTraits } from "./learnt-traits.js";
import { bearingName, siteOf, type Target } from "./targets.js";
import { type Session, UnitClient } from "./unit-client.js";

/** No meter sees a beam further under its top than this. */
const MAX_HEADROOM_DB = 40;

interface Aim {
  readonly site: number;
  readonly line: Sightline;
  readonly offset: Direction;
}

export class Terminal {
  readonly name: string;
  readonly site: number;
  readonly transceiver: UnitClient<MessageOf<"light">>;
  readonly gimbal: UnitClient<MessageOf<"pose">>;
  readonly motion: GimbalDrive;
  readonly learnt: LearntTraits;
  readonly powerFilter: PowerFilter;
  readonly position: PositionGuard;
  readonly cone: SafeCone;
  readonly shortLooks = new ShortLooks();
  /** Keeps a terminal that does not work out of the plans for a while. */
  readonly backoff = new Backoff();
  /** By site id or terminal name: taught bearings, which stand in for those of the map. */
  bearings: Record<string, Direction>;
  /** What is wanted of the transceiver. `drive` makes it so. */
  readonly wanted = { beam: false, channel: 0, rateKbps: 0, shareKbps: 0 };
  /** Its link rests between two short looks. */
  resting = false;
  /** Its link has short looks only, and is on its way to the next. */
  blanked = false;
  /** It came from a link that was locked, so that darkness on the next is unlikely to be its fault. */
  proven = false;
  movedByHand = false;
  /** Until this is set, the units are left as they were found. */
  driven = false;
  /** Called after each status of either unit, but for those of a gimbal that stands where it stood. */
  onStatus: (unit: UnitClient) => void = () => {};
  #aim: Aim | undefined;
  /** The move at whose end the gimbal last reported, with all in order. */
  #standsOn: readonly Direction[] | undefined;
  readonly #limits: PointingLimits;
  /** Those that the testbed file gives its site. */
  readonly #levels: readonly Level[];

  constructor(
    readonly spec: TerminalSpec,
    private readonly session: Session,
    scatter: AimScatter,
    saved: SavedTerminal = {},
  ) {
    const { network, clock } = session;
    const { testbed } = network;
    this.name = spec.name;
    this.site = spec.site;
    this.#levels = levelsOf(network.optics[spec.site], network.ladder);
    this.bearings = { ...saved.bearings };
    const unit = <K extends "transceiver" | "gimbal">(kind: K) => ({ name: spec.units[kind], kind, terminal: spec });
    this.transceiver = new UnitClient(unit("transceiver"), session, () => this.#hearLight());
    this.gimbal = new UnitClient(unit("gimbal"), session, () => this.#hearPose());
    this.position = new PositionGuard(saved.gimbal, ({ model }) => isEmulated(testbed, spec.units.gimbal, model));
    this.motion = new GimbalDrive(this.gimbal, this.position, clock);
    this.cone = new SafeCone(testbed.control, () => this.transceiver.hello?.mirror ?? 0);
    this.#limits = new PointingLimits(testbed, spec, this);
    this.learnt = new LearntTraits(testbed, scatter, network.optics[spec.site]);
    this.powerFilter = new PowerFilter(session, spec.units.transceiver, this.learnt.dark, network.receivers[spec.site]);
  }

  get ready(): boolean {
    return this.transceiver.ready && this.gimbal.ready && this.position.doubt === undefined;
  }

  get usable(): boolean {
    return this.ready && !this.backoff.waiting(this.session.clock.nowMs());
  }

  /** Why it is not ready, if it is not. */
  get problem(): string | undefined {
    const unit = [this.transceiver, this.gimbal].find(({ ready }) => !ready);
    return unit ? `${unit.spec.name} is ${unit.state}` : this.#positionProblem;
  }

  get #positionProblem(): string | undefined {
    return this.position.doubt && `${this.gimbal.spec.name} does not know where it is: ${this.position.doubt}`;
  }

  /** The site that it points at, or is turning to. */
  get target(): number | undefined {
    return this.#aim?.site;
  }

  get offset(): Direction {
    return this.#aim?.offset ?? this.learnt.model.zero;
  }

  get lagMs(): number {
    return this.transceiver.hello?.lag ?? 0;
  }

  get floorDbm(): number {
    return (this.transceiver.hello?.floor ?? -6500) / 100;
  }

  /** What its meter last read, the dark included. */
  get readingDbm(): number | undefined {
    const centiDbm = this.transceiver.status?.rx;
    return centiDbm === undefined ? undefined : centiDbm / 100;
  }

  /** The same without the dark. Undefined if it sees no beam. */
  get lightDbm(): number | undefined {
    return this.learnt.dark.lightDbm(this.readingDbm);
  }

  /** The least light that it can see. */
  get thresholdDbm(): number {
    return this.learnt.dark.thresholdDbm(this.floorDbm);
  }

  /** A lock counts, in case its meter is broken. */
  get seesLight(): boolean {
    return this.transceiver.ready && (this.locked || this.lightDbm !== undefined);
  }

  get locked(): boolean {
    return this.transceiver.ready && this.transceiver.status?.lock === 1;
  }

  get lit(): boolean {
    return this.transceiver.status?.beam === 1;
  }

  /** Whether its mount is so far off that it may be lit only with light to go by. */
  get isFarOff(): boolean {
    return apartUrad(this.learnt.model.zero, NO_OFFSET) > safeDiscUrad(this.session.network.testbed.control);
  }

  /** Whether it is aimed where it may be lit only with light to go by. */
  get needsEvidence(): boolean {
    return !this.cone.allows([this.offset], Infinity, this.motion.stepUrad);
  }

  get arrived(): boolean {
    return this.motion.arrived;
  }

  /** Whether the gimbal has arrived, and the beam is as it should be there. */
  get settled(): boolean {
    const light = this.transceiver.status;
    return (
      this.arrived &&
      light !== undefined &&
      !light.pending &&
      this.transceiver.holds("beam", Number(this.#shouldBeLit()), light.beam) &&
      this.transceiver.holds("channel", this.wanted.channel, light.ch)
    );
  }

  offers(level: Level): boolean {
    const rates = this.transceiver.hello?.rates;
    return (
      this.#levels.includes(level) &&
      (rates === undefined || offersRate(rates, this.session.network.ladder.kbps[level]))
    );
  }

  /** The gimbal's angles for a target, by the shorter way round; undefined if they are beyond its travel. */
  sightline(target: Target): Sightline | undefined {
    const { sites } = this.session.network;
    const [site, peer] = [siteOf(target), this.#bearingName(target)];
    if (this.#aim?.line.peer === peer) return this.#aim.line;
    const direction = Object.hasOwn(this.bearings, peer) ? this.bearings[peer] : bearing(sites[this.site], sites[site]);
    const nearest = this.#limits.nearestTurn(direction, this.motion.direction ?? NO_OFFSET);
    return nearest && { peer, bearing: nearest };
  }

  /** Why it can never point a beam at a target, if it cannot. */
  cannotReach(target: Target): string | undefined {
    const peer = this.#bearingName(target);
    return this.#limits.cannotReach(peer, this.sightline(target)?.bearing, Object.hasOwn(this.bearings, peer));
  }

  /** Where it expects a target, as an offset from its bearing. */
  expected(target: Target): Direction {
    const line = this.sightline(target);
    return line ? this.learnt.model.offset(line) : this.learnt.model.zero;
  }

  /** How far off that may be (one sigma). */
  sigmaUrad(target: Target): number {
    return this.learnt.model.sigmaUrad(this.session.clock.nowMs(), this.sightline(target));
  }

  /** Roughly how long until it could pass light to a target. */
  secondsTo(target: Target): number {
    const line = this.sightline(target);
    if (!line || !this.gimbal.status) return Infinity;
    if (this.#aim?.line === line && this.arrived) return 0;
    return this.motion.overheadS + this.motion.travelS(line.bearing);
  }

  pointAt(
    target: Target,
    offset = this.expected(target),
    takeUpUrad = this.learnt.takeUpUrad(this.motion.stepUrad),
  ): void {
    const line = this.sightline(target);
    if (!line) throw new Error(`${this.name} was pointed beyond its travel`);
    this.movedByHand = false;
    if (line !== this.#aim?.line) this.cone.turnTo(this.expected(target));
    this.#aim = { site: siteOf(target), line, offset };
    const direction = shifted(line.bearing, offset.azimuthUrad, offset.elevationUrad);
    this.motion.goTo(direction, takeUpUrad, (place) => this.#limits.clamped(place));
    this.drive();
  }

  /**
   * Turns with the beam off, because a person has asked. That homes a gimbal that is waiting to be. Gives the reason if
   * it may not go there. The file's travel cannot be told in the count of a gimbal that has lost its home.
   */
  turnByHand(direction: Direction): string | undefined {
    const { unhomed, relative } = this.gimbal.status ?? {};
    const isLost = this.position.doubt !== undefined && (!unhomed || relative);
    const why = isLost ? undefined : this.#limits.beyondTravel(direction);
    this.rest();
    if (why) return why;
    this.movedByHand = true;
    this.motion.goTo(direction, 0, (place) => place);
    this.drive();
    return undefined;
  }

  /** Where a gimbal is sent to be homed. */
  get middle(): Direction {
    const { min, max } = this.#limits.travel;
    return shifted(NO_OFFSET, (min.azimuthUrad + max.azimuthUrad) / 2, (min.elevationUrad + max.elevationUrad) / 2);
  }

  /** Where the gimbal says that it is, as an offset from the bearing of a target. */
  offsetFrom(target: Target): Direction | undefined {
    const [line, direction] = [this.sightline(target), this.motion.direction];
    return line && direction && shifted(direction, -line.bearing.azimuthUrad, -line.bearing.elevationUrad);
  }

  /** Light has just passed at the present aim, so the peer is within `doubtUrad` of it. */
  vouch(doubtUrad: number, offset = this.offset): void {
    this.cone.vouch(offset, doubtUrad, this.session.clock.nowMs(), this.lagMs);
  }

  /** The peer has just seen its beam. A wide beam is seen from far off its aim, and so shows less. */
  vouchSeen(): void {
    const viewUrad = this.seesLight ? 1000 * this.session.network.testbed.control.fieldOfViewMrad : Infinity;
    this.vouch(Math.min(viewUrad, radiusUradAt(this.learnt.shape, MAX_HEADROOM_DB)));
  }

  /** Why the beam may not be lit at some offsets from the present target, or between them, if it may not. */
  cannotLight(...offsets: Direction[]): string | undefined {
    const { clock, network } = this.session;
    if (!this.#aim) return `${this.name} does not point at a node`;
    if (!this.cone.allows(offsets, clock.nowMs(), this.motion.stepUrad)) {
      return `${this.name} could then be more than ${network.testbed.control.safeConeMrad} mrad from its peer`;
    }
    return this.#limits.keptOut(this.#aim.line.bearing, offsets, () => this.cone.evidenceFor(offsets, clock.nowMs()));
  }

  /** Why the gimbal cannot go to an offset from the present target, if it cannot. */
  beyondTravel(offset: Direction): string | undefined {
    const from = this.#aim?.line.bearing ?? NO_OFFSET;
    return this.#limits.beyondTravel(shifted(from, offset.azimuthUrad, offset.elevationUrad));
  }

  /** Beam off, no share, and no further moves. */
  rest(): void {
    this.wanted.beam = false;
    this.wanted.shareKbps = 0;
    this.resting = this.blanked = this.movedByHand = false;
    if (this.#aim) this.cone.leave(this.session.clock.nowMs(), this.locked);
    this.#aim = undefined;
    this.motion.release();
    this.drive();
  }

  /** Sends whatever orders bring the units nearer to what is wanted, in a safe sequence. */
  drive(): void {
    const { transceiver, gimbal, wanted, motion } = this;
    const light = transceiver.status;
    if (gimbal.state === "held") this.position.forgetPlaces();
    if (!this.driven || !light) return;
    const lit = Number(this.#shouldBeLit());
    transceiver.ensure({ t: "beam", on: lit }, lit, light.beam);
    transceiver.ensure({ t: "share", kbps: wanted.shareKbps }, wanted.shareKbps, light.share);
    if (wanted.beam || (this.#aim && wanted.rateKbps > 0)) {
      transceiver.ensure({ t: "rate", kbps: wanted.rateKbps }, wanted.rateKbps, light.rate);
      transceiver.ensure({ t: "channel", ch: wanted.channel }, wanted.channel, light.ch);
    }
    if (motion.legs.length > 0 && gimbal.ready && !motion.arrived && mayMove(this, this.#wayIsSafe())) motion.push();
  }

  /** At the site that it already points at, it keeps to the same terminal. */
  #bearingName(target: Target): string {
    if (this.#aim?.site === target) return this.#aim.line.peer;
    return bearingName(target, this.session.network.sites[siteOf(target)].id, this.bearings);
  }

  #hearLight(): void {
    if (this.lit && this.arrived) this.cone.noteLit(this.session.clock.nowMs(), this.lagMs);
    this.learnt.dark.bound(this.readingDbm, this.floorDbm);
    this.onStatus(this.transceiver);
    this.drive();
  }

  #hearPose(): void {
    const { doubt } = this.position;
    this.motion.hear();
    const { name } = this.gimbal.spec;
    if (doubt === undefined && this.position.doubt !== undefined) {
      const remedy = this.gimbal.status?.relative ? "" : `homed (fso ctl home ${this.name}) or `;
      const message = `${this.#positionProblem}. ${this.name} stays dark and still until it is ${remedy}taught again (fso calibrate --teach).`;
      this.session.emit("home-lost", "error", name, message);
    } else if (doubt !== undefined && this.position.doubt === undefined) {
      this.session.emit("home-found", "info", name, `${name} knows where it is.`);
    }
    const stoodOn = this.#standsOn;
    this.#standsOn = this.ready && this.arrived ? this.motion.legs : undefined;
    if (stoodOn && stoodOn === this.#standsOn) return;
    this.onStatus(this.gimbal);
    this.drive();
  }

  #wayIsSafe(): boolean {
    const aim = this.#aim;
    if (!aim) return false;
    return this.arrived ? !this.cannotLight(aim.offset) : this.#boxIsSafe(aim);
  }

  /** The axes move each on its own, so the way lies within the box round where it is and where it has yet to go. */
  #boxIsSafe(aim: Aim): boolean {
    const from = this.motion.direction;
    if (!from) return false;
    const { min, max } = boxRound([from, ...this.motion.legs]);
    const corner = (right: Direction, up: Direction): Direction => ({
      azimuthUrad: right.azimuthUrad - aim.line.bearing.azimuthUrad,
      elevationUrad: up.elevationUrad - aim.line.bearing.elevationUrad,
    });
    return !this.cannotLight(corner(min, min), corner(min, max), corner(max, min), corner(max, max));
  }

  #shouldBeLit(): boolean {
    return this.wanted.beam && !this.resting && !this.blanked && mayBeLit(this, this.#wayIsSafe());
  }
}
