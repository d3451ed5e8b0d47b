/** A transceiver's angle sensor, and the steering mirror with which the unit itself holds its beam on the beacon. */
import type { Random } from "../../../core/base/random.js";
import { apartUrad, type Direction, NO_OFFSET, shifted, URAD_PER_DEGREE } from "../../../core/model/geometry.js";
import type { EmulationSettings } from "../../../core/testbed/settings/emulation.js";

/** A glint lies between these parts of the sensor's view from the gimbal's axis, where it first appears. */
const GLINT_VIEWS = [0.1, 0.8] as const;

export class Tracker {
  readonly viewUrad: number;
  readonly mirrorUrad: number;
  /** How far the mirror turns beam and receiver from the gimbal's axis. */
  deflection = NO_OFFSET;
  holds = false;
  mirrorStuck = false;
  /** Where the brightest light truly is, from the gimbal's axis. */
  #light: Direction | undefined;
  /** In the sky's angles. */
  #glint: Direction | undefined;
  readonly #zero: Direction;
  readonly #rotationRadians: number;

  constructor(
    private readonly settings: EmulationSettings["tracker"],
    private readonly random: Random,
  ) {
    const { viewMrad = 0, fineMrad, offsetUrad, rotationDeg } = settings;
    this.viewUrad = viewMrad * 1000;
    this.mirrorUrad = fineMrad * 1000;
    this.#zero = shifted(NO_OFFSET, random.between(-offsetUrad, offsetUrad), random.between(-offsetUrad, offsetUrad));
    this.#rotationRadians = (random.between(-rotationDeg, rotationDeg) * URAD_PER_DEGREE) / 1e6;
  }

  /** A glint outshines the beacon, and stays where it is in the sky. */
  setGlint(axis: Direction | undefined): void {
    const [urad, angle] = [this.viewUrad * this.random.between(...GLINT_VIEWS), this.random.between(0, 2 * Math.PI)];
    this.#glint = axis && shifted(axis, urad * Math.cos(angle), urad * Math.sin(angle));
  }

  /** `beacon` is where the peer's is from the gimbal's axis, if its light arrives. */
  see(axis: Direction, beacon: Direction | undefined): void {
    const glint = this.#glint && shifted(this.#glint, -axis.azimuthUrad, -axis.elevationUrad);
    const inView = (light?: Direction): Direction | undefined =>
      light && apartUrad(light, NO_OFFSET) <= this.viewUrad ? light : undefined;
    const light = inView(glint) ?? inView(beacon);
    this.#light = light;
    this.holds = !!light && !this.mirrorStuck && this.mirrorUrad > 0 && apartUrad(light, NO_OFFSET) <= this.mirrorUrad;
    if (this.mirrorStuck) return;
    const { residualUrad } = this.settings;
    this.deflection =
      light && this.holds
        ? shifted(light, residualUrad * this.random.normal(), residualUrad * this.random.normal())
        : NO_OFFSET;
  }

  /** What the sensor says: turned, off centre and noisy. */
  read(): Direction | undefined {
    if (!this.#light) return undefined;
    const { azimuthUrad: right, elevationUrad: up } = this.#light;
    const [cos, sin] = [Math.cos(this.#rotationRadians), Math.sin(this.#rotationRadians)];
    const noise = (): number => this.settings.noiseUrad * this.random.normal();
    return shifted(this.#zero, right * cos - up * sin + noise(), right * sin + up * cos + noise());
  }
}
