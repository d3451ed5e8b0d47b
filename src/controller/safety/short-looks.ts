/** A beam that nobody sees may be ending on a person. After a minute of that, it is lit for short looks only. */
import { clamp } from "../../core/base/clamp.js";

export const UNSEEN_MS = 60_000;
/** The part of the time for which it may then be lit. Orders take a moment, so that comes to a little more. */
export const LIT_FRACTION = 0.15;
const LOOK_MS = 1500;

export class ShortLooks {
  /** While this is set, the beam must be off. */
  resting = false;
  #unseenSinceMs = Infinity;
  /** For how much longer it may be lit before it must rest. */
  #leftMs = 0;
  #atMs = 0;

  /** Whether its minute is up. */
  limited(nowMs: number): boolean {
    return nowMs - this.#unseenSinceMs >= UNSEEN_MS;
  }

  /** `excused` says that its light is seen, or that the weather explains why not. `lagMs` is that of the peer's meter. */
  update(nowMs: number, lit: boolean, excused: boolean, lagMs: number): void {
    const [elapsedMs, lookMs] = [nowMs - this.#atMs, LOOK_MS + 2 * lagMs];
    this.#atMs = nowMs;
    if (excused) this.#unseenSinceMs = Infinity;
    else if (lit) this.#unseenSinceMs = Math.min(this.#unseenSinceMs, nowMs);
    const spentMs = lit && this.limited(nowMs) ? Math.min(elapsedMs, lookMs) : 0;
    // A unit that could not be heard or shut for a while must not owe minutes of darkness for it.
    this.#leftMs = clamp(this.#leftMs + LIT_FRACTION * elapsedMs - spentMs, -lookMs, lookMs);
    this.resting = this.limited(nowMs) && this.#leftMs < (this.resting ? lookMs : 0);
  }
}
