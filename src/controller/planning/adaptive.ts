/** The default policy: solves for the weather just ahead, and re-points only where the gain outlasts the outage. */

import type { Problem, Scheme, Tree } from "../../core/solver/problem.js";
import { NO_PARENT } from "../../core/solver/problem.js";
import { type Path, topSensitivityDbm } from "../../core/testbed/network.js";
import { type ControllerState, type Planner, problemAt, reroute } from "../state.js";
import { bestMoves, type Move, type Outlook } from "./moves.js";
import { outageCosts } from "./outage-costs.js";
import { Pacer } from "./pacer.js";
import { Standby } from "./standby.js";
import { isInTree, pathsOf, sameTree } from "./trees.js";

/** The moments at which plans are compared, and for how long each stands. The first is when a new link would be up. */
const LOOKS = [
  { aheadS: 3, lastsS: 6 },
  { aheadS: 15, lastsS: 20 },
  { aheadS: 60, lastsS: 20 },
] as const;
/** A path that is not in use must promise this much more than one that is, less as the estimate settles. */
const ENTRY_DB = 0.1;
const SETTLED_ENTRY_DB = 0.03;
const SETTLED_MS = 30_000;
/** And this much more still where the lasers differ, since a forecast is then less sure. */
const UNLIKE_UNITS_DB = 0.3;
/** A link that is being formed is not given up for a waver of the estimate: it will soon be measured. */
const ON_ITS_WAY_DB = 0.1;
/** One that is given up all the same must promise this much more for a while, so that two plans do not take turns. */
const GIVEN_UP_DB = 0.7;
const GIVEN_UP_MS = 20_000;
/** When nothing has changed for this long, whatever looks like a gain is noise. */
const FROZEN_MS = 75_000;
/** The solver is asked again when the power on a path that matters has moved this far. */
const RESOLVE_DB = 0.06;
const IRRELEVANT_DB = 1;
/** Of the solves for the later looks. */
const AHEAD_TIME_SHARE = 0.02;
const MAX_AHEAD_REST_MS = 10_000;

/** For how long weather is expected to hold once it has held for a while: 4 min after 30 s, and half an hour after 70. */
function persistenceS(steadyS: number): number {
  return 4 * steadyS * (1 + (steadyS / 30) ** 2);
}

export class AdaptivePlanner implements Planner {
  readonly name = "adaptive";
  readonly #standby: Standby;
  readonly #aheadPacer: Pacer;
  readonly #givenUpUntilMs = new Map<Path, number>();
  #candidates: Tree[] = [];
  #costs: Uint8Array | undefined;
  #solving = false;
  #solvedFor: { powersDbm: Float64Array; atMs: number; tree: Tree; scheme: Scheme } | undefined;
  #unsettledAtMs = 0;
  #wantingSinceMs = Infinity;

  constructor(private readonly state: ControllerState) {
    this.#standby = new Standby(state);
    this.#aheadPacer = new Pacer(state.clock, AHEAD_TIME_SHARE, MAX_AHEAD_REST_MS);
  }

  get standby(): readonly Path[] {
    return this.#standby.paths;
  }

  plan(): void {
    const { clock, estimator, usablePaths, linkManager, scheme } = this.state;
    const nowMs = clock.nowMs();
    // Links that all go dark at once have one cause, which no other link would escape. They wait for it to pass.
    const blind = !estimator.sighted && linkManager.links.length > 1;
    if (blind || scheme !== this.#solvedFor?.scheme || this.#forgetsLoss()) this.#unsettledAtMs = nowMs;
    if (blind || this.#solving) return;
    const steadyMs = Math.min(estimator.steadyMs, nowMs - usablePaths.changedAtMs, nowMs - this.#unsettledAtMs);
    if (steadyMs > FROZEN_MS && !this.#wantsFailedPath()) return;
    const present = this.#present();
    const powersDbm = this.#powersDbm(present, LOOKS[0].aheadS);
    if (!this.#outdated(powersDbm, present)) {
      this.#decide();
      return;
    }
    this.#solvedFor = { powersDbm, atMs: nowMs, tree: present, scheme };
    this.#candidates = [];
    const looksDbm = [powersDbm, ...LOOKS.slice(1).map(({ aheadS }) => this.#powersDbm(present, aheadS))];
    this.#costs = outageCosts(this.state, present, looksDbm);
    const ahead = LOOKS.slice(1).map(
      ({ aheadS }) =>
        () =>
          this.#problem(present, aheadS),
    );
    // Another try of a path that has failed may not pay, and then the best plan without it is needed.
    const without =
      usablePaths.failed.size > 0 ? [() => this.#problem(present, LOOKS[0].aheadS, usablePaths.failed)] : [];
    this.#solve(present, [() => this.#problem(present, LOOKS[0].aheadS)], () => {
      // The other problems are of interest only if the first calls for a change.
      if (this.#candidates.length === 0) return this.#decide();
      if (!this.#aheadPacer.due) return this.#solve(present, without, () => this.#decide());
      this.#aheadPacer.start();
      this.#solve(present, [...ahead, ...without], () => {
        this.#aheadPacer.end();
        this.#decide();
      });
    });
  }

  /** The estimate of a path that was left for a loss of its own goes on rising, however steady the weather. */
  #forgetsLoss(): boolean {
    const { network, estimator, linkManager } = this.state;
    return network.paths.some((path) => estimator.isWorseThanMap(path) && !linkManager.on(path));
  }

  /** Such a gain is no noise. It may only have to last longer before another try pays. */
  #wantsFailedPath(): boolean {
    const { failed } = this.state.usablePaths;
    return this.#candidates.some((tree) => [...failed.keys()].some((path) => isInTree(tree, path)));
  }

  /** The planned routes, and the old link of each node that has no part in the plan. */
  #present(): Tree {
    const { network, target, allocator, linkManager } = this.state;
    return target.map((parent, site) => {
      const old = allocator.lastParents[site];
      return parent === NO_PARENT && old !== NO_PARENT && linkManager.on(network.path(site, old)) ? old : parent;
    });
  }

  /** By path: the power to count on. */
  #powersDbm(present: Tree, aheadS: number): Float64Array {
    const { network, clock, estimator, linkManager } = this.state;
    const entryDb = estimator.steadyMs > SETTLED_MS ? SETTLED_ENTRY_DB : ENTRY_DB;
    const unitsDb = estimator.clearAir.unitErrors.lasersDiffer ? UNLIKE_UNITS_DB : 0;
    const powersDbm = new Float64Array(network.paths.length);
    for (const path of network.paths) {
      const inUse = isInTree(present, path);
      const link = linkManager.on(path);
      const trustDb = link?.lockedAtMs === -Infinity ? ON_ITS_WAY_DB : 0;
      const regretDb = (this.#givenUpUntilMs.get(path) ?? 0) > clock.nowMs() ? GIVEN_UP_DB : 0;
      const cautionDb = inUse ? -trustDb : entryDb + regretDb + (link?.up ? 0 : unitsDb + estimator.doubtDb(path) / 2);
      powersDbm[path.index] = estimator.powerDbm(path, aheadS) - network.testbed.control.marginDb - cautionDb;
    }
    return powersDbm;
  }

  #problem(present: Tree, aheadS: number, without?: ReadonlyMap<Path, unknown>): Problem {
    const powersDbm = this.#powersDbm(present, aheadS);
    return problemAt(this.state, (path) => (without?.has(path) ? -Infinity : powersDbm[path.index]));
  }

  #outdated(powersDbm: Float64Array, present: Tree): boolean {
    const { network, usablePaths, scheme } = this.state;
    const solved = this.#solvedFor;
    if (solved?.scheme !== scheme || usablePaths.changedAtMs > solved.atMs) return true;
    const clamp = (dbm: number, path: Path): number =>
      Math.min(topSensitivityDbm(path) + IRRELEVANT_DB, Math.max(path.receiver.sensitivityDbm[0] - RESOLVE_DB, dbm));
    return (
      !sameTree(solved.tree, present) ||
      network.paths.some(
        (path) => Math.abs(clamp(powersDbm[path.index], path) - clamp(solved.powersDbm[path.index], path)) > RESOLVE_DB,
      )
    );
  }

  /** Solves one problem after another, and keeps each new tree as a candidate. */
  #solve(present: Tree, [problem, ...later]: readonly (() => Problem)[], then: () => void): void {
    const { solver, scheme } = this.state;
    this.#solving = problem !== undefined;
    if (!problem) {
      then();
      return;
    }
    solver(problem(), { scheme, quick: true, tieBreak: { nearest: present, costs: this.#costs } }, ({ parents }) => {
      const isNew = parents.some((parent, site) => parent !== NO_PARENT && parent !== present[site]);
      if (isNew && !this.#candidates.some((tree) => sameTree(tree, parents))) this.#candidates.push(parents);
      this.#solve(present, later, then);
    });
  }

  #decide(): void {
    const { state } = this;
    const nowMs = state.clock.nowMs();
    this.#standby.update();
    if (this.#candidates.length === 0) {
      this.#wantingSinceMs = Infinity;
      return;
    }
    this.#wantingSinceMs = Math.min(this.#wantingSinceMs, nowMs);
    const present = this.#present();
    // The try of a path that has failed pays only in lasting weather. Clear air is that, though its estimate wavers.
    const { steadyMs, clearAir } = state.estimator;
    const lastedMs = Math.max(steadyMs, this.#wantsFailedPath() ? clearAir.clearForMs : 0);
    // A gain that has been there for some time is likely to stay as long again, however restless the weather.
    const beyondS = persistenceS(lastedMs / 1000) + (nowMs - this.#wantingSinceMs) / 1000;
    const outlooks = LOOKS.map(
      ({ aheadS, lastsS }, look): Outlook => ({
        problem: this.#problem(present, aheadS),
        lastsS: lastsS + (look === LOOKS.length - 1 ? beyondS : 0),
      }),
    );
    const moves = bestMoves(state, present, this.#candidates, outlooks);
    if (moves.length === 0) return;
    for (const move of moves) this.#make(move);
    for (const path of pathsOf(state.network, present)) {
      const isGivenUp = !isInTree(state.target, path) && !state.linkManager.on(path)?.up;
      if (isGivenUp) this.#givenUpUntilMs.set(path, nowMs + GIVEN_UP_MS);
    }
    this.#candidates = [];
    this.#wantingSinceMs = Infinity;
  }

  #make({ nodes, to, gainGbps, gainedNodes, outageS, worthGbit }: Move): void {
    const { network, estimator, target } = this.state;
    const [weakest] = nodes
      .filter((site) => to[site] !== NO_PARENT && to[site] !== target[site])
      .map((site) => network.path(site, to[site]))
      .map((path) => ({
        path,
        marginDb: estimator.powerDbm(path, LOOKS[0].aheadS) - path.receiver.sensitivityDbm[0],
      }))
      .sort((a, b) => a.marginDb - b.marginDb);
    const signed = (value: number, digits: number): string => `${value < 0 ? "" : "+"}${value.toFixed(digits)}`;
    const parts = [
      `${signed(gainedNodes, 0)} served and ${signed(gainGbps, 2)} Gbps${gainedNodes <= 0 && gainGbps <= 0 ? ", shared more fairly," : ""}`,
      outageS > 0 ? `for an outage of ${outageS.toFixed(1)} s` : "with no outage",
    ];
    const margin = weakest
      ? `; ${weakest.path.name} should have ${weakest.marginDb.toFixed(1)} dB over the lowest rate`
      : "";
    const numbers = { gainedNodes, gainGbps, outageS, worthGbit, ...(weakest && { marginDb: weakest.marginDb }) };
    reroute(this.state, nodes, to, parts.join(" ") + margin, numbers);
  }
}
