/** Rules 2 and 6: where one terminal may point. That is its gimbal's travel, the testbed file's, and the keep-out zones. */
import { clamp } from "../../core/base/clamp.js";
import { type Direction, FULL_TURN_URAD, NO_OFFSET, shifted } from "../../core/model/geometry.js";
import { aimingRoom, allowedTravel, hasZones, isOnBench, keptOut, type Travel } from "../../core/testbed/reach.js";
import type { Testbed } from "../../core/testbed/testbed.js";
import type { TerminalSpec } from "../../core/testbed/unit-names.js";
import type { Hello } from "../../protocol/messages.js";
import type { Evidence } from "./safe-cone.js";

interface Parts {
  readonly gimbal: { readonly hello: Hello | undefined };
  readonly transceiver: { readonly hello: Hello | undefined };
  readonly position: { readonly zero: Direction };
}

export class PointingLimits {
  readonly #hasZones: boolean;
  #travel: { hello: Hello | undefined; zero: Direction; travel: Travel } | undefined;

  constructor(
    private readonly testbed: Testbed,
    private readonly spec: TerminalSpec,
    private readonly parts: Parts,
  ) {
    this.#hasZones = hasZones(testbed, spec.name);
  }

  /** A gimbal's own limits hold both as it counts and as it truly stands. */
  get travel(): Travel {
    const [{ hello }, { zero }] = [this.parts.gimbal, this.parts.position];
    if (this.#travel && this.#travel.hello === hello && this.#travel.zero === zero) return this.#travel.travel;
    const { azMin = -Infinity, azMax = Infinity, elMin = -Infinity, elMax = Infinity } = hello ?? {};
    const { azimuthUrad: right, elevationUrad: up } = zero;
    const travel = allowedTravel(this.testbed, this.spec.name, {
      min: { azimuthUrad: azMin + Math.max(0, right), elevationUrad: elMin + Math.max(0, up) },
      max: { azimuthUrad: azMax + Math.min(0, right), elevationUrad: elMax + Math.min(0, up) },
    });
    this.#travel = { hello, zero, travel };
    return travel;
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

  /** A direction on that turn of the azimuth which is within the travel, and nearest to another. */
  nearestTurn(direction: Direction, from: Direction): Direction | undefined {
    return [0, -FULL_TURN_URAD, FULL_TURN_URAD]
      .map((turnUrad) => shifted(direction, turnUrad, 0))
      .filter((turn) => !this.beyondTravel(turn))
      .sort((a, b) => Math.abs(a.azimuthUrad - from.azimuthUrad) - Math.abs(b.azimuthUrad - from.azimuthUrad))[0];
  }

  /**
   * Why the beam may not be lit in the box round some offsets from a bearing, if it may not. The zones are widened by
   * the largest error of a mount. With evidence, a mount that is known to be off is judged by where its beam truly goes.
   */
  keptOut(bearing: Direction, offsets: readonly Direction[], evidence: () => Evidence | undefined): string | undefined {
    if (!this.#hasZones) return undefined;
    const mirrorUrad = this.parts.transceiver.hello?.mirror ?? 0;
    const judged = (from: Direction, doubtUrad: number): string | undefined => {
      const origin = shifted(bearing, -from.azimuthUrad, -from.elevationUrad);
      const corners = offsets.map(({ azimuthUrad, elevationUrad }) => shifted(origin, azimuthUrad, elevationUrad));
      return keptOut(this.testbed, this.spec.name, corners, { extraUrad: mirrorUrad + doubtUrad, travel: false });
    };
    const why = judged(NO_OFFSET, 0);
    const seen = why === undefined ? undefined : evidence();
    return seen ? judged(seen.offset, seen.doubtUrad) && why : why;
  }

  /** Why a beam can never be pointed at a peer. `bearing` is absent if it is beyond the travel. */
  cannotReach(peer: string, bearing: Direction | undefined, taught: boolean): string | undefined {
    const { name, units } = this.spec;
    if (!taught && isOnBench(this.testbed, name)) {
      return `${name} has not been taught its bearing to ${peer} (fso calibrate --teach ${name}:${peer})`;
    }
    if (!bearing) return `${peer} is beyond the travel of ${units.gimbal}`;
    return this.keptOut(bearing, aimingRoom(this.testbed, name, NO_OFFSET), () => undefined);
  }
}
