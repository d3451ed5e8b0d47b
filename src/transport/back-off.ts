/** The growing pause between attempts at a port or a broker. */

const FIRST_MS = 100;
const MAX_MS = 2000;
/** A connection that ends sooner than this counts as a failed attempt, so that flapping slows down too. */
const STEADY_MS = 5000;

export class BackOff {
  #nextMs = FIRST_MS;

  /** The pause after a connection that lasted `upMs`; 0 if it never came up. */
  pauseMs(upMs: number): number {
    const pauseMs = upMs >= STEADY_MS ? FIRST_MS : this.#nextMs;
    this.#nextMs = Math.min(2 * pauseMs, MAX_MS);
    return pauseMs;
  }
}
