/** Any rotator behind Hamlib's `rotctld`, version 4 or later. It reads back to 0.01° at best, and never says that it moves. */

import { z } from "zod";
import type { Clock } from "../../core/base/clock.js";
import { RunError } from "../../core/base/errors.js";
import { type Direction, URAD_PER_DEGREE } from "../../core/model/geometry.js";
import { defineDriver, hostSchema, portSchema } from "./base/descriptor.js";
import { type Abilities, GimbalDriver, type Position, type Positioner, zeroSchema } from "./base/gimbal.js";
import { numberFrom, type OpenLine, RequestReply, textLines } from "./base/request-reply.js";
import { RestDetector } from "./base/rest-detector.js";

const settings = z.strictObject({
  via: z.literal("rotctld"),
  host: hostSchema.default("127.0.0.1").describe("Where rotctld runs"),
  port: portSchema.default(4533).describe("Its TCP port"),
  speedDegPerS: z.number().min(0.01).max(1000).default(6).describe("How fast the rotator turns"),
  stepDeg: z
    .number()
    .min(0.01)
    .max(10)
    .default(0.01)
    .describe("The smallest move that the rotator makes, if that is more than its protocol allows"),
  zero: zeroSchema,
});

export const rotctld = defineDriver({
  settings,
  kinds: ["gimbal"],
  address: ({ host, port }) => `rotctld:${host}:${port}`,
  create: (source, context) =>
    new GimbalDriver(new Rotctld(source, context.clock, context.buses.tcp(source)), source, context),
});

type Settings = z.output<typeof settings>;

const ERRORS: Record<string, string> = {
  "-1": "an invalid value",
  "-4": "a command that this rotator lacks",
  "-5": "a rotator that does not answer",
  "-6": "an I/O error",
  "-8": "a protocol error",
  "-9": "a refusal by the rotator",
  "-11": "a function that is not available",
  "-21": "a travel limit",
};
/**
 * What Hamlib's back ends do not tell, by the hundreds of their model numbers. Easycomm moves in tenths of a degree and
 * GS-232 in whole ones. GS-232 offers azimuths down to -180° but adds 360° to them, and so goes the long way round.
 */
const BACK_ENDS: Record<number, { stepDeg: number; minAzimuthDeg?: number }> = {
  2: { stepDeg: 0.1 },
  6: { stepDeg: 1, minAzimuthDeg: 0 },
};
const READBACK_DEG = 0.01;
/** The lines of `\dump_state`. Before Hamlib 4.5.1 they have no names, and no `done` follows them. */
const STATE = ["version", "model", "min_az", "max_az", "min_el", "max_el", "south_zero"];

class Rotctld implements Positioner {
  #line!: RequestReply<string>;
  #rest!: RestDetector;
  #gridDeg = READBACK_DEG;
  /** From an order to move until it is seen at rest or takes a stop, even across connections. */
  #underWay = false;

  constructor(
    private readonly settings: Settings,
    private readonly clock: Clock,
    private readonly openLine: OpenLine,
  ) {}

  async connect(): Promise<Abilities> {
    this.#line = new RequestReply(this.clock, this.openLine, textLines());
    await this.#line.opened();
    const state = await this.#state();
    const backEnd = BACK_ENDS[Math.floor(Number(state.get("model")) / 100)];
    const [min, max] = ["min", "max"].map((side) => this.#direction(state.get(`${side}_az`), state.get(`${side}_el`)));
    const azimuthUrad = Math.max(min.azimuthUrad, (backEnd?.minAzimuthDeg ?? -Infinity) * URAD_PER_DEGREE);
    this.#gridDeg = backEnd?.stepDeg ?? READBACK_DEG;
    const stepDeg = Math.max(this.settings.stepDeg, this.#gridDeg);
    const [stepUrad, speedUradPerS] = [stepDeg * URAD_PER_DEGREE, this.settings.speedDegPerS * URAD_PER_DEGREE];
    this.#rest = new RestDetector(this.clock, stepUrad, speedUradPerS);
    // One reading cannot show that it still turns.
    await this.#haltIfUnderWay();
    return {
      model: await this.#line.ask("_\n", (line) => (/^(RPRT|None)/.test(line) ? "Hamlib" : `Hamlib ${line}`)),
      ends: [{ ...min, azimuthUrad }, max],
      stepUrad,
      speedUradPerS,
    };
  }

  async locate(): Promise<Position> {
    const [, azimuth, elevation] = /Azimuth: (.*?);Elevation: (.*?);/.exec(await this.#order("p", "get_pos")) ?? [];
    const position = this.#direction(azimuth, elevation);
    const moving = this.#rest.isMoving(position);
    this.#underWay &&= moving;
    return { position, moving };
  }

  async go({ azimuthUrad, elevationUrad }: Direction): Promise<void> {
    // What its protocol can say, so that what is read back is where it points.
    const [azimuth, elevation] = [azimuthUrad, elevationUrad].map((urad) =>
      (Math.round(urad / URAD_PER_DEGREE / this.#gridDeg) * this.#gridDeg).toFixed(2),
    );
    this.#underWay = true;
    await this.#order(`P ${azimuth} ${elevation}`, "set_pos");
    this.#rest.sent(this.#direction(azimuth, elevation));
  }

  async halt(): Promise<void> {
    this.#rest.halted();
    await this.#order("S", "stop");
    this.#underWay = false;
  }

  async disconnect(): Promise<void> {
    // A rotator that cannot be read may well take a stop.
    await this.#haltIfUnderWay();
    await this.#line?.close();
  }

  /** A stop that fails is tried again at the next opening or closing of the line. */
  async #haltIfUnderWay(): Promise<void> {
    if (this.#underWay) await this.halt().catch(() => {});
  }

  #state(): Promise<Map<string, string>> {
    const state = new Map<string, string>();
    let named = false;
    return this.#line.ask("\\dump_state\n", (line) => {
      named ||= line.includes("=");
      const [key, value] = named ? line.split("=") : [STATE[state.size], line];
      state.set(key, value);
      return (named ? line === "done" : state.size === STATE.length) ? state : undefined;
    });
  }

  /** A leading `;` asks for the answer on one line that names the command and ends with its result. */
  async #order(command: string, name: string): Promise<string> {
    const answer = await this.#line.ask(`;${command}\n`, (line) =>
      line.startsWith(`${name}:`) || line.startsWith("RPRT") ? line : undefined,
    );
    const code = /RPRT (-?\d+)$/.exec(answer)?.[1] ?? "nothing";
    if (code === "0") return answer;
    throw new RunError(`rotctld at ${this.#line.address} answered ${name} with ${ERRORS[code] ?? `error ${code}`}.`);
  }

  #direction(azimuthDeg = "", elevationDeg = ""): Direction {
    const urad = (degrees: string): number => numberFrom(degrees, this.#line.address) * URAD_PER_DEGREE;
    return { azimuthUrad: urad(azimuthDeg), elevationUrad: urad(elevationDeg) };
  }
}
