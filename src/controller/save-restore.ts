/** Moves what has been learnt into and out of the form in which it is stored. */
import { pathStamp } from "./safety/stored-state.js";
import type { SavedState } from "./saved-state.js";
import type { ControllerState } from "./state.js";

export function recallPaths({ network, estimator, fleet }: ControllerState): void {
  for (const { between, fixedLossDb } of fleet.usableState.paths) {
    const [a, b] = between.map((id) => network.siteIndex(id));
    estimator.clearAir.fixedLossDb.set(network.path(a, b), fixedLossDb);
  }
}

/** What `earlier` says of terminals and paths that the testbed no longer has is kept, in case they come back. */
export function saveState({ network, fleet, estimator }: ControllerState, earlier?: SavedState): SavedState {
  const paths = (earlier?.paths ?? []).filter(({ between }) => between.some((id) => network.siteIndex(id) < 0));
  for (const [path, fixedLossDb] of estimator.clearAir.fixedLossDb) {
    const between: [string, string] = [network.sites[path.a].id, network.sites[path.b].id];
    paths.push({ between, fixedLossDb, learntOn: pathStamp(network, path) });
  }
  return { version: 1, ...fleet.stop.memory, terminals: fleet.saveTerminals(earlier), paths };
}
