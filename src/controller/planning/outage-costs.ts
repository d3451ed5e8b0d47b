/** Roughly the seconds of outage that a link on each path would bring: to turn to it, and to leave it again soon. */
import type { Tree } from "../../core/solver/problem.js";
import { BACKBONE } from "../../core/testbed/network.js";
import { readyInS } from "../links/link-manager.js";
import type { ControllerState } from "../state.js";
import { isInTree } from "./trees.js";

const MAX_READY_S = 26;
/** For each look at which the path would no longer hold the lowest rate. */
const BREAK_S = 2;
/** A new link with less than this over the lowest rate is the likelier to be left again, the less it has. */
const STURDY_DB = 20;
const FRAIL_S_PER_DB = 0.9;

/** By path. `powersDbm` goes by look, the nearest first, and then by path. */
export function outageCosts(state: ControllerState, present: Tree, powersDbm: readonly Float64Array[]): Uint8Array {
  const { network, fleet } = state;
  const readyS = (site: number, peer: number): number => {
    // The backbone has terminals to spare, and a relay keeps the one that is its uplink.
    if (site === BACKBONE) return 0;
    const all = fleet.terminalsAt[site];
    const free = all.length > 1 ? all.filter(({ target }) => target !== present[site]) : all;
    return Math.min(MAX_READY_S, ...free.map((terminal) => readyInS(terminal, peer)));
  };
  const costs = new Uint8Array(network.paths.length);
  for (const path of network.paths) {
    const { index, a, b } = path;
    const [leastDbm] = path.receiver.sensitivityDbm;
    if (powersDbm[0][index] < leastDbm) continue;
    const frailS = FRAIL_S_PER_DB * Math.max(0, STURDY_DB - (powersDbm[0][index] - leastDbm));
    const setupS = isInTree(present, path) ? 0 : Math.max(readyS(a, b), readyS(b, a)) + frailS;
    const breaks = powersDbm.filter((look) => look[index] < leastDbm).length;
    costs[index] = Math.round(setupS + breaks * BREAK_S);
  }
  return costs;
}
