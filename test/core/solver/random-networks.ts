/** Networks made up from a seed. */

import { Random } from "../../../src/core/base/random.js";
import { Network } from "../../../src/core/testbed/network.js";
import { testbedSchema } from "../../../src/core/testbed/schema.js";

const LADDERS = [
  ["1/4", "1/3", "1/2", "2/3", "3/4", "1"],
  ["1/8", "1/4", "1/2", "1"],
  ["0.1", "0.155", "0.622", "1.25"],
  ["1/3", "1"],
  ["1"],
];

/** Anything that the testbed file allows: heights, odd ladders, blocked and lossy paths, a backbone that is short. */
export function variedNetwork(seed: number, nodeCount: number): { network: Network; rainMmPerHour: number } {
  const random = new Random(seed);
  const sideM = random.between(700, 1200) * Math.sqrt(nodeCount);
  const nodes = Array.from({ length: nodeCount }, (_, index) => ({
    id: `n${index + 1}`,
    x: random.between(-0.3, 1) * sideM,
    y: random.between(-0.3, 1) * sideM,
    z: random.between(0, 60),
    transceivers: random.pick([1, 1, 2, 2, 2, 3, 4]),
  }));
  const paths = nodes
    .flatMap(({ id }, index) => ["bb", ...nodes.slice(0, index).map((node) => node.id)].map((other) => [other, id]))
    .filter(() => random.next() < 0.15)
    .map((between) =>
      random.next() < 0.5 ? { between, blocked: true } : { between, extraLossDb: random.between(0, 8) },
    );
  const testbed = testbedSchema.parse({
    version: 1,
    link: {
      ratesGbps: random.pick(LADDERS),
      maxBer: random.pick([1e-2, 1e-4, 1e-4, 1e-9]),
      rainModel: random.pick(["japan", "france"]),
    },
    backbone: { id: "bb", x: 0, y: 0, transceivers: random.next() < 0.4 ? random.integer(1, nodeCount) : nodeCount },
    nodes,
    paths,
  });
  return { network: new Network(testbed), rainMmPerHour: 30 * random.next() ** 1.5 };
}

/** As the large reference networks: a square round the backbone, in which the nearer 4 in 9 nodes can relay. */
export function townNetwork(seed: number, nodeCount: number, sideM: number, link: object = {}): Network {
  const random = new Random(seed);
  const nodes = Array.from({ length: nodeCount }, () => [0, 0].map(() => random.between(-sideM / 2, sideM / 2)))
    .sort((a, b) => Math.hypot(...a) - Math.hypot(...b))
    .map(([x, y], index) => ({ id: `n${index + 1}`, x, y, transceivers: index < (4 / 9) * nodeCount ? 2 : 1 }));
  return new Network(testbedSchema.parse({ version: 1, link, backbone: { id: "bb", x: 0, y: 0 }, nodes }));
}

/** As `variedNetwork`, with optics of their own at most sites. */
export function mixedNetwork(seed: number, nodeCount: number): { network: Network; rainMmPerHour: number } {
  const { network, rainMmPerHour } = variedNetwork(seed, nodeCount);
  const [{ testbed, ladder }, random] = [network, new Random(seed, "optics")];
  const [backbone, ...nodes] = network.sites.map((site) => {
    const someRates = ladder.labels.filter(() => random.next() < 0.7);
    const baseDbm = random.between(-46, -38);
    const all = {
      txPowerDbm: random.between(-19, -11),
      backgroundDbm: random.between(-56, -48),
      divergenceMrad: random.between(0.6, 1.6),
      txApertureMm: random.between(10, 80),
      rxApertureMm: random.between(120, 300),
      ratesGbps: someRates.length > 0 ? someRates : ladder.labels,
      sensitivityDbm: Object.fromEntries(ladder.labels.map((rate, level) => [rate, baseDbm + 0.9 * level])),
    };
    return { ...site, link: Object.fromEntries(Object.entries(all).filter(() => random.next() < 0.4)) };
  });
  return {
    network: new Network(testbedSchema.parse({ ...testbed, backbone, nodes })),
    rainMmPerHour: rainMmPerHour / 2,
  };
}
