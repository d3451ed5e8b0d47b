/** What the solver is asked, and what it answers. Sites go by index, with the backbone first. */
import type { Ladder, Level } from "../model/ladder.js";
import { type Losses, type Network, pathIndex } from "../testbed/network.js";

export const SCHEMES = ["lmmf", "lmmcf"] as const;
export type Scheme = (typeof SCHEMES)[number];

/** The parent of the backbone, and of a dropped node. */
export const NO_PARENT = -1;

/** Each site's parent. */
export type Tree = readonly number[];

export interface Problem {
  readonly ladder: Ladder;
  readonly log10MaxBer: number;
  /** By site: how many links it can have. May be 0. */
  readonly transceivers: readonly number[];
  /**
   * The BER of a link over a path (see `pathIndex`) at a level. It never falls as the level rises. Any value above
   * `log10MaxBer` means only "unusable", and -Infinity is a link without errors.
   */
  log10Ber(pathIndex: number, level: Level): number;
}

export interface Nearness {
  readonly nearest: Tree;
  /** By path: what having a link on it costs. The least sum then decides, in place of the fewest changes of parent. */
  readonly costs?: Uint8Array;
}

export const changeCost = (
  { nearest, costs }: Nearness,
  { child, parent }: { child: number; parent: number },
): number => costs?.[pathIndex(child, parent)] ?? Number(nearest[child] !== parent);

export interface SolveOptions {
  readonly scheme: Scheme;
  /**
   * What decides among plans with equally good rates: the BER, as the schemes define; nothing, which is quickest;
   * or the fewest served nodes whose parent differs from the one in a given tree.
   */
  readonly tieBreak: "ber" | "none" | Nearness;
  /** Prove the tie-break above 14 nodes too, where it is otherwise a quick pass. */
  readonly exact?: boolean;
  /** For a caller that solves again and again: no integer search, which is seldom needed and can take seconds. */
  readonly quick?: boolean;
  /** Then the best plan so far is returned. It counts only with `nowMs`. */
  readonly timeLimitMs?: number;
  /** The wall clock, from any origin. */
  readonly nowMs?: () => number;
}

export interface Solution {
  readonly parents: Tree;
  /** By site: its own rate. `NO_LEVEL` for the backbone and for dropped nodes. */
  readonly levels: readonly Level[];
  /** By site: the least rate that holds the load of the link to its parent. A link that lacks it runs at its next. */
  readonly linkLevels: readonly Level[];
  readonly proven: "all" | "rates" | "none";
  /** The work that it took, counted the same on any machine. */
  readonly steps?: number;
  /** When nothing is proven: the first of `rateGoals` at which a better plan may exist, and how much better. */
  readonly gap?: { readonly goal: number; readonly reached: number; readonly bound: number };
}

/** May answer at once, or later: from another thread, or when a virtual clock has counted its work. */
export type Solver = (problem: Problem, options: SolveOptions, done: (solution: Solution) => void) => void;

export function problemOf(network: Network, losses: Losses): Problem {
  const { ladder, paths, testbed } = network;
  const powersDbm = paths.map((path) => (path.blocked ? -Infinity : path.optics.txPowerDbm - losses(path)));
  return {
    ladder,
    log10MaxBer: Math.log10(testbed.link.maxBer),
    transceivers: network.sites.map((site) => site.transceivers),
    log10Ber: (path, level) => {
      const { receiver } = paths[path];
      return powersDbm[path] < receiver.sensitivityDbm[level] ? 0 : receiver.log10Ber(powersDbm[path], level);
    },
  };
}
