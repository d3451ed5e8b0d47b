/**
 * An SFP module's two pages of memory (SFF-8472). It powers up with its transmitter on. As real ones do, it reads
 * some light in the dark, and some going out while it is disabled.
 */
import { closeSync, mkdirSync, openSync, readSync, writeFileSync, writeSync } from "node:fs";
import { join } from "node:path";
import type { I2cBus } from "../../../../src/devices/drivers/base/i2c.js";

export const SFP_TX_DBM = -3;
const LOSS_OF_SIGNAL_DBM = -36;
const DISABLED_TX_DBM = -14;
/** In counts of 2 µA. */
const [BIAS, DISABLED_BIAS] = [3500, 200];

const countOf = (dbm: number): number => Math.min(65_535, Math.round(10 ** ((dbm + 40) / 10)));

export class SfpModule implements I2cBus {
  readonly name = "I²C bus 1";
  readonly identity = Buffer.alloc(256);
  readonly diagnostics = Buffer.alloc(256);
  seated = true;
  /** A broken module that goes on shining when it is disabled. */
  deaf = false;
  /** What its receiver reads with no light, in counts of 0.1 µW. */
  darkCount = 4;
  light: () => number = () => -Infinity;

  constructor() {
    this.identity.write("STAND-IN        ", 20, "latin1");
    this.identity.write("SFP-1550        ", 40, "latin1");
    // 1.3 GBd at 1550 nm.
    this.identity[12] = 13;
    this.identity.writeUInt16BE(1550, 60);
    // Diagnostics, internally calibrated, average power; soft transmitter disable and loss of signal.
    this.identity.set([0x68, 0x50], 92);
  }

  get shining(): boolean {
    return this.seated && (this.deaf || !(this.diagnostics[110] & 0xc0));
  }

  async read(address: number, offset: number, length: number): Promise<Buffer> {
    this.#measure();
    return Buffer.from(this.#page(address).subarray(offset, offset + length));
  }

  /** Of byte 110 only the soft disable and the rate select can be written. */
  async write(address: number, offset: number, byte: number): Promise<void> {
    const page = this.#page(address);
    if (address === 0x51 && offset === 110) page[110] = (page[110] & ~0x48) | (byte & 0x48);
  }

  /** Shows the module as Linux's EEPROM driver would. Gives the function that keeps the files and the module in step. */
  asFiles(devices: string, bus: number): () => void {
    // Its loss of signal is in byte 110, which the file cannot show.
    this.identity[93] &= ~0x10;
    const [, path] = [this.identity, this.diagnostics].map((page, index) => {
      const folder = join(devices, `${bus}-005${index}`);
      mkdirSync(folder, { recursive: true });
      writeFileSync(join(folder, "eeprom"), page);
      return join(folder, "eeprom");
    });
    // Byte 110 is left to the driver, since a file cannot take one bit from each of two writers.
    return () => {
      const file = openSync(path, "r+");
      readSync(file, this.diagnostics, 110, 1, 110);
      this.#measure();
      writeSync(file, this.diagnostics, 100, 6, 100);
      closeSync(file);
    };
  }

  #page(address: number): Buffer {
    if (!this.seated) throw new Error(`Nothing answers on ${this.name}.`);
    return address === 0x50 ? this.identity : this.diagnostics;
  }

  #measure(): void {
    const [page, rxDbm] = [this.diagnostics, this.light()];
    page.writeUInt16BE(this.shining ? BIAS : DISABLED_BIAS, 100);
    page.writeUInt16BE(countOf(this.shining ? SFP_TX_DBM : DISABLED_TX_DBM), 102);
    page.writeUInt16BE(countOf(rxDbm) + this.darkCount, 104);
    page[110] = (page[110] & ~0x02) | (rxDbm < LOSS_OF_SIGNAL_DBM ? 0x02 : 0);
  }
}
