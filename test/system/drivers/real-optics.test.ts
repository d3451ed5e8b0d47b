import { describe, expect, test } from "vitest";
import { Calibrator } from "../../../src/controller/calibration/calibrator.js";
import type { Measurement } from "../../../src/controller/calibration/findings.js";
import { pairingsOf } from "../../../src/controller/calibration/pairs.js";
import type { TestbedEvent } from "../../../src/controller/events.js";
import type { SavedState } from "../../../src/controller/saved-state.js";
import { Random } from "../../../src/core/base/random.js";
import { VirtualClock } from "../../../src/core/base/virtual-clock.js";
import { separationUrad } from "../../../src/core/model/geometry.js";
import { prepareSolver } from "../../../src/core/solver/solve.js";
import { Network } from "../../../src/core/testbed/network.js";
import type { TestbedInput } from "../../../src/core/testbed/testbed.js";
import { Rig } from "../../../src/harness/rig.js";
import { runToEnd } from "../../../src/harness/run-to-end.js";
import { memoryWiring } from "../../../src/transport/memory.js";
import { directionAt, type Sightline, Table } from "../../devices/drivers/stand-ins/table.js";
import { type Delays, SFP_LINK, slowed, virtualDrivers, ZABER_AXES } from "../../devices/drivers/support.js";

const SIGHTLINES: Sightline[] = [
  ["bb/1", [-30, 1], "near/1", [100, -1], 6],
  ["bb/2", [-10, 0], "far/1", [20, 2], 8],
  ["near/2", [-70, 3], "far/1", [55, -2], 5],
];

const siteOf = (terminal: string): string => terminal.split("/")[0];
const sightings = SIGHTLINES.flatMap(([a, fromA, b, fromB, lossDb]) => [
  { terminal: a, peer: siteOf(b), truth: directionAt(fromA), lossDb },
  { terminal: b, peer: siteOf(a), truth: directionAt(fromB), lossDb },
]);

/** Five real terminals, each of Zaber stages, an SFP and an attenuator, that play a network of two nodes. */
async function bench(delaysOf: (terminal: string) => Delays = () => ({}), lagMs?: number) {
  const clock = new VirtualClock();
  const table = new Table(clock, SIGHTLINES);
  const hardware: TestbedInput["hardware"] = {};
  const devices: Parameters<typeof virtualDrivers>[2] = {};
  for (const [bus, [name, { stages, sfp, attenuator }]] of Object.entries(table.terminals).entries()) {
    const [gimbal, transceiver, voa] = ["gimbal", "transceiver", "attenuator"].map((kind) =>
      name.replace("/", `/${kind}-`),
    );
    hardware[gimbal] = { via: "zaber", path: gimbal, ...ZABER_AXES };
    hardware[transceiver] = { via: "sfp", bus, rateGbps: "1", lagMs };
    hardware[voa] = { via: "scpi", host: voa };
    Object.assign(devices, { [gimbal]: stages, [transceiver]: slowed(sfp, clock, delaysOf(name)), [voa]: attenuator });
  }
  const written: TestbedInput = {
    version: 1,
    link: { ...SFP_LINK, ratesGbps: ["1/2", "1"], sensitivityDbm: { "1/2": -35, 1: -32 }, rxApertureMm: 400 },
    backbone: { id: "bb", x: 0, y: 0 },
    nodes: [
      { id: "near", x: 600, y: 500, transceivers: 2 },
      { id: "far", x: 1500, y: 0 },
    ],
    terminals: {
      "bb/1": { facing: "near/1" },
      "near/1": { facing: "bb/1" },
      "bb/2": { facing: "far/1" },
      "near/2": { facing: "far/1" },
    },
    hardware,
  };
  const { testbed, transport, pass } = virtualDrivers(clock, written, devices);
  const network = new Network(testbed);
  await Promise.all([pass(1), prepareSolver(2)]);
  const strays = new Set<string>();
  clock.every(20, () => table.strays().map((name) => strays.add(name)));

  async function calibrate(
    errorUrad: number | undefined,
  ): Promise<{ savedState: SavedState; measurements: Measurement[] }> {
    const calibrator = new Calibrator(
      { network, clock, emit() {} },
      { transport, random: new Random(2), holder: "test", attenuationDb: 3 },
    );
    await runToEnd(clock, calibrator.gather());
    for (const { terminal, peer, truth } of errorUrad === undefined ? [] : sightings) {
      const wrongUrad = terminal === "far/1" || terminal === "bb/1" ? Number(errorUrad) : 1500;
      calibrator.teach({
        terminal,
        peer,
        azimuthUrad: truth.azimuthUrad + wrongUrad,
        elevationUrad: truth.elevationUrad - 900,
      });
    }
    const measurements: Measurement[] = [];
    for (const pairing of pairingsOf(network)) measurements.push(await runToEnd(clock, calibrator.measure(pairing)));
    await runToEnd(clock, calibrator.close());
    return { savedState: calibrator.savedState, measurements };
  }

  function run(savedState?: SavedState) {
    const events: TestbedEvent[] = [];
    const wiring = memoryWiring(clock);
    const weather = { leadInSeconds: 0 };
    const rig = new Rig({
      network,
      clock,
      wiring,
      real: transport,
      savedState,
      weather,
      onEvent: (event) => events.push(event),
    });
    return { rig, events, world: rig.emulation?.world as NonNullable<Rig["emulation"]>["world"] };
  }
  return { table, network, strays, pass, calibrate, run };
}

describe("fso calibrate, on a table that is not laid out as the map is", () => {
  test.each([1500, 9000])("finds each bearing and loss from a lesson that is %i µrad off", async (errorUrad) => {
    const { calibrate, strays, table } = await bench();
    const { savedState, measurements } = await calibrate(errorUrad);
    expect(measurements.filter((each) => "problem" in each)).toEqual([]);
    for (const { terminal, peer, truth, lossDb } of sightings) {
      const { bearings = {}, benchLossDb = {} } = savedState.terminals[terminal];
      expect(separationUrad(bearings[peer], truth)).toBeLessThan(50);
      expect(benchLossDb[peer]).toBeCloseTo(lossDb, 1);
    }
    expect(strays).toEqual(new Set());
    expect(Object.values(table.terminals).filter(({ sfp }) => sfp.shining)).toEqual([]);
  });

  test.each([
    ["meters that are slow to answer", () => ({ readMs: 150 })],
    ["a laser that is slow to obey", (name: string) => (name === "far/1" ? { writeMs: 1000 } : { readMs: 300 })],
  ])("finds each loss with %s", async (_, delaysOf) => {
    const { calibrate, strays } = await bench(delaysOf, 0);
    const { savedState, measurements } = await calibrate(1500);
    expect(measurements.filter((each) => "problem" in each)).toEqual([]);
    for (const { terminal, peer, lossDb } of sightings)
      expect(savedState.terminals[terminal].benchLossDb?.[peer]).toBeCloseTo(lossDb, 1);
    expect(strays).toEqual(new Set());
  });

  test("a meter that hangs is named, and its last reading is not taken for a new one", async () => {
    const { calibrate, table } = await bench();
    const { sfp } = table.terminals["far/1"];
    const read = sfp.read.bind(sfp);
    let litReads = 0;
    sfp.read = (...args) => (sfp.shining && ++litReads > 10 ? new Promise(() => {}) : read(...args));
    const { measurements } = await calibrate(1500);
    expect(measurements).toContainEqual(
      expect.objectContaining({ problem: expect.stringContaining("far/transceiver-1 gives no new reading") }),
    );
  });

  test("neither it nor a controller lights a beam along the map", async () => {
    const { calibrate, run, pass, strays } = await bench();
    const { measurements } = await calibrate(undefined);
    expect(measurements).toMatchObject(Array(3).fill({ problem: expect.stringContaining("has not been taught") }));
    const { rig } = run();
    await pass(20);
    expect(JSON.stringify(rig.controller?.snapshot().nodes)).toContain("fso calibrate --teach");
    expect(strays).toEqual(new Set());
  });
});

describe("real optics under emulated weather", () => {
  test("the far node is relayed in rain, and each receiver sees the modelled loss of the link in use", async () => {
    const { calibrate, run, pass, table, network, strays } = await bench();
    const { savedState } = await calibrate(1500);
    const { rig, world } = run(savedState);
    const expectModelledLoss = (peer: string): void => {
      const modelDb = world.lossDb(network.path(network.siteIndex("far"), network.siteIndex(peer)));
      expect(Math.abs(SFP_LINK.txPowerDbm - table.receivedDbm("far/1") - modelDb)).toBeLessThan(1.5);
    };
    await pass(40);
    expect([world.route("far"), world.rateGbps("far")]).toEqual([["bb"], 1]);
    expectModelledLoss("bb");

    world.setRain(16, 20);
    await pass(80);
    expect([world.route("far"), world.rateGbps("far")]).toEqual([["near", "bb"], 0.5]);
    expectModelledLoss("near");

    world.setRain(0, 20);
    await pass(180);
    expect(world.route("far")).toEqual(["bb"]);
    expect([strays, world.referee.violations]).toEqual([new Set(), 0]);

    const handedBack = rig.controller?.savedState().terminals ?? {};
    for (const [name, { bearings, benchLossDb }] of Object.entries(savedState.terminals)) {
      expect(handedBack[name]).toMatchObject({ bearings, benchLossDb });
    }
  });

  test("an attenuator that cannot give the loss says so", async () => {
    const { calibrate, run, pass } = await bench();
    const { world, events } = run((await calibrate(1500)).savedState);
    await pass(10);
    world.setRain(300);
    await pass(5);
    expect(events.filter(({ message }) => message.startsWith("far/attenuator-1 goes only to 45 dB"))).toHaveLength(1);
  });
});
