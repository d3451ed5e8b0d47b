/** The operator's stop. Each stop has a token, so that a late copy of an old one is told from a new one. */
import type { Random } from "../../core/base/random.js";
import { WRAP } from "../../protocol/messages.js";
import type { SavedState } from "../saved-state.js";

const REMEMBERED_STOPS = 16;

export type StopMemory = Pick<SavedState, "stop" | "stopAliases" | "liftedStops">;

export class StopLatch {
  /** Of the stop in force, or 0. */
  token: number;
  #lifted: readonly number[];
  /** The tokens at the units that stand for the stop in force: a resume lifts them with it. */
  readonly #covered: Set<number>;
  /** The stops that others have made at units since, with the unit at which each was first seen. */
  readonly #others = new Map<number, string>();

  constructor(
    private readonly random: Random,
    { stop = 0, stopAliases = [], liftedStops = [] }: StopMemory = {},
  ) {
    this.token = stop;
    this.#covered = new Set(stop === 0 ? [] : stopAliases);
    this.#lifted = liftedStops;
  }

  get engaged(): boolean {
    return this.token !== 0;
  }

  get memory(): StopMemory {
    return {
      ...(this.engaged && { stop: this.token }),
      ...(this.#covered.size > 0 && { stopAliases: [...this.#covered].slice(-REMEMBERED_STOPS) }),
      ...(this.#lifted.length > 0 && { liftedStops: [...this.#lifted] }),
    };
  }

  /** `alias` is the token under which the same stop has reached a unit by another way. */
  engage(alias?: number): void {
    // Units use 1 for a stop that came without a token.
    this.token ||= this.random.integer(2, WRAP - 1);
    if (alias === undefined) return;
    this.#covered.add(alias);
    this.#others.delete(alias);
  }

  /** Notes the stop that a unit shows while ours is in force. True if it is news of somebody else's. */
  see(token: number, unit: string): boolean {
    if (token === 0 || this.covers(token) || this.wasLifted(token) || this.#others.has(token)) return false;
    this.#others.set(token, unit);
    return true;
  }

  covers(token: number): boolean {
    return token === this.token || this.#covered.has(token);
  }

  /** Whether a unit that shows this token needs no stop from us: it has ours, or another's that must stand. */
  isHeldBy(token: number): boolean {
    return token === this.token || this.#others.has(token);
  }

  /** If others have stopped units, theirs becomes the stop in force, and this gives those units. */
  handOver(): string[] {
    const others = [...this.#others];
    for (const [token] of others) this.engage(token);
    return others.map(([, unit]) => unit);
  }

  lift(): void {
    this.#covered.clear();
    this.#lifted = [this.token, ...this.#lifted].slice(0, REMEMBERED_STOPS);
    this.token = 0;
  }

  wasLifted(token: number): boolean {
    return this.#lifted.includes(token);
  }
}
