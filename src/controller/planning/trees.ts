/** Small facts about trees of parents. */

import { NO_PARENT, type Tree } from "../../core/solver/problem.js";
import { BACKBONE, type Network, type Path } from "../../core/testbed/network.js";

const knownPaths = new WeakMap<Tree, ReadonlySet<Path>>();

export function pathsOf(network: Network, tree: Tree): ReadonlySet<Path> {
  const paths =
    knownPaths.get(tree) ??
    new Set(tree.flatMap((parent, site) => (parent === NO_PARENT ? [] : [network.path(site, parent)])));
  knownPaths.set(tree, paths);
  return paths;
}

/** The sites above a node, ending with the backbone. Empty if its way does not lead there. */
export function routeOf(tree: Tree, site: number): number[] {
  const route: number[] = [];
  for (let at = tree[site]; at !== NO_PARENT && route.length < tree.length; at = tree[at]) {
    route.push(at);
    if (at === BACKBONE) return route;
  }
  return [];
}

export function sameTree(a: Tree, b: Tree): boolean {
  return a.every((parent, site) => parent === b[site]);
}

/** By site: how many of some paths end there. */
export function degrees(network: Network, paths: Iterable<Path>): number[] {
  const counts = network.sites.map(() => 0);
  for (const { a, b } of paths) {
    counts[a]++;
    counts[b]++;
  }
  return counts;
}

/**
 * The groups of nodes that can each go from one tree to the other without regard to the rest. Groups in which nothing
 * changes are left out. A backbone that is short of terminals ties together all who gain or give up one of them.
 */
export function changedGroups(from: Tree, to: Tree, backboneIsShort: boolean): number[][] {
  const leaders = from.map((_, site) => site);
  const leader = (site: number): number => (leaders[site] === site ? site : leader(leaders[site]));
  const join = (a: number, b: number): void => {
    leaders[leader(a)] = leader(b);
  };
  const changed = leaders.filter((site) => from[site] !== to[site]);
  for (const tree of [from, to]) {
    for (const [site, parent] of tree.entries()) if (parent > BACKBONE) join(site, parent);
  }
  const trading = backboneIsShort ? changed.filter((site) => from[site] === BACKBONE || to[site] === BACKBONE) : [];
  for (const site of trading) join(site, trading[0]);
  return [...new Set(changed.map(leader))].map((first) => [...from.keys()].filter((site) => leader(site) === first));
}

export const isInTree = (tree: Tree, { a, b }: Path): boolean => tree[a] === b || tree[b] === a;
