/** Integration tests on emulated hardware. They run in virtual time, and check the world, not the controller's opinion. */
import { emulatedTestbed, paperNetwork, solve } from "fso-testbed";
import { expect, test } from "vitest";

test("the far corner is relayed once rain breaks its direct link", async () => {
  const bed = await emulatedTestbed(paperNetwork, { scheme: "lmmf", seed: 1 });
  await bed.until(() => bed.world.served === 9, { seconds: 30 });

  bed.world.setRain(7, { overSeconds: 10 });
  await bed.advance({ seconds: 45 });

  expect(bed.world.route("n9")).toHaveLength(2);
  expect(bed.world.served).toBe(9 - (await solve(paperNetwork, { rainMmPerHour: 7 })).dropped);
});

test("a node whose laser dies comes back once it is mended", async () => {
  const bed = await emulatedTestbed({
    version: 1,
    backbone: { id: "lab", x: 0, y: 0 },
    nodes: [{ id: "roof", x: 400, y: 300 }],
  });
  await bed.until(() => bed.world.rateGbps("roof") === 1, { seconds: 30 });

  bed.inject({ kind: "dead-laser", target: "roof/transceiver-1" });
  await bed.advance({ seconds: 10 });
  expect(bed.world.route("roof")).toEqual([]);

  bed.heal();
  await bed.until(() => bed.world.rateGbps("roof") === 1, { seconds: 120 });
  expect(bed.world.safetyViolations).toBe(0);
});
