/** Brings about the links that a plan needs, making each before breaking another wherever a terminal is free. */
import type { Path } from "../../core/network.js";
import type { Tree } from "../../core/solver/problem.js";
import type { Terminal } from "../terminal.js";
import type { Situation } from "./situation.js";
import { pathsOf } from "./trees.js";

/** What it costs, in seconds, to take a terminal from a link that carries traffic, and from one that does not. */
const BREAKING_S = 100;
const SPARE_S = 0.5;
const HEAD_START_S = 0.3;

function connect(situation: Situation, path: Path, needed: ReadonlySet<Path>, claimed: Set<Terminal>): void {
  const { board, service, availability } = situation;
  const carrying = (terminal: Terminal): boolean => service.carries(board.of(terminal));
  const pair = board.choose(path, (terminal) => {
    const link = board.of(terminal);
    if (claimed.has(terminal) || (link && link.path !== path && needed.has(link.path) && !board.failing(link))) {
      return Infinity;
    }
    return carrying(terminal) ? BREAKING_S : link ? SPARE_S : 0;
  });
  if (!pair) {
    availability.fail(path, "no pair of terminals is free for it");
    return;
  }
  const [idle, busy] = carrying(pair[0]) ? [pair[1], pair[0]] : pair;
  const idleIsLate = idle.secondsTo(busy.site) > busy.secondsTo(idle.site) + HEAD_START_S;
  const stalled = idle.target === busy.site && idle.gimbal.status?.moving === 0;
  if (carrying(busy) && !carrying(idle) && idleIsLate && !stalled) {
    // The old link works on while the far end makes its longer turn.
    board.park(idle, busy.site);
    claimed.add(idle).add(busy);
  } else board.open(path, pair);
}

/** Returns whether every link that can be begun has been. */
export function wire(situation: Situation, target: Tree): boolean {
  const { network, board, availability } = situation;
  const needed = pathsOf(network, target);
  const claimed = new Set<Terminal>();
  for (const path of needed) {
    const link = board.on(path);
    if ((link && !board.failing(link)) || availability.pairs(path).length === 0) continue;
    connect(situation, path, needed, claimed);
  }
  return claimed.size === 0;
}
