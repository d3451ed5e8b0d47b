/** The operator's stop. Each stop has a token, so that a late copy of an old one is told from a new one. */
import type { Random } from "../core/random.js";
import { WRAP } from "../protocol/messages.js";

const REMEMBERED_STOPS = 64;

export class StopLatch {
  #lifted: number[] = [];

  /** `token` is that of the stop in force, or 0. */
  constructor(
    private readonly random: Random,
    public token = 0,
  ) {}

  get engaged(): boolean {
    return this.token !== 0;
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
