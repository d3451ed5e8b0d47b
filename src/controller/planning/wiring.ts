/** Brings about the links that a plan needs, making each before breaking another wherever a terminal is free. */

import type { Tree } from "../../core/solver/problem.js";
import type { Path } from "../../core/testbed/network.js";
import type { Link } from "../links/link.js";
import { haveSearchedInVain, isDeadlocked } from "../links/link-manager.js";
import type { Pair } from "../links/usable-paths.js";
import type { ControllerState } from "../state.js";
import type { Terminal } from "../units/terminal.js";
import { pathsOf } from "./trees.js";

/** What it costs, in seconds, to take a terminal from a link that carries traffic, and from one that does not. */
const BREAKING_S = 100;
const SPARE_S = 0.5;
const HEAD_START_S = 0.3;

/**
 * A planned link gives up a terminal to end a deadlock or, while it carries nothing, for ones that have searched in vain.
 * It does so only if its other end can find any that is left to it.
 */
function choosePair(
  { linkManager, allocator }: ControllerState,
  path: Path,
  needed: ReadonlySet<Path>,
  claimed: ReadonlySet<Terminal>,
): Pair | undefined {
  const choose = (tradingS: (link: Link) => number): Pair | undefined =>
    linkManager.choose(path, (terminal) => {
      const link = linkManager.of(terminal);
      if (claimed.has(terminal)) return Infinity;
      if (link && link.path !== path && needed.has(link.path) && !linkManager.failing(link)) {
        const canSpareIt = link.locked && link.terminals.every(({ isFarOff }) => !isFarOff);
        return canSpareIt ? tradingS(link) : Infinity;
      }
      return allocator.carries(link) ? BREAKING_S : link ? SPARE_S : 0;
    });
  const pair = choose(() => Infinity);
  if (pair && isDeadlocked(pair)) return choose(() => BREAKING_S);
  return pair && haveSearchedInVain(pair) ? choose((link) => (allocator.carries(link) ? Infinity : SPARE_S)) : pair;
}

function connect(state: ControllerState, path: Path, needed: ReadonlySet<Path>, claimed: Set<Terminal>): void {
  const { linkManager, allocator, usablePaths } = state;
  const carrying = (terminal: Terminal): boolean => allocator.carries(linkManager.of(terminal));
  const pair = choosePair(state, path, needed, claimed);
  if (!pair) {
    usablePaths.fail(path, "no pair of terminals is free for it");
    return;
  }
  const [idle, busy] = carrying(pair[0]) ? [pair[1], pair[0]] : pair;
  const idleIsLate = idle.secondsTo(busy.site) > busy.secondsTo(idle.site) + HEAD_START_S;
  const stalled = idle.target === busy.site && idle.gimbal.status?.moving === 0;
  if (carrying(busy) && !carrying(idle) && idleIsLate && !stalled) {
    // The old link works on while the far end makes its longer turn.
    linkManager.park(idle, busy.site);
    claimed.add(idle).add(busy);
  } else linkManager.open(path, pair);
}

/** Returns whether every link that can be begun has been. */
export function wire(state: ControllerState, target: Tree): boolean {
  const { network, linkManager, usablePaths } = state;
  const needed = pathsOf(network, target);
  const claimed = new Set<Terminal>();
  for (const path of needed) {
    const link = linkManager.on(path);
    if ((link && !linkManager.failing(link)) || usablePaths.pairs(path).length === 0) continue;
    connect(state, path, needed, claimed);
  }
  return claimed.size === 0;
}
