/** Where one terminal may point: its gimbal's travel, the testbed file's, and the keep-out zones. */
import { clamp } from "../../core/base/clamp.js";
import type { Direction } from "../../core/model/geometry.js";
import { allowedTravel, isOnBench, keptOut, type Travel } from "../../core/testbed/reach.js";
import type { Testbed } from "../../core/testbed/testbed.js";
import type { TerminalSpec } from "../../core/testbed/unit-names.js";
import type { Hello } from "../../protocol/messages.js";

export class PointingLimits {
  readonly #hasZones: boolean;

  constructor(
    private readonly testbed: Testbed,
    private readonly spec: TerminalSpec,
    private readonly gimbalHello: () => Hello | undefined,
  ) {
    this.#hasZones = [spec.name, spec.name.split("/")[0]].some((key) => Object.hasOwn(testbed.terminals, key));
  }

  get travel(): Travel {
    const { azMin = -Infinity, azMax = Infinity, elMin = -Infinity, elMax = Infinity } = this.gimbalHello() ?? {};
    return allowedTravel(this.testbed, this.spec.name, {
      min: { azimuthUrad: azMin, elevationUrad: elMin },
      max: { azimuthUrad: azMax, elevationUrad: elMax },
    });
  }

  /** The nearest direction within the travel. */
  clamped({ azimuthUrad, elevationUrad }: Direction): Direction {
    const { min, max } = this.travel;
    return {
      azimuthUrad: clamp(azimuthUrad, min.azimuthUrad, max.azimuthUrad),
      elevationUrad: clamp(elevationUrad, min.elevationUrad, max.elevationUrad),
    };
  }

  /** Why the gimbal may not go there, if it may not. */
  beyondTravel(direction: Direction): string | undefined {
    const { azimuthUrad, elevationUrad } = this.clamped(direction);
    if (azimuthUrad === direction.azimuthUrad && elevationUrad === direction.elevationUrad) return undefined;
    return `that is beyond the travel of ${this.spec.units.gimbal}`;
  }

  /** Why the beam may not be lit there, if it may not. */
  keptOut(direction: Direction): string | undefined {
    return this.#hasZones ? keptOut(this.testbed, this.spec.name, direction) : undefined;
  }

  /** Why a beam can never be pointed at a site. `bearing` is absent if it is beyond the travel. */
  cannotReach(siteId: string, bearing: Direction | undefined, taught: boolean): string | undefined {
    const { name, units } = this.spec;
    if (!taught && isOnBench(this.testbed, name)) {
      return `${name} has not been taught its bearing to ${siteId} (fso calibrate --teach ${name}:${siteId})`;
    }
    return bearing ? this.keptOut(bearing) : `${siteId} is beyond the travel of ${units.gimbal}`;
  }
}
