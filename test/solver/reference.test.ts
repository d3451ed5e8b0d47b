import { describe, expect, test } from "vitest";
import { log10PoissonBer } from "../../src/core/ber.js";
import { PLAN_SCHEMES, planOf } from "../../src/core/plan.js";
import { SCHEMES } from "../../src/core/solver/problem.js";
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
