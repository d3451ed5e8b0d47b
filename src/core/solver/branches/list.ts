/**
 * Lists the branches that can matter. A branch is all that hangs on one link of the backbone, and a plan is a choice
 * of branches that share no node. Subtrees are built from smaller ones, and only the unbeaten ones are kept.
 */
import { BACKBONE } from "../../testbed/network.js";
import type { Allowance } from "../allowance.js";
import { compareBers, levelScores } from "../order.js";
import { changeCost, type Problem, type SolveOptions } from "../problem.js";
import type { Hop } from "./hop.js";
import type { Reach } from "./reach.js";
import { dominates, graft, keepIfUseful, type Limb, leaf, limbBers, limbOf, type Subtree } from "./subtree.js";

/** The best way to serve exactly these nodes over one link of the backbone. */
export interface Branch {
  /** Ascending. */
  readonly nodes: readonly number[];
  readonly limb: Limb;
}

export interface Branches {
  readonly branches: readonly Branch[];
  /** How many of them a plan may have. Infinity if the backbone has a transceiver for every node that it reaches. */
  readonly most: number;
  /** False if the listing was stopped. It then lacks the largest branches. */
  readonly complete: boolean;
}

interface NodeSet {
  readonly nodes: readonly number[];
  /** By root. */
  readonly subtrees: Map<number, Subtree[]>;
  best: Limb | undefined;
  /** A score that these nodes reach without help, on several branches or with some dropped. */
  apartScore: bigint;
}

/** Ways to serve one set of nodes through one of them. */
interface Group<Way> {
  readonly set: NodeSet;
  readonly ways: readonly Way[];
}

/** Undefined if they share a node. */
function union(a: readonly number[], b: readonly number[]): number[] | undefined {
  const merged: number[] = [];
  for (let i = 0, j = 0; i < a.length || j < b.length; ) {
    if (a[i] === b[j]) return undefined;
    merged.push(j === b.length || a[i] < b[j] ? a[i++] : b[j++]);
  }
  return merged;
}

const aloneScore = ({ best, apartScore }: NodeSet): bigint =>
  best && best.score > apartScore ? best.score : apartScore;

class Listing {
  readonly branches: Branch[] = [];
  readonly most: number;
  readonly #byBer: boolean;
  /** By site, then by size: the subtrees that it is the root of, and that can take another child. */
  readonly #stems: Group<Subtree>[][][];
  /** By site, then by size: what it could take as a child. */
  readonly #limbs: Group<Limb>[][][];

  constructor(
    readonly problem: Problem,
    readonly options: SolveOptions,
    readonly reach: Reach,
    readonly allow: Allowance,
  ) {
    const { transceivers } = problem;
    const direct = reach.uplinks.filter((hops) => hops.some((hop) => hop.parent === BACKBONE)).length;
    this.most = transceivers[BACKBONE] >= direct ? Infinity : transceivers[BACKBONE];
    this.#byBer = options.tieBreak === "ber";
    this.#stems = transceivers.map(() => []);
    this.#limbs = transceivers.map(() => []);
  }

  /** Whether it got to the end. */
  run(): boolean {
    const { ladder, transceivers } = this.problem;
    const scores = levelScores(ladder, this.options.scheme, transceivers.length);
    for (let site = BACKBONE + 1; site < transceivers.length; site++) {
      const rates = ladder.parts.filter((parts) => parts <= this.reach.roomParts[site]);
      const leaves = rates.map((parts, level) => leaf(level, parts, scores[level]));
      this.#file({ nodes: [site], subtrees: new Map([[site, leaves]]), best: undefined, apartScore: 0n });
    }
    const largest = Math.min(transceivers.length - 1, Math.max(...ladder.parts) / ladder.parts[0]);
    for (let size = 2; size <= largest; size++) {
      const sets = new Map<string, NodeSet>();
      for (let root = BACKBONE + 1; root < transceivers.length; root++) {
        if (!this.#grow(root, size, sets)) return false;
      }
      for (const set of sets.values()) if (!this.allow(0, this.#file(set))) return false;
    }
    return true;
  }

  /** Makes the subtrees of one size under one root, by giving each smaller one another child. */
  #grow(root: number, size: number, sets: Map<string, NodeSet>): boolean {
    for (let stemSize = 1; stemSize < size; stemSize++) {
      const candidates = this.#limbs[root][size - stemSize] ?? [];
      for (const stems of this.#stems[root][stemSize] ?? []) {
        // Children are added in one order only: each holds a lower node than those before it.
        const lowest = stems.set.nodes.find((node) => node !== root) ?? Infinity;
        if (!this.allow(candidates.length, 0)) return false;
        for (const limbs of candidates) {
          const nodes = limbs.set.nodes[0] < lowest ? union(stems.set.nodes, limbs.set.nodes) : undefined;
          if (nodes && !this.#combine(root, nodes, stems, limbs, sets)) return false;
        }
      }
    }
    return true;
  }

  #combine(
    root: number,
    nodes: number[],
    stems: Group<Subtree>,
    limbs: Group<Limb>,
    sets: Map<string, NodeSet>,
  ): boolean {
    const key = String.fromCharCode(...nodes);
    const set = sets.get(key) ?? { nodes, subtrees: new Map(), best: undefined, apartScore: 0n };
    const kept: Subtree[] = set.subtrees.get(root) ?? [];
    const before = kept.length;
    const roomParts = this.reach.roomParts[root];
    const portsMatter = this.problem.transceivers[root] < this.problem.transceivers.length - 1;
    const standsIn = (a: Subtree, b: Subtree): boolean =>
      (!portsMatter || a.children <= b.children) && dominates(a, b, this.#byBer);
    let steps = 1;
    for (const limb of limbs.ways) {
      for (const stem of stems.ways) {
        if (stem.loadParts + limb.subtree.loadParts > roomParts) continue;
        keepIfUseful(kept, graft(this.problem.ladder, stem, limb), standsIn);
        steps += kept.length;
      }
    }
    if (kept.length > 0) {
      const apartScore = aloneScore(stems.set) + aloneScore(limbs.set);
      if (apartScore > set.apartScore) set.apartScore = apartScore;
      if (before === 0) {
        sets.set(key, set);
        set.subtrees.set(root, kept);
      }
    }
    return this.allow(steps, kept.length - before);
  }

  /** Takes a finished set's best branch, and offers its subtrees for larger sets. Returns how many limbs it made. */
  #file(set: NodeSet): number {
    const { ladder, transceivers } = this.problem;
    const size = set.nodes.length;
    const add = <Way>(bySize: Group<Way>[][], ways: Way[]): number => {
      bySize[size] ??= [];
      if (ways.length > 0) bySize[size].push({ set, ways });
      return ways.length;
    };
    this.#chooseBranch(set);
    let made = 0;
    for (const [root, subtrees] of set.subtrees) {
      const spareParts = this.reach.roomParts[root] - ladder.parts[0];
      const open = subtrees.filter((stem) => stem.children + 1 < transceivers[root] && stem.loadParts <= spareParts);
      add(this.#stems[root], open);
      const needy = subtrees.filter((subtree) => !this.#isBeaten(subtree.score, aloneScore(set)));
      for (const hop of needy.length > 0 ? this.reach.uplinks[root] : []) {
        if (hop.parent === BACKBONE || set.nodes.includes(hop.parent)) continue;
        made += add(this.#limbs[hop.parent], this.#hang(needy, hop, size));
      }
    }
    set.subtrees.clear();
    return made;
  }

  #chooseBranch(set: NodeSet): void {
    for (const [root, subtrees] of set.subtrees) {
      const hop = this.reach.uplinks[root].find(({ parent }) => parent === BACKBONE);
      for (const limb of hop ? this.#hang(subtrees, hop, set.nodes.length) : []) {
        const { best } = set;
        const tied = best && this.#byBer && limb.score === best.score;
        if (tied ? compareBers(limbBers(limb), limbBers(best)) > 0 : !best || limb.score > best.score) set.best = limb;
      }
    }
    if (set.best && !this.#isBeaten(set.best.score, set.apartScore)) {
      this.branches.push({ nodes: set.nodes, limb: set.best });
    }
  }

  /**
   * The rule that keeps the list short. While the backbone has transceivers to spare, nodes that do better on their
   * own links would leave, and those left behind could only gain.
   */
  #isBeaten(score: bigint, onOwnLinks: bigint): boolean {
    return this.most === Infinity && (this.#byBer ? score < onOwnLinks : score <= onOwnLinks);
  }

  #hang(subtrees: readonly Subtree[], hop: Hop, size: number): Limb[] {
    const { tieBreak } = this.options;
    const spareParts = this.reach.roomParts[hop.parent] - this.problem.ladder.parts[0];
    // Any cost of a change outweighs any number of hops.
    const moveCost = this.problem.transceivers.length ** 2;
    const cost = typeof tieBreak === "string" ? 0n : BigInt(size + moveCost * changeCost(tieBreak, hop));
    const limbs: Limb[] = [];
    for (const subtree of subtrees) {
      const limb = subtree.loadParts <= spareParts && limbOf(subtree, hop, cost);
      if (limb) limbs.push(limb);
    }
    return limbs;
  }
}

export function listBranches(problem: Problem, options: SolveOptions, reach: Reach, allow: Allowance): Branches {
  const listing = new Listing(problem, options, reach, allow);
  const complete = listing.run();
  return { branches: listing.branches, most: listing.most, complete };
}
