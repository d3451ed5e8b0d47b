/** The best choice of branches among a few nodes, by dynamic programming over the nodes that are still free. */
import type { Allowance } from "./allowance.js";
import type { Branch } from "./branches/list.js";
import { EMPTY_PLAN, extend, isBetter, type Subtree } from "./branches/subtree.js";

/** The search takes memory and time that double with each node. */
export const SUBSET_SEARCH_NODES = 14;

interface Choice {
  readonly plan: Subtree;
  readonly branch?: Branch;
  readonly rest?: Choice;
}

/**
 * At most `most` branches that share no node. Between them all, `branches` hold `SUBSET_SEARCH_NODES` at most.
 * Once the allowance is spent, the choices that are under way are finished from what is already known.
 */
export function searchSubsets(
  branches: readonly Branch[],
  most: number,
  byBer: boolean,
  allow: Allowance,
): { chosen: Branch[]; complete: boolean } {
  const bits = new Map<number, number>();
  const byLowestBit: { mask: number; branch: Branch }[][] = [];
  for (const branch of branches) {
    let mask = 0;
    for (const node of branch.nodes) {
      if (!bits.has(node)) bits.set(node, byLowestBit.push([]) - 1);
      mask |= 1 << (bits.get(node) ?? 0);
    }
    byLowestBit[lowestBit(mask)].push({ mask, branch });
  }

  const nothing: Choice = { plan: EMPTY_PLAN };
  const known = new Map<number, Choice>();
  let complete = true;
  function best(free: number, links: number): Choice {
    if (free === 0 || links === 0) return nothing;
    const key = links === Infinity ? free : free | (links << SUBSET_SEARCH_NODES);
    let choice = known.get(key);
    if (choice) return choice;
    complete &&= allow(byLowestBit[lowestBit(free)].length >> 3, 0);
    if (!complete) return nothing;
    // The lowest free node is either dropped, or on one of its branches.
    choice = best(free & (free - 1), links);
    for (const { mask, branch } of byLowestBit[lowestBit(free)]) {
      if ((mask & free) !== mask) continue;
      const rest = best(free ^ mask, links - 1);
      if (rest.plan.score + branch.limb.score < choice.plan.score) continue;
      const plan = extend(rest.plan, branch.limb);
      if (isBetter(plan, choice.plan, byBer)) choice = { plan, branch, rest };
    }
    known.set(key, choice);
    return choice;
  }

  const chosen: Branch[] = [];
  let choice: Choice | undefined = best(2 ** bits.size - 1, most);
  for (; choice?.branch; choice = choice.rest) chosen.push(choice.branch);
  return { chosen, complete };
}

const lowestBit = (mask: number): number => 31 - Math.clz32(mask & -mask);
