/**
 * Takes a gimbal to a direction. Each axis ends its move going the same way, so that the play in its gears is always
 * taken up on the same side. Directions are true ones: a taught zero is applied here, and nowhere else.
 */
import { clamp } from "../../core/base/clamp.js";
import type { Clock } from "../../core/base/clock.js";
import { type Direction, rounded, shifted } from "../../core/model/geometry.js";
import type { MessageOf } from "../../protocol/messages.js";
import type { PositionGuard } from "../safety/position-guard.js";
import type { UnitClient } from "./unit-client.js";

/** A move of more than this is a slew, whose time is worth learning. */
const SLEW_URAD = 50_000;
const AXES = ["azimuthUrad", "elevationUrad"] as const;

const keyOf = ({ azimuthUrad, elevationUrad }: Direction): number => azimuthUrad * 2 ** 24 + elevationUrad;

export class GimbalDrive {
  /** The places that are still to be reached. The last stays when it has been. */
  legs: readonly Direction[] = [];
  /** What a slew takes beyond its travel at top speed, to speed up, slow down and settle. */
  overheadS = 1;
  /** When it was last given a place, or seen to move. */
  progressAtMs = 0;
  /** By axis: 1 or -1 once the play is known to be taken up on that side. */
  #sides = [0, 0];
  #lastKey = Number.NaN;
  #slew: { startMs: number; travelS: number } | undefined;

  constructor(
    private readonly unit: UnitClient<MessageOf<"pose">>,
    private readonly position: PositionGuard,
    private readonly clock: Clock,
  ) {}

  get stepUrad(): number {
    return this.unit.hello?.step ?? 1;
  }

  /** Where it says that it is. */
  get direction(): Direction | undefined {
    const pose = this.unit.status;
    return pose && shifted(this.position.zero, pose.az, pose.el);
  }

  get arrived(): boolean {
    return this.legs.length === 1 && this.#reached(this.legs[0]);
  }

  /** Whether it reports the place that it was sent to, settled or not. */
  get atGoal(): boolean {
    return this.legs.length > 0 && this.#isAt(this.legs[0]);
  }

  travelS(to: Direction): number {
    const from = this.direction ?? to;
    return Math.max(...AXES.map((axis) => Math.abs(to[axis] - from[axis]))) / (this.unit.hello?.speed ?? Infinity);
  }

  /**
   * An axis that would end going the wrong way first goes `takeUpUrad` past its goal. If that is negative, the right
   * way is downward; if 0, either will do.
   */
  goTo(direction: Direction, takeUpUrad: number, within: (direction: Direction) => Direction): void {
    const [goal, side] = [rounded(within(direction)), Math.sign(takeUpUrad)];
    const settled = this.arrived;
    const from = (settled ? this.legs[0] : this.direction) ?? goal;
    const last = this.legs.at(-1);
    if (last && keyOf(last) === keyOf(goal) && (side === 0 || this.#sides.every((own) => own === side))) return;
    const [right, up] = AXES.map((axis, index) => {
      const onwardUrad = (goal[axis] - from[axis]) * side;
      const still = settled || this.legs.length === 0;
      const takenUp = still && onwardUrad >= (settled && this.#sides[index] === side ? 0 : Math.abs(takeUpUrad));
      return takenUp ? 0 : -takeUpUrad;
    });
    const via = rounded(within(shifted(goal, right, up)));
    this.legs = keyOf(via) === keyOf(goal) ? [goal] : [via, goal];
    this.#sides = [side, side];
    this.progressAtMs = this.clock.nowMs();
    const travelS = this.travelS(goal);
    const isSlew = AXES.some((axis) => Math.abs(goal[axis] - from[axis]) > SLEW_URAD);
    this.#slew = isSlew && this.unit.status?.moving === 0 ? { startMs: this.progressAtMs, travelS } : undefined;
  }

  /** No further moves. */
  release(): void {
    this.legs = [];
    this.#slew = undefined;
  }

  /** Takes in the latest status. */
  hear(): void {
    const { status, hello } = this.unit;
    if (!status || !hello) return;
    const nowMs = this.clock.nowMs();
    const key = keyOf({ azimuthUrad: status.az, elevationUrad: status.el });
    if (key !== this.#lastKey) this.progressAtMs = nowMs;
    this.#lastKey = key;
    const lastOrdered = this.unit.lastOrdered("point");
    this.position.hear(
      status,
      hello,
      status.moving === 0 && (Number.isNaN(lastOrdered) || this.unit.holds("point", lastOrdered, lastOrdered)),
    );
    if (this.legs.length > 1 && this.#reached(this.legs[0])) this.legs = this.legs.slice(1);
    if (!this.#slew || !this.arrived) return;
    const tookS = (nowMs - this.#slew.startMs) / 1000 - this.#slew.travelS;
    // One slew that a fault held up must not teach much, nor one that began before it was timed.
    this.overheadS += (clamp(tookS, 0, 3 * this.overheadS + 2) - this.overheadS) / 3;
    this.#slew = undefined;
  }

  /** Orders the next leg, unless it has been ordered. */
  push(): void {
    const [leg] = this.legs;
    const count = this.#countOf(leg);
    const key = keyOf(count);
    if (key !== this.unit.lastOrdered("point") || !this.unit.status?.moving) this.position.sentTo(count);
    // On its way, a gimbal does not say where to.
    const reported = this.unit.status?.moving ? this.unit.lastOrdered("point") : this.#isAt(leg) ? key : Number.NaN;
    this.unit.ensure({ t: "point", az: count.azimuthUrad, el: count.elevationUrad }, key, reported);
    if (this.legs.length > 1 && this.#reached(leg)) {
      this.legs = this.legs.slice(1);
      this.push();
    }
  }

  #countOf({ azimuthUrad, elevationUrad }: Direction): Direction {
    const { zero } = this.position;
    return { azimuthUrad: azimuthUrad - zero.azimuthUrad, elevationUrad: elevationUrad - zero.elevationUrad };
  }

  /** As near as its steps allow. A gimbal that has yet to home is nowhere. */
  #isAt(place: Direction): boolean {
    const pose = this.unit.status;
    if (!pose || (pose.unhomed && !pose.relative)) return false;
    const { azimuthUrad, elevationUrad } = this.#countOf(place);
    return Math.max(Math.abs(pose.az - azimuthUrad), Math.abs(pose.el - elevationUrad)) <= this.stepUrad;
  }

  #reached(place: Direction): boolean {
    if (this.unit.status?.moving !== 0 || !this.#isAt(place)) return false;
    const key = keyOf(this.#countOf(place));
    return this.unit.holds("point", key, key);
  }
}
