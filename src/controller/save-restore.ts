/** Moves what has been learnt into and out of the form in which it is stored. */
import type { SavedState } from "./saved-state.js";
import type { ControllerState } from "./state.js";

/** How long the controller was off is not known, so each remembered aim is peaked at its first use. */
const REMEMBERED_SIGMA_URAD = 100;
const REMEMBERED_SIGMA_DB = 0.1;

export function recall({ network, clock, fleet, estimator }: ControllerState, savedState: SavedState): void {
  for (const terminal of fleet.terminals) {
    const { mount, readingErrorDb, bearings } = savedState.terminals[terminal.name] ?? {};
    if (mount) terminal.mount.set(mount, REMEMBERED_SIGMA_URAD, clock.nowMs());
    if (readingErrorDb !== undefined) terminal.powerFilter.recall(readingErrorDb, REMEMBERED_SIGMA_DB);
    terminal.bearings = bearings ?? {};
  }
  for (const { between, fixedLossDb } of savedState.paths) {
    const [a, b] = between.map((id) => network.siteIndex(id));
    if (a >= 0 && b >= 0 && a !== b) estimator.clearAir.fixedLossDb.set(network.path(a, b), fixedLossDb);
  }
}

/** What `earlier` says of terminals and paths that the testbed no longer has is kept, in case they come back. */
export function saveState({ network, fleet, estimator }: ControllerState, earlier?: SavedState): SavedState {
  const terminals = { ...earlier?.terminals };
  for (const { name, mount, powerFilter, bearings } of fleet.terminals) {
    const { azimuthUrad, elevationUrad } = mount.offset;
    const { benchLossDb } = terminals[name] ?? {};
    terminals[name] = {
      ...(benchLossDb && { benchLossDb }),
      ...(mount.found && { mount: { azimuthUrad: Math.round(azimuthUrad), elevationUrad: Math.round(elevationUrad) } }),
      ...(powerFilter.calibrated && { readingErrorDb: powerFilter.errorDb }),
      ...(Object.keys(bearings).length > 0 && { bearings }),
    };
  }
  const paths = (earlier?.paths ?? []).filter(({ between }) => between.some((id) => network.siteIndex(id) < 0));
  for (const [{ a, b }, fixedLossDb] of estimator.clearAir.fixedLossDb) {
    paths.push({ between: [network.sites[a].id, network.sites[b].id], fixedLossDb });
  }
  return { version: 1, ...fleet.stop.memory, terminals, paths };
}
