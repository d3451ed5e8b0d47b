import { expect, test } from "vitest";
import { emulatedTestbed, readTestbed, solve } from "../../src/index.js";

test("a network of unlike terminals is run at the plan's rates, and no unit is blamed", async () => {
  const testbed = readTestbed("examples/mixed.yaml");
  const bed = await emulatedTestbed(testbed);
  for (const rainMmPerHour of [0, 20]) {
    bed.world.setRain(rainMmPerHour);
    await bed.advance({ seconds: 70 });
    const plan = await solve(testbed, { rainMmPerHour });
    expect(testbed.nodes.map(({ id }) => bed.world.rateGbps(id)).sort()).toEqual(
      plan.nodes.map(({ rateGbps }) => rateGbps).sort(),
    );
  }
  expect(bed.status().rainMmPerHour).toBeCloseTo(20, 0);
  expect(bed.events.filter(({ kind }) => ["unit-faulty", "learnt", "violation"].includes(kind))).toEqual([]);
});
