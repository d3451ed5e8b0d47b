/** Where a lit beam is sure to be within the safe cone round its peer. */

import { apartUrad, type Direction, NO_OFFSET } from "../../core/model/geometry.js";
import type { ControlSettings } from "../../core/testbed/settings/control.js";

const SAFE_CONE_URAD = 20_000;
const DRIFT_ALLOWANCE_URAD = 1000;
/** A lit beam may leave a learnt aim by this much, to peak. The rest of the cone is left for knocks not yet noticed. */
export const PEAKING_REACH_URAD = 1500;

/** The reasons that there are to believe an aim. All are offsets from the bearing of the peer. */
export interface AimEvidence {
  readonly found: boolean;
  readonly offset: Direction;
  readonly sighting: Direction | undefined;
}

/**
 * A knocked mount may be wrong in any direction, so a lit search of the whole range of knocks could end up twice that
 * far from the peer.
 */
export function mayLight(settings: ControlSettings, evidence: AimEvidence, offset: Direction): boolean {
  const viewUrad = settings.fieldOfViewMrad * 1000;
  const usableUrad = SAFE_CONE_URAD - DRIFT_ALLOWANCE_URAD;
  return (
    (evidence.found && apartUrad(offset, evidence.offset) <= PEAKING_REACH_URAD) ||
    apartUrad(offset, NO_OFFSET) <= usableUrad - settings.knockMrad * 1000 ||
    (evidence.sighting !== undefined &&
      apartUrad(offset, evidence.sighting) <= Math.min(1.2 * viewUrad, usableUrad - viewUrad))
  );
}
