/** The piece that plans are built from: a site and the nodes that reach the backbone through it, with their rates. */
import { addLog10 } from "../../model/ber.js";
import { type Ladder, type Level, NO_LEVEL } from "../../model/ladder.js";
import { BACKBONE } from "../../testbed/network.js";
import { compareBers } from "../order.js";
import { NO_PARENT, type Solution } from "../problem.js";
import type { Hop } from "./hop.js";

/** Never changed once made, so larger subtrees share their parts. One whose root is the backbone is a plan. */
export interface Subtree {
  /** The root's own rate. */
  readonly level: Level;
  readonly loadParts: number;
  /** The rate that the root's uplink needs. */
  readonly linkLevel: Level;
  /** Larger is better: the sum of `levelScores`, less the costs of the tie-break. */
  readonly score: bigint;
  /** The largest share of `maxBer` that a node has used up on its way to the root. */
  readonly errorShare: number;
  readonly children: number;
  /** The child that was added last, and the subtree as it was before. */
  readonly last: Limb | undefined;
  readonly rest: Subtree | undefined;
  /** Kept by `bersOf`. */
  log10Bers: readonly number[] | undefined;
}

/** A subtree with its uplink. `score` and `errorShare` count that link in. */
export interface Limb {
  readonly hop: Hop;
  readonly subtree: Subtree;
  readonly score: bigint;
  readonly errorShare: number;
}

const ROOT_ONLY = [-Infinity];

export function leaf(level: Level, loadParts: number, score: bigint): Subtree {
  return {
    level,
    loadParts,
    linkLevel: level,
    score,
    errorShare: 0,
    children: 0,
    last: undefined,
    rest: undefined,
    log10Bers: ROOT_ONLY,
  };
}

export const EMPTY_PLAN = leaf(NO_LEVEL, 0, 0n);

/** Undefined if the hop is too slow for the subtree, or gives one of its nodes too many errors. */
export function limbOf(subtree: Subtree, hop: Hop, cost: bigint): Limb | undefined {
  if (subtree.loadParts > hop.capacityParts) return undefined;
  const errorShare = subtree.errorShare + hop.errorShare(subtree.linkLevel);
  return errorShare > 1 ? undefined : { hop, subtree, score: subtree.score - cost, errorShare };
}

function joined(rest: Subtree, last: Limb, linkLevel: Level): Subtree {
  return {
    level: rest.level,
    loadParts: rest.loadParts + last.subtree.loadParts,
    linkLevel,
    score: rest.score + last.score,
    errorShare: Math.max(rest.errorShare, last.errorShare),
    children: rest.children + 1,
    last,
    rest,
    log10Bers: undefined,
  };
}

/** A node's subtree with one more child. Their loads together must fit the ladder. */
export function graft(ladder: Ladder, rest: Subtree, limb: Limb): Subtree {
  let linkLevel = rest.linkLevel;
  while (ladder.parts[linkLevel] < rest.loadParts + limb.subtree.loadParts) linkLevel++;
  return joined(rest, limb, linkLevel);
}

/** A plan with one more link at the backbone. */
export function extend(plan: Subtree, limb: Limb): Subtree {
  return joined(plan, limb, NO_LEVEL);
}

/** The BER from each node of a limb to the far end of its uplink, worst first. */
export function limbBers({ hop, subtree }: Limb): number[] {
  const uplink = hop.log10Ber(subtree.linkLevel);
  return bersOf(subtree).map((log10Ber) => addLog10(log10Ber, uplink));
}

function bersOf(subtree: Subtree): readonly number[] {
  const { last, rest } = subtree;
  if (last && rest) subtree.log10Bers ??= limbBers(last).concat(bersOf(rest)).sort(descending);
  return subtree.log10Bers ?? ROOT_ONLY;
}

const descending = (a: number, b: number): number => (a > b ? -1 : a < b ? 1 : 0);

export function isBetter(a: Subtree, b: Subtree, byBer: boolean): boolean {
  return a.score > b.score || (byBer && a.score === b.score && compareBers(bersOf(a), bersOf(b)) > 0);
}

/** Adds a subtree to those with the same root that are worth keeping: none of them can stand in for another. */
export function keepIfUseful(kept: Subtree[], added: Subtree, standsIn: (a: Subtree, b: Subtree) => boolean): void {
  for (const other of kept) if (standsIn(other, added)) return;
  let count = 0;
  for (const other of kept) if (!standsIn(added, other)) kept[count++] = other;
  kept[count++] = added;
  if (kept.length > count) kept.length = count;
}

/** Whether `a` fits under every uplink that `b` fits under, and is as good there. */
export function dominates(a: Subtree, b: Subtree, byBer: boolean): boolean {
  return a.loadParts <= b.loadParts && a.errorShare <= b.errorShare && !isBetter(b, a, byBer);
}

/** Calls `visit` for each node under the root. */
export function forEachLimb(subtree: Subtree, visit: (limb: Limb) => void): void {
  for (let part: Subtree | undefined = subtree; part?.last; part = part.rest) {
    visit(part.last);
    forEachLimb(part.last.subtree, visit);
  }
}

export function solutionOf(plan: Subtree, siteCount: number, proven: Solution["proven"]): Solution {
  const [parents, levels, linkLevels] = [[NO_PARENT], [NO_LEVEL], [NO_LEVEL]];
  for (let site = BACKBONE + 1; site < siteCount; site++) {
    parents.push(NO_PARENT);
    levels.push(NO_LEVEL);
    linkLevels.push(NO_LEVEL);
  }
  forEachLimb(plan, ({ hop, subtree }) => {
    parents[hop.child] = hop.parent;
    levels[hop.child] = subtree.level;
    linkLevels[hop.child] = subtree.linkLevel;
  });
  return { parents, levels, linkLevels, proven };
}
