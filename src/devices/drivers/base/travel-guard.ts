/** Judges a gimbal by where it goes, not by where it was sent: a device may take the long way round. */
import { type Direction, URAD_PER_DEGREE } from "../../../core/model/geometry.js";
import type { Travel } from "../../../core/testbed/reach.js";

const AXES = ["azimuthUrad", "elevationUrad"] as const;
type Axis = (typeof AXES)[number];

/** What overshoot and a flickering reading may add at a limit: two steps, and at least this. */
const MIN_SLACK_URAD = 0.1 * URAD_PER_DEGREE;

const nameOf = (axis: Axis): string => axis.replace("Urad", "");
const degrees = (urad: number): string => `${(urad / URAD_PER_DEGREE).toFixed(1)}°`;

export class TravelGuard {
  /** Whether it was on its way out when it was last judged. */
  leaving = false;
  /** Holds until the gimbal is back within its travel, or each new order would take it further out. */
  #breach: string | undefined;
  /** For each axis, the nearest that it has been to its travel since it last stood still. */
  #leastBeyondUrad: Partial<Direction> = {};
  #homingFromUrad: Partial<Direction> = {};

  /** Why it must be halted. One that stands outside its travel may be brought back. */
  judge(position: Direction | undefined, moving: boolean, { min, max }: Travel, stepUrad: number): string | undefined {
    this.leaving = false;
    if (!position) {
      this.#leastBeyondUrad = {};
      return this.#breach;
    }
    const slackUrad = Math.max(MIN_SLACK_URAD, 2 * stepUrad);
    const beyondUrad = (axis: Axis): number => Math.max(0, min[axis] - position[axis], position[axis] - max[axis]);
    if (AXES.every((axis) => beyondUrad(axis) === 0)) this.#breach = undefined;
    for (const axis of AXES) {
      const leastUrad = Math.min(beyondUrad(axis), moving ? (this.#leastBeyondUrad[axis] ?? Infinity) : Infinity);
      this.#leastBeyondUrad = { ...this.#leastBeyondUrad, [axis]: leastUrad };
      if (beyondUrad(axis) <= leastUrad + slackUrad) continue;
      this.leaving = true;
      this.#breach ??=
        `It left its travel of ${degrees(min[axis])} to ${degrees(max[axis])} in ${nameOf(axis)}, and was told to halt at ` +
        `${degrees(position[axis])}. Check \`zero\` and \`travel\`, then turn it back by hand or start the run again.`;
    }
    return this.#breach;
  }

  startHoming(): void {
    this.#homingFromUrad = {};
  }

  /** Its place is not known while it homes, but an axis that has turned further than its travel is wide has left it. */
  judgeHoming(counts: Partial<Direction>, { min, max }: Travel): string | undefined {
    this.#homingFromUrad = { ...counts, ...this.#homingFromUrad };
    const sweptUrad = (axis: Axis): number => Math.abs((counts[axis] ?? NaN) - (this.#homingFromUrad[axis] ?? NaN));
    const axis = AXES.find((each) => sweptUrad(each) > max[each] - min[each] + MIN_SLACK_URAD);
    return (
      axis &&
      `Homing was halted: the ${nameOf(axis)} axis turned further than its travel of ${degrees(max[axis] - min[axis])} ` +
        "without finding its home. Turn it to the positive side of its sensor by hand, or set `homeBeyondTravel: true`."
    );
  }
}
