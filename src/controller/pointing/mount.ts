/** What is known of a terminal's mounting error, and from that, where its beam may safely be lit. */
import type { ControlSettings } from "../../core/control-settings.js";
import type { Direction } from "../../core/geometry.js";

/** A lit beam must stay this close to its peer. */
const SAFE_CONE_URAD = 20_000;
const DRIFT_ALLOWANCE_URAD = 1000;
/** A lit beam may leave a learnt aim by this much, to peak. The rest of the cone is left for knocks not yet noticed. */
export const PEAKING_REACH_URAD = 1500;

export const NO_OFFSET: Direction = { azimuthUrad: 0, elevationUrad: 0 };

export function apartUrad(a: Direction, b: Direction): number {
  return Math.sqrt((a.azimuthUrad - b.azimuthUrad) ** 2 + (a.elevationUrad - b.elevationUrad) ** 2);
}

export function shifted(from: Direction, azimuthUrad: number, elevationUrad: number): Direction {
  return { azimuthUrad: from.azimuthUrad + azimuthUrad, elevationUrad: from.elevationUrad + elevationUrad };
}

export class Mount {
  /** What to add to a bearing to hit the peer. */
  offset = NO_OFFSET;
  /** False until a peer has seen this terminal's beam. */
  found = false;
  /** It came from a link that was locked, so that darkness on the next is unlikely to be its fault. */
  proven = false;
  /** An offset at which the receiver has just seen the peer's light, so that the peer is within its field of view. */
  sighting: Direction | undefined;
  #varianceUrad2: number;
  #varianceAtMs = 0;

  constructor(private readonly settings: ControlSettings) {
    this.#varianceUrad2 = (settings.mountErrorMrad * 1000) ** 2 / 3;
  }

  /** On each axis. It grows with drift. */
  varianceUrad2(nowMs: number): number {
    return this.#varianceUrad2 + (this.settings.driftUradPerRootHour ** 2 * (nowMs - this.#varianceAtMs)) / 3_600_000;
  }

  set(offset: Direction, sigmaUrad: number, nowMs: number): void {
    this.offset = offset;
    this.found = true;
    this.#varianceUrad2 = sigmaUrad ** 2;
    this.#varianceAtMs = nowMs;
  }

  /** Weighs a measured offset against what was known. One far outside it means a knock, and is taken as it is. */
  refine(measured: Direction, sigmaUrad: number, nowMs: number): void {
    const [known, noise] = [this.varianceUrad2(nowMs), sigmaUrad ** 2];
    const surprising = apartUrad(measured, this.offset) ** 2 > 12 * (known + noise);
    const gain = surprising ? 1 : known / (known + noise);
    const { azimuthUrad, elevationUrad } = this.offset;
    const next = shifted(
      this.offset,
      gain * (measured.azimuthUrad - azimuthUrad),
      gain * (measured.elevationUrad - elevationUrad),
    );
    this.set(next, Math.sqrt(gain * noise), nowMs);
  }

  /**
   * Whether a beam at this offset is sure to be inside the safe cone. A knocked mount may be wrong in any direction,
   * so a lit search of the whole range of knocks could end up twice that far from the peer.
   */
  mayLight(offset: Direction): boolean {
    const { knockMrad, fieldOfViewMrad } = this.settings;
    const viewUrad = fieldOfViewMrad * 1000;
    const usableUrad = SAFE_CONE_URAD - DRIFT_ALLOWANCE_URAD;
    return (
      (this.found && apartUrad(offset, this.offset) <= PEAKING_REACH_URAD) ||
      apartUrad(offset, NO_OFFSET) <= usableUrad - knockMrad * 1000 ||
      (this.sighting !== undefined &&
        apartUrad(offset, this.sighting) <= Math.min(1.2 * viewUrad, usableUrad - viewUrad))
    );
  }
}
