/** A mast that sways, and turns every terminal on it. */

import type { Random } from "../../../core/base/random.js";
import type { EmulationSettings } from "../../../core/testbed/settings/emulation.js";

export class Sway {
  azimuthUrad = 0;
  elevationUrad = 0;
  readonly #amplitudeUrad: number;
  readonly #radiansPerMs: number;
  readonly #phaseRadians: number;
  readonly #planeRadians: number;

  /** Each mast swings in a plane of its own, and within 20% of the set frequency, so that no two keep in step. */
  constructor({ swayUrad, swayHz }: EmulationSettings["weather"], random: Random) {
    this.#amplitudeUrad = swayUrad;
    this.#radiansPerMs = (2 * Math.PI * swayHz * random.between(0.8, 1.2)) / 1000;
    this.#phaseRadians = random.between(0, 2 * Math.PI);
    this.#planeRadians = random.between(0, Math.PI);
  }

  advance(nowMs: number): void {
    const swingUrad = this.#amplitudeUrad * Math.sin(this.#phaseRadians + this.#radiansPerMs * nowMs);
    this.azimuthUrad = swingUrad * Math.cos(this.#planeRadians);
    this.elevationUrad = swingUrad * Math.sin(this.#planeRadians);
  }
}
