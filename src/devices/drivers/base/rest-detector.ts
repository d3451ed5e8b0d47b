/** Tells from its positions alone whether a positioner moves, for one that never says so. */
import type { Clock } from "../../../core/base/clock.js";
import { type Direction, separationUrad } from "../../../core/model/geometry.js";

/** The least time that a reading must stand for it to be at rest: on its target, and short of it. */
const ARRIVED_MS = 100;
const STOPPED_MS = 1000;

export class RestDetector {
  #position: Direction | undefined;
  #target: Direction | undefined;
  #stirredAtMs = -Infinity;

  constructor(
    private readonly clock: Clock,
    private readonly stepUrad: number,
    private readonly speedUradPerS: number,
  ) {}

  /** It has been sent somewhere; with no target, to its home. */
  sent(target?: Direction): void {
    [this.#target, this.#stirredAtMs] = [target, this.clock.nowMs()];
  }

  halted(): void {
    this.#target = undefined;
  }

  isMoving(position: Direction): boolean {
    const near = (other: Direction): boolean => separationUrad(position, other) < 0.75 * this.stepUrad;
    const nowMs = this.clock.nowMs();
    // Measured from the last place that counted, so that neither a flickering digit nor a slow creep misleads.
    if (this.#position && !near(this.#position)) this.#stirredAtMs = nowMs;
    if (!this.#position || !near(this.#position)) this.#position = position;
    // A coarse reading stands for the time of a step even at full speed.
    const stepMs = (1000 * this.stepUrad) / this.speedUradPerS;
    const onTarget = this.#target && near(this.#target);
    return nowMs - this.#stirredAtMs < (onTarget ? Math.max(ARRIVED_MS, stepMs) : Math.max(STOPPED_MS, 2 * stepMs));
  }
}
