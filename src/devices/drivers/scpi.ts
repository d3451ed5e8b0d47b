/** A variable optical attenuator that speaks the SCPI of Keysight's N775x and N776x. */

import { z } from "zod";
import type { Clock } from "../../core/base/clock.js";
import { RunError } from "../../core/base/errors.js";
import type { AttenuatorHardware } from "../hardware.js";
import { defineDriver, hostSchema, portSchema } from "./base/descriptor.js";
import { Driver } from "./base/driver.js";
import { numberFrom, type OpenLine, RequestReply, textLines } from "./base/request-reply.js";

const settings = z.strictObject({
  via: z.literal("scpi"),
  host: hostSchema,
  port: portSchema.default(5025),
  channel: z.int().min(1).max(99).default(1),
  maxLossDb: z.number().positive().max(200).default(45),
});

export const scpi = defineDriver({
  settings,
  kinds: ["attenuator"],
  address: ({ host, port, channel }) => `scpi:${host}:${port}/${channel}`,
  create: (source, { wavelengthNm, clock, buses }) =>
    new ScpiAttenuator({ ...source, wavelengthNm }, clock, buses.tcp(source)),
});

type ScpiSettings = z.output<typeof settings> & { wavelengthNm: number };

class ScpiAttenuator extends Driver implements AttenuatorHardware {
  readonly kind = "attenuator";
  readonly active = false;
  readonly maxLossDb: number;
  #line!: RequestReply<string>;
  #orderedDb: number | undefined;
  #lossDb = 0;
  #prepared = false;

  constructor(
    private readonly settings: ScpiSettings,
    clock: Clock,
    private readonly openLine: OpenLine,
  ) {
    super(clock);
    this.maxLossDb = settings.maxLossDb;
  }

  setLoss(lossDb: number): void {
    this.#orderedDb = lossDb;
    this.wake();
  }

  read(): { lossDb: number; fault: boolean } {
    return { lossDb: this.#lossDb, fault: this.fault };
  }

  protected get busy(): boolean {
    return this.#orderedDb !== undefined;
  }

  protected summary(): string {
    return this.#lossDb.toFixed(2);
  }

  protected async connect(): Promise<string> {
    this.#line = new RequestReply(this.clock, this.openLine, textLines());
    await this.#line.opened();
    this.#line.tell("*CLS\n");
    const [maker, model = ""] = (await this.#query("*IDN?")).split(",");
    return `${maker.split(" ")[0]} ${model}`;
  }

  protected async poll(): Promise<undefined> {
    const { channel, wavelengthNm } = this.settings;
    const lossDb = this.#orderedDb;
    this.#orderedDb = undefined;
    if (lossDb !== undefined) {
      // Nothing is changed before the first order, and the shutter opens only once the attenuation is set.
      const first = !this.#prepared;
      if (first) await this.#order(`:OUTP${channel}:POW:CONTR 0`);
      if (first) await this.#order(`:INP${channel}:WAV ${wavelengthNm} NM`);
      await this.#order(`:INP${channel}:ATT ${lossDb.toFixed(2)}`);
      if (first) await this.#order(`:OUTP${channel}:STAT 1`);
      this.#prepared = true;
    }
    const number = async (query: string): Promise<number> => numberFrom(await this.#query(query), this.#line.address);
    const open = (await number(`:OUTP${channel}:STAT?`)) === 1;
    this.#lossDb = open ? Math.max(0, await number(`:INP${channel}:ATT?`)) : this.maxLossDb;
    return undefined;
  }

  protected async disconnect(): Promise<void> {
    [this.#orderedDb, this.#prepared] = [undefined, false];
    await this.#line?.close();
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
