import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { parse } from "yaml";
import { Random } from "../../src/core/base/random.js";
import { VirtualClock } from "../../src/core/base/virtual-clock.js";
import { Network } from "../../src/core/testbed/network.js";
import { testbedSchema } from "../../src/core/testbed/schema.js";
import { World } from "../../src/devices/emulated/world.js";
import { mqttToController } from "../../src/transport/mqtt/transport.js";
import { fso, scratchFolder, startFso } from "../support/cli.js";
import { beamsOn, emulateSmall, SMALL, smallFile } from "../support/live.js";
import { clock, testBroker } from "../transport/support.js";

/** The world that the command makes of a file with its default seed. */
const worldOf = (more: object): World =>
  new World({
    network: new Network(testbedSchema.parse({ ...SMALL, ...more })),
    clock: new VirtualClock(),
    random: new Random(1).fork("world"),
  });

const beam = (more: object, ...options: string[]) =>
  fso(["measure", "beam", smallFile(more), "--terminal", "a/1", "--peer", "bb", "--json", ...options]);

describe("fso measure", { timeout: 120_000 }, () => {
  test("beam finds the true divergence, view and backlash when the file states others", async () => {
    const more = {
      emulation: { beam: { widthError: 0.6 }, gimbal: { backlashUrad: 120 }, transceiver: { fieldOfViewMrad: 3.5 } },
    };
    const [out, trueMrad] = [scratchFolder(), worldOf(more).terminal("a/1").laser.divergenceMrad];
    expect(Math.abs(trueMrad - 1)).toBeGreaterThan(0.1);
    const result = JSON.parse((await beam(more, "--out", out)).stdout);
    expect(result.divergenceMrad / trueMrad).toBeCloseTo(1, 1);
    expect(result).toMatchObject({
      fieldOfViewMrad: expect.closeTo(3.5, 1),
      backlashUrad: { azimuth: expect.closeTo(120, -1.4) },
    });
    expect(readdirSync(out)).toEqual(["beam-profile.svg", "beam-raster.svg", "beam.csv", "beam.json"]);
    expect(await beam(more, "--out", out)).toMatchObject({ code: 2, stderr: expect.stringContaining("--force") });
  });

  test("a beam wider than the safe cone is not followed out of it", async () => {
    const control = { safeConeMrad: 5, mountErrorMrad: 0.5, knockMrad: 1 };
    const { code, stdout, stderr } = await beam({
      link: { divergenceMrad: 14, txPowerDbm: 0 },
      control,
      emulation: { mount: { errorMrad: 0.5 } },
    });
    expect(stderr).not.toContain("Safety");
    expect([code, JSON.parse(stdout).divergenceMrad]).toEqual([1, null]);
    expect(JSON.parse(stdout).notes.join()).toContain("more than 5 mrad from its peer");
  });

  test("ber prints a line that the file accepts, within 0.2 dB of each site's truth", async () => {
    const [a, b] = SMALL.nodes;
    const own = { ratesGbps: ["1/2", 1], sensitivityDbm: { "1/2": -38, 1: -35 } };
    const more = {
      link: { ratesGbps: ["1/2", 1] },
      nodes: [{ ...a, link: own }, b],
      emulation: { transceiver: { readingErrorDb: 0 } },
    };
    const { stdout } = await fso(["measure", "ber", smallFile(more), "--link", "a,bb"]);
    const lineOf = (id: string) => parse(stdout.split(`Paste under the \`link\` of ${id}:\n`)[1].split("\n")[0]);
    const { receivers } = worldOf(more).network;
    for (const [site, id] of ["bb", "a"].entries()) {
      const pasted = worldOf({ link: { ...more.link, ...lineOf(id) } }).network.receiver.sensitivityDbm;
      expect(pasted).toEqual(receivers[site].sensitivityDbm.map((dbm) => expect.closeTo(dbm, 0.4)));
    }
  });

  test("ber says so of a receiver that counts no errors", async () => {
    const file = smallFile({ emulation: { transceiver: { countsErrors: false } } });
    expect(await fso(["measure", "ber", file, "--link", "a,bb"])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("does not count bit errors"),
    });
  });

  test.each(["Ctrl-C", "fso stop"])("in real time, %s shuts the beams and keeps what was measured", async (ending) => {
    const [{ address }, out] = [await testBroker(), scratchFolder()];
    const { world } = emulateSmall(mqttToController(address, clock));
    const run = startFso([
      "measure",
      "fade",
      smallFile(),
      "--link",
      "bb,a",
      "--remote",
      "--broker",
      address.url,
      "--out",
      out,
    ]);
    await run.waitFor(/Measuring/);
    const readings = vi.spyOn(world.terminal("a/1").transceiver, "read");
    await vi.waitFor(() => expect(readings.mock.calls.length).toBeGreaterThan(20), { timeout: 20_000 });
    expect(beamsOn(world)).toBe(2);
    if (ending === "Ctrl-C") run.child.kill("SIGINT");
    else expect((await fso(["stop"])).code).toBe(0);
    expect(await run.finished).toMatchObject({ code: 1, stderr: expect.stringContaining("until then is kept") });
    expect([beamsOn(world), world.referee.violations]).toEqual([0, 0]);
    expect(readFileSync(join(out, "fade.csv"), "utf8").split("\n").length).toBeGreaterThan(10);
    expect(JSON.parse(readFileSync(join(out, "fade.json"), "utf8")).complete).toBe(false);
  });
});
