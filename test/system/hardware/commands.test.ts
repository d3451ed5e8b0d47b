import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { parseTaughtBearing } from "../../../src/cli/live/teaching.js";
import { validate } from "../../../src/core/base/validate.js";
import { Network } from "../../../src/core/testbed/network.js";
import type { TestbedInput } from "../../../src/core/testbed/testbed.js";
import { testbedFileSchema } from "../../../src/devices/drivers/catalogue.js";
import { inspectPaths } from "../../../src/lab/inspection.js";
import { pairWith } from "../../devices/drivers/support.js";
import { fso, ROOT, scratchFile, scratchFolder, startFso } from "../../support/cli.js";

const networkOf = (written: TestbedInput): Network => new Network(validate(written, testbedFileSchema, "lab"));

describe("fso init", () => {
  test("writes a testbed that checks and a scenario that passes", async () => {
    const cwd = scratchFolder();
    expect(await fso(["init", "new/lab"], { cwd })).toMatchObject({ code: 0 });
    expect(await fso(["check", "new/lab/testbed.yaml"], { cwd })).toMatchObject({ code: 0, stderr: "" });
    expect((await fso(["test", "new/lab"], { cwd })).stdout).toContain("1 passed, 0 failed");
  });

  test("each setting that it shows in a comment is valid", async () => {
    const text = readFileSync(join(ROOT, "examples/starter/testbed.yaml"), "utf8");
    const file = scratchFile("lab.yaml", text.replace(/^( *)# (?=\w+:( \{|$)| {2})/gm, "$1"));
    const { units } = JSON.parse((await fso(["check", file, "--offline", "--json"])).stdout);
    expect(units.filter(({ via }: { via: string }) => via !== "emulator")).toHaveLength(6);
  });

  test("writes nothing if either file is there", async () => {
    const mine = scratchFile("scenario.yaml", "mine");
    expect(await fso(["init", join(mine, "..")])).toMatchObject({ code: 2 });
    expect([readFileSync(mine, "utf8"), existsSync(join(mine, "../testbed.yaml"))]).toEqual(["mine", false]);
  });
});

describe("fso check", () => {
  test("gives the margin over a measured sensitivity, less a calibrated loss", () => {
    const network = networkOf(
      pairWith({}, { link: { ratesGbps: ["1/2", 1], sensitivityDbm: { "1/2": -40, 1: -34 } } }),
    );
    const savedState = {
      version: 1 as const,
      terminals: {},
      paths: [{ between: ["n1", "bb"] as [string, string], fixedLossDb: 2 }],
    };
    const lossDb = 20 * Math.log10(1540 / 200) + 2;
    expect(inspectPaths(network, savedState)).toMatchObject([
      {
        ...{ measured: true, topRate: "1/2", marginDb: expect.closeTo(-15 - lossDb + 40) },
        maxRainMmPerHour: expect.closeTo(((25 - lossDb) / 1.5 / 1.58) ** (1 / 0.63)),
      },
    ]);
  });

  test("sees two swapped ports, and sends nothing but who", async () => {
    const cwd = scratchFolder();
    writeFileSync(join(cwd, "world.yaml"), JSON.stringify(pairWith({})));
    await startFso(["emulate", "world.yaml", "--ports", "ports"], { cwd }).waitFor(/n1\/gimbal-1 is on/);
    const serial = (path: string) => ({ via: "serial", path: `ports/${path}` }) as const;
    const swapped = { "n1/gimbal-1": serial("bb-gimbal-1"), "bb/gimbal-1": serial("n1-gimbal-1") };
    writeFileSync(join(cwd, "lab.yaml"), JSON.stringify(pairWith(swapped)));
    const { code, stdout, stderr } = await fso(["check", "lab.yaml", "--trace"], { cwd });
    expect([code, stdout]).toEqual([1, expect.stringContaining("answers as bb/gimbal-1. Are two ports swapped?")]);
    expect(new Set(stderr.match(/(?<= > \{"t":")\w+/g))).toEqual(new Set(["who"]));
  });
});

describe("a mix that cannot work", () => {
  const sfp = (bus: number, rateGbps: string) => ({ via: "sfp", bus, rateGbps }) as const;

  test.each<[string, TestbedInput]>([
    ["has a real transceiver and bb/1 an emulated one", pairWith({ "n1/transceiver-1": { via: "mqtt" } })],
    [
      "are fixed at different line rates",
      pairWith({ "bb/transceiver-1": sfp(1, "1"), "n1/transceiver-1": sfp(2, "1/2") }),
    ],
    [
      'keep-out zone "door"',
      pairWith({}, { terminals: { bb: { keepOut: [{ name: "door", azimuthDeg: [80, 100] }] } } }),
    ],
    ["beyond its travel limits", pairWith({}, { terminals: { n1: { travel: { azimuthDeg: [-45, 45] } } } })],
  ])("is never planned: %s", (why, written) => {
    const network = networkOf(written);
    expect(network.paths[0].blocked).toBe(true);
    expect(inspectPaths(network, undefined)).toMatchObject([{ ruledOut: expect.stringContaining(why) }]);
  });

  test.each<[string, TestbedInput["hardware"]]>([
    ["stands before an emulated receiver", { "n1/attenuator-1": { via: "scpi", host: "voa" } }],
    ["drives transceivers, not gimbals", { "n1/gimbal-1": sfp(1, "1") }],
    [
      "is the same device as",
      { "bb/gimbal-1": { via: "serial", path: "a" }, "n1/gimbal-1": { via: "koruza", path: "a" } },
    ],
    ["needs exactly one of path and usbSerial", { "n1/gimbal-1": { via: "koruza" } }],
  ])("is refused: %s", (why, hardware) => {
    expect(() => networkOf(pairWith(hardware))).toThrow(why);
  });
});

describe("fso calibrate", () => {
  test("finds the emulated mounts, and keeps what else the state file holds", async () => {
    const file = scratchFile("lab.yaml", JSON.stringify(pairWith({})));
    const state = file.replace("yaml", "state.json");
    writeFileSync(state, JSON.stringify({ version: 1, terminals: { "gone/1": { readingErrorDb: 0.2 } } }));
    const [{ ends, modelLossDb }] = JSON.parse((await fso(["calibrate", file, "--json"])).stdout).measurements;
    for (const { lossDb } of ends) expect(Math.abs(lossDb - modelLossDb)).toBeLessThan(0.7);
    expect(JSON.parse(readFileSync(state, "utf8"))).toMatchObject({
      terminals: { "gone/1": { readingErrorDb: 0.2 }, "n1/1": { mount: { azimuthUrad: expect.any(Number) } } },
    });
  });

  test("does nothing under a stop", async () => {
    const file = scratchFile("lab.yaml", JSON.stringify(pairWith({})));
    writeFileSync(file.replace("yaml", "state.json"), JSON.stringify({ version: 1, stop: 77 }));
    expect(await fso(["calibrate", file])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("a stop is in force"),
    });
  });

  test.each([
    ["n1/1=3,4", "write TERMINAL:PEER"],
    ["n1/2:bb=3,4", 'Did you mean "n1/1"?'],
    ["n1/1:n9=here", 'there is no node "n9"'],
    ["n1/1:n1=here", "n1/1 stands at n1"],
  ])("refuses the lesson %s", (text, message) => {
    expect(() => parseTaughtBearing(text, networkOf(pairWith({})))).toThrow(message);
  });
});
