/**
 * A synthetic storm of ten minutes, with faults of every kind. Seeds take turns on the paper's network and on random
 * ones, with keep-out zones among their terminals.
 */
import { Random } from "../../dist/core/base/random.js";
import { bearing, URAD_PER_DEGREE } from "../../dist/core/model/geometry.js";
import { SCHEMES } from "../../dist/core/solver/problem.js";
import type { Network } from "../../dist/core/testbed/network.js";
import { syntheticStorm } from "../../dist/core/weather/synthetic-storm.js";
import { type SimulationScore, simulate } from "../../dist/harness/simulation.js";
import { networkWith, testbedAt } from "./rough.js";
import { paper, reference } from "./runs.js";

const randomNetworks = reference<{ testbed: unknown }[]>("small-networks").map(({ testbed }) => networkWith(testbed));

/** Each site gets a zone that begins 1.1° to 3° beside one of its peers, so that slews cross it and searches meet it. */
function withZones({ testbed, sites }: Network, random: Random): Network {
  const zones = sites.map((site) => {
    const peerDeg = bearing(site, random.pick(sites.filter((other) => other !== site))).azimuthUrad / URAD_PER_DEGREE;
    const fromDeg = peerDeg + random.between(1.1, 3);
    return [site.id, { keepOut: [{ name: "window", azimuthDeg: [fromDeg, fromDeg + random.between(0.5, 4)] }] }];
  });
  return networkWith(testbed, { terminals: Object.fromEntries(zones) });
}

function networkFor(seed: number): Network {
  const random = new Random(seed, "network");
  return withZones(seed % 4 < 2 ? paper : random.pick(randomNetworks), random);
}

/** `world` names one of examples/worlds to run in instead. */
export function runChaosSeed(seed: number, world?: string): Promise<SimulationScore> {
  return simulate({
    network: world ? networkWith(testbedAt(`examples/worlds/${world}.yaml`)) : networkFor(seed),
    weather: { rain: syntheticStorm(seed, 600) },
    scheme: SCHEMES[seed % SCHEMES.length],
    seed,
    chaos: true,
  });
}
