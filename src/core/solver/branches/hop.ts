/** A link that a plan may use, from a node to a parent. */
import { type Level, NO_LEVEL } from "../../model/ladder.js";
import { pathIndex } from "../../testbed/network.js";
import type { Problem } from "../problem.js";

/** Less than this is lost in the rounding of a BER. As 0, it spares the solver many subtrees that differ in no more. */
const LOG10_NO_SHARE = -14;

export class Hop {
  /** The most that it carries, in the ladder's parts; 0 if it is unusable. */
  readonly capacityParts: number;
  readonly #problem: Problem;
  /** By level. A BER is dear to work out, and most are never asked for. */
  readonly #log10Bers: number[] = [];
  readonly #errorShares: number[] = [];

  constructor(
    problem: Problem,
    readonly child: number,
    readonly parent: number,
  ) {
    this.#problem = problem;
    let level = problem.ladder.parts.length - 1;
    while (level > NO_LEVEL && this.log10Ber(level) > problem.log10MaxBer) level--;
    this.capacityParts = level === NO_LEVEL ? 0 : problem.ladder.parts[level];
  }

  log10Ber(level: Level): number {
    this.#log10Bers[level] ??= this.#problem.log10Ber(pathIndex(this.child, this.parent), level);
    return this.#log10Bers[level];
  }

  /** Its BER as a share of `maxBer`. The shares on a node's way add up to 1 at most. */
  errorShare(level: Level): number {
    if (this.#errorShares[level] === undefined) {
      const log10Share = this.log10Ber(level) - this.#problem.log10MaxBer;
      this.#errorShares[level] = log10Share < LOG10_NO_SHARE ? 0 : 10 ** log10Share;
    }
    return this.#errorShares[level];
  }
}
