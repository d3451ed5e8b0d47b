/**
 * The paper's exhaustive search, kept plain: every tree, and on each of its branches every choice of rates.
 * It shares the link model with the solver, and nothing else.
 */
import { addLog10 } from "../../../src/core/model/ber.js";
import type { Scheme } from "../../../src/core/solver/problem.js";
import type { Losses, Network, Path } from "../../../src/core/testbed/network.js";

/** What the schemes rank: the served nodes' own rates in the ladder's parts, and their BERs. */
interface Outcome {
  parts: number[];
  log10Bers: number[];
}

const DROPPED = -1;
const NOTHING: Outcome = { parts: [], log10Bers: [] };
const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);

function isBetter(a: Outcome, b: Outcome, scheme: Scheme): boolean {
  if (scheme === "lmmcf" && sum(a.parts) !== sum(b.parts)) return sum(a.parts) > sum(b.parts);
  if (a.parts.length !== b.parts.length) return a.parts.length > b.parts.length;
  const [aParts, bParts] = [a, b].map(({ parts }) => parts.toSorted((x, y) => x - y));
  const rank = aParts.findIndex((parts, index) => parts !== bParts[index]);
  if (rank >= 0) return aParts[rank] > bParts[rank];
  const [aBers, bBers] = [a, b].map(({ log10Bers }) => log10Bers.toSorted((x, y) => y - x));
  const berRank = aBers.findIndex((log10Ber, index) => Math.abs(log10Ber - bBers[index]) > Math.log10(1 + 1e-6));
  return berRank >= 0 && aBers[berRank] < bBers[berRank];
}

/** The best plan's rates, lowest first with 0 for a dropped node, and its BERs, worst first. */
export function exhaustiveSearch(
  network: Network,
  losses: Losses,
  scheme: Scheme,
  /** Undefined at a level that the link lacks. Without this, every site has the file's optics. */
  log10BerOf?: (path: Path, level: number) => number | undefined,
): { ratesGbps: number[]; log10Bers: number[] } {
  const { sites, ladder, receiver, testbed } = network;
  const log10MaxBer = Math.log10(testbed.link.maxBer);
  const log10Bers = network.paths.map((path) =>
    ladder.parts.map((_, level) =>
      log10BerOf
        ? log10BerOf(path, level)
        : path.blocked
          ? 0
          : receiver.log10Ber(testbed.link.txPowerDbm - losses(path), level),
    ),
  );
  const linkBers = (a: number, b: number): number[] => log10Bers[network.path(a, b).index];
  const nodes = [...sites.keys()].slice(1);
  const parents = sites.map(() => DROPPED);
  const links = sites.map(() => 0);
  let best = NOTHING;

  /** The nodes on the way to the backbone, this one first. Undefined if the way does not get there. */
  function routeOf(node: number): number[] | undefined {
    const route: number[] = [];
    for (let site = node; site !== 0; site = parents[site]) {
      if (site === DROPPED || route.includes(site)) return undefined;
      route.push(site);
    }
    return route;
  }

  /** Undefined if a link cannot carry these rates, or a node gets too many errors. */
  function outcomeOf(routes: number[][], parts: number[]): Outcome | undefined {
    const outcome: Outcome = { parts, log10Bers: [] };
    for (const route of routes) {
      let log10Ber = -Infinity;
      for (const site of route) {
        const load = sum(parts.filter((_, index) => routes[index].includes(site)));
        const level = ladder.parts.findIndex(
          (rate, at) => rate >= load && linkBers(site, parents[site])[at] !== undefined,
        );
        if (level < 0) return undefined;
        log10Ber = addLog10(log10Ber, linkBers(site, parents[site])[level]);
      }
      if (log10Ber > log10MaxBer) return undefined;
      outcome.log10Bers.push(log10Ber);
    }
    return outcome;
  }

  /** Tries every rate for each node of a branch that has none yet. */
  function bestRates(routes: number[][], parts: number[]): Outcome | undefined {
    if (sum(parts) > Math.max(...ladder.parts)) return undefined;
    if (parts.length === routes.length) return outcomeOf(routes, parts);
    let found: Outcome | undefined;
    for (const rate of ladder.parts) {
      const outcome = bestRates(routes, [...parts, rate]);
      if (outcome && (!found || isBetter(outcome, found, scheme))) found = outcome;
    }
    return found;
  }

  function judgeTree(): void {
    const routes = nodes.filter((node) => parents[node] !== DROPPED).map(routeOf);
    if (!routes.every((route) => route !== undefined)) return;
    const whole: Outcome = { parts: [], log10Bers: [] };
    for (const head of nodes.filter((node) => parents[node] === 0)) {
      const branch = routes.filter((route) => route.at(-1) === head);
      const outcome = bestRates(branch, []);
      if (!outcome) return;
      whole.parts.push(...outcome.parts);
      whole.log10Bers.push(...outcome.log10Bers);
    }
    if (isBetter(whole, best, scheme)) best = whole;
  }

  /** Tries every parent for this node and those after it. */
  function chooseParent(node: number): void {
    if (node === sites.length) {
      judgeTree();
      return;
    }
    chooseParent(node + 1);
    for (const parent of sites.keys()) {
      if (parent === node || [node, parent].some((site) => links[site] === sites[site].transceivers)) continue;
      if (!linkBers(node, parent).some((log10Ber) => log10Ber <= log10MaxBer)) continue;
      parents[node] = parent;
      for (const site of [node, parent]) links[site]++;
      chooseParent(node + 1);
      for (const site of [node, parent]) links[site]--;
      parents[node] = DROPPED;
    }
  }

  chooseParent(1);
  const ratesGbps = nodes.map((_, index) => (best.parts[index] ?? 0) / ladder.partsPerGbps);
  return { ratesGbps: ratesGbps.sort((a, b) => a - b), log10Bers: best.log10Bers.toSorted((a, b) => b - a) };
}
