/** The programs of the units that run as C firmware: builds the reference firmware, and says how to start each. */
import { spawnSync } from "node:child_process";
import { accessSync, constants, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { InputError, RunError } from "../../core/base/errors.js";
import type { FirmwareSource } from "../../core/testbed/settings/hardware.js";
import type { Testbed } from "../../core/testbed/testbed.js";

export type CommandLine = readonly [program: string, ...args: string[]];

const SOURCES = fileURLToPath(new URL("../../../firmware-protocol/c", import.meta.url));
const QEMU = "qemu-system-arm";
const QEMU_OPTIONS = "-M lm3s6965evb -no-reboot -display none -monitor none -nic none -serial pty -serial pty".split(
  " ",
);
const REFERENCE = { host: "host/world", qemu: "qemu/world.elf" };
const COMPILERS = { host: "cc", qemu: "arm-none-eabi-gcc" };
const DEBIAN_PACKAGES: Record<string, string> = {
  make: "make",
  cc: "gcc and libc6-dev",
  "arm-none-eabi-gcc": "gcc-arm-none-eabi and libnewlib-arm-none-eabi",
  [QEMU]: QEMU,
};

function may(path: string, mode: number): boolean {
  try {
    accessSync(path, mode);
    return true;
  } catch {
    return false;
  }
}

export function isInstalled(tool: string): boolean {
  return (process.env.PATH ?? "").split(delimiter).some((folder) => may(join(folder, tool), constants.X_OK));
}

function demand(unit: string, tool: string): void {
  if (isInstalled(tool)) return;
  throw new RunError(`${unit} runs as C firmware, which needs ${tool}. On Debian, install ${DEBIAN_PACKAGES[tool]}.`);
}

export function commandLineOf(target: FirmwareSource["target"], program: string): CommandLine {
  return target === "host" ? [program] : [QEMU, ...QEMU_OPTIONS, "-kernel", program];
}

export class FirmwarePrograms {
  /** By unit name. */
  readonly commandLines = new Map<string, CommandLine>();
  #folder: string | undefined;

  /** Blocks while it builds, for a second or so. A testbed without firmware costs nothing. */
  constructor({ hardware }: Testbed) {
    try {
      for (const [unit, source] of Object.entries(hardware)) {
        if (source.via === "firmware") this.commandLines.set(unit, this.#prepare(unit, source));
      }
    } catch (error) {
      this.close();
      throw error;
    }
  }

  close(): void {
    if (this.#folder) rmSync(this.#folder, { recursive: true, force: true });
  }

  #prepare(unit: string, { target, program }: FirmwareSource): CommandLine {
    if (target === "qemu") demand(unit, QEMU);
    if (program === undefined) return commandLineOf(target, this.#build(unit, target));
    if (may(program, target === "host" ? constants.X_OK : constants.R_OK))
      return commandLineOf(target, resolve(program));
    throw new InputError(`${unit}: its program ${program} is missing, or may not be run. Build it first.`);
  }

  #build(unit: string, target: FirmwareSource["target"]): string {
    for (const tool of ["make", COMPILERS[target]]) demand(unit, tool);
    this.#folder ??= mkdtempSync(join(tmpdir(), "fso-firmware-"));
    const program = join(this.#folder, REFERENCE[target]);
    const made = spawnSync("make", ["-s", "-C", SOURCES, `BUILD=${this.#folder}`, program], { encoding: "utf8" });
    if (made.status !== 0)
      throw new RunError(`The reference firmware for ${unit} does not build:\n${made.stderr.trim()}`);
    return program;
  }
}
