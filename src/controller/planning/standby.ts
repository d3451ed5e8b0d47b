/** Which paths will be needed next: those of the best plans for somewhat heavier and somewhat lighter weather. */

import type { Tree } from "../../core/solver/problem.js";
import { type Path, topSensitivityDbm } from "../../core/testbed/network.js";
import { type ControllerState, problemAt } from "../state.js";
import { Pacer } from "./pacer.js";
import { pathsOf } from "./trees.js";

/** As factors on the present attenuation, likeliest first while the weather worsens. */
const HEAVIER = [1.12, 1.3];
const LIGHTER = [0.88, 0.7];
/** The list stands until the attenuation has changed by this factor, and for this long at least. */
const OUTDATED = 1.1;
const MIN_AGE_MS = 5000;
const TIME_SHARE = 0.01;
const MAX_REST_MS = 30_000;

export class Standby {
  paths: readonly Path[] = [];
  #madeFor: { dbPerKm: number; target: Tree; atMs: number } | undefined;
  readonly #pacer: Pacer;

  constructor(private readonly state: ControllerState) {
    this.#pacer = new Pacer(state.clock, TIME_SHARE, MAX_REST_MS);
  }

  update(): void {
    const { estimator, target, clock } = this.state;
    const last = this.#madeFor;
    if (!this.#pacer.due || clock.nowMs() - (last?.atMs ?? -Infinity) < MIN_AGE_MS) return;
    const dbPerKm = Math.max(estimator.dbPerKm, this.#harmlessDbPerKm());
    const change = dbPerKm / (last?.dbPerKm ?? Number.NaN);
    if (!(dbPerKm > 0 && dbPerKm < Infinity) || (target === last?.target && change < OUTDATED && 1 / change < OUTDATED))
      return;
    this.#madeFor = { dbPerKm, target, atMs: clock.nowMs() };
    const [first, second] = estimator.worsening ? [HEAVIER, LIGHTER] : [LIGHTER, HEAVIER];
    this.#pacer.start();
    this.#collect(
      [first[0], second[0], first[1], second[1]].map((factor) => factor * dbPerKm),
      new Set(),
    );
  }

  /** The attenuation up to which every planned link holds the top rate. */
  #harmlessDbPerKm(): number {
    const { network, estimator, target } = this.state;
    const limits = [...pathsOf(network, target)].map(
      (path) => (estimator.clearDbm(path) - topSensitivityDbm(path)) / (path.lengthM / 1000),
    );
    return Math.min(...limits);
  }

  #collect([dbPerKm, ...rest]: number[], found: Set<Path>): void {
    const { network, estimator, solver, scheme, target } = this.state;
    const problem = problemAt(this.state, (path) => estimator.clearDbm(path) - (dbPerKm * path.lengthM) / 1000);
    solver(problem, { scheme, quick: true, tieBreak: { nearest: target } }, ({ parents }) => {
      for (const path of pathsOf(network, parents)) found.add(path);
      if (rest.length > 0) this.#collect(rest, found);
      else {
        this.paths = [...found];
        this.#pacer.end();
      }
    });
  }
}
