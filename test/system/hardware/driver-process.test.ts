import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { separationUrad } from "../../../src/core/model/geometry.js";
import type { TestbedInput } from "../../../src/core/testbed/testbed.js";
import type { Connection } from "../../../src/protocol/transport.js";
import { realClock } from "../../../src/transport/real-clock.js";
import { ptyWiring } from "../../../src/transport/serial/pty.js";
import { KoruzaBoard } from "../../devices/drivers/stand-ins/koruza.js";
import { directionAt, Table } from "../../devices/drivers/stand-ins/table.js";
import { onTcp, pairWith, SFP_LINK, ZABER_AXES } from "../../devices/drivers/support.js";
import { notPassed } from "../../lab/conformance/support.js";
import { fso, scratchFolder, startFso } from "../../support/cli.js";

const PATIENTLY = { timeout: 30_000 };
const LESSONS = ["--teach", "bb/1:n1=-12.05,1.03", "--teach", "n1/1:bb=30.06,-1"];

/** A folder with `lab.yaml`. Its own TMPDIR gives it a driver process of its own. */
function lab(testbed: TestbedInput, cwd = scratchFolder()) {
  writeFileSync(join(cwd, "lab.yaml"), JSON.stringify(testbed));
  // A driver whose module has gone while lit waits for it for ever.
  onTestFinished(() => signalDriverProcess(cwd, "SIGTERM"));
  return { cwd, env: { TMPDIR: cwd } };
}

/** Signals the driver process that a test has caused: the one whose socket lies in the test's own folder. */
function signalDriverProcess(folder: string, signal: NodeJS.Signals): void {
  const commandLineOf = (pid: string): string => {
    try {
      return readFileSync(`/proc/${pid}/cmdline`, "utf8");
    } catch {
      return "";
    }
  };
  for (const pid of readdirSync("/proc")) {
    if (commandLineOf(pid).includes(`host.js\0${folder}/`)) process.kill(Number(pid), signal);
  }
}

/** Two terminals on a table, on real sockets and files. */
async function twoTerminals() {
  const [clock, cwd] = [realClock(), scratchFolder()];
  const table = new Table(clock, [["bb/1", [-12, 1], "n1/1", [30, -1], 7]]);
  const hardware: TestbedInput["hardware"] = {};
  const strays = new Set<string>();
  for (const [bus, node] of ["bb", "n1"].entries()) {
    const { stages, sfp, attenuator } = table.terminals[`${node}/1`];
    // As after an earlier run: a module that powers up lit would count as a stray.
    sfp.diagnostics[110] = 0x40;
    const timer = clock.every(20, sfp.asFiles(join(cwd, "i2c"), bus));
    onTestFinished(() => timer.cancel());
    hardware[`${node}/gimbal-1`] = { via: "zaber", ...(await onTcp(stages)), ...ZABER_AXES };
    hardware[`${node}/transceiver-1`] = { via: "sfp", bus, rateGbps: 1, darkDbm: -33.98, devices: "i2c" };
    hardware[`${node}/attenuator-1`] = { via: "scpi", ...(await onTcp(attenuator)) };
  }
  const patrol = clock.every(20, () => table.strays().map((name) => strays.add(name)));
  onTestFinished(() => patrol.cancel());
  const shining = (): boolean[] => Object.values(table.terminals).map(({ sfp }) => sfp.shining);
  return { table, strays, shining, options: lab(pairWith(hardware, { link: SFP_LINK }), cwd) };
}

describe("a two-terminal bench, through the driver process", { timeout: 240_000 }, () => {
  test("is checked untouched, calibrated, and passes a scenario under emulated rain", async () => {
    const { table, strays, shining, options } = await twoTerminals();
    const { stages, attenuator } = table.terminals["n1/1"];
    const checked = await fso(["check", "lab.yaml"], options);
    expect(checked).toMatchObject({ code: 0, stdout: expect.stringContaining("n1/1 stays dark until it is taught") });
    expect([stages.heard.filter((words) => !/^(get|warnings$)/.test(words)), attenuator.orders]).toEqual([[], []]);

    expect(await fso(["calibrate", "lab.yaml", ...LESSONS], options)).toMatchObject({ code: 0 });
    const stored = JSON.parse(readFileSync(join(options.cwd, "lab.state.json"), "utf8")).terminals["n1/1"];
    expect(separationUrad(stored.bearings.bb, directionAt([30, -1]))).toBeLessThan(100);
    expect(stored.benchLossDb.bb).toBeCloseTo(7, 0);

    const timeline = [
      { within: { seconds: 40, capacityGbps: 1 } },
      { rain: 2 },
      { within: { seconds: 30, estimatedRainMmPerHour: { atLeast: 1.7, atMost: 2.3 }, served: 1 } },
      { rain: 20 },
      { within: { seconds: 15, served: 0 } },
      { rain: 0 },
      { within: { seconds: 90, served: 1 } },
    ];
    writeFileSync(join(options.cwd, "rain.yaml"), JSON.stringify({ version: 1, testbed: "lab.yaml", timeline }));
    const played = await fso(["test", "rain.yaml", "--transport", "serial"], options);
    expect(played.stdout).toContain("1 passed, 0 failed, 0 skipped.");
    await vi.waitFor(() => expect([strays, shining()]).toEqual([new Set(), [false, false]]), PATIENTLY);
  });

  test.each(["its light is cut", "the driver process is told to end"])(
    "after kill -9 of the controller a locked link carries on, until %s",
    async (ending) => {
      const { table, shining, options } = await twoTerminals();
      await fso(["calibrate", "lab.yaml", ...LESSONS], options);
      const run = startFso(["run", "lab.yaml", "--headless"], options);
      await run.waitFor(/n1 is served/);
      await vi.waitFor(() => expect(table.receivedDbm("n1/1")).toBeGreaterThan(-27), PATIENTLY);
      run.child.kill("SIGKILL");
      const status = async () =>
        JSON.parse((await fso(["send", "lab.yaml", "--unit", "n1/transceiver-1", "poll"], options)).stdout);
      await vi.waitFor(async () => expect(await status()).toMatchObject({ lease: 0, beam: 1, lock: 1 }), PATIENTLY);
      if (ending.includes("driver")) signalDriverProcess(options.cwd, "SIGTERM");
      else for (const { sfp } of Object.values(table.terminals)) sfp.light = () => -Infinity;
      await vi.waitFor(() => expect(shining()).toEqual([false, false]), PATIENTLY);
    },
  );

  test("behind a bridge, it gets its weather from fso emulate", async () => {
    const { table, options } = await twoTerminals();
    await fso(["calibrate", "lab.yaml", ...LESSONS], options);
    const emulator = startFso(["emulate", "lab.yaml", "--listen", "127.0.0.1:0"], options);
    const [url] = await emulator.waitFor(/mqtt:\/\/127\.0\.0\.1:\d+/);
    startFso(["bridge", "lab.yaml", "--broker", url], options);
    await startFso(["run", "lab.yaml", "--remote", "--broker", url, "--headless"], options).waitFor(/n1 is served/);
    const modelDb = 20 * Math.log10((40 + 1500 * SFP_LINK.divergenceMrad) / 200);
    await vi.waitFor(() => expect(table.receivedDbm("n1/1")).toBeCloseTo(SFP_LINK.txPowerDbm - modelDb, 0), PATIENTLY);
  });

  test("a driver process that is killed is started again, and shuts the beams that it finds on", async () => {
    const { options } = await twoTerminals();
    await fso(["calibrate", "lab.yaml", ...LESSONS], options);
    const run = startFso(["run", "lab.yaml", "--headless", "--trace"], options);
    await run.waitFor(/n1 is served/);
    signalDriverProcess(options.cwd, "SIGKILL");
    const light = String.raw`n1/transceiver-1 < \{"t":"light"[^\n]*`;
    await run.waitFor(new RegExp(`driver process has ended.*?${light}"beam":0.*?${light}"beam":1[^\\n]*"lock":1`, "s"));
  });

  test("from another temporary folder, a running bench can be checked and stopped, but not switched", async () => {
    const { shining, options } = await twoTerminals();
    await fso(["calibrate", "lab.yaml", ...LESSONS], options);
    const run = startFso(["run", "lab.yaml", "--headless"], options);
    await run.waitFor(/n1 is served/);
    const elsewhere = { cwd: options.cwd, env: lab(pairWith({})).env };
    const seen = new Set<boolean>();
    const patrol = setInterval(() => shining().map((lit) => seen.add(lit)), 5);
    onTestFinished(() => clearInterval(patrol));
    expect(await fso(["check", "lab.yaml"], elsewhere)).toMatchObject({ code: 0 });
    expect([...seen]).toEqual([true]);

    await fso(["send", "lab.yaml", "--unit", "n1/transceiver-1", "stop"], elsewhere);
    await vi.waitFor(() => expect(shining()).toEqual([false, false]), PATIENTLY);
    seen.clear();
    const second = await fso(["run", "lab.yaml", "--headless", "--no-state"], elsewhere);
    expect(second).toMatchObject({ code: 1, stderr: expect.stringContaining("Another controller is at work") });
    expect([...seen]).toEqual([false]);
  });

  test("each of its drivers passes fso conform", async () => {
    const { options } = await twoTerminals();
    const conform = async (kind: string): Promise<unknown[]> => {
      const args = ["conform", "lab.yaml", "--unit", `n1/${kind}-1`, "--allow-motion", "--allow-beam", "--json"];
      return notPassed(JSON.parse((await fso(args, options)).stdout));
    };
    expect(await Promise.all(["gimbal", "transceiver", "attenuator"].map(conform))).toEqual([[], [], []]);
  });
});

test("fso check reaches a KORUZA on a serial port, and names each device that is not there", async () => {
  const clock = realClock();
  const wiring = await ptyWiring(clock, ["board"]);
  onTestFinished(() => wiring.close());
  const onData = new KoruzaBoard(clock).open((bytes) => line.send(bytes));
  const line: Connection = wiring.unitSide.connect("board", { onData, onOpen() {}, onDown() {} });
  const options = lab(
    pairWith({
      "n1/gimbal-1": { via: "koruza", path: wiring.pathOf("board"), zero: { azimuthDeg: -90 } },
      "n1/transceiver-1": { via: "sfp", bus: 7, rateGbps: 1, devices: "i2c" },
      "bb/gimbal-1": { via: "zaber", usbSerial: "NOT-HERE", ...ZABER_AXES },
    }),
  );
  const { code, stdout } = await fso(["check", "lab.yaml"], options);
  expect(code).toBe(1);
  expect(stdout).toMatch(/ok +n1\/gimbal-1 on koruza:.*: KORUZA motor board\n +azimuth -91\.2° to -88\.8°/);
  expect(stdout).toMatch(/FAIL +n1\/transceiver-1: .*7-0050\/eeprom does not exist\. Create it as root/);
  expect(stdout).toMatch(/FAIL +bb\/gimbal-1: usb:NOT-HERE is not plugged in/);
  expect(stdout).toContain("never planned: n1/1 has a real transceiver and bb/1 an emulated one");
});
