/** How far a terminal's optics are from where its gimbal believes them to be: mounting error, tilt, drift and knocks. */
import type { Random } from "../../../core/base/random.js";
import type { EmulationSettings } from "../../../core/testbed/settings/emulation.js";

const KNOCK_TRIES = 50;
const DAY_MS = 86_400_000;

export class Mount {
  /** What was built in, and what drift and knocks have added. */
  azimuthUrad: number;
  elevationUrad: number;
  readonly #limitUrad: number;
  readonly #tilt: { urad: number; headingRadians: number };
  /** By axis. */
  readonly #heat: { amplitudeUrad: number; phaseRadians: number; urad: number }[];

  constructor(
    private readonly settings: EmulationSettings,
    private readonly random: Random,
  ) {
    const { errorMrad, tiltMrad, thermalUrad } = settings.mount;
    const errorUrad = errorMrad * 1000;
    this.azimuthUrad = random.between(-errorUrad, errorUrad);
    this.elevationUrad = random.between(-errorUrad, errorUrad);
    this.#limitUrad = Math.max(settings.knock.totalMrad * 1000, errorUrad * Math.SQRT2);
    const base = random.fork("base");
    const angle = (): number => base.between(0, 2 * Math.PI);
    this.#tilt = { urad: base.between(0, tiltMrad * 1000), headingRadians: angle() };
    this.#heat = [0, 1].map(() => ({ amplitudeUrad: base.between(0, thermalUrad), phaseRadians: angle(), urad: 0 }));
    this.#warm(0);
  }

  /** Turns the gimbal's own angles into the optics' true ones. */
  apply(axis: { azimuthUrad: number; elevationUrad: number }): void {
    const { urad, headingRadians } = this.#tilt;
    if (urad > 0) {
      const fromHeading = axis.azimuthUrad / 1e6 - headingRadians;
      if (axis.elevationUrad !== 0)
        axis.azimuthUrad += urad * Math.sin(fromHeading) * Math.tan(axis.elevationUrad / 1e6);
      axis.elevationUrad += urad * Math.cos(fromHeading);
    }
    axis.azimuthUrad += this.azimuthUrad + this.#heat[0].urad;
    axis.elevationUrad += this.elevationUrad + this.#heat[1].urad;
  }

  drift(durationMs: number, nowMs: number): void {
    const sigmaUrad = this.settings.mount.driftUradPerRootHour * Math.sqrt(durationMs / 3_600_000);
    this.#shift(sigmaUrad * this.random.normal(), sigmaUrad * this.random.normal());
    if (this.settings.mount.thermalUrad > 0) this.#warm(nowMs);
  }

  /**
   * Shifts it for good, in a direction that keeps the whole error within the limit if there is one. Returns by how
   * many mrad, if the limit cut that short.
   */
  knock(mrad = this.random.between(this.settings.knock.minMrad, this.settings.knock.maxMrad)): number | undefined {
    const [fromRight, fromUp] = [this.azimuthUrad, this.elevationUrad];
    for (let tries = 1; ; tries++) {
      const angle = this.random.between(0, 2 * Math.PI);
      const [azimuthUrad, elevationUrad] = [mrad * 1000 * Math.cos(angle), mrad * 1000 * Math.sin(angle)];
      const fits = Math.hypot(fromRight + azimuthUrad, fromUp + elevationUrad) <= this.#limitUrad;
      if (!fits && tries < KNOCK_TRIES) continue;
      this.#shift(azimuthUrad, elevationUrad);
      return fits ? undefined : Math.hypot(this.azimuthUrad - fromRight, this.elevationUrad - fromUp) / 1000;
    }
  }

  #warm(nowMs: number): void {
    for (const axis of this.#heat)
      axis.urad = axis.amplitudeUrad * Math.sin(axis.phaseRadians + (2 * Math.PI * nowMs) / DAY_MS);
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
