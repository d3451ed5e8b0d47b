/** The motor board of a KORUZA unit. It answers only status requests, so each order is judged by the position. */

import { z } from "zod";
import { clamp } from "../../core/base/clamp.js";
import type { Clock } from "../../core/base/clock.js";
import { RunError } from "../../core/base/errors.js";
import type { Direction } from "../../core/model/geometry.js";
import { onlyOneOf, portName, serialShape } from "../../core/testbed/settings/drivers.js";
import { defineDriver } from "./base/descriptor.js";
import {
  type Abilities,
  GimbalDriver,
  type Position,
  type Positioner,
  uradPerStepSchema,
  zeroSchema,
} from "./base/gimbal.js";
import { type OpenLine, RequestReply } from "./base/request-reply.js";
import { encodeKoruza, int32s, type KoruzaFields, koruzaFrames } from "./koruza-frame.js";

const settings = z
  .strictObject({
    via: z.literal("koruza"),
    ...serialShape,
    // 4096 steps to a turn of 0.8 mm, on a lever of 115.8 mm.
    azimuthUradPerStep: uradPerStepSchema.default(1.6866),
    elevationUradPerStep: uradPerStepSchema.default(1.6866),
    zero: zeroSchema,
  })
  .refine(...onlyOneOf("path", "usbSerial"));

export const koruza = defineDriver({
  settings,
  kinds: ["gimbal"],
  address: (source) => `koruza:${portName(source)}`,
  create: (source, context) =>
    new GimbalDriver(new Koruza(source, context.clock, context.buses.serial(source)), source, context),
  warning: (realKinds) =>
    realKinds.includes("attenuator")
      ? "A KORUZA's module sits at the focus of its lens, with no fibre to put an attenuator in."
      : undefined,
});

type Settings = z.output<typeof settings>;
type Steps = readonly [x: number, y: number];

const FIELD = { command: 1, reply: 2, position: 4 };
const COMMAND = { status: 1, move: 2, home: 6, restore: 7 };
const STATUS_REPLY = 1;
/** The firmware has no soft limit. Its one end switch trips just before -12500. */
const [MIN_STEPS, MAX_STEPS] = [-12_400, 12_500];
const STEPS_PER_SECOND = 1000;
const STEPS_PER_SECOND_SQUARED = 500;
/** The speed is measured over about this long. */
const SPEED_WINDOW_MS = 150;
/** Opening the port can reset the board, and a byte that comes while it boots can keep it in its bootloader. */
const BOOT_MS = 2200;
/** The count that marks a board as not homed. It is far outside the travel, so it tells a later driver the same. */
const UNHOMED_STEPS = 100_000;
/** The board takes one command at a time. */
const COMMAND_GAP_MS = 30;
const STATUS_MS = 500;
/** Enough to outlast a boot. */
const STATUS_TRIES = 6;
/** A count that has stood this long is at rest. */
const REST_MS = 1000;
const MAX_REPEATS = 3;

export function koruzaCommand(command: keyof typeof COMMAND, steps?: Steps): Uint8Array {
  const fields: KoruzaFields = new Map([[FIELD.command, Buffer.of(COMMAND[command])]]);
  if (steps) fields.set(FIELD.position, int32s(...steps, 0));
  return encodeKoruza(fields);
}

/** After a reset the board gives no position, and ignores every move, until it is told where it is. */
export function koruzaStatus(fields: KoruzaFields): Steps | "unrestored" | undefined {
  if (fields.get(FIELD.reply)?.[0] !== STATUS_REPLY) return undefined;
  const position = fields.get(FIELD.position);
  return position && position.length >= 8 ? [position.readInt32BE(0), position.readInt32BE(4)] : "unrestored";
}

const same = (a: Steps | undefined, b: Steps | undefined): boolean => a?.[0] === b?.[0] && a?.[1] === b?.[1];

class Koruza implements Positioner {
  #line!: RequestReply<KoruzaFields>;
  #steps: Steps | undefined;
  #changedAtMs = -Infinity;
  #trail: { steps: Steps; atMs: number }[] = [];
  /** Set from the start of homing to its end, since the count means nothing in between. */
  #adrift = false;
  #errand: { command: "move" | "home"; target: Steps; sentAtMs: number; repeats: number } | undefined;

  constructor(
    private readonly settings: Settings,
    private readonly clock: Clock,
    private readonly openLine: OpenLine,
  ) {}

  async connect(): Promise<Abilities> {
    this.#line = new RequestReply(this.clock, this.openLine, koruzaFrames());
    await this.#line.opened();
    await this.#pause(BOOT_MS);
    await this.#status();
    const scales = [this.settings.azimuthUradPerStep, this.settings.elevationUradPerStep].map(Math.abs);
    return {
      model: "KORUZA motor board",
      ends: [this.#direction([MIN_STEPS, MIN_STEPS]), this.#direction([MAX_STEPS, MAX_STEPS])],
      stepUrad: Math.max(...scales),
      speedUradPerS: STEPS_PER_SECOND * Math.min(...scales),
      homes: true,
    };
  }

  async locate(): Promise<Position> {
    const status = await this.#status();
    const steps = status === "unrestored" ? await this.#restore() : status;
    const nowMs = this.clock.nowMs();
    const changed = this.#steps !== undefined && status !== "unrestored" && !same(steps, this.#steps);
    if (changed) this.#changedAtMs = nowMs;
    this.#steps = steps;
    this.#trail = [...this.#trail.filter(({ atMs }) => nowMs - atMs <= SPEED_WINDOW_MS), { steps, atMs: nowMs }];
    const errand = this.#errand;
    if (errand) {
      const resting = nowMs - Math.max(this.#changedAtMs, errand.sentAtMs) >= REST_MS;
      // Homing passes through its target on the way to the end switch.
      if (same(steps, errand.target) && (errand.command === "home" ? resting : !changed)) {
        if (errand.command === "home") this.#adrift = false;
        [this.#errand, this.#changedAtMs] = [undefined, -Infinity];
      } else if (resting) {
        if (errand.repeats === MAX_REPEATS) {
          this.#errand = undefined;
          throw new RunError(`The motors on ${this.#line.address} stay short of their target. Look for a jam.`);
        }
        await this.#start(errand.command, errand.target, errand.repeats + 1);
      }
    }
    const homed = !this.#adrift && steps.every((count) => Math.abs(count) < UNHOMED_STEPS / 2);
    return { position: homed ? this.#direction(steps) : undefined, moving: this.#moving };
  }

  go({ azimuthUrad, elevationUrad }: Direction): Promise<void> {
    const { azimuthUradPerStep, elevationUradPerStep } = this.settings;
    const [x, y] = [azimuthUrad / azimuthUradPerStep, elevationUrad / elevationUradPerStep];
    return this.#start("move", [Math.round(x), Math.round(y)]);
  }

  /**
   * There is no stop command. Sent to where they are, the motors would overshoot by up to 1,000 steps and come back, so
   * they are sent to where braking ends.
   */
  async halt(): Promise<void> {
    if (!this.#steps) return;
    const [steps, errand, first, last] = [this.#steps, this.#errand, this.#trail[0], this.#trail.at(-1)];
    const seconds = last ? (last.atMs - first.atMs) / 1000 : 0;
    const [x, y] = steps.map((count, axis) => {
      const speed = seconds > 0 ? clamp((count - first.steps[axis]) / seconds, -STEPS_PER_SECOND, STEPS_PER_SECOND) : 0;
      const end = Math.round(count + (speed * Math.abs(speed)) / (2 * STEPS_PER_SECOND_SQUARED));
      // While it homes its count jumps, so no speed can be told from it.
      if (errand?.command !== "move")
        return this.#adrift || Math.abs(count) > MAX_STEPS ? count : clamp(end, MIN_STEPS, MAX_STEPS);
      const target = errand.target[axis];
      return clamp(end, Math.min(count, target), Math.max(count, target));
    });
    await this.#start("move", [x, y]);
  }

  home(): Promise<void> {
    this.#adrift = true;
    return this.#start("home", [0, 0]);
  }

  async disconnect(): Promise<void> {
    await this.#line?.close();
  }

  get #moving(): boolean {
    return this.#errand !== undefined || this.clock.nowMs() - this.#changedAtMs < REST_MS;
  }

  /** The last count still holds only if the motors were at rest when the board was reset. */
  async #restore(): Promise<Steps> {
    const [kept, interrupted] = [this.#moving ? undefined : this.#steps, this.#errand !== undefined];
    this.#steps = kept ?? [UNHOMED_STEPS, UNHOMED_STEPS];
    [this.#errand, this.#changedAtMs] = [undefined, -Infinity];
    await this.#tell(koruzaCommand("restore", this.#steps));
    const status = await this.#status();
    if (status === "unrestored") throw new RunError(`The board on ${this.#line.address} takes no position.`);
    if (interrupted) throw new RunError(`The board on ${this.#line.address} was reset during a move.`);
    return status;
  }

  #start(command: "move" | "home", target: Steps, repeats = 0): Promise<void> {
    this.#errand = { command, target, repeats, sentAtMs: this.clock.nowMs() };
    return this.#tell(koruzaCommand(command, command === "move" ? target : undefined));
  }

  #tell(frame: Uint8Array): Promise<void> {
    this.#line.tell(frame);
    return this.#pause(COMMAND_GAP_MS);
  }

  #pause(durationMs: number): Promise<void> {
    return new Promise((resolve) => this.clock.after(durationMs, resolve));
  }

  async #status(): Promise<Steps | "unrestored"> {
    const silence = `${this.#line.address} does not answer. Check its power, and stop the koruza_main service, which uses the same port.`;
    for (let tries = 1; ; tries++) {
      try {
        return await this.#line.ask(koruzaCommand("status"), koruzaStatus, { timeoutMs: STATUS_MS, silence });
      } catch (error) {
        if (tries === STATUS_TRIES) throw error;
      }
    }
  }

  #direction([x, y]: Steps): Direction {
    return { azimuthUrad: x * this.settings.azimuthUradPerStep, elevationUrad: y * this.settings.elevationUradPerStep };
  }
}
