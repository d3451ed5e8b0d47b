/** For a problem with too many branches to list: improves a plan by one small change of its tree after another. */
import { BACKBONE } from "../testbed/network.js";
import { bestLimbs } from "./allocate.js";
import type { Allowance } from "./allowance.js";
import type { Branch } from "./branches/list.js";
import { forEachLimb, type Limb } from "./branches/subtree.js";
import { NO_PARENT, type Problem, type Scheme, type Tree } from "./problem.js";

/** A change that concerns a node and another site. */
type Move = (tree: Tree, node: number, other: number) => Tree;

const withParent = (tree: Tree, node: number, parent: number): Tree => tree.with(node, parent);

/** The node's children go to its parent. */
const without = (tree: Tree, node: number): Tree =>
  tree.map((parent, site) => (site === node ? NO_PARENT : parent === node ? tree[node] : parent));

function insertedAbove(tree: Tree, node: number, other: number): Tree {
  const rest = without(tree, node);
  return rest.with(node, rest[other]).with(other, node);
}

function swapped(tree: Tree, node: number, other: number): Tree {
  const twin = (site: number): number => (site === node ? other : site === other ? node : site);
  return tree.map((_, site) => twin(tree[twin(site)]));
}

const hungAlone: Move = (tree, node, other) => withParent(without(tree, node), node, other);

/** What trying a tree costs for each of its nodes and rates, in the steps of an `Allowance`. */
const STEPS_PER_TRY = 4;

function branchOf(limb: Limb): Branch {
  const nodes = [limb.hop.child];
  forEachLimb(limb.subtree, ({ hop }) => nodes.push(hop.child));
  return { nodes: nodes.sort((a, b) => a - b), limb };
}

function treeOf(branches: readonly Branch[], siteCount: number): Tree {
  const tree = new Array<number>(siteCount).fill(NO_PARENT);
  const note = ({ hop }: Limb): void => {
    tree[hop.child] = hop.parent;
  };
  for (const { limb } of branches) {
    note(limb);
    forEachLimb(limb.subtree, note);
  }
  return tree;
}

function fits(tree: Tree, transceivers: readonly number[], takenAtBackbone: number): boolean {
  const links = tree.map((parent, site): number =>
    site === BACKBONE ? takenAtBackbone : Number(parent !== NO_PARENT),
  );
  for (const parent of tree) if (parent !== NO_PARENT) links[parent]++;
  return links.every((count, site) => count <= transceivers[site]);
}

/** The same problem, with each BER worked out only once. */
function remembering(problem: Problem): Problem {
  const known = problem.ladder.parts.map((): number[] => []);
  const log10Ber = (path: number, level: number): number => {
    known[level][path] ??= problem.log10Ber(path, level);
    return known[level][path];
  };
  return { ...problem, log10Ber };
}

const scoreOf = (limbs: readonly Limb[]): bigint => limbs.reduce((sum, { score }) => sum + score, 0n);

/** A plan with better rates, or `start` itself. */
export function improve(given: Problem, scheme: Scheme, start: Branch[], allow: Allowance): Branch[] {
  const problem = remembering(given);
  const { transceivers, ladder } = problem;
  // Scored anew, without the costs of a tie-break.
  let plan = bestLimbs(problem, treeOf(start, transceivers.length), scheme).map(branchOf);
  let best = start;

  /** Only the branches that hold the two sites can change, so only they are rated. Returns the steps taken. */
  function tryMoves(node: number, other: number): number {
    const touched = plan.filter(({ nodes }) => nodes.includes(node) || nodes.includes(other));
    const tree = treeOf(touched, transceivers.length);
    if (other !== BACKBONE && tree[other] === NO_PARENT) return 1;
    const before = scoreOf(touched.map(({ limb }) => limb));
    for (const move of other === BACKBONE ? [withParent, hungAlone] : [withParent, hungAlone, insertedAbove, swapped]) {
      const changed = move(tree, node, other);
      if (!fits(changed, transceivers, plan.length - touched.length)) continue;
      const limbs = bestLimbs(problem, changed, scheme);
      if (scoreOf(limbs) <= before) continue;
      plan = [...plan.filter((branch) => !touched.includes(branch)), ...limbs.map(branchOf)];
      best = plan;
      break;
    }
    return STEPS_PER_TRY * ladder.parts.length ** 2 * touched.reduce((count, { nodes }) => count + nodes.length, 1);
  }

  for (let before: Branch[] | undefined; before !== best; ) {
    before = best;
    // Dropped nodes first, since serving one more is worth the most.
    const served = new Set(plan.flatMap(({ nodes }) => nodes));
    for (const node of [...transceivers.keys()]
      .slice(1)
      .sort((a, b) => Number(served.has(a)) - Number(served.has(b)))) {
      for (const other of transceivers.keys()) if (other !== node && !allow(tryMoves(node, other), 0)) return best;
    }
  }
  return best;
}
