/** Where one more transceiver would gain the most. */
import type { Scheme } from "../solver/problem.js";
import { BACKBONE, Network } from "../testbed/network.js";
import type { NodeAvailability } from "./availability.js";

/** What one more transceiver at a site changes. The gain in what a scheme puts second may be negative. */
export interface Upgrade {
  readonly site: string;
  /** The time that each node is served, summed. */
  readonly nodeSeconds: number;
  readonly meanCapacityGbps: number;
}

function withOneMore({ testbed, sites }: Network, site: number): Network {
  const [backbone, ...nodes] = sites.with(site, { ...sites[site], transceivers: sites[site].transceivers + 1 });
  return new Network({ ...testbed, backbone, nodes });
}

/** Best first, by what the scheme puts first: service under `lmmf`, and capacity under `lmmcf`. */
export function rankUpgrades(
  network: Network,
  scheme: Scheme,
  availabilityOn: (network: Network) => readonly NodeAvailability[],
): Upgrade[] {
  const before = availabilityOn(network);
  const upgrades = network.sites.map(({ id, transceivers }, site): Upgrade => {
    const hasEnough = site === BACKBONE && transceivers >= before.length;
    const after = hasEnough ? before : availabilityOn(withOneMore(network, site));
    const gain = (read: (node: NodeAvailability) => number): number => {
      const sum = after.reduce((total, node, index) => total + read(node) - read(before[index]), 0);
      // Without the rounding errors of the sum, sites that gain the same stay in the order of the file.
      return Math.round(sum * 1e6) / 1e6 + 0;
    };
    return {
      site: id,
      nodeSeconds: gain(({ outageSeconds }) => -outageSeconds),
      meanCapacityGbps: gain(({ meanRateGbps }) => meanRateGbps),
    };
  });
  const byService = (a: Upgrade, b: Upgrade): number => b.nodeSeconds - a.nodeSeconds;
  const byCapacity = (a: Upgrade, b: Upgrade): number => b.meanCapacityGbps - a.meanCapacityGbps;
  const [first, second] = scheme === "lmmf" ? [byService, byCapacity] : [byCapacity, byService];
  return upgrades.sort((a, b) => first(a, b) || second(a, b));
}
