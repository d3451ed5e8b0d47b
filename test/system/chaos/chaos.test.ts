import { expect, test } from "vitest";
import { SCHEMES } from "../../../src/core/solver/problem.js";
import { Network } from "../../../src/core/testbed/network.js";
import { syntheticStorm } from "../../../src/core/weather/synthetic-storm.js";
import { readScenario, scenarioFilesAt } from "../../../src/formats/scenario-file.js";
import { readTestbed } from "../../../src/formats/testbed-file.js";
import { atClearAirRates } from "../../../src/harness/faults/chaos.js";
import { playScenario } from "../../../src/harness/scenario/play.js";
import { simulate } from "../../../src/harness/simulation.js";
import { VirtualRig } from "../../../src/harness/virtual-rig.js";
import { paper } from "../../controller/bed.js";

const SEEDS = Array.from({ length: 4 }, (_, index) => index + 1);

test.each(SEEDS)("chaos seed %i ends in full service, with no violation", async (seed) => {
  const weather = { rain: syntheticStorm(seed, 600) };
  const score = await simulate({ network: paper, weather, scheme: SCHEMES[seed % 2], seed, chaos: true });
  expect(score).toMatchObject({ safetyViolations: 0, recovered: true });
  expect(score.faults).toBeGreaterThanOrEqual(20);
});

test.each([
  ["rooftop", 53, "a beam that shakes on its flank, so that its peer's meter is doubted"],
  ["fibre", 92, "a knocked end that has failed with two peers"],
])("in the %s world, seed %i recovers from %s", async (world, seed) => {
  const network = new Network(readTestbed(`examples/worlds/${world}.yaml`));
  const weather = { rain: syntheticStorm(seed, 600) };
  const score = await simulate({ network, weather, scheme: SCHEMES[seed % 2], seed, chaos: true });
  expect(score).toMatchObject({ safetyViolations: 0, recovered: true });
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
