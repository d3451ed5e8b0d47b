/** Networks whose sites have unlike optics, against a link model that is written out again in the plan checker. */
import { beforeAll, expect, test } from "vitest";
import { validate } from "../../../src/core/base/validate.js";
import { planOf } from "../../../src/core/planning/plan.js";
import { SCHEMES } from "../../../src/core/solver/problem.js";
import { prepareSolver } from "../../../src/core/solver/solve.js";
import { testbedSchema } from "../../../src/core/testbed/schema.js";
import { exhaustiveSearch } from "./exhaustive.js";
import { faultsOf, linkOf } from "./plan-checker.js";
import { mixedNetwork } from "./random-networks.js";
import { sortedBers, sortedRates } from "./reference.js";

beforeAll(() => prepareSolver(100));

test("the exhaustive search agrees on small networks, in rates and in BER", () => {
  let relayed = 0;
  for (let seed = 0; seed < 120; seed++) {
    const { network, rainMmPerHour } = mixedNetwork(seed, 2 + (seed % 4));
    const [{ testbed, sites, ladder }, losses, scheme] = [
      network,
      network.lossesInRain(rainMmPerHour),
      SCHEMES[(seed >> 2) % 2],
    ];
    const best = exhaustiveSearch(
      network,
      losses,
      scheme,
      ({ a, b }, level) => linkOf(testbed, [sites[a].id, sites[b].id], rainMmPerHour, ladder.gbps[level])?.log10Ber,
    );
    const plan = planOf(network, losses, scheme);
    expect(sortedRates(plan), `seed ${seed}`).toEqual(best.ratesGbps);
    for (const [rank, log10Ber] of sortedBers(plan).entries())
      expect(log10Ber / best.log10Bers[rank], `seed ${seed}`).toBeCloseTo(1, 4);
    if (plan.links.some(({ between }) => between[0] !== "bb")) relayed++;
  }
  expect(relayed).toBeGreaterThan(20);
});

test("the plan checker accepts every plan, on up to 24 nodes", () => {
  for (let seed = 0; seed < 20; seed++) {
    const { network, rainMmPerHour } = mixedNetwork(seed, 5 + seed);
    for (const scheme of [...SCHEMES, "direct"] as const) {
      const plan = planOf(network, network.lossesInRain(rainMmPerHour), scheme);
      expect(faultsOf(network.testbed, rainMmPerHour, plan), `seed ${seed}, ${scheme}`).toEqual([]);
    }
  }
});

test.each([
  [{ ratesGbps: [2] }, "nodes[0].link.ratesGbps[0] is not one of link.ratesGbps"],
  [{ ratesGbps: [0.5, 1], sensitivityDbm: { 1: -30 } }, "nodes[0].link.sensitivityDbm has no value for 1/2 Gbps"],
  [{ maxBer: 1e-3 }, "nodes[0].link.maxBer is not a setting"],
])("a site's link of %j is refused", (link, message) => {
  const file = { version: 1, backbone: { id: "bb", x: 0, y: 0 }, nodes: [{ id: "n1", x: 9, y: 0, link }] };
  expect(() => validate(file, testbedSchema, "lab")).toThrow(message);
});
