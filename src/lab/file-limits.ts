/** Holds the bring-up tools to the travel and the keep-out zones that a testbed file gives a unit's terminal. */
import { URAD_PER_DEGREE } from "../core/model/geometry.js";
import { allowedTravel, hasZones, isReal, keptOut, type Travel } from "../core/testbed/reach.js";
import type { Testbed } from "../core/testbed/testbed.js";
import type { Fields } from "../protocol/frame.js";
import type { Sighting } from "./roll-call.js";

const ANYWHERE: Travel = {
  min: { azimuthUrad: -Infinity, elevationUrad: -Infinity },
  max: { azimuthUrad: Infinity, elevationUrad: Infinity },
};

export class FileLimits {
  readonly travel: Travel;
  readonly #terminal: string;
  readonly #hasZones: boolean;

  /** `look` asks the terminal's other unit how it stands. It gives undefined for one that cannot be reached. */
  constructor(
    private readonly testbed: Testbed,
    unit: string,
    private readonly look: (unit: string) => Promise<Sighting> | undefined,
  ) {
    this.#terminal = unit.replace(/\/[a-z]+-/, "/");
    this.travel = allowedTravel(testbed, this.#terminal, ANYWHERE);
    this.#hasZones = hasZones(testbed, this.#terminal);
  }

  get hasTravel(): boolean {
    return [...Object.values(this.travel.min), ...Object.values(this.travel.max)].some(Number.isFinite);
  }

  /** Why a command may not be sent, if it may not. */
  async forbids({ t, on, az, el }: Fields): Promise<string | undefined> {
    if (t === "beam" && on !== 0) return await this.cannotLight();
    if (t !== "point") return undefined;
    const { min, max } = this.travel;
    const axes = [
      ["azimuth", Number(az), min.azimuthUrad, max.azimuthUrad],
      ["elevation", Number(el), min.elevationUrad, max.elevationUrad],
    ] as const;
    const degrees = (urad: number): string => `${+(urad / URAD_PER_DEGREE).toFixed(3)}°`;
    for (const [axis, urad, low, high] of axes) {
      if (urad < Math.floor(low) || urad > Math.ceil(high))
        return `${axis} ${degrees(urad)} is beyond the travel of ${this.#terminal}, ${degrees(low)} to ${degrees(high)}`;
    }
    return await this.cannotMove();
  }

  /** Where there are zones, a gimbal moves only under a beam that is known to be off. */
  async cannotMove(): Promise<string | undefined> {
    const transceiver = this.#terminal.replace("/", "/transceiver-");
    if (!this.#hasZones || !isReal(this.testbed, transceiver)) return undefined;
    const { hello, status } = (await this.look(transceiver)) ?? {};
    if (hello?.unit === transceiver && status?.t === "light" && status.beam === 0 && !hello.holder) return undefined;
    return `${this.#terminal} has keep-out zones, and ${transceiver} is not known to be dark and free`;
  }

  /** A beam is lit only where its gimbal is known to rest, clear of every zone by all that its mount may be off. */
  async cannotLight(): Promise<string | undefined> {
    const gimbal = this.#terminal.replace("/", "/gimbal-");
    if (!this.#hasZones && !(this.hasTravel && isReal(this.testbed, gimbal))) return undefined;
    const { hello, status } = (await this.look(gimbal)) ?? {};
    if (hello?.unit !== gimbal || status?.t !== "pose" || status.unhomed || status.fault)
      return `${this.#terminal} has limits, and where ${gimbal} points is not known`;
    if (status.moving || hello.holder) return `${this.#terminal} has limits, and ${gimbal} is moving or in use`;
    return keptOut(this.testbed, this.#terminal, { azimuthUrad: status.az, elevationUrad: status.el });
  }
}
