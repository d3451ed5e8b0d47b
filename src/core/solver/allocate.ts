/** The best rates on links that are already chosen. */
import { type Level, NO_LEVEL } from "../model/ladder.js";
import { BACKBONE } from "../testbed/network.js";
import { Hop } from "./branches/hop.js";
import {
  dominates,
  EMPTY_PLAN,
  extend,
  graft,
  keepIfUseful,
  type Limb,
  leaf,
  limbOf,
  type Subtree,
  solutionOf,
} from "./branches/subtree.js";
import { levelScores } from "./order.js";
import { NO_PARENT, type Problem, type Scheme, type Solution, type Tree } from "./problem.js";

const standsIn = (a: Subtree, b: Subtree): boolean => dominates(a, b, false);

/** Own levels, by site. */
export interface Preferences {
  /** Among equally good rates, those closest to these win. */
  readonly present?: readonly Level[];
  /** A node gets no more than this, and getting just this comes before the scheme. */
  readonly asked?: readonly (Level | undefined)[];
}

/** What `allocate` chooses, as what hangs on each link of the backbone. */
export function bestLimbs(problem: Problem, tree: Tree, scheme: Scheme, { present, asked }: Preferences = {}): Limb[] {
  const { ladder } = problem;
  const scores = levelScores(ladder, scheme, tree.length);
  const children = tree.map((): number[] => []);
  for (let site = BACKBONE + 1; site < tree.length; site++) {
    if (tree[site] !== NO_PARENT) children[tree[site]].push(site);
  }

  // Any change outweighs the size of a change, since each one is a command to a unit.
  const distance = (from: Level, to: Level): number => (from === to ? 0 : scores.length + Math.abs(from - to));
  const scoreAt = (site: number, level: Level): bigint =>
    present
      ? scores[level] + BigInt(distance(present[site], NO_LEVEL) - distance(present[site], level))
      : scores[level];

  /** Every way worth keeping to serve a node and those behind it within a load. */
  function limbsOf(site: number, roomParts: number): Limb[] {
    const hop = new Hop(problem, site, tree[site]);
    const mostParts = Math.min(roomParts, hop.capacityParts);
    let subtrees: Subtree[] = [];
    for (let level = 0; ladder.parts[level] <= mostParts; level++) {
      if (level === asked?.[site]) {
        const outweighingAll = scores[scores.length - 1] * BigInt(tree.length);
        subtrees.push(leaf(level, ladder.parts[level], scoreAt(site, level) + outweighingAll));
        break;
      }
      subtrees.push(leaf(level, ladder.parts[level], scoreAt(site, level)));
    }
    for (const child of subtrees.length > 0 ? children[site] : []) {
      const grown = [...subtrees];
      for (const limb of limbsOf(child, mostParts - ladder.parts[0])) {
        for (const rest of subtrees) {
          if (rest.loadParts + limb.subtree.loadParts > mostParts) continue;
          keepIfUseful(grown, graft(ladder, rest, limb), standsIn);
        }
      }
      subtrees = grown;
    }
    return subtrees.map((subtree) => limbOf(subtree, hop, 0n)).filter((limb) => limb !== undefined);
  }

  return children[BACKBONE]
    .map((site) => limbsOf(site, Infinity))
    .filter((limbs) => limbs.length > 0)
    .map((limbs) => limbs.reduce((a, b) => (b.score > a.score ? b : a)));
}

/**
 * The scheme's best rates when each node may only use its parent in `tree`, or be dropped. Transceivers are not
 * counted.
 */
export function allocate(problem: Problem, tree: Tree, scheme: Scheme, preferences?: Preferences): Solution {
  return solutionOf(bestLimbs(problem, tree, scheme, preferences).reduce(extend, EMPTY_PLAN), tree.length, "rates");
}
