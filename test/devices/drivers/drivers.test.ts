import { describe, expect, test } from "vitest";
import { Random } from "../../../src/core/base/random.js";
import { VirtualClock } from "../../../src/core/base/virtual-clock.js";
import type { TestbedInput } from "../../../src/core/testbed/testbed.js";
import type { I2cBus } from "../../../src/devices/drivers/base/i2c.js";
import { runToEnd } from "../../../src/harness/run-to-end.js";
import { checkConformance } from "../../../src/lab/conformance/check.js";
import { Probe } from "../../../src/lab/probe.js";
import { encodeFrame, type Fields } from "../../../src/protocol/frame.js";
import { notPassed } from "../../lab/conformance/support.js";
import type { StandIn } from "./stand-ins/device.js";
import { KoruzaBoard } from "./stand-ins/koruza.js";
import { ScpiInstrument } from "./stand-ins/scpi.js";
import { SfpModule } from "./stand-ins/sfp.js";
import { ZaberChain } from "./stand-ins/zaber.js";
import { pairWith, SFP_LINK, virtualDrivers, ZABER_AXES } from "./support.js";

type Source = NonNullable<TestbedInput["hardware"]>[string];

/** One driver before one stand-in, some seconds after both were switched on. */
async function driven<Device extends StandIn | I2cBus>(
  kind: string,
  source: Source,
  make: (clock: VirtualClock) => Device,
) {
  const [clock, unit] = [new VirtualClock(), `n1/${kind}-1`];
  const device = make(clock);
  const hardware = { "n1/transceiver-1": { via: "mqtt" } as const, [unit]: source };
  const { transport, problems, pass } = virtualDrivers(clock, pairWith(hardware, { link: SFP_LINK }), {
    [unit]: device,
  });
  await pass(4);
  const conform = () =>
    runToEnd(
      clock,
      checkConformance({ transport, unit, clock, random: new Random(1), allowMotion: true, allowBeam: true }),
    );
  /** Takes the lease and keeps it. */
  const hold = async () => {
    const probe = new Probe(transport, unit, clock);
    const order = (fields: Fields) => runToEnd(clock, probe.exchange(encodeFrame(probe.stamp(fields))));
    const { boot } = await runToEnd(clock, probe.greet());
    probe.lease = 5;
    await order({ t: "claim", boot, holder: "test" });
    clock.every(500, () => probe.send(encodeFrame(probe.stamp({ t: "beat" }))));
    return { probe, order };
  };
  return { device, problems, pass, conform, hold };
}

const zaber = () => driven("gimbal", { via: "zaber", path: "port", ...ZABER_AXES }, (clock) => new ZaberChain(clock));
const koruza = () => driven("gimbal", { via: "koruza", path: "port" }, (clock) => new KoruzaBoard(clock));
const scpi = (maxLossDb = 45) =>
  driven("attenuator", { via: "scpi", host: "voa", channel: 3, maxLossDb }, () => new ScpiInstrument());
const sfp = (prepare: (module: SfpModule) => unknown = () => {}) =>
  driven("transceiver", { via: "sfp", bus: 1, rateGbps: 1 }, () => {
    const module = new SfpModule();
    prepare(module);
    return module;
  });

test.each(Object.entries({ zaber, koruza, sfp, scpi }))("%s passes every rule of fso conform", async (_, start) => {
  const { conform, problems } = await start();
  expect(notPassed(await conform())).toEqual([]);
  expect(problems).toEqual([]);
});

describe("Zaber", () => {
  test("homes only once it is told to point, and is not misled by alerts", async () => {
    const { device, hold, pass } = await zaber();
    const { probe, order } = await hold();
    expect(device.heard.filter((words) => /home|move/.test(words))).toEqual([]);
    expect(probe.status).toMatchObject({ unhomed: 1 });
    await order({ t: "point", az: 409_060, el: -40_906 });
    await pass(3);
    expect(device.stages.map(({ motor }) => motor.shaft)).toEqual([100_000, -10_000]);
    expect(probe.status).toMatchObject({ az: 409_060, el: -40_906, moving: 0 });
    expect(device.alerts).toBeGreaterThan(0);
  });

  test("a rejection is told in the device's own word, and the other axis is halted", async () => {
    const { device, hold, pass, problems } = await zaber();
    const { order } = await hold();
    await order({ t: "point", az: 0, el: 0 });
    await pass(2);
    device.stages[1].parked = true;
    await order({ t: "point", az: 2_500_000, el: 0 });
    await pass(10);
    expect(problems).toEqual(['Device 2, axis 1 on stand-in rejected "move abs 0" with PARKED.']);
    expect(device.pointing.azimuthUrad).toBeLessThan(250_000);
  });

  test("a stall is a fault, under which it takes no move", async () => {
    const { device, hold, pass, problems } = await zaber();
    const { order } = await hold();
    device.stages[0].latched = ["FS"];
    await pass(1);
    expect(await order({ t: "point", az: 0, el: 0 })).toContainEqual(expect.objectContaining({ why: "fault" }));
    expect(problems[0]).toContain("reports the fault FS");
  });

  test("silence is a fault that ends when the device is back", async () => {
    const { device, hold, pass } = await zaber();
    const { probe } = await hold();
    device.powered = false;
    await pass(3);
    expect(probe.status?.fault).toBe(1);
    device.powered = true;
    await pass(8);
    expect(probe.status?.fault).toBeUndefined();
  });
});

describe("KORUZA", () => {
  const shafts = ({ motors }: KoruzaBoard): number[] => motors.map(({ shaft }) => shaft);

  async function homed() {
    const bench = await koruza();
    const held = await bench.hold();
    await held.order({ t: "point", az: 1687, el: -843 });
    await bench.pass(30);
    return { ...bench, ...held };
  }

  test("outwaits the boot, restores a board that gives no position, and moves nothing", async () => {
    const { device } = await koruza();
    expect(new Set(device.commands)).toEqual(new Set([1, 7]));
    expect(shafts(device)).toEqual([-9000, -3700]);
  });

  test("homes before its first move, and keeps its place through a reset at rest", async () => {
    const { device, probe, pass } = await homed();
    expect(shafts(device)).toEqual([1000, -500]);
    device.reset();
    await pass(5);
    expect(probe.status).toMatchObject({ az: 1687, el: -843, moving: 0 });
    expect(device.commands.filter((command) => command === 6)).toHaveLength(1);
  });

  test("trusts no count after a reset during a move, and homes again", async () => {
    const { device, order, pass, problems } = await homed();
    await order({ t: "point", az: 16_866, el: 0 });
    await pass(2);
    device.reset();
    await pass(8);
    expect(problems).toEqual(["The board on stand-in was reset during a move."]);
    await order({ t: "point", az: 16_866, el: 0 });
    await pass(60);
    expect(shafts(device)).toEqual([10_000, 0]);
  });
});

describe("SFP", () => {
  test("a module that powers up lit is shut, and darkness is no reading", async () => {
    const { device, hold } = await sfp();
    const { probe } = await hold();
    expect(device.shining).toBe(false);
    expect(probe.hello).toMatchObject({ model: "STAND-IN SFP-1550", rates: "1000000", channels: 1, floor: -4000 });
    expect(probe.status).toMatchObject({ beam: 0, lock: 0 });
    expect(probe.status).not.toHaveProperty("rx");
    expect(probe.status).not.toHaveProperty("kbits");
  });

  test.each([
    [-40, undefined, 0],
    [-35.2, -3523, 0],
    [-20, -2000, 1],
  ])("%f dBm reads as %s, with lock %i", async (dbm, rx, lock) => {
    const { probe } = await (await sfp((module) => Object.assign(module, { light: () => dbm }))).hold();
    expect({ rx: undefined, ...probe.status }).toMatchObject({ rx, lock });
  });

  test("an externally calibrated module is read through its coefficients", async () => {
    const { hold } = await sfp((module) => {
      module.light = () => -20;
      module.identity[92] = 0x58;
      module.diagnostics.writeFloatBE(10, 68);
      module.diagnostics.writeUInt16BE(256, 80);
    });
    expect((await hold()).probe.status).toMatchObject({ rx: -1000 });
  });

  test("a module that is put back in is shut again, and not lit by the old order", async () => {
    const { device, hold, pass } = await sfp();
    const { probe, order } = await hold();
    await order({ t: "beam", on: 1 });
    await pass(1);
    device.seated = false;
    await pass(1);
    expect(probe.status).toMatchObject({ fault: 1, beam: 1 });
    device.seated = true;
    await pass(5);
    expect([device.shining, probe.status?.fault]).toEqual([false, undefined]);
  });

  test.each<[string, (module: SfpModule) => unknown]>([
    ["still measures light going out", (module) => Object.assign(module, { deaf: true })],
    ["has no soft transmitter disable", (module) => module.identity.fill(0, 93, 94)],
    ["has no diagnostics", (module) => module.identity.fill(0, 92, 93)],
    ["is held dark by its TX_DISABLE pin", (module) => module.diagnostics.fill(0x80, 110, 111)],
  ])("the user is told of a module that %s", async (words, prepare) => {
    expect((await sfp(prepare)).problems).toEqual([expect.stringContaining(words)]);
  });
});

describe("the SCPI attenuator", () => {
  test("is left as it is until the first order, and opens its shutter last", async () => {
    const { device, hold, pass } = await scpi();
    const { probe, order } = await hold();
    expect([device.orders, probe.status]).toMatchObject([[], { cdb: 4500 }]);
    await order({ t: "attenuate", cdb: 1250 });
    await pass(1);
    expect(device.orders).toEqual([":OUTP3:POW:CONTR 0", ":INP3:WAV 1550 NM", ":INP3:ATT 12.50", ":OUTP3:STAT 1"]);
    expect(probe.status).toMatchObject({ cdb: 1250 });
  });

  test("an error in its queue is told, and the shutter stays shut", async () => {
    const { device, hold, pass, problems } = await scpi(60);
    await (await hold()).order({ t: "attenuate", cdb: 5000 });
    await pass(1);
    expect(problems).toEqual(['stand-in refused :INP3:ATT 50.00: -222,"Data out of range"']);
    expect(device.lossDb(3)).toBe(Infinity);
  });
});
