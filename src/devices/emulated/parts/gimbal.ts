/** An emulated gimbal: two axes, and the time that they take to settle. */

import { clamp } from "../../../core/base/clamp.js";
import type { Clock } from "../../../core/base/clock.js";
import { type Direction, NO_OFFSET, shifted, URAD_PER_DEGREE } from "../../../core/model/geometry.js";
import { EMULATED_MODEL } from "../../../core/testbed/reach.js";
import type { EmulationSettings } from "../../../core/testbed/settings/emulation.js";
import type { GimbalHardware, GimbalReading } from "../../hardware.js";
import { Alarm, EPSILON_MS } from "./alarm.js";
import { Axis } from "./axis.js";

/** How often the light is worked out anew during a small move, which passes light all the way. */
const SAMPLE_MS = 5;

export interface GimbalHost {
  moved(): void;
  /** It was told to go past its limits, and went as far as its end stops. */
  overrun(target: Direction): void;
}

export class EmulatedGimbal implements GimbalHardware {
  readonly kind = "gimbal";
  readonly model = `${EMULATED_MODEL} gimbal`;
  readonly min: Direction;
  readonly max: Direction;
  readonly stepUrad: number;
  readonly speedUradPerS: number;
  readonly azimuth: Axis;
  readonly elevation: Axis;
  /** How many commands it has been given. */
  commands = 0;
  /** From a large move until it has settled, no light passes either way. */
  blind = false;
  moving = false;
  /** Where the motors are trying to go. A brake clears it. */
  #target: Direction | undefined;
  /** While it has lost its home: where it counts from, and whether it owns up to that. */
  #lost: { zero: Direction; says: boolean } | undefined;
  #stalled = false;
  #settledAtMs = 0;
  #onChange = (): void => {};
  readonly #alarm: Alarm;

  constructor(
    private readonly settings: EmulationSettings["gimbal"],
    private readonly clock: Clock,
    private readonly host: GimbalHost,
  ) {
    const azimuthUrad = settings.azimuthLimitDeg * URAD_PER_DEGREE;
    const elevationUrad = settings.elevationLimitDeg * URAD_PER_DEGREE;
    this.max = { azimuthUrad, elevationUrad };
    this.min = { azimuthUrad: -azimuthUrad, elevationUrad: -elevationUrad };
    this.stepUrad = settings.stepUrad;
    this.speedUradPerS = settings.speedDegPerS * URAD_PER_DEGREE;
    const uradPerMs2 = (settings.accelerationDegPerS2 * URAD_PER_DEGREE) / 1e6;
    this.azimuth = new Axis(this.speedUradPerS / 1000, uradPerMs2, settings.backlashUrad);
    this.elevation = new Axis(this.speedUradPerS / 1000, uradPerMs2, settings.backlashUrad);
    this.#alarm = new Alarm(clock, () => this.#update());
  }

  /** One that loses its home in silence is one that never promised otherwise. */
  get homes(): boolean {
    return this.settings.homes && this.#lost?.says !== false;
  }

  /** True while the motors push toward a target, rather than brake or rest. */
  get driving(): boolean {
    return this.#target !== undefined;
  }

  watch(onChange: () => void): void {
    this.#onChange = onChange;
  }

  reaches({ azimuthUrad, elevationUrad }: Direction): boolean {
    return Math.abs(azimuthUrad) <= this.max.azimuthUrad && Math.abs(elevationUrad) <= this.max.elevationUrad;
  }

  moveTo(counted: Direction): void {
    const zero = this.#lost?.zero ?? NO_OFFSET;
    const target = shifted(counted, zero.azimuthUrad, zero.elevationUrad);
    this.commands++;
    if (!this.reaches(target)) this.host.overrun(target);
    this.#target = {
      azimuthUrad: this.#nearestStep(target.azimuthUrad, this.max.azimuthUrad),
      elevationUrad: this.#nearestStep(target.elevationUrad, this.max.elevationUrad),
    };
    this.#drive();
  }

  brake(): void {
    this.commands++;
    if (!this.#target) return;
    this.#target = undefined;
    this.#replan((nowMs) => {
      this.azimuth.brake(nowMs);
      this.elevation.brake(nowMs);
    });
  }

  /** Where its motors truly are. */
  get position(): Direction {
    const nowMs = this.clock.nowMs();
    return {
      azimuthUrad: this.#nearestStep(this.azimuth.positionUrad(nowMs), this.max.azimuthUrad),
      elevationUrad: this.#nearestStep(this.elevation.positionUrad(nowMs), this.max.elevationUrad),
    };
  }

  read(): GimbalReading {
    const { azimuthUrad, elevationUrad } = this.position;
    if (!this.#lost) return { azimuthUrad, elevationUrad, moving: this.moving };
    const { zero, says } = this.#lost;
    const counted = shifted(this.position, -zero.azimuthUrad, -zero.elevationUrad);
    return { ...counted, moving: this.moving, unhomed: says, relative: says };
  }

  regainPower(): void {
    if (!this.settings.homes) this.loseHome(true);
  }

  /** From now on it counts from where it stands. */
  loseHome(says: boolean): void {
    this.#lost = { zero: this.position, says };
  }

  /** As when a person has set its count right. */
  restoreHome(): void {
    this.#lost = undefined;
  }

  /** A stalled gimbal takes commands and reports no fault, but never arrives. Freed, it goes on to its target. */
  setStalled(stalled: boolean): void {
    this.#stalled = stalled;
    if (!stalled) {
      this.#drive();
      return;
    }
    this.#replan((nowMs) => {
      this.azimuth.jam(nowMs);
      this.elevation.jam(nowMs);
    });
  }

  close(): void {
    this.#alarm.set(Infinity);
  }

  #nearestStep(urad: number, limitUrad: number): number {
    const maxSteps = Math.floor(limitUrad / this.stepUrad);
    // Adding 0 turns -0 into 0.
    return clamp(Math.round(urad / this.stepUrad), -maxSteps, maxSteps) * this.stepUrad + 0;
  }

  #restAtMs(): number {
    return Math.max(this.azimuth.restAtMs, this.elevation.restAtMs);
  }

  #drive(): void {
    const target = this.#target;
    this.#replan((nowMs) => {
      if (!target || this.#stalled) return;
      const lengthUrad = Math.hypot(
        target.azimuthUrad - this.azimuth.positionUrad(nowMs),
        target.elevationUrad - this.elevation.positionUrad(nowMs),
      );
      this.blind ||= lengthUrad > this.settings.largeMoveDeg * URAD_PER_DEGREE;
      this.azimuth.moveTo(target.azimuthUrad, nowMs);
      this.elevation.moveTo(target.elevationUrad, nowMs);
    });
  }

  /** Whatever interrupts a large move, it settles as a large move does. */
  #replan(change: (nowMs: number) => void): void {
    if (!this.moving && !this.#target) return;
    const nowMs = this.clock.nowMs();
    change(nowMs);
    const { largeMoveSettleMs, smallMoveSettleMs } = this.settings;
    this.#settledAtMs = this.#restAtMs() + (this.blind ? largeMoveSettleMs : smallMoveSettleMs);
    this.#update();
  }

  #update(): void {
    const nowMs = this.clock.nowMs() + EPSILON_MS;
    const restAtMs = this.#restAtMs();
    const [travelling, settled] = [nowMs < restAtMs, nowMs >= this.#settledAtMs];
    if (!travelling && !this.#stalled) this.#target = undefined;
    if (settled) this.blind = false;
    const wasMoving = this.moving;
    this.moving = !settled || this.driving;
    if (travelling) this.#alarm.set(this.blind ? restAtMs : Math.min(restAtMs, nowMs + SAMPLE_MS));
    else this.#alarm.set(settled ? Infinity : this.#settledAtMs);
    this.host.moved();
    if (this.moving !== wasMoving) this.#onChange();
  }
}
