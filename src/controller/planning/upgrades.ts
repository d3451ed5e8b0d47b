/** Where lasers differ, moves a link that carries traffic onto another terminal, so that the strong ones are where they count. */
import { BACKBONE, topSensitivityDbm } from "../../core/testbed/network.js";
import type { Link } from "../links/link.js";
import type { Pair } from "../links/usable-paths.js";
import { type ControllerState, isIdle } from "../state.js";
import type { Terminal } from "../units/terminal.js";
import { pathsOf, routeOf } from "./trees.js";

/** A smaller gain may be an error of the estimate. It must also pay for the outage of each node that the link relays. */
const WORTH_DB = 0.5;
const RELAYED_NODE_DB = 0.25;
/** A link this far under the top rate's needs may have another's terminal. What that one loses counts many times over, unless it has ample. */
const SHORT_DB = 2.5;
const GIVER_WEIGHT = 4;
/** In weather, a link with this much over the top rate's needs leaves the strong lasers to others. */
const AMPLE_DB = 4;
/** A link is left alone for this long after it has come up. */
const SETTLED_MS = 40_000;

/** One end of a link goes to another terminal of its site. */
interface Swap {
  readonly link: Link;
  readonly pair: Pair;
  readonly fresh: Terminal;
  readonly freed: Terminal;
  readonly gainDb: number;
  readonly costDb: number;
}

function swapsOf(state: ControllerState, link: Link): Swap[] {
  const { network, estimator, usablePaths, target } = state;
  const { a, b } = link.path;
  // A node has few terminals, so its strongest is put on its uplink in clear air, before the backbone has one to match.
  const weakerDb = (pair: readonly Terminal[]): number => {
    const ends = estimator.clearAir.clear && a === BACKBONE ? pair.filter(({ site }) => site !== BACKBONE) : pair;
    return Math.min(...ends.map(({ learnt }) => learnt.txGainDb));
  };
  const relayed = network.sites.filter((_, site) => routeOf(target, site).includes(target[a] === b ? a : b)).length;
  return usablePaths.pairs(link.path).flatMap((pair) => {
    const [fresh, ...others] = pair.filter((terminal) => !link.terminals.includes(terminal));
    const freed = link.terminals.find((terminal) => !pair.includes(terminal));
    if (!freed || others.length > 0) return [];
    const gainDb = weakerDb(pair) - weakerDb(link.terminals);
    return { link, pair, fresh, freed, gainDb, costDb: WORTH_DB + RELAYED_NODE_DB * relayed };
  });
}

/** The swap onto an idle terminal that pays best: by itself, or else by freeing a terminal for a link that is short of light. */
function bestSwap(state: ControllerState): { swap: Swap; why: string } | undefined {
  const { network, clock, linkManager, allocator, estimator } = state;
  const planned = pathsOf(network, state.target);
  const swaps = linkManager.links
    .filter((link) => planned.has(link.path) && link.up && clock.nowMs() - link.upSinceMs > SETTLED_MS)
    .flatMap((link) => swapsOf(state, link))
    .sort((a, b) => b.gainDb - a.gainDb);
  const ready = swaps.filter(({ fresh }) => fresh.learnt.shape.measured && isIdle(state, fresh));
  const spareDb = ({ link }: Swap): number => allocator.powerDbm(link) - topSensitivityDbm(link.path);
  const swap = ready.find(
    (each) => each.gainDb > each.costDb && (estimator.clearAir.clear || spareDb(each) < AMPLE_DB),
  );
  if (swap) return { swap, why: `whose laser gives it ${swap.gainDb.toFixed(1)} dB more` };
  for (const needy of swaps.filter((each) => spareDb(each) < -SHORT_DB)) {
    const giver = ready.find((each) => {
      const lossDb = spareDb(each) + each.gainDb > AMPLE_DB ? 0 : Math.max(0, -each.gainDb);
      return each.freed === needy.fresh && needy.gainDb - GIVER_WEIGHT * lossDb > needy.costDb + each.costDb - WORTH_DB;
    });
    const why = `as ${needy.fresh.name} would give ${needy.link.path.name} ${needy.gainDb.toFixed(1)} dB more`;
    if (giver) return { swap: giver, why };
  }
  return undefined;
}

/** Gives the terminal that is turning to take a link over, which must be left to it. */
export function upgradeLink(state: ControllerState): Terminal | undefined {
  const { linkManager, estimator, emit } = state;
  const best = estimator.clearAir.unitErrors.lasersDiffer ? bestSwap(state) : undefined;
  if (!best) return undefined;
  const { link, pair, fresh, gainDb } = best.swap;
  const { name, a, b } = link.path;
  const site = fresh.site === a ? b : a;
  if (fresh.target === site && fresh.arrived) {
    emit("repoint", "info", name, `${name} moves to ${fresh.name}, ${best.why}.`, { gainDb });
    linkManager.open(link.path, pair);
  } else linkManager.park(fresh, site);
  return fresh;
}
