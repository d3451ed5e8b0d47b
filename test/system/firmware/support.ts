/** Builds and starts the C firmware for tests, which may run side by side. */
import { execFile } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import type { TestContext } from "vitest";
import { startFirmware } from "../../../src/devices/firmware/process.js";
import { commandLineOf } from "../../../src/devices/firmware/programs.js";
import { ROOT } from "../../support/cli.js";

export const SOURCES = join(ROOT, "firmware-protocol/c");

export function folderFor({ onTestFinished }: TestContext): string {
  const folder = mkdtempSync(join(tmpdir(), "fso-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

let lastBuild: Promise<unknown> = Promise.resolve();

/** One at a time and at low priority, since a build must not starve the units that run meanwhile. Warnings fail it. */
export async function make(sources: string, build: string, ...words: string[]): Promise<string> {
  const args = ["make", "-s", "-C", sources, `BUILD=${build}`, "CFLAGS=-Werror", ...words];
  const made = lastBuild.then(() => promisify(execFile)("nice", args));
  lastBuild = made.catch(() => {});
  const { stdout, stderr } = await made;
  return stdout + stderr;
}

/** Gives the serial port of a unit that ends with the test. */
export function boot(context: TestContext, target: "host" | "qemu", program: string): Promise<string> {
  return new Promise((resolve, reject) => {
    const running = startFirmware(commandLineOf(target, program), {
      onPort: (line, path) => line === 0 && resolve(path),
      onEnd: (cause) => reject(new Error(cause)),
    });
    context.onTestFinished(() => running.kill());
  });
}

export async function bootReference(context: TestContext, target: "host" | "qemu", kind: string): Promise<string> {
  const build = folderFor(context);
  const program = join(build, target === "host" ? `host/${kind}` : `qemu/${kind}.elf`);
  await make(SOURCES, build, program);
  return boot(context, target, program);
}
