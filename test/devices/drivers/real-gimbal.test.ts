import { describe, expect, test } from "vitest";
import type { TestbedEvent } from "../../../src/controller/events.js";
import { VirtualClock } from "../../../src/core/base/virtual-clock.js";
import { prepareSolver } from "../../../src/core/solver/solve.js";
import { Network } from "../../../src/core/testbed/network.js";
import type { TestbedInput } from "../../../src/core/testbed/testbed.js";
import { Rig } from "../../../src/harness/rig.js";
import { memoryWiring } from "../../../src/transport/memory.js";
import type { StandIn } from "./stand-ins/device.js";
import { KoruzaBoard } from "./stand-ins/koruza.js";
import { ZaberChain } from "./stand-ins/zaber.js";
import { pairWith, virtualDrivers, ZABER_AXES } from "./support.js";

async function rigWith(clock: VirtualClock, source: NonNullable<TestbedInput["hardware"]>[string], device: StandIn) {
  const { testbed, transport, pass } = virtualDrivers(clock, pairWith({ "n1/gimbal-1": source }), {
    "n1/gimbal-1": device,
  });
  await prepareSolver(1);
  const events: TestbedEvent[] = [];
  const onEvent = (event: TestbedEvent): unknown => events.push(event);
  const rig = new Rig({ network: new Network(testbed), clock, wiring: memoryWiring(clock), real: transport, onEvent });
  await pass(15);
  const waitedToBeHomed = events.some(({ kind }) => kind === "home-lost");
  rig.perform({ do: "home", terminal: "n1/1" });
  return { pass, events, waitedToBeHomed, world: rig.emulation?.world as NonNullable<Rig["emulation"]>["world"] };
}

describe("a real gimbal under emulated optics", () => {
  test("a KORUZA is homed with its beam off when a person asks, and then finds its peer", async () => {
    const clock = new VirtualClock();
    const { pass, world, waitedToBeHomed } = await rigWith(
      clock,
      { via: "koruza", path: "port", zero: { azimuthDeg: -90.3 } },
      new KoruzaBoard(clock),
    );
    await pass(120);
    expect(waitedToBeHomed).toBe(true);
    expect([world.rateGbps("n1"), world.referee.violations]).toEqual([1, 0]);
  });

  test("the light follows the stage, and its fault is told in the driver's words", async () => {
    const clock = new VirtualClock();
    const chain = new ZaberChain(clock);
    const { pass, world, events } = await rigWith(clock, { via: "zaber", path: "port", ...ZABER_AXES }, chain);
    await pass(30);
    expect(world.rateGbps("n1")).toBe(1);
    const [{ motor }] = chain.stages;
    chain.stages[0].latched = ["FS"];
    motor.run(motor.shaft + 1000);
    await pass(2);
    expect(world.rateGbps("n1")).toBe(0);
    expect(events).toContainEqual(
      expect.objectContaining({ kind: "unit-faulty", message: expect.stringContaining("fault FS") }),
    );
  });
});
