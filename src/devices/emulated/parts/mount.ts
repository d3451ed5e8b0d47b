/** How far a terminal's optics are from where its gimbal believes them to be: mounting error, drift and knocks. */

import type { Random } from "../../../core/base/random.js";
import type { EmulationSettings } from "../../../core/testbed/settings/emulation.js";

const KNOCK_TRIES = 50;

export class Mount {
  azimuthUrad: number;
  elevationUrad: number;
  readonly #limitUrad: number;

  constructor(
    private readonly settings: EmulationSettings,
    private readonly random: Random,
  ) {
    const errorUrad = settings.mount.errorMrad * 1000;
    this.azimuthUrad = random.between(-errorUrad, errorUrad);
    this.elevationUrad = random.between(-errorUrad, errorUrad);
    this.#limitUrad = Math.max(settings.knock.totalMrad * 1000, errorUrad * Math.SQRT2);
  }

  drift(durationMs: number): void {
    const sigmaUrad = this.settings.mount.driftUradPerRootHour * Math.sqrt(durationMs / 3_600_000);
    this.#shift(sigmaUrad * this.random.normal(), sigmaUrad * this.random.normal());
  }

  /** Shifts it for good, in a direction that keeps the whole error within the limit if there is one. */
  knock(mrad = this.random.between(this.settings.knock.minMrad, this.settings.knock.maxMrad)): void {
    for (let tries = 1; ; tries++) {
      const angle = this.random.between(0, 2 * Math.PI);
      const [azimuthUrad, elevationUrad] = [mrad * 1000 * Math.cos(angle), mrad * 1000 * Math.sin(angle)];
      const totalUrad = Math.hypot(this.azimuthUrad + azimuthUrad, this.elevationUrad + elevationUrad);
      if (totalUrad > this.#limitUrad && tries < KNOCK_TRIES) continue;
      this.#shift(azimuthUrad, elevationUrad);
      return;
    }
  }

  #shift(azimuthUrad: number, elevationUrad: number): void {
    this.azimuthUrad += azimuthUrad;
    this.elevationUrad += elevationUrad;
    const totalUrad = Math.sqrt(this.azimuthUrad ** 2 + this.elevationUrad ** 2);
    if (totalUrad <= this.#limitUrad) return;
    this.azimuthUrad *= this.#limitUrad / totalUrad;
    this.elevationUrad *= this.#limitUrad / totalUrad;
  }
}
