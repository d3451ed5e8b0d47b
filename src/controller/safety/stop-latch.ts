/** The operator's stop. Each stop has a token, so that a late copy of an old one is told from a new one. */
import type { Random } from "../../core/base/random.js";
import { WRAP } from "../../protocol/messages.js";
import type { SavedState } from "../saved-state.js";

const REMEMBERED_STOPS = 16;

export type StopMemory = Pick<SavedState, "stop" | "liftedStops">;

export class StopLatch {
  /** Of the stop in force, or 0. */
  token: number;
  #lifted: readonly number[];

  constructor(
    private readonly random: Random,
    { stop = 0, liftedStops = [] }: StopMemory = {},
  ) {
    this.token = stop;
    this.#lifted = liftedStops;
  }

  get engaged(): boolean {
    return this.token !== 0;
  }

  get memory(): StopMemory {
    return {
      ...(this.engaged && { stop: this.token }),
      ...(this.#lifted.length > 0 && { liftedStops: [...this.#lifted] }),
    };
  }

  engage(): void {
    // Units use 1 for a stop that came without a token.
    this.token ||= this.random.integer(2, WRAP - 1);
  }

  lift(): void {
    this.#lifted = [this.token, ...this.#lifted].slice(0, REMEMBERED_STOPS);
    this.token = 0;
  }

  wasLifted(token: number): boolean {
    return this.#lifted.includes(token);
  }
}
