/** Where lasers differ, moves a link that carries traffic onto a clearly stronger terminal that is idle. */
import { BACKBONE } from "../../core/testbed/network.js";
import type { Link } from "../links/link.js";
import type { ControllerState } from "../state.js";
import type { Terminal } from "../units/terminal.js";
import { pathsOf, routeOf } from "./trees.js";

/** A smaller gain may be an error of the estimate. It must also pay for the outage of each node that the link relays. */
const WORTH_DB = 0.5;
const RELAYED_NODE_DB = 0.25;
/** A link is left alone for this long after it has come up. */
const SETTLED_MS = 40_000;

/** Gives the terminal that is turning to take a link over, which must be left to it. */
export function upgradeLink(state: ControllerState): Terminal | undefined {
  const { network, clock, fleet, linkManager, allocator, estimator, usablePaths, emit } = state;
  if (!estimator.clearAir.unitErrors.lasersDiffer) return undefined;
  const planned = pathsOf(network, state.target);
  const isBusy = (link?: Link): boolean => !!link && (planned.has(link.path) || allocator.carries(link));
  const idle = fleet.terminals.filter(
    (terminal) => terminal.usable && terminal.learnt.shape.measured && !isBusy(linkManager.of(terminal)),
  );
  // A node has few terminals, so its strongest is put on its uplink in clear air, before the backbone has one to match.
  const gainDb = (pair: readonly Terminal[], { path }: Link): number => {
    const ends = estimator.clearAir.clear && path.a === BACKBONE ? pair.filter(({ site }) => site !== BACKBONE) : pair;
    return Math.min(...ends.map(({ learnt }) => learnt.txGainDb));
  };
  const relayed = ({ path: { a, b } }: Link): number =>
    network.sites.filter((_, site) => routeOf(state.target, site).includes(state.target[a] === b ? a : b)).length;
  const [best] = linkManager.links
    .filter((link) => planned.has(link.path) && link.up && clock.nowMs() - link.upSinceMs > SETTLED_MS)
    .flatMap((link) =>
      usablePaths
        .pairs(link.path)
        .filter((pair) => pair.filter((terminal) => link.terminals.includes(terminal)).length === 1)
        .map((pair) => ({
          link,
          pair,
          fresh: pair.find((terminal) => idle.includes(terminal)),
          db: gainDb(pair, link) - gainDb(link.terminals, link),
        })),
    )
    .filter(({ link, fresh, db }) => fresh && db > WORTH_DB + RELAYED_NODE_DB * relayed(link))
    .sort((a, b) => b.db - a.db);
  if (!best?.fresh) return undefined;
  const { link, pair, fresh, db } = best;
  const site = fresh.site === link.path.a ? link.path.b : link.path.a;
  if (fresh.target === site && fresh.arrived) {
    emit(
      "repoint",
      "info",
      link.path.name,
      `${link.path.name} moves to ${fresh.name}, whose laser gives it ${db.toFixed(1)} dB more.`,
      { gainDb: db },
    );
    linkManager.open(link.path, pair);
  } else linkManager.park(fresh, site);
  return fresh;
}
