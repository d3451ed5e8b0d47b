import { describe, expect, test } from "vitest";
import { log10PoissonBer } from "../../../src/core/model/ber.js";
import { PLAN_SCHEMES, planOf } from "../../../src/core/planning/plan.js";
import { searchSpaceBound } from "../../../src/core/planning/search-space.js";
import { SCHEMES } from "../../../src/core/solver/problem.js";
import { prepareSolver } from "../../../src/core/solver/solve.js";
import { faultsOf } from "./plan-checker.js";
import { expectPlan, networkOf, paperNetwork, reference } from "./reference.js";

test.each(reference<{ signalPhotons: number; backgroundPhotons: number; log10Ber: number }>("ber"))(
  "the BER of $signalPhotons photons over a background of $backgroundPhotons agrees with 80-digit arithmetic",
  ({ signalPhotons, backgroundPhotons, log10Ber }) => {
    expect(log10PoissonBer(signalPhotons, backgroundPhotons)).toBeCloseTo(log10Ber, 6);
  },
);

describe.each(reference("paper"))("the paper's network in $rainMmPerHour mm/h", ({ rainMmPerHour, expected }) => {
  test.each(PLAN_SCHEMES)("%s finds the reference plan", (scheme) => {
    const plan = planOf(paperNetwork, paperNetwork.lossesInRain(rainMmPerHour), scheme);
    expectPlan(plan, expected[scheme]);
    expect(plan.proven).toBe("all");
  });
});

describe.each(reference("small-networks"))("small network %#", ({ testbed, rainMmPerHour, expected }) => {
  test.each(SCHEMES)("%s finds the reference plan", (scheme) => {
    const network = networkOf(testbed);
    const plan = planOf(network, network.lossesInRain(rainMmPerHour), scheme);
    expectPlan(plan, expected[scheme]);
    expect(plan.proven).toBe("all");
  });
});

describe.each(reference("large-networks"))("large network %#", ({ testbed, rainMmPerHour, expected }) => {
  test.each(SCHEMES)("%s finds the reference rates, and proves them", async (scheme) => {
    const network = networkOf(testbed);
    await prepareSolver(network.testbed.nodes.length);
    const plan = planOf(network, network.lossesInRain(rainMmPerHour), scheme);
    expectPlan(plan, expected[scheme]);
    expect(plan.proven).not.toBe("none");
    expect(faultsOf(network.testbed, rainMmPerHour, plan)).toEqual([]);
  });
});

test("equation 7 gives the paper's network 1023 · 56⁴ · 11⁵ configurations", () => {
  expect(searchSpaceBound(paperNetwork.testbed)).toBe(1023n * 56n ** 4n * 11n ** 5n);
});
