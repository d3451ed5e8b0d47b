/** A variable optical attenuator that speaks the SCPI of Keysight's N775x and N776x. */

import { z } from "zod";
import type { Clock } from "../../core/base/clock.js";
import { RunError } from "../../core/base/errors.js";
import { AttenuatorDriver } from "./base/attenuator.js";
import { defineDriver, hostSchema, portSchema } from "./base/descriptor.js";
import { numberFrom, type OpenLine, RequestReply, textLines } from "./base/request-reply.js";

const settings = z.strictObject({
  via: z.literal("scpi"),
  host: hostSchema.describe("The instrument's name or address"),
  port: portSchema.default(5025).describe("Its TCP port"),
  channel: z.int().min(1).max(99).default(1).describe("Of an instrument that has several"),
  maxLossDb: z
    .number()
    .positive()
    .max(200)
    .default(45)
    .describe("The most that it is set to, if its own limit is not lower"),
});

export const scpi = defineDriver({
  settings,
  kinds: ["attenuator"],
  address: ({ host, port, channel }) => `scpi:${host}:${port}/${channel}`,
  create: (source, { wavelengthNm, clock, buses }) =>
    new ScpiAttenuator({ ...source, wavelengthNm }, clock, buses.tcp(source)),
});

type ScpiSettings = z.output<typeof settings> & { wavelengthNm: number };

class ScpiAttenuator extends AttenuatorDriver {
  #line!: RequestReply<string>;
  /** The instrument's attenuation is its filter's plus this stored number, which dims nothing. */
  #offsetDb = 0;
  #prepared = false;

  constructor(
    private readonly settings: ScpiSettings,
    clock: Clock,
    private readonly openLine: OpenLine,
  ) {
    super(clock);
  }

  protected async connect(): Promise<string> {
    const { channel, maxLossDb } = this.settings;
    this.#line = new RequestReply(this.clock, this.openLine, textLines());
    await this.#line.opened();
    this.#line.tell("*CLS\n");
    const [maker, model = ""] = (await this.#query("*IDN?")).split(",");
    this.#offsetDb = await this.#number(`:INP${channel}:OFFS?`);
    this.maxLossDb = Math.min(maxLossDb, (await this.#number(`:INP${channel}:ATT? MAX`)) - this.#offsetDb);
    return `${maker.split(" ")[0]} ${model}`;
  }

  /** Nothing is changed before the first order, and the shutter opens only once the attenuation is set. */
  protected async attenuate(lossDb: number): Promise<void> {
    const { channel, wavelengthNm } = this.settings;
    if (!this.#prepared) {
      await this.#order(`:OUTP${channel}:POW:CONTR 0`);
      await this.#order(`:INP${channel}:WAV ${wavelengthNm} NM`);
      // The stored speed may be as low as 0.1 dB/s.
      await this.#order(`:INP${channel}:ATT:SPE MAX`);
    }
    await this.#order(`:INP${channel}:ATT ${(lossDb + this.#offsetDb).toFixed(3)}`);
    if (!this.#prepared) await this.#order(`:OUTP${channel}:STAT 1`);
    this.#prepared = true;
  }

  protected async measure(): Promise<number> {
    const { channel } = this.settings;
    if ((await this.#number(`:OUTP${channel}:STAT?`)) !== 1) return this.maxLossDb;
    return Math.max(0, (await this.#number(`:INP${channel}:ATT?`)) - this.#offsetDb);
  }

  protected async hangUp(): Promise<void> {
    this.#prepared = false;
    await this.#line?.close();
  }

  async #number(query: string): Promise<number> {
    return numberFrom(await this.#query(query), this.#line.address);
  }

  /** Only queries are answered, so the error queue has to say whether an order was taken. */
  async #order(command: string): Promise<void> {
    const error = await this.#query(`${command}\nSYST:ERR?`);
    if (Number.parseInt(error, 10) !== 0) throw new RunError(`${this.#line.address} refused ${command}: ${error}`);
  }

  #query(query: string): Promise<string> {
    return this.#line.ask(`${query}\n`, (line) => line);
  }
}
