/** What is known of a terminal's mounting error. */

import { apartUrad, type Direction, NO_OFFSET, shifted } from "../../core/model/geometry.js";
import type { ControlSettings } from "../../core/testbed/settings/control.js";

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
}
