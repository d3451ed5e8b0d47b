import { expect, test } from "vitest";
import { availabilityOf } from "../../../src/core/planning/availability.js";
import { PLAN_SCHEMES, type PlanScheme, planOf } from "../../../src/core/planning/plan.js";
import { type RainRange, rainRanges } from "../../../src/core/planning/rain-ranges.js";
import type { Network } from "../../../src/core/testbed/network.js";
import { RainSeries } from "../../../src/core/weather/rain-series.js";
import { syntheticStorm } from "../../../src/core/weather/synthetic-storm.js";
import { faultsOf } from "./plan-checker.js";
import { variedNetwork } from "./random-networks.js";
import { type Expected, expectPlan, paperNetwork, reference, sortedRates } from "./reference.js";

const rangesOf = (network: Network, scheme: PlanScheme, mostMmPerHour: number): RainRange[] =>
  rainRanges(network, (rain) => planOf(network, network.lossesInRain(rain), scheme), mostMmPerHour);

test.each(["lmmf", "lmmcf", "direct"] as const)(
  "the %s table of the paper's network has the reference steps",
  (scheme) => {
    const steps = reference<Expected & { scheme: string; fromMmPerHour: number }>("paper-steps");
    const ranges = rangesOf(paperNetwork, scheme, 200);
    const expected = steps.filter((step) => step.scheme === scheme);
    expect(ranges).toHaveLength(expected.length);
    for (const [index, step] of expected.entries()) {
      expect(Math.abs(ranges[index].fromMmPerHour - step.fromMmPerHour)).toBeLessThan(0.00021);
      expectPlan(ranges[index].plan, step);
    }
    expect(ranges.at(-1)?.toMmPerHour).toBe(Infinity);
  },
);

test.each([1, 2, 3, 4, 5, 6])(
  "on varied network %i, each range's plan is valid at its end and best within it",
  (seed) => {
    const { network } = variedNetwork(seed, 5);
    for (const scheme of PLAN_SCHEMES) {
      const ranges = rangesOf(network, scheme, 60);
      for (const [index, { fromMmPerHour, toMmPerHour, plan }] of ranges.entries()) {
        expect(fromMmPerHour).toBe(ranges[index - 1]?.toMmPerHour ?? 0);
        const [start, end] = [fromMmPerHour + 1e-4, Math.min(60, toMmPerHour)];
        for (const rain of [start, end]) {
          expect(sortedRates(planOf(network, network.lossesInRain(rain), scheme))).toEqual(sortedRates(plan));
        }
        if (scheme.endsWith("relay")) continue;
        expect(faultsOf(network.testbed, end, plan).filter((fault) => !fault.endsWith("misreported"))).toEqual([]);
      }
    }
  },
);

test("a node is out for exactly as long as the rain is above its limit", () => {
  const ranges = rangesOf(paperNetwork, "direct", 10);
  const limit = ranges.find(({ plan }) => plan.dropped > 0)?.fromMmPerHour ?? 0;
  // The rain climbs to 10 mm/h in a minute, and falls back in the next.
  const nodes = availabilityOf(RainSeries.even(60, [0, 10, 0]), ranges);
  expect(nodes[0]).toEqual({ id: "n1", availability: 1, outageSeconds: 0, meanRateGbps: expect.closeTo(1, 9) });
  expect(nodes[8].outageSeconds).toBeCloseTo(120 * (1 - limit / 10), 9);
});

test.each(PLAN_SCHEMES)("through a storm, %s gives what a solve for every second gives", (scheme) => {
  const rain = syntheticStorm(3, 300);
  const nodes = availabilityOf(rain, rangesOf(paperNetwork, scheme, rain.peakMmPerHour));
  const plans = Array.from({ length: rain.seconds }, (_, second) =>
    planOf(paperNetwork, paperNetwork.lossesInRain(rain.at(second + 0.5)), scheme),
  );
  const sum = (values: number[]): number => values.reduce((total, value) => total + value);
  const meanGbps = sum(plans.map(({ capacityGbps }) => capacityGbps)) / rain.seconds;
  expect(sum(nodes.map(({ meanRateGbps }) => meanRateGbps))).toBeCloseTo(meanGbps, 1);
  const meanDropped = sum(plans.map(({ dropped }) => dropped)) / rain.seconds;
  expect(sum(nodes.map(({ availability }) => 1 - availability))).toBeCloseTo(meanDropped, 1);
});
