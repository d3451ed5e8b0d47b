/** A policy of one's own: a node that the backbone can no longer reach turns to its best neighbour that is free. */
import { linkBudget, type Parents, type Policy, type PolicyView, type Testbed } from "fso-testbed";

/** A relayed node goes back once its direct path has this much to spare, so that it does not flap. */
const RETURN_MARGIN_DB = 2;

export function nearestRelay(testbed: Testbed): Policy {
  const backbone = testbed.backbone.id;
  const { lossDb: someLossDb, rates } = linkBudget(testbed, { lengthM: 1000 });
  const mostLossDb = someLossDb + rates[0].marginDb;

  function decide({ parents, lossDb }: PolicyView): Parents {
    const isInReach = (id: string): boolean =>
      lossDb(backbone, id) + ([backbone, null].includes(parents[id]) ? 0 : RETURN_MARGIN_DB) < mostLossDb;
    const near = testbed.nodes.filter(({ id }) => isInReach(id));
    const free = new Set(near.filter(({ transceivers }) => transceivers > 1).map(({ id }) => id));
    const wishes: Record<string, string | null> = Object.fromEntries(near.map(({ id }) => [id, backbone]));
    const far = testbed.nodes.map(({ id }) => id).filter((id) => !isInReach(id));
    // Those that have a relay keep it, and the others choose from what is left.
    for (const id of far) if (free.delete(parents[id] ?? "")) wishes[id] = parents[id];
    for (const id of far.filter((each) => !(each in wishes))) {
      const [relay] = [...free].sort((a, b) => lossDb(a, id) - lossDb(b, id));
      wishes[id] = relay !== undefined && lossDb(relay, id) < mostLossDb && free.delete(relay) ? relay : null;
    }
    return wishes;
  }

  return { name: "nearest-relay", decide };
}
