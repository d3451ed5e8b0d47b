/** Two Zaber rotary axes, on one controller or on a daisy chain, by the ASCII protocol. */

import { z } from "zod";
import type { Clock } from "../../core/base/clock.js";
import { RunError } from "../../core/base/errors.js";
import type { Direction } from "../../core/model/geometry.js";
import { onlyOneOf, portName, serialShape } from "../../core/testbed/settings/drivers.js";
import { defineDriver, hostSchema, portSchema } from "./base/descriptor.js";
import {
  type Abilities,
  GimbalDriver,
  type Position,
  type Positioner,
  uradPerStepSchema,
  zeroSchema,
} from "./base/gimbal.js";
import { numberFrom, type OpenLine, RequestReply, textLines } from "./base/request-reply.js";

const axisSchema = z.strictObject({
  device: z.int().min(1).max(99).default(1),
  axis: z.int().min(1).max(9).default(1),
  uradPerStep: uradPerStepSchema,
});

const settings = z
  .strictObject({
    via: z.literal("zaber"),
    ...serialShape,
    host: hostSchema.optional(),
    port: portSchema.default(55_550),
    azimuth: axisSchema,
    elevation: axisSchema,
    zero: zeroSchema,
  })
  .refine(...onlyOneOf("path", "usbSerial", "host"))
  .refine(
    ({ azimuth, elevation }) => azimuth.device !== elevation.device || azimuth.axis !== elevation.axis,
    "names one axis for both azimuth and elevation. Give each its own device or axis",
  );

export const zaber = defineDriver({
  settings,
  kinds: ["gimbal"],
  address: ({ host, port, azimuth, ...serial }) =>
    `zaber:${host === undefined ? portName(serial) : `${host}:${port}/${azimuth.device}.${azimuth.axis}`}`,
  create(source, context) {
    const [{ host, port }, { buses, clock }] = [source, context];
    const line = host === undefined ? buses.serial(source) : buses.tcp({ host, port });
    return new GimbalDriver(new Zaber(source, clock, line), source.zero, context);
  },
});

type Settings = z.output<typeof settings>;
type Axis = Settings["azimuth"];

interface Reply {
  rejected: boolean;
  busy: boolean;
  /** The most urgent warning, or `--`. */
  flag: string;
  data: string;
}

const REPLY = /^@((\d\d) (\d) (\d\d) (OK|RJ) (IDLE|BUSY) (\S\S) ([^:]*))(?::([0-9A-Fa-f]{2}))?$/;
/** `maxspeed` is this many times the microsteps in a second. */
const SPEED_SCALE = 1.6384;
const NO_REFERENCE = ["WR", "WH"];

export function zaberChecksum(body: string): string {
  const sum = Buffer.from(body, "latin1").reduce((total, byte) => total + byte, 0);
  return (-sum & 0xff).toString(16).toUpperCase().padStart(2, "0");
}

class Zaber implements Positioner {
  #line!: RequestReply<string>;
  #lastId = 0;
  readonly #axes: readonly Axis[];
  #unreferenced: Axis[] = [];

  constructor(
    private readonly settings: Settings,
    private readonly clock: Clock,
    private readonly openLine: OpenLine,
  ) {
    this.#axes = [settings.azimuth, settings.elevation];
  }

  async connect(): Promise<Abilities> {
    this.#line = new RequestReply(this.clock, this.openLine, textLines());
    await this.#line.opened();
    const { data: deviceId } = await this.#order({ ...this.settings.azimuth, axis: 0 }, "get device.id");
    const { azimuthUrad, elevationUrad } = await this.#setting("maxspeed");
    return {
      model: `Zaber ${deviceId}`,
      ends: [await this.#setting("limit.min"), await this.#setting("limit.max")],
      stepUrad: Math.max(...this.#axes.map((axis) => Math.abs(axis.uradPerStep))),
      speedUradPerS: Math.min(Math.abs(azimuthUrad), Math.abs(elevationUrad)) / SPEED_SCALE,
    };
  }

  async locate(): Promise<Position> {
    const angles: number[] = [];
    let moving = false;
    let fault: string | undefined;
    this.#unreferenced = [];
    for (const axis of this.#axes) {
      const { busy, flag, data } = await this.#order(axis, "get pos");
      angles.push(numberFrom(data, this.#nameOf(axis)) * axis.uradPerStep);
      moving ||= busy;
      // A reply shows only the most urgent flag, which may hide the want of a reference.
      const flags = flag === "--" ? [] : [flag, ...(await this.#order(axis, "warnings")).data.split(" ").slice(1)];
      if (flags.some((name) => NO_REFERENCE.includes(name))) this.#unreferenced.push(axis);
      if (flag.startsWith("F")) {
        fault ??= `${this.#nameOf(axis)} reports the fault ${flag}. Remove its cause, then switch the device off and on.`;
      }
    }
    const position = { azimuthUrad: angles[0], elevationUrad: angles[1] };
    return { position: this.#unreferenced.length > 0 ? undefined : position, moving, fault };
  }

  async go(target: Direction): Promise<void> {
    const { azimuth, elevation } = this.settings;
    await this.#order(azimuth, `move abs ${Math.round(target.azimuthUrad / azimuth.uradPerStep)}`);
    await this.#order(elevation, `move abs ${Math.round(target.elevationUrad / elevation.uradPerStep)}`);
  }

  async halt(): Promise<void> {
    // A rejection by one axis must not keep the stop from the other.
    for (const axis of this.#axes) await this.#ask(axis, "stop");
  }

  async home(): Promise<void> {
    for (const axis of this.#unreferenced) await this.#order(axis, "home");
  }

  async disconnect(): Promise<void> {
    await this.#line?.close();
  }

  async #setting(name: string): Promise<Direction> {
    const urad = async (axis: Axis): Promise<number> =>
      numberFrom((await this.#order(axis, `get ${name}`)).data, this.#nameOf(axis)) * axis.uradPerStep;
    return { azimuthUrad: await urad(this.settings.azimuth), elevationUrad: await urad(this.settings.elevation) };
  }

  async #order(axis: Axis, words: string): Promise<Reply> {
    const reply = await this.#ask(axis, words);
    if (reply.rejected) throw new RunError(`${this.#nameOf(axis)} rejected "${words}" with ${reply.data}.`);
    return reply;
  }

  /** The message id tells the reply from alerts, info lines and late replies. */
  #ask({ device, axis }: Axis, words: string): Promise<Reply> {
    this.#lastId = (this.#lastId + 1) % 100;
    const id = String(this.#lastId).padStart(2, "0");
    const body = `${device} ${axis} ${id} ${words}`;
    return this.#line.ask(`/${body}:${zaberChecksum(body)}\n`, (line) => {
      const [, checked, fromDevice, , echo, verdict, state, flag, data, checksum] = REPLY.exec(line) ?? [];
      if (echo !== id || Number(fromDevice) !== device) return undefined;
      if (checksum && checksum.toUpperCase() !== zaberChecksum(checked)) return undefined;
      return { rejected: verdict === "RJ", busy: state === "BUSY", flag, data };
    });
  }

  #nameOf({ device, axis }: Axis): string {
    return `Device ${device}, axis ${axis} on ${this.#line.address}`;
  }
}
