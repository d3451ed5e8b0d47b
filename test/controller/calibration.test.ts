/** The calibrator, before emulated units in virtual time. */
import { expect, test } from "vitest";
import { Calibrator } from "../../src/controller/calibration/calibrator.js";
import { furtherPairings, pairingsOf } from "../../src/controller/calibration/pairs.js";
import { Random } from "../../src/core/base/random.js";
import { VirtualClock } from "../../src/core/base/virtual-clock.js";
import { bearing, shifted } from "../../src/core/model/geometry.js";
import { solveNow } from "../../src/core/solver/solve.js";
import type { Network } from "../../src/core/testbed/network.js";
import type { TestbedInput } from "../../src/core/testbed/testbed.js";
import { Emulation } from "../../src/harness/emulation.js";
import { runToEnd } from "../../src/harness/run-to-end.js";
import { memoryWiring } from "../../src/transport/memory.js";
import { coldBed, networkOf } from "./bed.js";

const pair = (more: Partial<TestbedInput> = {}) => networkOf({ nodes: [{ id: "n1", x: 1500, y: 0 }], ...more });

async function benchOf(network: Network) {
  const clock = new VirtualClock();
  const { controllerSide, unitSide } = memoryWiring(clock);
  const weather = { leadInSeconds: Infinity };
  const emulation = new Emulation({
    network,
    clock,
    weather,
    transport: unitSide,
    random: new Random(1),
    scheme: "lmmf",
    solver: solveNow,
  });
  const calibrator = new Calibrator(
    { network, clock, emit() {} },
    { transport: controllerSide, random: new Random(2), holder: "test", attenuationDb: 0 },
  );
  await runToEnd(clock, calibrator.gather());
  async function measureAll() {
    const [needed, results] = [pairingsOf(network), []];
    for (const pairing of calibrator.worthTrying([...needed, ...furtherPairings(network, needed)])) {
      results.push(await runToEnd(clock, calibrator.measure(pairing)));
    }
    expect(emulation.world.referee.violations).toBe(0);
    return results;
  }
  return { clock, emulation, world: emulation.world, calibrator, measureAll };
}

test("room light with no beam is no success", async () => {
  const network = pair({
    control: { mountErrorMrad: 0.3, knockMrad: 1, safeConeMrad: 3 },
    emulation: { mount: { errorMrad: 0.3 }, transceiver: { darkDbm: -45 } },
  });
  const { world, measureAll } = await benchOf(network);
  world.setObstructed(network.paths[0], true);
  expect(await measureAll()).toMatchObject([{ problem: "no light comes from bb/1 or n1/1" }]);
});

test("light that brings no lock is no success", async () => {
  const { measureAll } = await benchOf(
    pair({ link: { txPowerDbm: -41 }, emulation: { transceiver: { floorDbm: -80 } } }),
  );
  expect(await measureAll()).toMatchObject([{ problem: expect.stringContaining("no lock") }]);
});

test("lopsided directions and a loss far over the model's are warned of", async () => {
  const { world, measureAll } = await benchOf(pair());
  (world.terminal("n1/1").laser.clearLossDb as number[])[0] += 15;
  const [{ warnings }] = await measureAll();
  expect(warnings).toEqual([
    expect.stringMatching(/^bb\/1 receives 1[45]\.\d dB less/),
    expect.stringContaining("over the model's"),
  ]);
});

test("on a table, each pair of terminals has bearings of its own, and a run uses them", async () => {
  const nodes = [{ id: "n1", x: 3, y: 0.5, transceivers: 2 }];
  const network = networkOf({
    backbone: { id: "bb", x: 0, y: 0, transceivers: 2 },
    nodes,
    emulation: { terminalSpacingM: 0.15 },
  });
  const { world, calibrator, measureAll } = await benchOf(network);
  for (const terminal of world.terminals) {
    for (const peer of world.terminals.filter(({ site }) => site !== terminal.site)) {
      const truth = bearing(world.layout.places[terminal.place], world.layout.places[peer.place]);
      calibrator.teach({ terminal: terminal.spec.name, peer: peer.spec.name, ...truth });
    }
  }
  const results = await measureAll();
  expect(results.map((result) => result.problem ?? "found")).toEqual(Array(4).fill("found"));
  const bed = coldBed({ network, savedState: calibrator.savedState });
  bed.within(10, () => bed.served === 1);
});

test("one lesson shows a gimbal without a home where it counts from", async () => {
  const network = pair({ emulation: { gimbal: { homes: false } } });
  const { clock, emulation, calibrator, measureAll } = await benchOf(network);
  await measureAll();
  await runToEnd(clock, calibrator.turn("n1/1", { azimuthUrad: -1_000_000, elevationUrad: 0 }));
  emulation.units.get("n1/gimbal-1").setPowered(true);
  clock.advance(3000);
  expect(await measureAll()).toMatchObject([{ problem: expect.stringContaining("does not know where it is") }]);
  calibrator.teach({
    terminal: "n1/1",
    peer: "bb",
    ...shifted(bearing(network.sites[1], network.sites[0]), 1_000_000, 0),
  });
  expect(await measureAll()).toMatchObject([{ ends: [{ receivedDbm: expect.closeTo(-32.7, -0.3) }, {}] }]);
});
