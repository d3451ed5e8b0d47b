/**
 * Rule 1: where a lit beam is sure to be within the safe cone round its peer. Offsets count from the peer's bearing.
 *
 * A knocked mount may be wrong in any direction, so only a small disc round the bearing is safe whatever has happened.
 * Anywhere else needs light that has just passed between the two, and that evidence lapses within seconds: one knock
 * may go unnoticed in that time, but not several.
 */
import { apartUrad, type Direction, NO_OFFSET } from "../../core/model/geometry.js";
import { type ControlSettings, DRIFT_ALLOWANCE_MRAD, worstAimErrorMrad } from "../../core/testbed/settings/control.js";

/** A lit beam may leave the place of its evidence by this much. The rest of the cone is left for that one knock. */
export const EVIDENCE_REACH_URAD = 1500;
const EVIDENCE_MS = 3000;
/** A terminal that leaves a working link keeps its evidence while it turns, dark, to the next peer. */
const TURNING_MS = 20_000;

/** The peer is within `doubtUrad` of where the beam goes at this offset. */
export interface Evidence {
  readonly offset: Direction;
  readonly doubtUrad: number;
  untilMs: number;
}

/** The radius that is safe whatever has happened to the mount. */
export function safeDiscUrad(settings: ControlSettings, mirrorUrad = 0): number {
  return Math.max(0, (settings.safeConeMrad - DRIFT_ALLOWANCE_MRAD - worstAimErrorMrad(settings)) * 1000 - mirrorUrad);
}

/** If not, no direction is safe without evidence: not even the bearing itself. */
export function coneHoldsAimError(settings: ControlSettings): boolean {
  return worstAimErrorMrad(settings) + DRIFT_ALLOWANCE_MRAD <= settings.safeConeMrad;
}

export class SafeCone {
  #evidence: Evidence | undefined;
  #turningUntilMs = -Infinity;

  constructor(
    private readonly settings: ControlSettings,
    private readonly mirrorUrad: () => number,
  ) {}

  /** Light has just passed. `lagMs` is how long it takes to learn whether it still does. */
  vouch(offset: Direction, doubtUrad: number, nowMs: number, lagMs = 0): void {
    const usableUrad = (this.settings.safeConeMrad - DRIFT_ALLOWANCE_MRAD) * 1000 - this.mirrorUrad();
    if (doubtUrad + EVIDENCE_REACH_URAD > usableUrad) return;
    this.#evidence = { offset, doubtUrad, untilMs: nowMs + EVIDENCE_MS + 2 * lagMs };
  }

  /** The terminal lets go of its peer. */
  leave(nowMs: number, locked: boolean): void {
    if (this.#evidence && locked) this.#turningUntilMs = nowMs + TURNING_MS;
    this.#evidence = undefined;
  }

  /** It turns to a peer, which it expects at an offset. */
  turnTo(offset: Direction): void {
    this.#evidence = { offset, doubtUrad: 0, untilMs: this.#turningUntilMs };
  }

  /** Its beam is on, so evidence from an earlier peer has one look left. */
  noteLit(nowMs: number, lagMs: number): void {
    this.#turningUntilMs = -Infinity;
    if (this.#evidence) this.#evidence.untilMs = Math.min(this.#evidence.untilMs, nowMs + EVIDENCE_MS + 2 * lagMs);
  }

  /** The evidence that covers all of some offsets, if there is any. */
  evidenceFor(offsets: readonly Direction[], nowMs: number): Evidence | undefined {
    const evidence = this.#evidence;
    if (!evidence || nowMs >= evidence.untilMs) return undefined;
    return offsets.every((offset) => apartUrad(offset, evidence.offset) <= EVIDENCE_REACH_URAD) ? evidence : undefined;
  }

  /** Whether all of some offsets, and so all that lies between them, may be lit. */
  allows(offsets: readonly Direction[], nowMs: number, stepUrad: number): boolean {
    const discUrad = Math.max(stepUrad, safeDiscUrad(this.settings, this.mirrorUrad()));
    const inDisc = offsets.every((offset) => apartUrad(offset, NO_OFFSET) <= discUrad);
    return (inDisc && coneHoldsAimError(this.settings)) || this.evidenceFor(offsets, nowMs) !== undefined;
  }
}
