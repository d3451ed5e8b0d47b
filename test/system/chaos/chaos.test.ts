import { expect, test } from "vitest";
import { runChaosSeed } from "../../../bench/support/chaos-seed.js";
import { Network } from "../../../src/core/testbed/network.js";
import { readScenario, scenarioFilesAt } from "../../../src/formats/scenario-file.js";
import { atClearAirRates } from "../../../src/harness/faults/chaos.js";
import { playScenario } from "../../../src/harness/scenario/play.js";
import { VirtualRig } from "../../../src/harness/virtual-rig.js";

test.each([1, 2, 3, 4])("chaos seed %i ends in full service, with no violation", async (seed) => {
  const score = await runChaosSeed(seed);
  expect(score).toMatchObject({ safetyViolations: 0, recovered: true });
  expect(score.faults).toBeGreaterThanOrEqual(20);
});

test.each([
  { seed: 53, world: "rooftop", trouble: "a beam that shakes on its flank, so that its peer's meter is doubted" },
  { seed: 142, world: "rooftop", trouble: "no lock one way, while the only meter that is believed shows ample light" },
  { seed: 199, world: "rooftop", trouble: "the light of a room, taken for a beam that is too faint to lock on" },
  { seed: 92, world: "fibre", trouble: "a knocked end that has failed with two peers" },
  { seed: 95, trouble: "a crane that stood long on a path that only makes the shares fairer" },
  { seed: 847, trouble: "two ends astray on its only way, while the relay's other terminal is on a planned link" },
  { seed: 1931, trouble: "a knock under a crane, with a spare terminal that has never found its aim" },
])("chaos seed $seed recovers from $trouble", async ({ seed, world }) => {
  expect(await runChaosSeed(seed, world)).toMatchObject({ safetyViolations: 0, recovered: true });
});

// Chaos runs that once failed, written out, since a new kind of fault deals every seed anew. On the random networks
// most ended on a plan whose small gain needed nearly every link re-pointed.
test.each(scenarioFilesAt("test/system/chaos"))("%s ends in full service, with no violation", async (file) => {
  const scenario = await readScenario(file);
  const { testbed, weather, scheme, seed } = scenario;
  const rig = await VirtualRig.start({ network: new Network(testbed), weather, scheme, seed });
  const { outcome, failure } = await playScenario(scenario, rig);
  expect([outcome, failure]).toEqual(["passed", undefined]);
  expect(atClearAirRates(rig.world, scheme)).toBe(true);
  expect(rig.world.referee.violations).toBe(0);
});
