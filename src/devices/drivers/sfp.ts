/** An SFP module's diagnostics and transmitter disable (SFF-8472). Its line rate is fixed, and it counts no errors. */

import { z } from "zod";
import type { Clock } from "../../core/base/clock.js";
import { RunError } from "../../core/base/errors.js";
import { rateSchema } from "../../core/testbed/settings/rate.js";
import type { TransceiverHardware, TransceiverReading } from "../hardware.js";
import { defineDriver, type LineRate } from "./base/descriptor.js";
import { Driver, IDLE_POLL_MS } from "./base/driver.js";
import type { I2cBus } from "./base/i2c.js";

const I2C_DEVICES = "/sys/bus/i2c/devices";

const settings = z.strictObject({
  via: z.literal("sfp"),
  bus: z.int().min(0).describe("The number of the I²C bus"),
  rateGbps: rateSchema.describe("The module's line rate, which must be one of link.ratesGbps"),
  lagMs: z.int().min(0).max(5000).default(200).describe("How long the module takes to refresh its power reading"),
  darkDbm: z
    .number()
    .min(-40)
    .max(0)
    .optional()
    .describe("What it reads with no light. Without this, it gives no reading during a loss of signal"),
  devices: z.string().min(1).default(I2C_DEVICES).describe("Where Linux lists its I²C devices"),
});

export const sfp = defineDriver({
  settings,
  kinds: ["transceiver"],
  address: ({ devices, bus }) => `sfp:${devices === I2C_DEVICES ? "" : `${devices}/`}i2c-${bus}`,
  create: (source, { rates: [rate], clock, buses }) =>
    new Sfp({ ...source, ...rate }, clock, buses.i2c(source.devices, source.bus)),
});

type SfpSettings = z.output<typeof settings> & LineRate;

const [IDENTITY, DIAGNOSTICS] = [0x50, 0x51];
/** Offsets at the first address, and then at the second. */
const [RATE, VENDOR, PART, WAVELENGTH, HIGH_RATE, MONITORING, OPTIONS] = [12, 20, 40, 60, 66, 92, 93];
const [RX_COEFFICIENTS, BIAS_SCALE, TX_SCALE, BIAS, TX_POWER, RX_POWER, CONTROL] = [56, 76, 80, 100, 102, 104, 110];
const [HAS_DIAGNOSTICS, EXTERNALLY_CALIBRATED, HAS_SOFT_DISABLE, TELLS_LOSS_OF_SIGNAL] = [0x40, 0x10, 0x40, 0x10];
const [PIN_DISABLE, SOFT_DISABLE, TX_FAULT, LOSS_OF_SIGNAL] = [0x80, 0x40, 0x04, 0x02];
/** Powers are counted in 0.1 µW, which is -40 dBm. Some dark modules read 1 rather than 0. */
const FLOOR_DBM = -40;
const DARK_RX_COUNT = 1;
/** Others read as much as -30 dBm. */
const MAX_DARK_RX_COUNT = 10;
const DARK_TX_COUNT = 10;
/** 1 mA, in counts of 2 µA. A disabled module's transmit power is not valid, but its bias falls under this. */
const DARK_BIAS_COUNT = 500;
/** How long the transmitter may take to go dark, beyond the lag of its reading. */
const DISABLE_MS = 1000;

class Sfp extends Driver implements TransceiverHardware {
  readonly kind = "transceiver";
  readonly channels = 1;
  readonly floorDbm: number;
  wavelengthNm: number | undefined;
  nominalMbaud: number | undefined;
  readonly ratesKbps: readonly number[];
  readonly lagMs: number;
  /** Present for a module that leaves its calibration to the host. */
  #calibration: Buffer | undefined;
  /** "light" is passed on once only: a module that somebody else has disabled stays so. */
  #wish: "dark" | "light" | "lit" = "dark";
  #darkWishedAtMs = 0;
  /** Whether the module's last word was that it is disabled and that its laser is off. */
  #dark = false;
  #everLit = false;
  /** The least that it has read during a loss of signal. */
  #leastCount = Infinity;
  #tellsLossOfSignal = false;
  #lock = false;
  #powerDbm: number | undefined;
  #shareKbps = 0;

  constructor(
    private readonly settings: SfpSettings,
    clock: Clock,
    private readonly bus: I2cBus,
  ) {
    super(clock);
    this.ratesKbps = [settings.kbps];
    this.floorDbm = settings.darkDbm ?? FLOOR_DBM;
    // A reading also waits for the driver's next poll.
    this.lagMs = settings.lagMs + IDLE_POLL_MS;
  }

  setBeam(on: boolean): void {
    if (on === (this.#wish !== "dark")) return;
    this.#wish = on ? "light" : "dark";
    if (on) [this.#dark, this.#everLit] = [false, true];
    else this.#darkWishedAtMs = this.clock.nowMs();
    this.wake();
  }

  setChannel(): void {}

  setRate(): void {}

  setShare(kbps: number): void {
    this.#shareKbps = kbps;
  }

  read(): TransceiverReading {
    const [beam, lock, powerDbm, shareKbps] = [!this.#dark, this.#lock, this.#powerDbm, this.#shareKbps];
    const { pending, lateMs, fault } = this;
    return { beam, channel: 0, rateKbps: this.settings.kbps, shareKbps, lock, powerDbm, pending, lateMs, fault };
  }

  get active(): boolean {
    return this.#everLit && !this.#dark;
  }

  protected get busy(): boolean {
    return this.#wish === "light" || (this.#wish === "dark" && !this.#dark);
  }

  protected summary(): string {
    return `${this.#dark} ${this.#lock} ${this.pending}`;
  }

  protected async connect(): Promise<string> {
    const identity = await this.bus.read(IDENTITY, 0, OPTIONS + 1);
    const lacking = (what: string): RunError =>
      new RunError(`The module on ${this.bus.name} has no ${what}. Use another.`);
    if (!(identity[MONITORING] & HAS_DIAGNOSTICS)) throw lacking("diagnostics");
    if (!(identity[OPTIONS] & HAS_SOFT_DISABLE)) throw lacking("soft transmitter disable, so its beam cannot be shut");
    const external = identity[MONITORING] & EXTERNALLY_CALIBRATED;
    this.#calibration = external ? await this.bus.read(DIAGNOSTICS, 0, TX_SCALE + 4) : undefined;
    this.#darkWishedAtMs = this.clock.nowMs();
    [this.#leastCount, this.#tellsLossOfSignal] = [Infinity, (identity[OPTIONS] & TELLS_LOSS_OF_SIGNAL) !== 0];
    this.wavelengthNm = identity.readUInt16BE(WAVELENGTH) || undefined;
    this.nominalMbaud = (identity[RATE] === 0xff ? 250 * identity[HIGH_RATE] : 100 * identity[RATE]) || undefined;
    return [VENDOR, PART].map((offset) => identity.toString("latin1", offset, offset + 16).trim()).join(" ");
  }

  protected async poll(): Promise<string | undefined> {
    let { control, laserOff, rxCount } = await this.#measure();
    if (this.#wish === "lit" && control & (SOFT_DISABLE | TX_FAULT)) this.setBeam(false);
    // A module boots with its transmitter enabled, so the disable is written whenever it is found missing.
    if (this.#wish === "light" || (this.#wish === "dark" && !(control & SOFT_DISABLE))) {
      if (this.#wish === "light") this.#wish = "lit";
      else if (this.#dark) this.#darkWishedAtMs = this.clock.nowMs();
      await this.bus.write(
        DIAGNOSTICS,
        CONTROL,
        this.#wish === "lit" ? control & ~SOFT_DISABLE : control | SOFT_DISABLE,
      );
      ({ control, laserOff, rxCount } = await this.#measure());
    }
    this.#dark = this.#wish === "dark" && (control & SOFT_DISABLE) !== 0 && laserOff;
    this.#powerDbm = this.#signalDbm(rxCount, control);
    this.#lock = !(control & LOSS_OF_SIGNAL) && (this.#powerDbm ?? -Infinity) >= this.settings.lockDbm;
    const module = `The module on ${this.bus.name}`;
    if (this.#wish === "dark" && !this.#dark && this.clock.nowMs() - this.#darkWishedAtMs > DISABLE_MS + this.lagMs) {
      return `${module} still measures light going out and current in its laser, though it is disabled. Cut its power.`;
    }
    if (control & TX_FAULT) return `${module} reports a transmitter fault. Take it out and put it back.`;
    return control & PIN_DISABLE ? `${module} is held dark by its TX_DISABLE pin. Check the interlock.` : undefined;
  }

  protected async disconnect(): Promise<void> {
    [this.#wish, this.#dark, this.#lock, this.#powerDbm] = ["dark", false, false, undefined];
  }

  /** What it reads in the dark is taken off. Unless the file gives that, the module must also vouch for a signal. */
  #signalDbm(rxCount: number, control: number): number | undefined {
    const { darkDbm } = this.settings;
    const dbmOf = (count: number): number => 10 * Math.log10(count) + FLOOR_DBM;
    if (darkDbm === undefined) {
      // What may be its dark reading must never pass for a lock, which would keep a beam lit.
      if (control & LOSS_OF_SIGNAL || (!this.#tellsLossOfSignal && rxCount <= MAX_DARK_RX_COUNT)) {
        this.#leastCount = Math.min(this.#leastCount, rxCount);
        return undefined;
      }
      const signalCount = rxCount - (this.#leastCount <= MAX_DARK_RX_COUNT ? Math.max(0, this.#leastCount) : 0);
      return signalCount > DARK_RX_COUNT ? dbmOf(signalCount) : undefined;
    }
    const darkCount = 10 ** ((darkDbm - FLOOR_DBM) / 10);
    return rxCount >= 2 * darkCount ? dbmOf(rxCount - darkCount) : undefined;
  }

  async #measure(): Promise<{ control: number; laserOff: boolean; rxCount: number }> {
    const bytes = await this.bus.read(DIAGNOSTICS, BIAS, CONTROL - BIAS + 1);
    const [bias, tx, rx] = [BIAS, TX_POWER, RX_POWER].map((offset) => bytes.readUInt16BE(offset - BIAS));
    const table = this.#calibration;
    const scaled = (count: number, at: number): number =>
      table ? (count * table.readUInt16BE(at)) / 256 + table.readInt16BE(at + 2) : count;
    const rxCount = table
      ? [0, 1, 2, 3, 4].reduce((sum, term) => sum * rx + table.readFloatBE(RX_COEFFICIENTS + 4 * term), 0)
      : rx;
    return {
      control: bytes[CONTROL - BIAS],
      laserOff: scaled(tx, TX_SCALE) <= DARK_TX_COUNT || scaled(bias, BIAS_SCALE) < DARK_BIAS_COUNT,
      rxCount: Number.isFinite(rxCount) ? rxCount : 0,
    };
  }
}
