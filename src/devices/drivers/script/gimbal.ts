/** A script's `move`, `position` and `halt`, and its `moving` and `home` if it has them. */
import { z } from "zod";
import type { Clock } from "../../../core/base/clock.js";
import { type Direction, URAD_PER_DEGREE } from "../../../core/model/geometry.js";
import type { Abilities, Position, Positioner } from "../base/gimbal.js";
import { RestDetector } from "../base/rest-detector.js";
import type { ScriptProcess } from "./process.js";

const degreesSchema = z.number().min(-1e5).max(1e5);
const pairSchema = z.tuple([degreesSchema, degreesSchema]);
const abilitiesSchema = z.object({
  azimuth_deg: pairSchema,
  elevation_deg: pairSchema,
  step_deg: z.number().positive().max(10),
  speed_deg_per_s: z.number().positive().max(10_000),
});

/** How long a script without `moving` may take to find its home. */
const HOMING_MS = 90_000;

const directionOf = (azimuthDeg: number, elevationDeg: number): Direction => ({
  azimuthUrad: azimuthDeg * URAD_PER_DEGREE,
  elevationUrad: elevationDeg * URAD_PER_DEGREE,
});

export class ScriptPositioner implements Positioner {
  #rest!: RestDetector;
  #homingUntilMs = -Infinity;

  constructor(
    private readonly script: ScriptProcess,
    private readonly clock: Clock,
  ) {}

  async connect(): Promise<Abilities> {
    const said = await this.script.start("gimbal", ["move", "position", "halt"], abilitiesSchema);
    const end = (side: number): Direction => directionOf(said.azimuth_deg[side], said.elevation_deg[side]);
    const [stepUrad, speedUradPerS] = [said.step_deg * URAD_PER_DEGREE, said.speed_deg_per_s * URAD_PER_DEGREE];
    this.#rest = new RestDetector(this.clock, stepUrad, speedUradPerS);
    await this.halt();
    return {
      model: said.model,
      ends: [end(0), end(1)],
      stepUrad,
      speedUradPerS,
      homes: this.script.has("home") || undefined,
    };
  }

  async locate(): Promise<Position> {
    // Asked before the position, so that "at rest" never goes out with a position from the move.
    const moving = await this.script.callIfThere("moving", z.boolean());
    const degrees = await this.script.call("position", [], pairSchema.nullable());
    if (!degrees) return { position: undefined, moving: moving ?? this.clock.nowMs() < this.#homingUntilMs };
    const position = directionOf(...degrees);
    this.#homingUntilMs = -Infinity;
    return { position, moving: moving ?? this.#rest.isMoving(position) };
  }

  async go(target: Direction): Promise<void> {
    await this.script.order("move", target.azimuthUrad / URAD_PER_DEGREE, target.elevationUrad / URAD_PER_DEGREE);
    this.#rest.sent(target);
  }

  async halt(): Promise<void> {
    this.#homingUntilMs = -Infinity;
    this.#rest.halted();
    await this.script.order("halt");
  }

  async home(): Promise<void> {
    if (!this.script.has("home")) throw this.script.fault("gives no position, and has no function home");
    await this.script.order("home");
    this.#homingUntilMs = this.clock.nowMs() + HOMING_MS;
    this.#rest.sent();
  }

  disconnect(): Promise<void> {
    return this.script.stop();
  }
}
