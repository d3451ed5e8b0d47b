/** A scheme and its tie-break, put to a `Packing` as a series of goals. */

import { sum } from "../../base/statistics.js";
import { BACKBONE } from "../../testbed/network.js";
import type { Branch } from "../branches/list.js";
import type { Reach } from "../branches/reach.js";
import { forEachLimb, type Limb, limbBers } from "../branches/subtree.js";
import { EQUAL_LOG10_BER, rateGoals } from "../order.js";
import { changeCost, type Nearness, type Problem, type Scheme } from "../problem.js";
import type { Goal, Packing } from "./packing.js";

/** An unproven pass searches among this many branches. */
export const QUICK_COLUMNS = 200;

function sumOverNodes(worthAt: (limb: Limb) => number): Goal {
  return ({ limb }) => {
    let sum = worthAt(limb);
    forEachLimb(limb.subtree, (below) => {
      sum += worthAt(below);
    });
    return sum;
  };
}

/** By goal of `rateGoals`: what no plan can exceed, going only by what each node and each backbone link can carry. */
export function plainBounds({ ladder, transceivers }: Problem, scheme: Scheme, reach: Reach): number[] {
  const feeds = reach.uplinks
    .flatMap((hops) => hops.filter(({ parent }) => parent === BACKBONE).map((hop) => hop.capacityParts))
    .sort((a, b) => b - a)
    .slice(0, transceivers[BACKBONE]);
  const counts = ladder.parts.map((parts) =>
    Math.min(
      reach.roomParts.filter((room, site) => site !== BACKBONE && room >= parts).length,
      sum(feeds.map((feed) => Math.floor(feed / parts))),
    ),
  );
  return scheme === "lmmcf" ? [sum(feeds), ...counts] : counts;
}

/** `rateGoals`, as the worth of a branch. */
export function branchGoals({ ladder }: Problem, scheme: Scheme): Goal[] {
  return rateGoals(ladder, scheme).map((worths) => sumOverNodes(({ subtree }) => worths[subtree.level]));
}

export function worthOf(goal: Goal, branches: readonly Branch[]): number {
  return branches.reduce((sum, branch) => sum + goal(branch), 0);
}

/** The least cost or the fewest changes of parent, then the fewest relays. */
export function stayNear(packing: Packing, nearness: Nearness, searchColumns?: number): void {
  packing.raise(
    sumOverNodes(({ hop }) => -changeCost(nearness, hop)),
    0,
    searchColumns,
  );
  const relayed = sumOverNodes(({ hop }) => (hop.parent === BACKBONE ? 0 : -1));
  packing.raise(relayed, 0, searchColumns ?? QUICK_COLUMNS);
}

/** One pass, with a cost for each node that rises steeply as its BER nears the limit. */
export function easeBers(packing: Packing, log10MaxBer: number): void {
  const cost = (log10Ber: number): number => Math.round(1e4 / (1 + Math.max(0, log10MaxBer - log10Ber)) ** 2);
  packing.raise(({ limb }) => limbBers(limb).reduce((sum, log10Ber) => sum - cost(log10Ber), 0), 0, QUICK_COLUMNS);
}

/** From the worst BER of the plan down: as few nodes as possible get it. Returns whether every step was proven. */
export function minimiseBers(packing: Packing): boolean {
  const known = new Map<Branch, number[]>();
  const bersOf = (branch: Branch): number[] => {
    const log10Bers = known.get(branch) ?? limbBers(branch.limb);
    known.set(branch, log10Bers);
    return log10Bers;
  };
  const countWithin = (branch: Branch, low: number, high: number): number =>
    bersOf(branch).filter((log10Ber) => log10Ber >= low && log10Ber < high).length;

  for (let settledFrom = Infinity; ; ) {
    const worst = Math.max(...packing.branches.flatMap(bersOf).filter((log10Ber) => log10Ber < settledFrom));
    if (worst === -Infinity) return true;
    const [low, high] = [worst - EQUAL_LOG10_BER, Math.min(settledFrom, worst + EQUAL_LOG10_BER)];
    packing.forbid((branch) => countWithin(branch, high, settledFrom) > 0);
    const goal: Goal = (branch) => -countWithin(branch, low, high);
    const bound = packing.raise(goal, 0);
    if (worthOf(goal, packing.branches) < bound) return false;
    settledFrom = low;
  }
}
