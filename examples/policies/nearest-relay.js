/**
 * A policy in JavaScript: a node that the backbone can no longer reach turns to its best neighbour that is free.
 *
 *     fso simulate examples/paper.yaml --synthetic --policy examples/policies/nearest-relay.js
 *
 * nearest-relay.py is its twin, and scores the same.
 */

/** A relayed node goes back once its direct path has this much to spare, so that it does not flap. */
const RETURN_MARGIN_DB = 2;

export default function nearestRelay(testbed, [slowest]) {
  const backbone = testbed.backbone.id;

  function decide({ parents, lossDb }) {
    const isInReach = (id) =>
      lossDb(backbone, id) + ([backbone, null].includes(parents[id]) ? 0 : RETURN_MARGIN_DB) < slowest.maxLossDb;
    const near = testbed.nodes.filter(({ id }) => isInReach(id));
    const free = new Set(near.filter(({ transceivers }) => transceivers > 1).map(({ id }) => id));
    const wishes = Object.fromEntries(near.map(({ id }) => [id, backbone]));
    const far = Object.keys(parents).filter((id) => !(id in wishes));
    // Those that have a relay choose first, and keep it if they can. A guest gets the lowest rate.
    for (const id of far.sort((a, b) => free.has(parents[b]) - free.has(parents[a]))) {
      const usable = [...free].filter((relay) => lossDb(relay, id) < slowest.maxLossDb);
      const [relay] = usable.sort((a, b) => (b === parents[id]) - (a === parents[id]) || lossDb(a, id) - lossDb(b, id));
      wishes[id] = relay ? { parent: relay, rateGbps: slowest.gbps } : null;
      free.delete(relay);
    }
    return wishes;
  }

  return { name: "nearest-relay", decide };
}
