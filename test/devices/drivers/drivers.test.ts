import { describe, expect, test } from "vitest";
import { Random } from "../../../src/core/base/random.js";
import { VirtualClock } from "../../../src/core/base/virtual-clock.js";
import { Network } from "../../../src/core/testbed/network.js";
import type { Testbed, TestbedInput } from "../../../src/core/testbed/testbed.js";
import type { I2cBus } from "../../../src/devices/drivers/base/i2c.js";
import { DRIVERS, testbedFileSchema } from "../../../src/devices/drivers/catalogue.js";
import { readTestbed } from "../../../src/formats/testbed-file.js";
import { runToEnd } from "../../../src/harness/run-to-end.js";
import { checkConformance } from "../../../src/lab/conformance/check.js";
import { inspectPaths } from "../../../src/lab/inspection.js";
import { Probe } from "../../../src/lab/probe.js";
import { identify } from "../../../src/lab/roll-call.js";
import { unitWarnings } from "../../../src/lab/unit-warnings.js";
import { encodeFrame, type Fields } from "../../../src/protocol/frame.js";
import { notPassed } from "../../lab/conformance/support.js";
import type { StandIn } from "./stand-ins/device.js";
import { KoruzaBoard } from "./stand-ins/koruza.js";
import { LinuxShell } from "./stand-ins/linux.js";
import { Rotator } from "./stand-ins/rotator.js";
import { ScpiInstrument } from "./stand-ins/scpi.js";
import { scriptOf } from "./stand-ins/script.js";
import { SfpModule } from "./stand-ins/sfp.js";
import { ZaberChain } from "./stand-ins/zaber.js";
import { pairWith, SFP_LINK, virtualDrivers, ZABER_AXES } from "./support.js";

type Source = NonNullable<TestbedInput["hardware"]>[string];

/** One driver before one stand-in, some seconds after both were switched on. */
async function driven<Device extends StandIn | I2cBus>(
  kind: string,
  source: Source,
  make: (clock: VirtualClock) => Device,
  { settleSeconds = 4, ...more }: Partial<TestbedInput> & { settleSeconds?: number } = {},
) {
  const [clock, unit] = [new VirtualClock(), kind === "router" ? "n1/router" : `n1/${kind}-1`];
  const device = make(clock);
  const hardware = { ...(kind === "attenuator" && { "n1/transceiver-1": { via: "mqtt" } as const }), [unit]: source };
  const { testbed, transport, problems, pass } = virtualDrivers(
    clock,
    pairWith(hardware, { link: SFP_LINK, ...more }),
    {
      [unit]: device,
    },
  );
  await pass(settleSeconds);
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
  /** What `fso check` would find. */
  const check = async () => {
    const sighting = await runToEnd(clock, identify(transport, unit, clock, { watch: true }));
    const network = new Network(testbed);
    const [path] = inspectPaths(network, undefined, new Map([[unit, sighting.hello]]));
    return { ...sighting, path, warnings: unitWarnings(network, new Map([[unit, sighting]])) };
  };
  return { device, problems, pass, conform, hold, check };
}

const DEGREE = Math.PI / 180e-6;
const within = (...azimuthDeg: [number, number]) => ({ terminals: { "n1/1": { travel: { azimuthDeg } } } });
const prepared = <Device>(device: Device, prepare: (device: Device) => unknown): Device => {
  prepare(device);
  return device;
};

const zaber = (prepare: (chain: ZaberChain) => unknown = () => {}, settings = {}, more = {}) =>
  driven(
    "gimbal",
    { via: "zaber", path: "port", ...ZABER_AXES, ...settings },
    (clock) => prepared(new ZaberChain(clock), prepare),
    more,
  );
const koruza = () => driven("gimbal", { via: "koruza", path: "port" }, (clock) => new KoruzaBoard(clock));
const rotctld = (quirks: Partial<Rotator> = {}, more = {}) =>
  driven("gimbal", { via: "rotctld" }, (clock) => Object.assign(new Rotator(clock), quirks), more);
const scpi = (prepare: (instrument: ScpiInstrument) => unknown = () => {}, maxLossDb = 45) =>
  driven("attenuator", { via: "scpi", host: "voa", channel: 3, maxLossDb }, () =>
    prepared(new ScpiInstrument(), prepare),
  );
const sfp = (prepare: (module: SfpModule) => unknown = () => {}, settings = {}, more = {}) =>
  driven(
    "transceiver",
    { via: "sfp", bus: 1, rateGbps: 1, ...settings },
    () => prepared(new SfpModule(), prepare),
    more,
  );
const script = (kind: string) => driven(kind, { via: "script", file: "unit.py" }, (clock) => scriptOf(kind, clock));

const starts: Record<string, (kind: string) => ReturnType<typeof driven>> = {
  ...{ koruza, script },
  zaber: () => zaber(),
  rotctld: () => rotctld(),
  sfp: () => sfp(),
  scpi: () => scpi(),
  linux: () => driven("router", { via: "linux", interfaces: ["eth1"] }, () => new LinuxShell()),
};

test.each(Object.entries(DRIVERS).flatMap(([via, { kinds }]) => kinds.map((kind) => [via, kind])))(
  "a %s %s passes every rule of fso conform",
  async (via, kind) => {
    expect(starts, "every driver of the catalogue needs a stand-in").toHaveProperty(via);
    const { conform, problems } = await starts[via](kind);
    expect(notPassed(await conform())).toEqual([]);
    expect(problems).toEqual([]);
  },
);

describe("any gimbal", () => {
  test("that leaves its travel is halted, and takes no order until it is back", async () => {
    const { device, hold, pass, problems } = await rotctld({ wraps: true }, within(-30, 30));
    const { probe, order } = await hold();
    await order({ t: "point", az: Math.round(-11 * DEGREE), el: 0 });
    await pass(60);
    expect(device.azimuthDeg).toBeCloseTo(30.3, 0);
    expect(problems).toEqual([expect.stringContaining("It left its travel of -30.0° to 30.0° in azimuth")]);
    expect(await order({ t: "point", az: 0, el: 0 })).toContainEqual(expect.objectContaining({ why: "fault" }));
    device.motors[0].run(0);
    await pass(8);
    expect(await order({ t: "point", az: 0, el: 0 })).toContainEqual(expect.objectContaining({ t: "pose", az: 0 }));
    expect(probe.status?.fault).toBeUndefined();
  });

  test("that stands outside its travel can be brought back", async () => {
    const { device, hold, pass, problems } = await rotctld({}, within(20, 40));
    await (await hold()).order({ t: "point", az: Math.round(30 * DEGREE), el: 0 });
    await pass(10);
    expect([device.azimuthDeg, problems]).toEqual([30, []]);
  });

  test("is not homed by an order that was sent before its loss of home could be known", async () => {
    const { device, hold, pass } = await zaber();
    const { order } = await hold();
    await order({ t: "point", az: 0, el: 0 });
    await pass(3);
    device.stages[0].losePower();
    await pass(0.2);
    await order({ t: "point", az: 4000, el: 0 });
    await pass(10);
    expect(device.heard.filter((words) => words === "home")).toHaveLength(2);
  });
});

describe("rotctld", () => {
  test("reads the seven bare numbers of Hamlib before 4.5.1", async () => {
    const { hello } = await (await rotctld({ namesItsState: false })).check();
    expect(hello).toMatchObject({ azMin: Math.ceil(-180 * DEGREE), elMax: Math.floor(90 * DEGREE) });
  });

  test("a rotator whose position can no longer be read is stopped", async () => {
    let blind = false;
    const { device, hold, pass } = await rotctld({
      open(send) {
        const take = Rotator.prototype.open.call(this, send);
        return (bytes) => (blind && String(bytes) === ";p\n" ? send(Buffer.from("RPRT -5\n")) : take(bytes));
      },
    });
    await (await hold()).order({ t: "point", az: Math.round(90 * DEGREE), el: 0 });
    await pass(1);
    const lastReadDeg = device.azimuthDeg;
    blind = true;
    await pass(20);
    expect(device.azimuthDeg - lastReadDeg).toBeLessThan(1);
  });

  test("a move that went on through a silence is stopped once the rotator is back", async () => {
    let deaf = false;
    const { device, hold, pass } = await rotctld({
      open(send) {
        const take = Rotator.prototype.open.call(this, send);
        return (bytes) => deaf || take(bytes);
      },
    });
    await (await hold()).order({ t: "point", az: Math.round(170 * DEGREE), el: 0 });
    await pass(1);
    deaf = true;
    await pass(5);
    deaf = false;
    await pass(30);
    expect(device.azimuthDeg).toBeLessThan(90);
  });

  test("whole degrees leave a 2 mrad beam no margin", async () => {
    expect((await (await rotctld()).check()).path).toMatchObject({ topRate: "1" });
    const { path } = await (await rotctld({ model: 603 })).check();
    expect(path).toMatchObject({ topRate: null, maxRainMmPerHour: 0 });
  });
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

  test("a stall is a fault and then a lost home, and the next order clears it and homes", async () => {
    const { device, hold, pass, problems } = await zaber();
    const { probe, order } = await hold();
    await order({ t: "point", az: 0, el: 0 });
    await pass(3);
    device.stages[0].latched = ["FS"];
    await pass(1);
    expect(await order({ t: "point", az: 0, el: 0 })).toContainEqual(expect.objectContaining({ why: "fault" }));
    expect(problems[0]).toContain("reports the fault FS");
    await pass(10);
    expect([probe.status?.fault, probe.status, device.stages[0].latched]).toMatchObject([
      undefined,
      { unhomed: 1 },
      ["FS"],
    ]);
    device.heard.length = 0;
    await order({ t: "point", az: 409_060, el: 0 });
    await pass(3);
    expect(device.heard.filter((words) => /clear|home|move/.test(words))).toEqual([
      "warnings clear",
      "home",
      "move abs 100000",
      "move abs 0",
    ]);
  });

  test("two new stages with one address are named as such", async () => {
    const { problems } = await zaber((chain) => chain.addresses.fill(1));
    expect(problems).toEqual([expect.stringMatching(/have the address 1.*renumber/)]);
  });

  test.each([
    [false, -20],
    [true, -360],
  ])(
    "with homeBeyondTravel %s, homing that would turn a whole circle ends at %i°",
    async (homeBeyondTravel, endDeg) => {
      const sensorAt = Math.round((-360 * DEGREE) / ZABER_AXES.azimuth.uradPerStep);
      const prepare = (chain: ZaberChain) => Object.assign(chain.stages[0], { sensorAt });
      const { device, hold, pass, problems } = await zaber(prepare, { homeBeyondTravel }, within(-11, 11));
      await (await hold()).order({ t: "point", az: 0, el: 0 });
      let leastDeg = 0;
      for (let tenths = 0; tenths < 170; tenths++) {
        await pass(0.1);
        leastDeg = Math.min(leastDeg, device.pointing.azimuthUrad / DEGREE);
      }
      expect(leastDeg).toBeCloseTo(endDeg, -1);
      expect(problems.some((problem) => problem.startsWith("Homing was halted"))).toBe(!homeBeyondTravel);
    },
  );

  describe.each([
    ["azimuth", 0, 1],
    ["elevation", 1, 0],
  ])("when the %s stage goes silent", (_, silent, other) => {
    /** The other stage homes for half a minute. */
    async function homing() {
      const bench = await zaber((chain) => Object.assign(chain.stages[other], { sensorAt: -3_000_000 }), {
        homeBeyondTravel: true,
      });
      const { order } = await bench.hold();
      await order({ t: "point", az: 0, el: 0 });
      await bench.pass(0.5);
      expect(bench.device.stages[other].busy).toBe(true);
      return { ...bench, order };
    }

    test("the other is stopped without being asked", async () => {
      const { device, pass, problems } = await homing();
      device.addresses[silent] = 9;
      await pass(2.2);
      expect(device.stages[other].busy).toBe(false);
      expect(problems).toEqual([expect.stringContaining(`Device ${silent + 1} on stand-in does not answer`)]);
    });

    test("just as its stop is sent, the other's stop does not wait for it", async () => {
      const { device, pass, order } = await homing();
      device.deaf = (place, words) => place === silent && words === "stop";
      await order({ t: "stop", stop: 7 });
      await pass(0.2);
      expect(device.stages[other].busy).toBe(false);
    });

    test("before the driver starts, a move that an earlier run left is stopped", async () => {
      const { device } = await zaber((chain) => {
        chain.addresses[silent] = 9;
        chain.stages[other].motor.run(3_000_000);
      });
      expect(device.stages[other].busy).toBe(false);
    });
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
    await bench.pass(40);
    return { ...bench, ...held };
  }

  test("outwaits the boot, restores a board that gives no position, and moves nothing", async () => {
    const { device } = await koruza();
    expect(device.bytesHeardInBoot).toBe(0);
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

  test("keeps clear of its end switch", async () => {
    expect((await (await koruza()).check()).hello).toMatchObject({ azMin: Math.ceil(-12_400 * 1.6866) });
  });

  test("a stop at full speed brakes, and does not come back", async () => {
    const { device, probe, order, pass } = await homed();
    await order({ t: "point", az: 20_000, el: -843 });
    await pass(4);
    await order({ t: "stop", stop: 1 });
    let furthest = 0;
    for (let tenths = 0; tenths < 30; tenths++) {
      await pass(0.1);
      furthest = Math.max(furthest, shafts(device)[0]);
    }
    expect(probe.status).toMatchObject({ moving: 0 });
    expect(furthest - shafts(device)[0]).toBeLessThan(100);
    expect(furthest).toBeLessThan(5300);
  });

  test("silence is put down to its own service, and an attenuator is warned of", async () => {
    const mute = await driven("gimbal", { via: "koruza", path: "port" }, () => ({ open: () => () => {} }));
    await mute.pass(2);
    expect(mute.problems).toEqual([expect.stringContaining("stop the koruza_main service")]);
    const hardware = {
      "n1/gimbal-1": { via: "koruza", path: "port" },
      "n1/transceiver-1": { via: "sfp", bus: 1, rateGbps: 1 },
      "n1/attenuator-1": { via: "scpi", host: "voa" },
    } as const;
    const warningsOf = (testbed: Testbed) => unitWarnings(new Network(testbed), new Map());
    expect(warningsOf(testbedFileSchema.parse(pairWith(hardware)))).toEqual([expect.stringContaining("no fibre")]);
    expect(warningsOf(readTestbed("examples/bench.yaml"))).toEqual([]);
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
    const { probe } = await (await sfp((module) => Object.assign(module, { light: () => dbm, darkCount: 0 }))).hold();
    expect({ rx: undefined, ...probe.status }).toMatchObject({ rx, lock });
  });

  test.each([
    [-Infinity, undefined],
    [-33, undefined],
    [-30, -3000],
  ])("with darkDbm, its dark reading is taken off: %f dBm reads as %s", async (dbm, rx) => {
    const { check } = await sfp((module) => Object.assign(module, { light: () => dbm, darkCount: 9 }), {
      darkDbm: -30.46,
    });
    const { hello, status } = await check();
    expect({ rx: undefined, ...hello, ...status }).toMatchObject({ floor: -3046, rx });
  });

  test.each<[string, (module: SfpModule) => unknown]>([
    ["It sends at 850 nm", ({ identity }) => identity.writeUInt16BE(850, 60)],
    ["It is made for 10.3 GBd", ({ identity }) => identity.fill(103, 12, 13)],
    ["It is made for 25.75 GBd", ({ identity }) => identity.fill(0xff, 12, 13).fill(103, 66, 67)],
    ["with every beam off", (module) => Object.assign(module, { light: () => -35 })],
  ])("fso check warns: %s", async (words, prepare) => {
    expect((await (await sfp(prepare)).check()).warnings).toEqual([expect.stringContaining(words)]);
  });

  test("fso check passes one whose transmit power is not valid, and stays to see one that cannot be shut", async () => {
    expect(await (await sfp()).check()).toMatchObject({ problem: undefined, status: { beam: 0 }, warnings: [] });
    const deaf = await sfp((module) => Object.assign(module, { deaf: true }), {}, { settleSeconds: 0 });
    expect((await deaf.check()).problem).toContain("still measures light going out");
  });

  test("without darkDbm, what it read in the dark is no reading, and is taken off later ones", async () => {
    const { device, hold, pass } = await sfp();
    const { probe } = await hold();
    expect(probe.status).not.toHaveProperty("rx");
    device.light = () => -30;
    await pass(1);
    expect(probe.status).toMatchObject({ rx: -3000 });
  });

  test("one that cannot report a loss of signal has no lock in the dark", async () => {
    const { check } = await sfp((module) => {
      module.identity[93] = 0x40;
      module.light = () => -35;
    });
    expect((await check()).status).toMatchObject({ lock: 0 });
  });

  test("an externally calibrated module is read through its coefficients", async () => {
    const { hold } = await sfp((module) => {
      module.light = () => -20;
      module.darkCount = 0;
      module.diagnostics.writeUInt16BE(256, 76);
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
    expect(device.orders).toEqual([
      ":OUTP3:POW:CONTR 0",
      ":INP3:WAV 1550 NM",
      ":INP3:ATT:SPE MAX",
      ":INP3:ATT 12.500",
      ":OUTP3:STAT 1",
    ]);
    expect(probe.status).toMatchObject({ cdb: 1250 });
  });

  test("is not misled by a stored offset, a stored speed or too high a maxLossDb", async () => {
    const { device, hold, pass, problems } = await scpi(
      ({ channels }) => Object.assign(channels.get(3) ?? {}, { offsetDb: 2 }),
      60,
    );
    const { probe, order } = await hold();
    await order({ t: "attenuate", cdb: 0 });
    await pass(1);
    expect([device.channels.get(3), problems]).toMatchObject([{ lossDb: 0, open: true, dbPerS: 80 }, []]);
    expect([probe.hello, probe.status]).toMatchObject([{ cdbMax: 4500 }, { cdb: 0 }]);
  });

  test("an error in its queue is told, and the shutter stays shut", async () => {
    const { device, hold, pass, problems } = await scpi((instrument) => Object.assign(instrument, { jammed: true }));
    await (await hold()).order({ t: "attenuate", cdb: 1000 });
    await pass(1);
    expect(problems).toEqual(['stand-in refused :INP3:ATT 10.000: -222,"Data out of range"']);
    expect(device.lossDb(3)).toBe(Infinity);
  });
});
