/** The solver on networks made up from seeds, held to the exhaustive search and to the plan checker. */
import fc from "fast-check";
import { beforeAll, describe, expect, test } from "vitest";
import { type Plan, planOf } from "../../../src/core/planning/plan.js";
import { allocate } from "../../../src/core/solver/allocate.js";
import { listBranches } from "../../../src/core/solver/branches/list.js";
import { reachOf } from "../../../src/core/solver/branches/reach.js";
import { limbBers } from "../../../src/core/solver/branches/subtree.js";
import { compareRates } from "../../../src/core/solver/order.js";
import { branchGoals, minimiseBers, worthOf } from "../../../src/core/solver/packing/goal-search.js";
import { Packing } from "../../../src/core/solver/packing/packing.js";
import { NO_PARENT, problemOf, SCHEMES, type Scheme } from "../../../src/core/solver/problem.js";
import { prepareSolver, solve } from "../../../src/core/solver/solve.js";
import type { Network } from "../../../src/core/testbed/network.js";
import { exhaustiveSearch } from "./exhaustive.js";
import { faultsOf } from "./plan-checker.js";
import { townNetwork, variedNetwork } from "./random-networks.js";
import { expectSameBers, networkOf, paperNetwork, sortedBers, sortedRates } from "./reference.js";

beforeAll(() => prepareSolver(100));

/** Checks something of `runs` networks, each under one of the schemes. */
function forNetworks(
  [min, max]: [number, number],
  runs: number,
  check: (network: Network, rainMmPerHour: number, scheme: Scheme) => void,
): void {
  const cases = [fc.noBias(fc.nat()), fc.noBias(fc.integer({ min, max })), fc.constantFrom(...SCHEMES)] as const;
  const property = fc.property(...cases, (seed, nodeCount, scheme) => {
    const { network, rainMmPerHour } = variedNetwork(seed, nodeCount);
    check(network, rainMmPerHour, scheme);
  });
  fc.assert(property, { seed: 2016, numRuns: runs, endOnFailure: true });
}

/** A clock that moves on each time it is read, so that a time limit cuts a solve at the same place in every run. */
function tickingClock(): () => number {
  let nowMs = 0;
  return () => nowMs++;
}

const levelsOf = ({ ladder }: Network, { nodes }: Plan): number[] =>
  nodes.map(({ rateGbps }) => ladder.gbps.indexOf(rateGbps));

test("the solver finds what the exhaustive search finds, in rates and in BER", () => {
  let relayed = 0;
  forNetworks([1, 5], 200, (network, rainMmPerHour, scheme) => {
    const losses = network.lossesInRain(rainMmPerHour);
    const [plan, best] = [planOf(network, losses, scheme), exhaustiveSearch(network, losses, scheme)];
    expect(sortedRates(plan)).toEqual(best.ratesGbps);
    expectSameBers(sortedBers(plan), best.log10Bers);
    expect(plan.proven).toBe("all");
    if (plan.links.some(({ between }) => between[0] !== "bb")) relayed++;
  });
  expect(relayed).toBeGreaterThan(30);
});

test("the exhaustive search and the solver agree on the paper's network", () => {
  const losses = paperNetwork.lossesInRain(20);
  const best = exhaustiveSearch(paperNetwork, losses, "lmmf");
  expect(sortedRates(planOf(paperNetwork, losses, "lmmf"))).toEqual(best.ratesGbps);
});

test("HiGHS chooses among branches as the subset search does, in rates and in BER", () => {
  forNetworks([5, 7], 20, (network, rainMmPerHour, scheme) => {
    const losses = network.lossesInRain(rainMmPerHour);
    const [problem, plan] = [problemOf(network, losses), planOf(network, losses, scheme)];
    const { branches, most } = listBranches(problem, { scheme, tieBreak: "ber" }, reachOf(problem), () => true);
    const packing = new Packing(branches, [], network.sites.length, most, () => Infinity);
    for (const goal of branchGoals(problem, scheme)) {
      expect(packing.raise(goal, Infinity)).toBe(worthOf(goal, packing.branches));
    }
    expect(minimiseBers(packing)).toBe(true);
    const log10Bers = packing.branches.flatMap(({ limb }) => limbBers(limb)).sort((a, b) => b - a);
    expectSameBers(log10Bers, sortedBers(plan));
  });
});

test("wherever a time limit cuts the search, the plan is valid and no worse than direct links", () => {
  const proofs = new Set<string>();
  forNetworks([6, 30], 20, (network, rainMmPerHour, scheme) => {
    const losses = network.lossesInRain(rainMmPerHour);
    const direct = planOf(network, losses, "direct");
    expect(faultsOf(network.testbed, rainMmPerHour, direct)).toEqual([]);
    for (const timeLimitMs of [0, 10, 60]) {
      const plan = planOf(network, losses, scheme, { timeLimitMs, nowMs: tickingClock() });
      expect(faultsOf(network.testbed, rainMmPerHour, plan)).toEqual([]);
      expect(compareRates(network.ladder, scheme, levelsOf(network, plan), levelsOf(network, direct))).not.toBe(-1);
      proofs.add(plan.proven);
    }
  });
  expect([...proofs].sort()).toEqual(["all", "none", "rates"]);
});

test.each(SCHEMES)("%s claims no proof and no bound that a full search refutes", (scheme) => {
  const network = townNetwork(5, 40, 6300);
  const losses = network.lossesInRain(10);
  const best = planOf(network, losses, scheme);
  const cut = [0, 3, 10, 20, 40, 80].map((timeLimitMs) =>
    planOf(network, losses, scheme, { timeLimitMs, nowMs: tickingClock() }),
  );
  expect(best.proven).toBe("rates");
  expect(cut[0].proven).toBe("none");
  for (const plan of cut) {
    if (!plan.gap) expect(sortedRates(plan)).toEqual(sortedRates(best));
    if (plan.gap?.goal === "nodes served") expect(plan.gap.bound).toBeGreaterThanOrEqual(40 - best.dropped);
    if (plan.gap?.goal === "Gbps of capacity") expect(plan.gap.bound).toBeGreaterThanOrEqual(best.capacityGbps);
  }
});

test("with `exact`, a large network's BERs are proven, and no higher than those of the quick pass", () => {
  const network = townNetwork(2, 25, 5000);
  const [quick, exact] = [false, true].map((exact) => planOf(network, network.lossesInRain(15), "lmmf", { exact }));
  expect([quick.proven, exact.proven]).toEqual(["rates", "all"]);
  expect(sortedRates(exact)).toEqual(sortedRates(quick));
  expect(sortedBers(exact)[0]).toBeLessThanOrEqual(sortedBers(quick)[0]);
});

test("a hundred nodes get a plan with proven rates", () => {
  const network = townNetwork(2, 100, 10_000);
  const plan = planOf(network, network.lossesInRain(10), "lmmf");
  expect(plan.proven).toBe("rates");
  expect(faultsOf(network.testbed, 10, plan)).toEqual([]);
});

test("with too many branches to list, the local search still serves every node", () => {
  const ratesGbps = Array.from({ length: 16 }, (_, rung) => `${rung + 1}/16`);
  const nodes = Array.from({ length: 16 }, (_, n) => ({ id: `n${n}`, x: 200 + 100 * n, y: 0, transceivers: 4 }));
  const network = networkOf({
    version: 1,
    link: { ratesGbps },
    backbone: { id: "bb", x: 0, y: 0, transceivers: 2 },
    nodes,
  });
  const plan = planOf(network, network.lossesInRain(0), "lmmf", { timeLimitMs: 600, nowMs: tickingClock() });
  expect(plan.dropped).toBe(0);
  expect(faultsOf(network.testbed, 0, plan)).toEqual([]);
});

test("asked to stay near a tree that is among the best, the solver moves no node", () => {
  const check = (network: Network, rainMmPerHour: number, scheme: Scheme): void => {
    const problem = problemOf(network, network.lossesInRain(rainMmPerHour));
    const { parents, levels } = solve(problem, { scheme, tieBreak: "ber" });
    const near = solve(problem, { scheme, tieBreak: { nearest: parents } });
    expect(near.parents.filter((parent, site) => parent !== NO_PARENT && parent !== parents[site])).toEqual([]);
    expect(compareRates(network.ladder, scheme, near.levels, levels)).toBe(0);
    expect(compareRates(network.ladder, scheme, allocate(problem, parents, scheme).levels, levels)).toBe(0);
  };
  forNetworks([2, 7], 40, check);
  check(townNetwork(1, 49, 6000), 15, "lmmf");
});

describe("the plan checker", () => {
  const plan = planOf(paperNetwork, paperNetwork.lossesInRain(7), "lmmf");
  const changed = (changes: Record<string, object>): Plan => ({
    ...plan,
    nodes: plan.nodes.map((node) => ({ ...node, ...changes[node.id] })),
  });

  test.each([
    ["n1 has a rate that is not on the ladder", 7, changed({ n1: { rateGbps: 0.4 } })],
    ["the uplink of n1 is overloaded", 7, changed({ n1: { rateGbps: 1 } })],
    ["n5 has more links than transceivers", 7, changed({ n9: { parent: "n5" } })],
    ["n1 has no way to the backbone", 7, changed({ n1: { parent: "n7" }, n7: { parent: "n1" } })],
    ["n5 has too many errors", 8, plan],
    ["wrong capacity", 7, { ...plan, capacityGbps: 6 }],
  ])("finds that %s", (fault, rainMmPerHour, faulty) => {
    expect(faultsOf(paperNetwork.testbed, rainMmPerHour, faulty)).toContain(fault);
  });
});
