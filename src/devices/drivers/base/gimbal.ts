/** Makes a gimbal of any two-axis positioner: adds the mount's zero, the configured travel, homing and braking. */

import { z } from "zod";
import { RunError } from "../../../core/base/errors.js";
import { type Direction, URAD_PER_DEGREE } from "../../../core/model/geometry.js";
import type { Travel } from "../../../core/testbed/reach.js";
import type { GimbalHardware, GimbalReading } from "../../hardware.js";
import type { DriverContext } from "./descriptor.js";
import { Driver } from "./driver.js";

export const uradPerStepSchema = z
  .number()
  .min(-1e5)
  .max(1e5)
  .refine((urad) => urad !== 0, "must not be 0")
  .describe("Negative if the count rises to the left, or downward");

export const zeroSchema = z
  .strictObject({
    azimuthDeg: z.number().min(-360).max(360).default(0),
    elevationDeg: z.number().min(-360).max(360).default(0),
  })
  .prefault({})
  .describe("Where the terminal points when the device's own position is 0, 0");

export interface Abilities {
  model: string;
  /** Two opposite corners of its travel, in either order. */
  ends: readonly [Direction, Direction];
  stepUrad: number;
  speedUradPerS: number;
}

export interface Position {
  /** Undefined until it has been homed. */
  position: Direction | undefined;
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

const ORIGIN: Direction = { azimuthUrad: 0, elevationUrad: 0 };

function combine(a: Direction, b: Direction, operation: (a: number, b: number) => number): Direction {
  return {
    azimuthUrad: operation(a.azimuthUrad, b.azimuthUrad),
    elevationUrad: operation(a.elevationUrad, b.elevationUrad),
  };
}

export class GimbalDriver extends Driver implements GimbalHardware {
  readonly kind = "gimbal";
  min = ORIGIN;
  max = ORIGIN;
  stepUrad = 1;
  speedUradPerS = 1;
  readonly #zero: Direction;
  readonly #allowed: Travel;
  #seen: Position = { position: undefined, moving: false };
  /** What has yet to be passed on to the device. */
  #order: Direction | "halt" | undefined;
  /** What the device was last told, until it comes to rest. */
  #doing: "going" | "homing" | "halting" | undefined;

  constructor(
    private readonly positioner: Positioner,
    { azimuthDeg, elevationDeg }: z.output<typeof zeroSchema>,
    { clock, travel }: DriverContext,
  ) {
    super(clock);
    this.#allowed = travel;
    this.#zero = { azimuthUrad: azimuthDeg * URAD_PER_DEGREE, elevationUrad: elevationDeg * URAD_PER_DEGREE };
  }

  moveTo(target: Direction): void {
    this.#order = target;
    this.wake();
  }

  brake(): void {
    this.#order = "halt";
    this.wake();
  }

  read(): GimbalReading {
    // A corner of the travel is where no peer is, so a controller will order a move, and with it the homing.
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
    const { model, ends, stepUrad, speedUradPerS } = await this.positioner.connect();
    const [a, b] = ends.map((end) => this.#mounted(end));
    const min = combine(combine(a, b, Math.min), this.#allowed.min, Math.max);
    const max = combine(combine(a, b, Math.max), this.#allowed.max, Math.min);
    if (min.azimuthUrad > max.azimuthUrad || min.elevationUrad > max.elevationUrad) {
      throw new RunError("The travel under `terminals` lies outside the device's own. Check it, and `zero`.");
    }
    Object.assign(this, { min, max, stepUrad, speedUradPerS });
    return model;
  }

  protected async poll(): Promise<string | undefined> {
    await this.#passOn();
    this.#seen = await this.positioner.locate();
    if (!this.#seen.moving) {
      if (this.#doing === "homing" && !this.#seen.position) throw new RunError("Homing ended without a reference.");
      this.#doing = undefined;
    }
    if (this.#seen.fault && typeof this.#order === "object") this.#order = "halt";
    return this.#seen.fault;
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
      // Homing moves the gimbal, so it waits for a controller's order, which keeps the beam off while it lasts.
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
