/** A rain record that the wind carries over the network: what falls upwind now falls downwind later. */
import type { Network, Path } from "../testbed/network.js";

export interface Wind {
  readonly metresPerSecond: number;
  /** Where it blows from, clockwise from north: 270 is a west wind. */
  readonly fromDegrees: number;
}

const FINEST_STEP_SECONDS = 0.5;
const MAX_STEPS = 8192;

export class RainFront {
  /** By site: how long after the furthest site upwind it gets the same rain. */
  readonly #delaySeconds: readonly number[];
  readonly #stepSeconds: number;
  /**
   * The running integral of attenuation over the record's time, as a ring that spans the network. The mean along a
   * path is then a difference of two entries, however long the path is.
   */
  readonly #integral: Float64Array;
  #steps = 0;

  constructor(
    network: Network,
    wind: Wind,
    private readonly dbPerKmAt: (seconds: number) => number,
  ) {
    const angle = (wind.fromDegrees * Math.PI) / 180;
    const downwindM = network.sites.map(({ x, y }) => -x * Math.sin(angle) - y * Math.cos(angle));
    const edgeM = Math.min(...downwindM);
    this.#delaySeconds = downwindM.map((metres) => (metres - edgeM) / wind.metresPerSecond);
    const spanSeconds = Math.max(...this.#delaySeconds);
    this.#stepSeconds = Math.max(FINEST_STEP_SECONDS, spanSeconds / MAX_STEPS);
    this.#integral = new Float64Array(Math.ceil(spanSeconds / this.#stepSeconds) + 4);
  }

  /** The mean along a path. `seconds` is the record's time at the upwind edge, and never steps back. */
  dbPerKm(path: Path, seconds: number): number {
    const [atA, atB] = [seconds - this.#delaySeconds[path.a], seconds - this.#delaySeconds[path.b]];
    if (Math.abs(atA - atB) < this.#stepSeconds) return this.dbPerKmAt((atA + atB) / 2);
    return Math.max(0, (this.#integralAt(atA) - this.#integralAt(atB)) / (atA - atB));
  }

  /** The record's time at a site. */
  secondsAt(site: number, seconds: number): number {
    return seconds - this.#delaySeconds[site];
  }

  #integralAt(seconds: number): number {
    if (seconds <= 0) return 0;
    const [ring, place] = [this.#integral, seconds / this.#stepSeconds];
    const step = Math.floor(place);
    for (; this.#steps <= step; this.#steps++) {
      const added = this.dbPerKmAt((this.#steps + 0.5) * this.#stepSeconds) * this.#stepSeconds;
      ring[(this.#steps + 1) % ring.length] = ring[this.#steps % ring.length] + added;
    }
    const below = ring[step % ring.length];
    return below + (ring[(step + 1) % ring.length] - below) * (place - step);
  }
}
