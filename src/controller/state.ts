/** What planning works from, and what it hands back. */

import { clockTime } from "../core/base/text.js";
import type { Level } from "../core/model/ladder.js";
import { NO_PARENT, type Problem, type Scheme, type Solution, type Solver, type Tree } from "../core/solver/problem.js";
import type { Path } from "../core/testbed/network.js";
import type { Context } from "./context.js";
import type { Estimator } from "./estimation/estimator.js";
import type { LinkManager } from "./links/link-manager.js";
import type { RateAllocator } from "./links/rate-allocator.js";
import type { UsablePaths } from "./links/usable-paths.js";
import { isInTree } from "./planning/trees.js";
import type { Fleet } from "./units/fleet.js";
import type { Terminal } from "./units/terminal.js";

export interface ControllerState extends Context {
  readonly fleet: Fleet;
  readonly usablePaths: UsablePaths;
  readonly estimator: Estimator;
  readonly linkManager: LinkManager;
  readonly allocator: RateAllocator;
  readonly solver: Solver;
  scheme: Scheme;
  /** The routes to bring about. */
  target: Tree;
  /** Rates that a policy dictates. Without them, each link's measured power decides. */
  dictated?: Solution;
  /** By site: the own rate that a user's policy asks for, if any. */
  askedLevels?: readonly (Level | undefined)[];
  /** Called when the target has changed, which an answer from a solver or a policy can do between ticks. */
  onReroute(): void;
  /** By site: why it was last given its route. */
  readonly reasons: (string | undefined)[];
}

export interface Planner {
  readonly name: string;
  /** Called about once a second. Calls `reroute` when it wants other routes. */
  plan(): void;
  /** The paths most likely to be needed next, first things first. */
  readonly standby?: readonly Path[];
}

/** Changes the parents of some nodes, and says why. */
export function reroute(
  state: ControllerState,
  nodes: readonly number[],
  to: Tree,
  why: string,
  numbers: Record<string, number> = {},
): void {
  const { network, clock, target, reasons, emit } = state;
  const id = (site: number): string => network.sites[site].id;
  const step = (site: number): string =>
    to[site] === NO_PARENT ? `drop ${id(site)}` : `${id(site)} to ${id(to[site])}`;
  const sentence = (steps: string): string =>
    `${steps.startsWith("drop ") ? `D${steps.slice(1)}` : `Route ${steps}`}: ${why}.`;
  const moved = nodes.filter((site) => to[site] !== target[site]);
  if (moved.length === 0) return;
  state.target = target.map((parent, site) => (moved.includes(site) ? to[site] : parent));
  const others = moved.length === 1 ? "" : `, in a change for ${moved.length} nodes`;
  for (const site of moved) reasons[site] = `Decided at ${clockTime(clock.nowMs())}. ${sentence(step(site) + others)}`;
  const dropsLast = moved.toSorted((a, b) => Number(to[a] === NO_PARENT) - Number(to[b] === NO_PARENT));
  emit("repoint", "info", id(dropsLast[0]), sentence(dropsLast.map(step).join(", ")), numbers);
  state.onReroute();
}

/** Whether a terminal works, and its link, if it has one, is neither planned nor carrying traffic. */
export function isIdle({ linkManager, allocator, target }: ControllerState, terminal: Terminal): boolean {
  const link = linkManager.of(terminal);
  return terminal.usable && !(link && (isInTree(target, link.path) || allocator.carries(link)));
}

/** The levels at which a path can be used: those of its link if that is up, and else those of a new one. */
export function levelsOn({ linkManager, usablePaths }: ControllerState, path: Path): readonly Level[] {
  const link = linkManager.on(path);
  return link?.up ? link.usableLevels : usablePaths.levels(path);
}

/** The solver's problem when each path receives a given power. */
export function problemAt(state: ControllerState, powerDbm: (path: Path) => number): Problem {
  const { ladder, testbed, paths } = state.network;
  return {
    ladder,
    log10MaxBer: Math.log10(testbed.link.maxBer),
    transceivers: state.usablePaths.transceivers,
    log10Ber(index, level) {
      const [dbm, { receiver }] = [powerDbm(paths[index]), paths[index]];
      if (dbm < receiver.sensitivityDbm[level]) return 0;
      const offered = levelsOn(state, paths[index]).find((next) => next >= level);
      return offered === undefined ? 0 : receiver.quickLog10Ber(dbm, offered);
    },
  };
}
