/** How far a new peer lies from where a pointing model expects it, over all the terminals of a testbed. */
import type { Direction } from "../../core/model/geometry.js";
import type { ControlSettings } from "../../core/testbed/settings/control.js";

const KEPT_MISSES = 40;
/** Peers this close in bearing say nothing of a tilt. */
const MIN_LEVERAGE = 0.15;

/** From the upper quartile, which a few knocks do not move. */
function sigmaOf(sizes: readonly number[]): number {
  return sizes.toSorted((a, b) => a - b)[Math.floor(0.75 * sizes.length)] / 1.15;
}

export class AimScatter {
  /** What the map and the terminal's own place leave to each peer (one sigma). */
  peerUrad: number;
  /** Of a base. */
  tiltUrad: number;
  readonly #peerMisses: number[] = [];
  readonly #tiltMisses: number[] = [];

  constructor({ mountErrorMrad }: ControlSettings) {
    this.peerUrad = 250 * mountErrorMrad;
    this.tiltUrad = 250 * mountErrorMrad;
  }

  /** `knownUrad2` is how much of a miss was to be expected anyway. */
  add(miss: Direction, knownUrad2: number, leverage: number): void {
    const beyond = (urad: number, urad2: number): number => Math.sqrt(Math.max(0, urad ** 2 - urad2));
    if (this.#peerMisses.push(beyond(miss.azimuthUrad, 2 * knownUrad2)) > KEPT_MISSES) this.#peerMisses.shift();
    // A few misses say little, so the estimate starts on the wide side.
    if (this.#peerMisses.length > 1) this.peerUrad = sigmaOf(this.#peerMisses) * (1 + 2 / this.#peerMisses.length);
    if (leverage < MIN_LEVERAGE) return;
    const tiltUrad = beyond(miss.elevationUrad, 2 * knownUrad2) / leverage;
    if (this.#tiltMisses.push(tiltUrad) > KEPT_MISSES) this.#tiltMisses.shift();
    if (this.#tiltMisses.length > 1) this.tiltUrad = sigmaOf(this.#tiltMisses);
  }
}
