/** Makes a gimbal of any two-axis positioner: adds the mount's zero, the configured travel, homing and braking. */

import { z } from "zod";
import { RunError } from "../../../core/base/errors.js";
import { type Direction, NO_OFFSET, URAD_PER_DEGREE } from "../../../core/model/geometry.js";
import type { Travel } from "../../../core/testbed/reach.js";
import { LEASE_MS } from "../../../protocol/messages.js";
import type { GimbalHardware, GimbalReading } from "../../hardware.js";
import type { DriverContext } from "./descriptor.js";
import { Driver } from "./driver.js";
import { TravelGuard } from "./travel-guard.js";

export const uradPerStepSchema = z
  .number()
  .min(-1e5)
  .max(1e5)
  .refine((urad) => urad !== 0, "must not be 0")
  .describe("Negative if the count rises to the left, or downward");

export const zeroSchema = z
  .strictObject({
    azimuthDeg: z.number().min(-360).max(360).default(0).describe("Clockwise from north"),
    elevationDeg: z.number().min(-360).max(360).default(0).describe("Above the horizon"),
  })
  .prefault({})
  .describe("Where the terminal points when the device's own position is 0, 0");

export interface Abilities {
  model: string;
  /** Two opposite corners of its travel, in either order. */
  ends: readonly [Direction, Direction];
  stepUrad: number;
  speedUradPerS: number;
  /** Whether after any loss of power it knows where it is, or says that it does not. */
  homes?: boolean;
}

export interface Position {
  /** Undefined until it has been homed. */
  position: Direction | undefined;
  /** For each axis that seeks its home, where its count stands, if the device counts meanwhile. */
  counts?: Partial<Direction>;
  moving: boolean;
  fault?: string;
}

/** One maker's protocol, in the device's own angles. Calls never overlap, and each throws if the device is silent. */
export interface Positioner {
  connect(): Promise<Abilities>;
  locate(): Promise<Position>;
  go(target: Direction): Promise<void>;
  halt(): Promise<void>;
  home?(): Promise<void>;
  disconnect(): Promise<void>;
}

function combine(a: Direction, b: Direction, operation: (a: number, b: number) => number): Direction {
  return {
    azimuthUrad: operation(a.azimuthUrad, b.azimuthUrad),
    elevationUrad: operation(a.elevationUrad, b.elevationUrad),
  };
}

export class GimbalDriver extends Driver implements GimbalHardware {
  readonly kind = "gimbal";
  min = NO_OFFSET;
  max = NO_OFFSET;
  stepUrad = 1;
  speedUradPerS = 1;
  homes: boolean | undefined;
  readonly #zero: Direction;
  readonly #allowed: Travel;
  readonly #guard = new TravelGuard();
  #homeLostAtMs = -Infinity;
  /** Holds until it has been homed by other means, since another try would turn it as far again. */
  #homingFault: string | undefined;
  #seen: Position = { position: undefined, moving: false };
  /** What has yet to be passed on to the device. */
  #order: Direction | "halt" | undefined;
  /** What the device was last told, until it comes to rest. */
  #doing: "going" | "homing" | "halting" | undefined;

  constructor(
    private readonly positioner: Positioner,
    private readonly mount: { zero: z.output<typeof zeroSchema>; homeBeyondTravel?: boolean },
    { clock, travel }: DriverContext,
  ) {
    super(clock);
    const { azimuthDeg, elevationDeg } = mount.zero;
    this.#allowed = travel;
    this.#zero = { azimuthUrad: azimuthDeg * URAD_PER_DEGREE, elevationUrad: elevationDeg * URAD_PER_DEGREE };
  }

  moveTo(target: Direction): void {
    // Whoever sent this may not have heard yet that the home is lost, and so has not asked for homing.
    if (this.clock.nowMs() - this.#homeLostAtMs < LEASE_MS) return;
    this.#order = target;
    this.wake();
  }

  brake(): void {
    this.#order = "halt";
    this.wake();
  }

  read(): GimbalReading {
    // With no home, it shows a corner of the travel, where no peer is.
    const position = this.#seen.position ? this.#mounted(this.#seen.position) : this.min;
    const moving = typeof this.#order === "object" || this.#doing === "going" || this.#seen.moving;
    return { ...position, moving, unhomed: !this.#seen.position, fault: this.fault };
  }

  get active(): boolean {
    return this.reached && this.busy;
  }

  protected get busy(): boolean {
    return this.#order !== undefined || this.#doing !== undefined;
  }

  protected summary(): string {
    // At rest, any change of place counts: somebody has turned a knob, or the device has lost its reference.
    return this.read().moving ? "moving" : JSON.stringify(this.#seen.position);
  }

  protected async connect(): Promise<string> {
    const { model, ends, stepUrad, speedUradPerS, homes } = await this.positioner.connect();
    const [a, b] = ends.map((end) => this.#mounted(end));
    const min = combine(combine(a, b, Math.min), this.#allowed.min, Math.max);
    const max = combine(combine(a, b, Math.max), this.#allowed.max, Math.min);
    if (min.azimuthUrad > max.azimuthUrad || min.elevationUrad > max.elevationUrad) {
      throw new RunError("The travel under `terminals` lies outside the device's own. Check it, and `zero`.");
    }
    Object.assign(this, { min, max, stepUrad, speedUradPerS, homes });
    return model;
  }

  protected async poll(): Promise<string | undefined> {
    await this.#passOn();
    const hadHome = this.#seen.position !== undefined;
    this.#seen = await this.positioner.locate();
    if (hadHome && !this.#seen.position) {
      this.#homeLostAtMs = this.clock.nowMs();
      if (this.busy) this.#order = "halt";
    }
    const breach = this.#breach();
    if (!this.#seen.moving) {
      if (this.#doing === "homing" && !this.#seen.position && !this.#seen.fault) {
        throw new RunError("Homing ended without a reference.");
      }
      this.#doing = undefined;
    }
    const fault = this.#seen.fault ?? breach;
    if (fault && (this.#order || this.#doing || this.#guard.leaving)) {
      this.#order = "halt";
      await this.#passOn();
    }
    return fault;
  }

  #breach(): string | undefined {
    const { position, counts, moving } = this.#seen;
    const homing = this.#doing === "homing";
    if (homing && counts && !this.mount.homeBeyondTravel)
      this.#homingFault ??= this.#guard.judgeHoming(counts, this.#allowed);
    if (position) this.#homingFault = undefined;
    const place = position && !homing ? this.#mounted(position) : undefined;
    return this.#homingFault ?? this.#guard.judge(place, moving, this, this.stepUrad);
  }

  protected disconnect(): Promise<void> {
    [this.#order, this.#doing] = ["halt", undefined];
    return this.positioner.disconnect();
  }

  async #passOn(): Promise<void> {
    const order = this.#order;
    if (order === "halt") {
      this.#order = undefined;
      // Nothing is sent to a device that is braking already, nor before a first look has shown that it moves.
      const wanted = this.#doing ? this.#doing !== "halting" : (await this.positioner.locate()).moving;
      if (!wanted) return;
      this.#doing = "halting";
      await this.positioner.halt();
    } else if (order && this.#doing !== "homing") {
      // Homing moves the gimbal blindly, so it waits for an order from one who knows that there is no home.
      this.#guard.startHoming();
      this.#doing = this.#seen.position ? "going" : "homing";
      if (this.#doing === "homing") return this.positioner.home?.();
      this.#order = undefined;
      await this.positioner.go(combine(order, this.#zero, (a, b) => a - b));
    }
  }

  #mounted(own: Direction): Direction {
    return combine(own, this.#zero, (a, b) => a + b);
  }
}
