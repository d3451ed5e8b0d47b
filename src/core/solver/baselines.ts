/** The static networks that the schemes are compared with: every node on a link of its own to the backbone. */
import { addLog10 } from "../model/ber.js";
import type { Level } from "../model/ladder.js";
import { geometricLossDb } from "../model/loss.js";
import { BACKBONE, type Losses, type Network, type Path } from "../testbed/network.js";

export const BASELINES = ["direct", "partial-relay", "full-relay"] as const;
export type Baseline = (typeof BASELINES)[number];

export interface StaticLink {
  readonly site: number;
  readonly level: Level;
  /** Whether it has a relay halfway. `lossDb` is then that of each half. */
  readonly relayed: boolean;
  readonly lossDb: number;
  readonly log10Ber: number;
}

/** The paths from the backbone that get a relay: none, those of the farthest third of the nodes, or all. */
function relayedPaths(network: Network, baseline: Baseline): Path[] {
  const paths = network.paths.filter((path) => path.a === BACKBONE).sort((a, b) => b.lengthM - a.lengthM);
  const count = { direct: 0, "partial-relay": Math.round(paths.length / 3), "full-relay": paths.length }[baseline];
  return paths.slice(0, count);
}

/** The links of the nodes that are served. */
export function staticLinks(network: Network, losses: Losses, baseline: Baseline): StaticLink[] {
  const { testbed } = network;
  const relays = new Set(relayedPaths(network, baseline));
  const links: StaticLink[] = [];
  for (let site = BACKBONE + 1; site < network.sites.length; site++) {
    const path = network.path(BACKBONE, site);
    if (path.blocked) continue;
    const { receiver, optics, levels } = path;
    const relayed = relays.has(path);
    // Each half spreads its own beam, and takes half of every other loss.
    const lossDb = relayed
      ? geometricLossDb(optics, path.lengthM / 2) + (losses(path) - geometricLossDb(optics, path.lengthM)) / 2
      : losses(path);
    const powerDbm = optics.txPowerDbm - lossDb;
    for (const level of levels.filter((each) => each <= receiver.topLevel(powerDbm)).reverse()) {
      const hopLog10Ber = receiver.log10Ber(powerDbm, level);
      const log10Ber = relayed ? addLog10(hopLog10Ber, hopLog10Ber) : hopLog10Ber;
      if (log10Ber > Math.log10(testbed.link.maxBer)) continue;
      links.push({ site, level, relayed, lossDb, log10Ber });
      break;
    }
  }
  return links.sort((a, b) => b.level - a.level || a.log10Ber - b.log10Ber).slice(0, testbed.backbone.transceivers);
}

/** What a baseline has to buy: one for each node, the backbone's, and two for each relay. */
export function staticTransceivers(network: Network, baseline: Baseline): number {
  const { nodes, backbone } = network.testbed;
  return nodes.length + Math.min(nodes.length, backbone.transceivers) + 2 * relayedPaths(network, baseline).length;
}
