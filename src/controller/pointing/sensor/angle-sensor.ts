/** What a terminal's angle sensor means: where its centre is from the beam, how it is turned, and whether it is believed. */
import { apartUrad, type Direction, NO_OFFSET, shifted } from "../../../core/model/geometry.js";
import type { Hello } from "../../../protocol/messages.js";

const DISTRUST_MS = 20_000;
/** The belief that a sensor is not turned weighs as much as one move of this length. */
const PRIOR_MOVE_URAD = 150;
/** Moves that come to this much show its rotation, even on a swaying mast. */
const TELLING_MOVES_URAD = 1000;

export class AngleSensor {
  /** The spot that it reports with the beam on its top. Undefined until that has been seen. */
  zero: Direction | undefined;
  /** The beam has been peaked, so the next spots show the zero. */
  onTop = false;
  #distrustedUntilMs = -Infinity;
  /** Sums over the gimbal's moves, of how the spot moved against each and across it. */
  #along = PRIOR_MOVE_URAD ** 2;
  #across = 0;
  #movesUrad2 = 0;

  get rotation(): number {
    return Math.atan2(this.#across, this.#along);
  }

  get rotationKnown(): boolean {
    return this.#movesUrad2 >= TELLING_MOVES_URAD ** 2;
  }

  /** 0 if the terminal has no sensor, or one that is not believed now. */
  viewUrad({ transceiver }: { transceiver: { hello: Hello | undefined } }, nowMs: number): number {
    return nowMs < this.#distrustedUntilMs ? 0 : (transceiver.hello?.view ?? 0);
  }

  /** Returns whether that is news. */
  distrust(nowMs: number): boolean {
    const isNews = nowMs > this.#distrustedUntilMs + 3 * DISTRUST_MS;
    this.#distrustedUntilMs = nowMs + DISTRUST_MS;
    return isNews;
  }

  noteTop(): void {
    this.zero = undefined;
    this.onTop = true;
  }

  /** The move that would put the beam on a spot. */
  errorOf(spot: Direction): Direction {
    const { azimuthUrad, elevationUrad } = this.zero ?? NO_OFFSET;
    const [right, up] = [spot.azimuthUrad - azimuthUrad, spot.elevationUrad - elevationUrad];
    const [cos, sin] = [Math.cos(this.rotation), Math.sin(this.rotation)];
    return shifted(NO_OFFSET, right * cos + up * sin, up * cos - right * sin);
  }

  noteMove(move: Direction, before: Direction, after: Direction): void {
    const [right, up] = [before.azimuthUrad - after.azimuthUrad, before.elevationUrad - after.elevationUrad];
    this.#along += move.azimuthUrad * right + move.elevationUrad * up;
    this.#across += move.azimuthUrad * up - move.elevationUrad * right;
    this.#movesUrad2 += apartUrad(move, NO_OFFSET) ** 2;
  }

  recallRotation(rotation: number): void {
    this.#movesUrad2 = TELLING_MOVES_URAD ** 2;
    [this.#along, this.#across] = [this.#movesUrad2 * Math.cos(rotation), this.#movesUrad2 * Math.sin(rotation)];
  }
}
