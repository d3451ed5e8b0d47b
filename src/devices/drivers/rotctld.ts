/** Any rotator behind Hamlib's `rotctld`, version 4 or later. It reads back to 0.01°, and never says that it moves. */

import { z } from "zod";
import type { Clock } from "../../core/base/clock.js";
import { RunError } from "../../core/base/errors.js";
import { type Direction, separationUrad, URAD_PER_DEGREE } from "../../core/model/geometry.js";
import { defineDriver, hostSchema, portSchema } from "./base/descriptor.js";
import { type Abilities, GimbalDriver, type Position, type Positioner, zeroSchema } from "./base/gimbal.js";
import { numberFrom, type OpenLine, RequestReply, textLines } from "./base/request-reply.js";

const settings = z.strictObject({
  via: z.literal("rotctld"),
  host: hostSchema.default("127.0.0.1"),
  port: portSchema.default(4533),
  speedDegPerS: z.number().min(0.01).max(1000).default(6).describe("How fast the rotator turns"),
  stepDeg: z.number().min(0.01).max(10).default(0.01).describe("The smallest move that the rotator makes"),
  zero: zeroSchema,
});

export const rotctld = defineDriver({
  settings,
  kinds: ["gimbal"],
  address: ({ host, port }) => `rotctld:${host}:${port}`,
  create: (source, context) =>
    new GimbalDriver(new Rotctld(source, context.clock, context.buses.tcp(source)), source.zero, context),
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
/** How long a reading must stand for the rotator to be at rest: on its target, and short of it. */
const ARRIVED_MS = 100;
const STOPPED_MS = 1000;

class Rotctld implements Positioner {
  #line!: RequestReply<string>;
  #position: Direction | undefined;
  #target: Direction | undefined;
  #stirredAtMs = -Infinity;

  constructor(
    private readonly settings: Settings,
    private readonly clock: Clock,
    private readonly openLine: OpenLine,
  ) {}

  async connect(): Promise<Abilities> {
    this.#line = new RequestReply(this.clock, this.openLine, textLines());
    await this.#line.opened();
    const state = new Map<string, string>();
    await this.#line.ask("\\dump_state\n", (line) => {
      const [key, value] = line.split("=");
      state.set(key, value);
      return line === "done" || undefined;
    });
    const end = (side: string): Direction => this.#direction(state.get(`${side}_az`), state.get(`${side}_el`));
    return {
      model: await this.#line.ask("_\n", (line) => (line.startsWith("RPRT") ? "Hamlib" : `Hamlib ${line}`)),
      ends: [end("min"), end("max")],
      stepUrad: this.settings.stepDeg * URAD_PER_DEGREE,
      speedUradPerS: this.settings.speedDegPerS * URAD_PER_DEGREE,
    };
  }

  async locate(): Promise<Position> {
    const [, azimuth, elevation] = /Azimuth: (.*?);Elevation: (.*?);/.exec(await this.#order("p", "get_pos")) ?? [];
    const position = this.#direction(azimuth, elevation);
    const stepUrad = this.settings.stepDeg * URAD_PER_DEGREE;
    const near = (other: Direction): boolean => separationUrad(position, other) < 0.75 * stepUrad;
    const nowMs = this.clock.nowMs();
    // Measured from the last place that counted, so that neither a flickering digit nor a slow creep misleads.
    if (this.#position && !near(this.#position)) this.#stirredAtMs = nowMs;
    if (!this.#position || !near(this.#position)) this.#position = position;
    const moving = nowMs - this.#stirredAtMs < (this.#target && near(this.#target) ? ARRIVED_MS : STOPPED_MS);
    return { position, moving };
  }

  async go({ azimuthUrad, elevationUrad }: Direction): Promise<void> {
    // Whole hundredths, so that what is read back is where it points.
    const [azimuth, elevation] = [azimuthUrad, elevationUrad].map((urad) =>
      (Math.round((100 * urad) / URAD_PER_DEGREE) / 100).toFixed(2),
    );
    await this.#order(`P ${azimuth} ${elevation}`, "set_pos");
    [this.#target, this.#stirredAtMs] = [this.#direction(azimuth, elevation), this.clock.nowMs()];
  }

  async halt(): Promise<void> {
    this.#target = undefined;
    await this.#order("S", "stop");
  }

  async disconnect(): Promise<void> {
    await this.#line?.close();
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
