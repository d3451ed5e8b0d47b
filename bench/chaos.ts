/**
 * Synthetic storms of ten minutes, each with faults of every kind. Seeds take turns on the paper's network and on random
 * ones, with keep-out zones among their terminals. With `--world`, all run in one of examples/worlds.
 */
import { parseArgs } from "node:util";
import { Random } from "../dist/core/base/random.js";
import { bearing, URAD_PER_DEGREE } from "../dist/core/model/geometry.js";
import { SCHEMES } from "../dist/core/solver/problem.js";
import type { Network } from "../dist/core/testbed/network.js";
import { syntheticStorm } from "../dist/core/weather/synthetic-storm.js";
import { simulate } from "../dist/harness/simulation.js";
import { networkWith, testbedAt } from "./support/rough.js";
import { paper, reference, seeds, startTable } from "./support/runs.js";

const { values } = parseArgs({ strict: false, options: { world: { type: "string" }, from: { type: "string" } } });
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
  if (values.world) return networkWith(testbedAt(`examples/worlds/${values.world}.yaml`));
  const random = new Random(seed, "network");
  return withZones(seed % 4 < 2 ? paper : random.pick(randomNetworks), random);
}

const counts = { seeds: 0, faults: 0, violations: 0, crashes: 0, unrecovered: 0 };
for (const seed of seeds(5000).filter((each) => each >= Number(values.from ?? 1))) {
  const fail = (what: unknown): void => {
    console.error(`Seed ${seed}:`, what);
    process.exitCode = 1;
  };
  counts.seeds++;
  try {
    const weather = { rain: syntheticStorm(seed, 600) };
    const score = await simulate({
      network: networkFor(seed),
      weather,
      scheme: SCHEMES[seed % SCHEMES.length],
      seed,
      chaos: true,
    });
    const { faults = 0, safetyViolations, recovered } = score;
    counts.faults += faults;
    counts.violations += safetyViolations;
    counts.unrecovered += Number(!recovered);
    if (safetyViolations > 0 || !recovered) fail({ safetyViolations, recovered });
  } catch (error) {
    counts.crashes++;
    fail(error);
  }
}
startTable("Seeds", "Faults", "Violations", "Crashes", "Not recovered")(...Object.values(counts));
