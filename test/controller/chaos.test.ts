import { expect, test } from "vitest";
import { SCHEMES } from "../../src/core/solver/problem.js";
import { syntheticStorm } from "../../src/core/synthetic-storm.js";
import { simulate } from "../../src/harness/simulation.js";
import { reference } from "../solver/reference.js";
import { networkOf, paper } from "./bed.js";

/** Each of these once failed in `npm run bench -- chaos`. */
const ONCE_FAILED = [3, 77];
const SEEDS = new Set([...ONCE_FAILED, ...Array.from({ length: 24 }, (_, index) => index + 1)]);

test.each([...SEEDS])("chaos seed %i ends in full service, with no violation", async (seed) => {
  const weather = { rain: syntheticStorm(seed, 600) };
  const score = await simulate({ network: paper, weather, scheme: SCHEMES[seed % 2], seed, chaos: true });
  expect(score).toMatchObject({ safetyViolations: 0, recovered: true });
  expect(score.faults).toBeGreaterThanOrEqual(20);
});

// These once failed too. Most ended on a plan whose small gain needed nearly every link re-pointed.
test.each([6, 33, 73, 77])("chaos seed %i ends in full service on a random network", async (seed) => {
  const network = networkOf(reference("small-networks")[seed % 40].testbed ?? {});
  const weather = { rain: syntheticStorm(seed, 600) };
  const score = await simulate({ network, weather, scheme: SCHEMES[seed % 2], seed, chaos: true });
  expect(score).toMatchObject({ safetyViolations: 0, recovered: true });
});
