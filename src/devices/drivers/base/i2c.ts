/** Linux I²C through the kernel's EEPROM driver, which shows each address as a file. No native code is needed. */
import { type FileHandle, open } from "node:fs/promises";
import { join } from "node:path";
import type { Clock } from "../../../core/base/clock.js";
import { messageOf, RunError } from "../../../core/base/errors.js";
import { ANSWER_MS } from "./request-reply.js";

export interface I2cBus {
  readonly name: string;
  read(address: number, offset: number, length: number): Promise<Buffer>;
  write(address: number, offset: number, byte: number): Promise<void>;
}

export function linuxI2c(devices: string, bus: number, clock: Clock): I2cBus {
  const name = `I²C bus ${bus}`;

  function explain(error: unknown, path: string, address: number): string {
    const { code } = error as NodeJS.ErrnoException;
    if (code === "ENOENT") {
      const command = `echo 24c02 0x${address.toString(16)} > ${join(devices, `i2c-${bus}`, "new_device")}`;
      return `${path} does not exist. Create it as root: ${command}`;
    }
    if (code === "EACCES") return `This user may not read and write ${path}. Grant that with a udev rule.`;
    return `Nothing answers at 0x${address.toString(16)} on ${name} (${messageOf(error)}). Check that the module is seated.`;
  }

  async function transfer(address: number, flags: string, action: (file: FileHandle) => Promise<void>): Promise<void> {
    const path = join(devices, `${bus}-${address.toString(16).padStart(4, "0")}`, "eeprom");
    const work = open(path, flags).then((file) => action(file).finally(() => file.close()));
    await new Promise<void>((resolve, reject) => {
      const fail = (error: unknown): void => reject(new RunError(explain(error, path, address)));
      const timer = clock.after(ANSWER_MS, () => fail("the bus hangs"));
      work.then(resolve, fail).finally(() => timer.cancel());
    });
  }

  return {
    name,
    async read(address, offset, length) {
      const bytes = Buffer.alloc(length);
      await transfer(address, "r", async (file) => {
        if ((await file.read(bytes, 0, length, offset)).bytesRead < length) throw new Error("a short read");
      });
      return bytes;
    },
    write: (address, offset, byte) =>
      transfer(address, "r+", async (file) => {
        await file.write(Buffer.of(byte), 0, 1, offset);
      }),
  };
}
