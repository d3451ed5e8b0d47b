/** Which links could be part of any plan, and the most that each node could send to the backbone. */
import { BACKBONE } from "../../testbed/network.js";
import type { Problem } from "../problem.js";
import { Hop } from "./hop.js";

export interface Reach {
  /** By site: its usable links to the backbone and to nodes that can relay. */
  readonly uplinks: readonly (readonly Hop[])[];
  /** By site: the most that it and those behind it could send, in the ladder's parts. */
  readonly roomParts: readonly number[];
}

/** A widest-path search from the backbone, in which each relay keeps the lowest rate for itself. */
export function reachOf(problem: Problem): Reach {
  const { transceivers, ladder } = problem;
  const uplinks = transceivers.map((): Hop[] => []);
  const roomParts = transceivers.map((_, site): number => (site === BACKBONE ? Infinity : 0));
  const waiting = new Set(transceivers.keys());
  while (waiting.size > 0) {
    let parent = -1;
    for (const site of waiting) if (parent < 0 || roomParts[site] > roomParts[parent]) parent = site;
    waiting.delete(parent);
    const spareParts = roomParts[parent] - ladder.parts[0];
    if (spareParts < ladder.parts[0]) break;
    if (transceivers[parent] < (parent === BACKBONE ? 1 : 2)) continue;
    for (let child = BACKBONE + 1; child < transceivers.length; child++) {
      if (child === parent || transceivers[child] === 0) continue;
      const hop = new Hop(problem, child, parent);
      if (hop.capacityParts === 0) continue;
      uplinks[child].push(hop);
      roomParts[child] = Math.max(roomParts[child], Math.min(spareParts, hop.capacityParts));
    }
  }
  return { uplinks, roomParts };
}
