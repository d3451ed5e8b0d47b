/** The answers of an independent solver, and how a plan is held to them. */
import { readFileSync } from "node:fs";
import { expect } from "vitest";
import { parse } from "yaml";
import type { Plan, PlanScheme } from "../../../src/core/planning/plan.js";
import { Network } from "../../../src/core/testbed/network.js";
import { testbedSchema } from "../../../src/core/testbed/schema.js";
import type { TestbedInput } from "../../../src/core/testbed/testbed.js";

export interface Expected {
  capacityGbps: number;
  dropped: number;
  fairness: number;
  sortedRatesGbps: string[];
  sortedLog10Ber?: number[];
}

export interface Case {
  rainMmPerHour: number;
  testbed?: TestbedInput;
  expected: Record<PlanScheme, Expected>;
}

export const reference = <T = Case>(name: string): T[] =>
  JSON.parse(readFileSync(`test/reference/${name}.json`, "utf8"));

export const networkOf = (testbed: unknown): Network => new Network(testbedSchema.parse(testbed));

export const paperNetwork = networkOf(parse(readFileSync("examples/paper.yaml", "utf8")));

export const sortedRates = (plan: Pick<Plan, "nodes">): number[] =>
  plan.nodes.map((node) => node.rateGbps).sort((a, b) => a - b);

export const sortedBers = (plan: Plan): number[] =>
  plan.nodes.flatMap((node) => node.log10Ber ?? []).sort((a, b) => b - a);

export function fractionValue(text: string): number {
  const [above, below = 1] = text.split("/").map(Number);
  return above / below;
}

export function expectSameBers(actual: number[], expected: number[]): void {
  expect(actual).toHaveLength(expected.length);
  for (const [index, log10Ber] of expected.entries()) expect(Math.abs(actual[index] - log10Ber)).toBeLessThan(1e-5);
}

export function expectPlan(plan: Plan, expected: Expected): void {
  expect(sortedRates(plan)).toEqual(expected.sortedRatesGbps.map(fractionValue));
  expect(plan.capacityGbps).toBeCloseTo(expected.capacityGbps, 8);
  expect(plan.fairness).toBeCloseTo(expected.fairness, 8);
  expect(plan.dropped).toBe(expected.dropped);
  if (expected.sortedLog10Ber) expectSameBers(sortedBers(plan), expected.sortedLog10Ber);
}
