import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { fso, scratchFile, scratchFolder, startFso } from "../../support/cli.js";
import { needs } from "../../support/tools.js";
import { make, SOURCES } from "./support.js";

const testbedWith = (hardware: object) => ({
  version: 1,
  backbone: { id: "bb", x: 0, y: 0 },
  nodes: [{ id: "n1", x: 100, y: 900 }],
  hardware,
});

function play(hardware: object, timeline: object[]): ReturnType<typeof fso> {
  const file = scratchFile("scenario.json", JSON.stringify({ version: 1, testbed: testbedWith(hardware), timeline }));
  return fso(["test", file, "--transport", "serial"]);
}

describe("firmware in the loop", { timeout: 240_000 }, () => {
  test("a terminal of C firmware, with its gimbal in QEMU, is re-pointed in a storm", async (context) => {
    needs(context, "make", "cc", "arm-none-eabi-gcc", "qemu-system-arm");
    const run = await fso(["test", "examples/scenarios/firmware-storm.yaml", "--transport", "serial", "--trace"]);
    expect(run.stdout).toContain("1 passed, 0 failed, 0 skipped.");
    expect(run.stderr).toContain('"unit":"far/gimbal-1","kind":"gimbal","model":"reference C firmware, Cortex-M3"');
    expect(run.stderr).toContain(
      '"unit":"far/transceiver-1","kind":"transceiver","model":"reference C firmware, host"',
    );
  });

  test("a tracking transceiver of C firmware holds a narrow beam on a swaying mast", async (context) => {
    needs(context, "make", "cc");
    const run = await fso(["test", "examples/scenarios/firmware-tracker.yaml", "--transport", "serial", "--trace"]);
    expect(run.stdout).toContain("1 passed, 0 failed, 0 skipped.");
    expect(run.stderr).toMatch(/"model":"reference C firmware, host".*"view":10000,"mirror":2000/);
    expect(run.stderr).toMatch(/n1\/transceiver-1 < .*"lock":1.*"spotAz":-?\d+,"spotEl":-?\d+,"hold":1/);
  });

  test("a gimbal of C firmware that cannot home says so after a reboot", async (context) => {
    needs(context, "make", "cc");
    const testbed = { ...testbedWith({ "n1/gimbal-1": { via: "firmware" } }), emulation: { gimbal: { homes: false } } };
    const timeline = [
      { wait: 1 },
      { fault: { kind: "reboot", target: "n1/gimbal-1" } },
      { within: { seconds: 30, served: 1 } },
    ];
    const file = scratchFile("scenario.json", JSON.stringify({ version: 1, testbed, timeline }));
    const run = startFso(["test", file, "--transport", "serial", "--trace"]);
    await run.waitFor(/n1\/gimbal-1 < .*"unhomed":1,"relative":1/);
    run.child.kill("SIGINT");
    await run.finished;
  });

  test("it comes back from a reboot, and its locked link outlives the controller", async (context) => {
    needs(context, "make", "cc");
    const { stdout } = await play({ "n1/transceiver-1": { via: "firmware" }, "n1/gimbal-1": { via: "firmware" } }, [
      { within: { seconds: 40, served: 1 } },
      { fault: { kind: "reboot", target: "n1/transceiver-1" } },
      { within: { seconds: 10, event: { kind: "unit-rebooted" } } },
      { within: { seconds: 60, capacityGbps: 1 } },
      { wait: 3 },
      { fault: { kind: "kill-controller", seconds: 4 } },
      { always: { seconds: 4, served: 1 } },
    ]);
    expect(stdout).toContain("1 passed, 0 failed, 0 skipped.");
  });

  test("the world catches a lab's own build that has no watchdog", async (context) => {
    needs(context, "make", "cc");
    const sources = scratchFolder();
    cpSync(SOURCES, sources, { recursive: true });
    const [file, program] = [join(sources, "src/fso_unit.c"), join(sources, "own/host/world")];
    writeFileSync(file, readFileSync(file, "utf8").replace("if (guards &&", "if (false && guards &&"));
    await make(sources, join(sources, "own"), program);
    const { code, stdout } = await play({ "n1/transceiver-1": { via: "firmware", program } }, [
      { within: { seconds: 40, served: 1 } },
      { fault: { kind: "kill-controller", seconds: 10 } },
      { fault: { kind: "crane", target: "bb-n1", seconds: 10 } },
      { wait: 6 },
    ]);
    expect([code, stdout]).toEqual([1, expect.stringContaining("Safety rule 3 broken: n1/transceiver-1")]);
  });

  test("a missing tool, a missing program and a program that ends are each named", async () => {
    const fileWith = (source: object): string =>
      scratchFile("lab.json", JSON.stringify(testbedWith({ "n1/gimbal-1": { via: "firmware", ...source } })));
    expect(await fso(["run", fileWith({ target: "qemu" }), "--headless"], { env: { PATH: "" } })).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("install qemu-system-arm"),
    });
    expect(await fso(["run", fileWith({ program: "nowhere" }), "--headless"])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("nowhere is missing"),
    });
    await startFso(["run", fileWith({ program: "/bin/false" }), "--headless"]).waitFor(
      /n1\/gimbal-1 has ended: exit code 1/,
    );
  });
});
