/** Splits a choice of branches into smaller ones that have no bearing on each other. */
import type { Branch, Branches } from "./list.js";

export interface District {
  readonly nodeCount: number;
  readonly branches: Branch[];
}

/** Branches compete for a node that they share. If the backbone is short of transceivers, all compete for those. */
export function districtsOf({ branches, most }: Branches): District[] {
  const leaders = new Map<number, number>();
  const leaderOf = (node: number): number => {
    const next = leaders.get(node) ?? node;
    const leader = next === node ? node : leaderOf(next);
    leaders.set(node, leader);
    return leader;
  };
  for (const { nodes } of branches) {
    const leader = leaderOf((most === Infinity ? nodes : branches[0].nodes)[0]);
    for (const node of nodes) leaders.set(leaderOf(node), leader);
  }

  const districts = new Map<number, { nodeCount: number; branches: Branch[] }>();
  for (const node of [...leaders.keys()]) {
    const district = districts.get(leaderOf(node)) ?? { nodeCount: 0, branches: [] };
    district.nodeCount++;
    districts.set(leaderOf(node), district);
  }
  for (const branch of branches) districts.get(leaderOf(branch.nodes[0]))?.branches.push(branch);
  return [...districts.values()];
}
