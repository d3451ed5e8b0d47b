/** The Arduino sketch on simavr's Mega 2560, behind the bootloader that the board is sold with. */
import { execFileSync, spawn } from "node:child_process";
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { fso, startFso } from "../../support/cli.js";
import { needs } from "../../support/tools.js";
import { folderFor, make, SOURCES } from "./support.js";

const BOOTLOADER = "/usr/share/arduino/hardware/arduino/avr/bootloaders/stk500v2/stk500boot_v2_mega2560.hex";
const STEP_URAD = 50;
const PATIENTLY = { timeout: 60_000 };

test("the Mega leaves its bootloader, is reset once only, and points from its home", {
  timeout: 300_000,
}, async (context) => {
  needs(context, "make", "cc", "avr-g++");
  context.skip(
    !existsSync(BOOTLOADER) || !existsSync("/usr/include/simavr"),
    "needs arduino-core-avr and libsimavr-dev",
  );
  const build = folderFor(context);
  await make(SOURCES, build, "arduino");
  execFileSync("cc", ["-O2", join(import.meta.dirname, "mega.c"), "-lsimavr", "-o", join(build, "mega")]);
  const board = spawn(join(build, "mega"), [BOOTLOADER, join(build, "arduino/Gimbal.hex")]);
  context.onTestFinished(() => void board.kill("SIGKILL"));
  let log = "";
  board.stdout.on("data", (text) => {
    log += text;
  });
  const port = await vi.waitUntil(() => /^port (.*)\n/m.exec(log)?.[1], PATIENTLY);
  const resets = (): number => log.split("reset\n").length - 1;
  const pointsRight = async (): Promise<void> => {
    const { code, stdout } = await fso(["send", port, "point", "az=10000", "el=-5000", "--json"]);
    expect([code, JSON.parse(stdout)]).toMatchObject([0, { az: 10_000, el: -5000, moving: 0 }]);
    const shafts = `shafts ${10_000 / STEP_URAD} ${-5000 / STEP_URAD}`;
    await vi.waitFor(() => expect(log.match(/^shafts .*/gm)?.at(-1)).toBe(shafts), PATIENTLY);
  };

  const { units } = JSON.parse((await fso(["scan", port, "--json"])).stdout);
  expect(units).toMatchObject([{ hello: { unit: "n1/gimbal-1" }, status: { unhomed: 1, moving: 0 } }]);
  await pointsRight();
  await pointsRight();
  expect(resets()).toBe(1);

  // Its button is pressed while a controller's heartbeats come.
  const testbed = join(build, "lab.json");
  const sites = { backbone: { id: "bb", x: 5, y: 1000 }, nodes: [{ id: "n1", x: 0, y: 0 }] };
  writeFileSync(
    testbed,
    JSON.stringify({ version: 1, ...sites, hardware: { "n1/gimbal-1": { via: "serial", path: port } } }),
  );
  const run = startFso(["run", testbed, "--headless", "--trace"], { env: { TMPDIR: build } });
  await run.waitFor(/n1\/gimbal-1 > \{"t":"beat"/);
  board.kill("SIGUSR1");
  await run.waitFor(/n1\/gimbal-1 < \{"t":"pose"[^\n]*"unhomed":1/);
  run.child.kill("SIGINT");
  await run.finished;
  await pointsRight();
  expect(resets()).toBe(2);
});
