/** Weighs a change of routes: what it gains, and for how long, against the outage that it causes. */
import { sum } from "../../core/base/statistics.js";
import { gbpsAt, type Level, NO_LEVEL } from "../../core/model/ladder.js";
import { allocate } from "../../core/solver/allocate.js";
import { compareRates } from "../../core/solver/order.js";
import type { Problem, Tree } from "../../core/solver/problem.js";
import { BACKBONE, type Path } from "../../core/testbed/network.js";
import { readyInS } from "../links/link-manager.js";
import type { ControllerState } from "../state.js";
import { changedGroups, degrees, pathsOf, routeOf } from "./trees.js";

/** The links as they are expected to be for a stretch of time. */
export interface Outlook {
  readonly problem: Problem;
  readonly lastsS: number;
}

/** New parents for a group of nodes. */
export interface Move {
  readonly nodes: readonly number[];
  readonly to: Tree;
  readonly gainGbps: number;
  readonly gainedNodes: number;
  readonly outageS: number;
  /** The gain over all outlooks, less what the outage loses. */
  readonly worthGbit: number;
}

/** As parts of the top rate: what it is worth to be served at all, and the least that a better plan is worth. */
const SERVICE_WORTH = 0.6;
const MIN_GAIN = 1 / 12;
/** From a lock until traffic flows. */
const START_S = 0.2;
/** To search in vain, and to turn back. */
const FAILED_TRY_S = 12;

type Levels = readonly Level[];

class MoveEvaluator {
  readonly #topGbps: number;
  /** By outlook. */
  readonly #presentLevels: readonly Levels[];

  constructor(
    private readonly state: ControllerState,
    private readonly present: Tree,
    private readonly outlooks: readonly Outlook[],
  ) {
    this.#topGbps = Math.max(...state.network.ladder.gbps);
    this.#presentLevels = this.#levels(present);
  }

  /** The parts of a change to another tree that pay. */
  moves(to: Tree): Move[] {
    const { network, usablePaths } = this.state;
    const levels = this.#levels(to);
    const backboneIsShort = usablePaths.transceivers[BACKBONE] < network.sites.length - 1;
    return changedGroups(this.present, to, backboneIsShort).flatMap((nodes): Move[] => {
      const of = (all: Levels): Levels => nodes.map((site) => all[site]);
      const gains = levels.map((after, look) => this.#gainGbps(of(this.#presentLevels[look]), of(after)));
      if (gains[0] <= 0) return [];
      const [before, after] = [of(this.#presentLevels[0]), of(levels[0])];
      const setupS = this.#setupS(nodes, to);
      const cutGbps = this.#worthGbps(this.#cutOff(nodes, to).map((site) => this.#presentLevels[0][site]));
      const chance = this.#newPaths(nodes, to).reduce((all, path) => all * usablePaths.chance(path), 1);
      const gainGbit = sum(gains.map((gbps, look) => gbps * this.outlooks[look].lastsS));
      const worthGbit = chance * gainGbit - cutGbps * (setupS + (1 - chance) * FAILED_TRY_S);
      if (worthGbit <= 0) return [];
      const gainGbps = this.#capacityGbps(after) - this.#capacityGbps(before);
      const gainedNodes = this.#served(after) - this.#served(before);
      return [{ nodes, to, gainGbps, gainedNodes, outageS: cutGbps > 0 ? setupS : 0, worthGbit }];
    });
  }

  #levels(tree: Tree): Levels[] {
    return this.outlooks.map(({ problem }) => allocate(problem, tree, this.state.scheme).levels);
  }

  #capacityGbps(levels: Levels): number {
    return sum(levels.map((level) => gbpsAt(this.state.network.ladder, level)));
  }

  #served(levels: Levels): number {
    return levels.filter((level) => level !== NO_LEVEL).length;
  }

  #worthGbps(levels: Levels): number {
    return this.#capacityGbps(levels) + SERVICE_WORTH * this.#topGbps * this.#served(levels);
  }

  /** The scheme says which is better. Capacity and service say by how much. */
  #gainGbps(before: Levels, after: Levels): number {
    const sign = compareRates(this.state.network.ladder, this.state.scheme, after, before);
    return sign * Math.max(MIN_GAIN * this.#topGbps, sign * (this.#worthGbps(after) - this.#worthGbps(before)));
  }

  #newPaths(nodes: readonly number[], to: Tree): Path[] {
    const { network, linkManager } = this.state;
    return [...pathsOf(network, to)].filter((path) => nodes.includes(path.b) && !linkManager.on(path)?.up);
  }

  /** How long until the last of a group's new links is up. */
  #setupS(nodes: readonly number[], to: Tree): number {
    const { network, linkManager, fleet } = this.state;
    const kept = pathsOf(network, to);
    const endS = (path: Path, site: number, peer: number): number => {
      const free = fleet.terminalsAt[site].filter((terminal) => {
        const link = linkManager.of(terminal);
        return terminal.usable && (!link || link.path === path || !kept.has(link.path));
      });
      return free.length === 0 ? 0 : Math.min(...free.map((terminal) => readyInS(terminal, peer)));
    };
    return Math.max(
      0,
      ...this.#newPaths(nodes, to).map(
        (path) => START_S + Math.max(endS(path, path.a, path.b), endS(path, path.b, path.a)),
      ),
    );
  }

  /** The nodes whose present way has a link that must give up a terminal before the new links can form. */
  #cutOff(nodes: readonly number[], to: Tree): number[] {
    const { network, usablePaths } = this.state;
    const kept = pathsOf(network, to);
    const needs = degrees(network, new Set([...kept, ...pathsOf(network, this.present)]));
    const breaks = (site: number): boolean => {
      if (site === BACKBONE) return false;
      const path = network.path(site, this.present[site]);
      return !kept.has(path) && [path.a, path.b].some((end) => needs[end] > usablePaths.transceivers[end]);
    };
    return nodes.filter((site) => {
      const route = routeOf(this.present, site);
      return route.length > 0 && [site, ...route].some(breaks);
    });
  }
}

/** The moves that pay, from whichever candidate pays best. */
export function bestMoves(
  state: ControllerState,
  present: Tree,
  candidates: readonly Tree[],
  outlooks: readonly Outlook[],
): Move[] {
  const evaluator = new MoveEvaluator(state, present, outlooks);
  const worthGbit = (moves: readonly Move[]): number => sum(moves.map((move) => move.worthGbit));
  return candidates.map((tree) => evaluator.moves(tree)).reduce((a, b) => (worthGbit(b) > worthGbit(a) ? b : a), []);
}
