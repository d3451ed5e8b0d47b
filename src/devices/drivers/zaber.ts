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
import { ANSWER_MS, numberFrom, type OpenLine, RequestReply, textLines } from "./base/request-reply.js";

const axisSchema = z.strictObject({
  device: z.int().min(1).max(99).default(1).describe("The stage's address on the chain"),
  axis: z.int().min(1).max(9).default(1).describe("The axis of that device"),
  uradPerStep: uradPerStepSchema,
});

const settings = z
  .strictObject({
    via: z.literal("zaber"),
    ...serialShape,
    host: hostSchema.optional().describe("In place of a serial port: a controller on the network"),
    port: portSchema.default(55_550).describe("Its TCP port"),
    azimuth: axisSchema.describe("The stage that turns"),
    elevation: axisSchema.describe("The stage that tilts"),
    zero: zeroSchema,
    homeBeyondTravel: z.boolean().default(false).describe("Lets homing turn an axis further than its `travel` is wide"),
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
    return new GimbalDriver(new Zaber(source, clock, line), source, context);
  },
});

type Settings = z.output<typeof settings>;
type Axis = Settings["azimuth"];

interface Reply {
  device: number;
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
/** Encoder error, stall and limit error. Each stays until `warnings clear`, and leaves the count in doubt. */
const LATCHED = ["FQ", "FS", "FE"];
/** How long one of those is a fault. From then on it is only a lost home, so that an order to home can clear it. */
const LATCHED_FAULT_MS = 5000;
/** Time enough for every device of a chain to answer. */
const ROLL_CALL_MS = 250;

export function zaberChecksum(body: string): string {
  const sum = Buffer.from(body, "latin1").reduce((total, byte) => total + byte, 0);
  return (-sum & 0xff).toString(16).toUpperCase().padStart(2, "0");
}

class Zaber implements Positioner {
  #line!: RequestReply<string>;
  #lastId = 0;
  readonly #axes: readonly Axis[];
  #unreferenced: Axis[] = [];
  /** Those whose fault was cleared for a homing that has not ended. The device itself would trust their count. */
  readonly #doubted = new Set<Axis>();
  /** Those seen at rest, or that have taken a stop, since the last order. A second stop would halt a braking one dead. */
  readonly #stopped = new Set<Axis>();
  #homing = false;
  /** A flag that is there at the first look is an earlier run's, which told of it. */
  #located = false;
  readonly #latchedAtMs = new Map<Axis, number>();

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
    await this.#refuseTwins();
    const { data: deviceId } = await this.#order({ ...this.settings.azimuth, axis: 0 }, "get device.id");
    const { azimuthUrad, elevationUrad } = await this.#setting("maxspeed");
    return {
      model: `Zaber ${deviceId}`,
      ends: [await this.#setting("limit.min"), await this.#setting("limit.max")],
      stepUrad: Math.max(...this.#axes.map((axis) => Math.abs(axis.uradPerStep))),
      speedUradPerS: Math.min(Math.abs(azimuthUrad), Math.abs(elevationUrad)) / SPEED_SCALE,
      homes: true,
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
      if (!busy) this.#stopped.add(axis);
      // A reply shows only the most urgent flag, which may hide the want of a reference.
      const flags = flag === "--" ? [] : [flag, ...(await this.#order(axis, "warnings")).data.split(" ").slice(1)];
      if (this.#homing && !busy) this.#doubted.delete(axis);
      const lost = flags.some((name) => [...NO_REFERENCE, ...LATCHED].includes(name));
      if (lost || this.#doubted.has(axis)) this.#unreferenced.push(axis);
      fault = this.#faultOf(axis, flags) ?? fault;
    }
    this.#located = true;
    const [azimuthUrad, elevationUrad] = angles;
    if (this.#unreferenced.length === 0) return { position: { azimuthUrad, elevationUrad }, moving, fault };
    const [azimuthSeeks, elevationSeeks] = this.#axes.map((axis) => this.#unreferenced.includes(axis));
    const counts = { ...(azimuthSeeks && { azimuthUrad }), ...(elevationSeeks && { elevationUrad }) };
    return { position: undefined, counts, moving, fault };
  }

  async go(target: Direction): Promise<void> {
    const { azimuth, elevation } = this.settings;
    this.#stopped.clear();
    await this.#order(azimuth, `move abs ${Math.round(target.azimuthUrad / azimuth.uradPerStep)}`);
    await this.#order(elevation, `move abs ${Math.round(target.elevationUrad / elevation.uradPerStep)}`);
  }

  async halt(): Promise<void> {
    this.#homing = false;
    await this.#stop(this.#axes, ANSWER_MS);
  }

  async home(): Promise<void> {
    this.#stopped.clear();
    for (const axis of this.#unreferenced) {
      if (this.#latchedAtMs.delete(axis)) {
        this.#doubted.add(axis);
        await this.#order(axis, "warnings clear");
      }
      await this.#order(axis, "home");
    }
    this.#homing = true;
  }

  async disconnect(): Promise<void> {
    this.#homing = false;
    if (!this.#line) return;
    // While one stage is silent no connection succeeds, so nothing else would watch or stop the other.
    const axes = this.#axes.filter((axis) => !this.#stopped.has(axis));
    if (axes.length > 0) await this.#stop(axes, ROLL_CALL_MS).catch(() => {});
    await this.#line.close();
  }

  /** Every stop leaves before any reply is awaited, so that no axis's silence or rejection keeps it from another. */
  async #stop(axes: readonly Axis[], timeoutMs: number): Promise<void> {
    const questions = new Map(axes.map((axis) => [axis, this.#question(axis, "stop")]));
    const requests = [...questions.values()].map(([request]) => request).join("");
    const takeAll = (line: string): true | undefined => {
      for (const [axis, [, take]] of questions) {
        const reply = take(line);
        if (reply) questions.delete(axis);
        if (reply && !reply.rejected) this.#stopped.add(axis);
      }
      return questions.size === 0 || undefined;
    };
    const silence = (): string => this.#silenceOf([...questions.keys()][0]);
    await this.#line.ask(requests, takeAll, { timeoutMs, silence });
  }

  /** New devices all have the address 1, and would all obey its orders. */
  async #refuseTwins(): Promise<void> {
    const [request, take] = this.#question({ device: 0, axis: 0 }, "get device.id");
    const devices = (await this.#line.collect(request, take, ROLL_CALL_MS)).map(({ device }) => device);
    const twin = devices.find(
      (device, index) => devices.indexOf(device) < index && this.#axes.some((axis) => axis.device === device),
    );
    if (twin === undefined) return;
    throw new RunError(
      `Several devices on ${this.#line.address} have the address ${twin}, as new ones do. Send them /renumber once, from a serial terminal or Zaber Launcher.`,
    );
  }

  /** Why an axis cannot be used. */
  #faultOf(axis: Axis, flags: readonly string[]): string | undefined {
    const [nowMs, latched] = [this.clock.nowMs(), flags.find((flag) => LATCHED.includes(flag))];
    const sinceMs = this.#latchedAtMs.get(axis) ?? (this.#located ? nowMs : -Infinity);
    if (latched) this.#latchedAtMs.set(axis, sinceMs);
    else this.#latchedAtMs.delete(axis);
    const lasting = flags.find((flag) => flag.startsWith("F") && !LATCHED.includes(flag));
    if (lasting) return `${this.#nameOf(axis)} reports the fault ${lasting}. Remove its cause.`;
    if (!latched || nowMs - sinceMs >= LATCHED_FAULT_MS) return undefined;
    return `${this.#nameOf(axis)} reports the fault ${latched}, and may have lost steps. Remove its cause, then home it.`;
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

  #ask(axis: Axis, words: string): Promise<Reply> {
    return this.#line.ask(...this.#question(axis, words), { silence: this.#silenceOf(axis) });
  }

  #silenceOf({ device }: Axis): string {
    return `Device ${device} on ${this.#line.address} does not answer. Check its power, its cable and its address.`;
  }

  /** The message id tells the reply from alerts, info lines and late replies. Device 0 is every device. */
  #question(
    { device, axis }: Pick<Axis, "device" | "axis">,
    words: string,
  ): [string, (line: string) => Reply | undefined] {
    this.#lastId = (this.#lastId + 1) % 100;
    const id = String(this.#lastId).padStart(2, "0");
    const body = `${device} ${axis} ${id} ${words}`;
    const take = (line: string): Reply | undefined => {
      const [, checked, from, , echo, verdict, state, flag, data, checksum] = REPLY.exec(line) ?? [];
      if (echo !== id || (device !== 0 && Number(from) !== device)) return undefined;
      if (checksum && checksum.toUpperCase() !== zaberChecksum(checked)) return undefined;
      return { device: Number(from), rejected: verdict === "RJ", busy: state === "BUSY", flag, data };
    };
    return [`/${body}:${zaberChecksum(body)}\n`, take];
  }

  #nameOf({ device, axis }: Axis): string {
    return `Device ${device}, axis ${axis} on ${this.#line.address}`;
  }
}
