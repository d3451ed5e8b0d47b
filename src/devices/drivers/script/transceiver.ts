/** A script's `beam` and `power`, and its lock, rate, channel and angle sensor if it has them. */
import { z } from "zod";
import type { TransceiverHardware, TransceiverReading } from "../../hardware.js";
import type { DriverContext, LineRate } from "../base/descriptor.js";
import { Driver, IDLE_POLL_MS } from "../base/driver.js";
import type { ScriptProcess } from "./process.js";

const dbmSchema = z.number().min(-200).max(60);
const uradSchema = z.number().min(-1e6).max(1e6);
const abilitiesSchema = z.object({
  floor_dbm: dbmSchema,
  lag_ms: z.number().min(0).max(5000).default(0),
  channels: z.int().min(1).max(1000).default(1),
  sensor_view_urad: uradSchema.positive().optional(),
  mirror_range_urad: uradSchema.positive().optional(),
});

type Measured = Pick<TransceiverReading, "lock" | "powerDbm" | "spot" | "mirrorHolds">;
type Setting = { beam: boolean; rate: LineRate; channel: number };

export class ScriptTransceiver extends Driver implements TransceiverHardware {
  readonly kind = "transceiver";
  readonly ratesKbps: readonly number[];
  channels = 1;
  floorDbm = 0;
  lagMs = 0;
  sensorViewUrad: number | undefined;
  mirrorRangeUrad: number | undefined;
  readonly #rates: readonly LineRate[];
  readonly #wanted: Setting;
  /** What this run of the script has confirmed. */
  #confirmed: Partial<Setting> = {};
  #measured: Measured = { lock: false };
  #everLit = false;
  #shareKbps = 0;

  constructor(
    private readonly script: ScriptProcess,
    { clock, rates }: DriverContext,
  ) {
    super(clock);
    this.#rates = rates;
    this.ratesKbps = rates.map(({ kbps }) => kbps);
    this.#wanted = { beam: false, rate: rates[0], channel: 0 };
  }

  setBeam(on: boolean): void {
    this.#everLit ||= on;
    this.#want({ beam: on });
  }

  setChannel(channel: number): void {
    this.#want({ channel });
  }

  setRate(kbps: number): void {
    this.#want({ rate: this.#rates[this.ratesKbps.indexOf(kbps)] });
  }

  setShare(kbps: number): void {
    this.#shareKbps = kbps;
  }

  read(): TransceiverReading {
    const { rate = this.#wanted.rate, channel = this.#wanted.channel } = this.#confirmed;
    const [beam, shareKbps] = [this.#mayBeLit, this.#shareKbps];
    const { pending, lateMs, fault } = this;
    return { ...this.#measured, beam, channel, rateKbps: rate.kbps, shareKbps, pending, lateMs, fault };
  }

  get active(): boolean {
    return this.#everLit && this.#mayBeLit;
  }

  protected get busy(): boolean {
    return (["beam", "rate", "channel"] as const).some((key) => this.#wanted[key] !== this.#confirmed[key]);
  }

  protected summary(): string {
    const { beam, lock, rateKbps, channel, pending } = this.read();
    return `${beam} ${lock} ${rateKbps} ${channel} ${pending}`;
  }

  protected async connect(): Promise<string> {
    const { script } = this;
    const said = await script.start("transceiver", ["beam", "power"], abilitiesSchema);
    const needs: [boolean, string][] = [
      [this.#rates.length > 1 && !script.has("set_rate"), "has no function set_rate. Give its one rate as rateGbps"],
      [said.channels > 1 && !script.has("set_channel"), "has several channels, but no function set_channel"],
      [
        script.has("spot") !== (said.sensor_view_urad !== undefined),
        "needs both spot and sensor_view_urad, or neither",
      ],
      [
        script.has("mirror_holds") !== (said.mirror_range_urad !== undefined),
        "needs both mirror_holds and mirror_range_urad, or neither",
      ],
      [script.has("mirror_holds") && !script.has("spot"), "has mirror_holds, but no function spot to say on what"],
    ];
    for (const [unmet, what] of needs) if (unmet) throw script.fault(what);
    [this.channels, this.floorDbm, this.lagMs] = [said.channels, said.floor_dbm, said.lag_ms + IDLE_POLL_MS];
    [this.sensorViewUrad, this.mirrorRangeUrad] = [said.sensor_view_urad, said.mirror_range_urad];
    return said.model;
  }

  protected async poll(): Promise<undefined> {
    const { script } = this;
    // The beam goes off before anything else is done, and on after.
    if (!this.#wanted.beam) await this.#passOnBeam();
    const { rate, channel } = this.#wanted;
    if (rate !== this.#confirmed.rate && script.has("set_rate")) await script.order("set_rate", rate.kbps / 1e6);
    if (channel !== this.#confirmed.channel && script.has("set_channel")) await script.order("set_channel", channel);
    Object.assign(this.#confirmed, { rate, channel });
    await this.#passOnBeam();
    const dbm = (await script.call("power", [], z.number().max(60).nullable())) ?? -Infinity;
    const lock = (await script.callIfThere("locked", z.boolean())) ?? dbm >= Math.max(rate.lockDbm, this.floorDbm);
    const spot = await script.callIfThere("spot", z.tuple([uradSchema, uradSchema]).nullable());
    this.#measured = {
      lock,
      powerDbm: dbm >= this.floorDbm ? dbm : undefined,
      spot: spot ? { azimuthUrad: spot[0], elevationUrad: spot[1] } : undefined,
      mirrorHolds: await script.callIfThere("mirror_holds", z.boolean()),
    };
    return undefined;
  }

  protected disconnect(): Promise<void> {
    [this.#wanted.beam, this.#confirmed, this.#measured] = [false, {}, { lock: false }];
    return this.script.stop();
  }

  get #mayBeLit(): boolean {
    return this.#wanted.beam || this.#confirmed.beam !== false;
  }

  #want(setting: Partial<Setting>): void {
    Object.assign(this.#wanted, setting);
    if (this.busy) this.wake();
  }

  async #passOnBeam(): Promise<void> {
    const { beam } = this.#wanted;
    if (beam === this.#confirmed.beam) return;
    this.#confirmed.beam = undefined;
    await this.script.order("beam", beam);
    this.#confirmed.beam = beam;
    if (!beam && !this.#wanted.beam) this.#everLit = false;
  }
}
