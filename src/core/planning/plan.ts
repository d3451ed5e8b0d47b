/** A plan as users see it: by name, in Gbps and dB. */
import { addLog10 } from "../model/ber.js";
import { jainIndex } from "../model/fairness.js";
import { gbpsAt, type Level, NO_LEVEL } from "../model/ladder.js";
import { BASELINES, type Baseline, staticLinks, staticTransceivers } from "../solver/baselines.js";
import { NO_PARENT, problemOf, SCHEMES, type Scheme, type Solution, type SolveOptions } from "../solver/problem.js";
import { solve } from "../solver/solve.js";
import { BACKBONE, type Losses, type Network } from "../testbed/network.js";

export const PLAN_SCHEMES = [...SCHEMES, ...BASELINES] as const;
export type PlanScheme = Scheme | Baseline;

export interface PlanNode {
  readonly id: string;
  /** Null when it is dropped, as is `log10Ber`. */
  readonly parent: string | null;
  readonly rateGbps: number;
  readonly log10Ber: number | null;
}

export interface PlanLink {
  /** The parent, then the child. */
  readonly between: readonly [string, string];
  readonly rateGbps: number;
  readonly lossDb: number;
  readonly log10Ber: number;
  readonly lengthM: number;
  readonly powerDbm: number;
  /** The received power above the least that holds `maxBer` at this rate. */
  readonly marginDb: number;
  /** Only in the relay baselines. Loss, power and margin are then those of each half. */
  readonly relayed?: true;
}

/** The first of the scheme's goals at which a better plan may exist. */
export interface PlanGap {
  /** In words, such as `nodes served`. */
  readonly goal: string;
  readonly reached: number;
  /** No plan that is as good at the earlier goals gets more. */
  readonly bound: number;
}

export interface Plan {
  readonly capacityGbps: number;
  readonly dropped: number;
  readonly fairness: number;
  readonly proven: Solution["proven"];
  /** Only when nothing is proven. */
  readonly gap?: PlanGap;
  readonly nodes: readonly PlanNode[];
  readonly links: readonly PlanLink[];
}

/** The plan that a scheme chooses in even rain. */
export type PlanInRain = (rainMmPerHour: number) => Plan;

export type PlanOptions = Partial<Omit<SolveOptions, "scheme">>;

interface Uplink {
  readonly parent: number;
  readonly ownLevel: Level;
  readonly link: PlanLink;
}

function linkOf(network: Network, parent: number, child: number, needed: Level, lossDb: number): PlanLink {
  const { levels, optics, receiver, lengthM } = network.path(parent, child);
  const level = levels.find((next) => next >= needed) ?? needed;
  const powerDbm = optics.txPowerDbm - lossDb;
  return {
    between: [network.sites[parent].id, network.sites[child].id],
    rateGbps: network.ladder.gbps[level],
    lossDb,
    log10Ber: receiver.log10Ber(powerDbm, level),
    lengthM,
    powerDbm,
    marginDb: powerDbm - receiver.sensitivityDbm[level],
  };
}

/** `uplinks` goes by site. */
function assemble(network: Network, uplinks: readonly (Uplink | undefined)[], proven: Plan["proven"]): Plan {
  const { ladder, sites } = network;
  const log10BerOf = (site: number): number => {
    const uplink = uplinks[site];
    return uplink ? addLog10(uplink.link.log10Ber, log10BerOf(uplink.parent)) : -Infinity;
  };
  const nodes = network.testbed.nodes.map(({ id }, index): PlanNode => {
    const uplink = uplinks[index + 1];
    return {
      id,
      parent: uplink ? sites[uplink.parent].id : null,
      rateGbps: gbpsAt(ladder, uplink?.ownLevel ?? NO_LEVEL),
      log10Ber: uplink ? log10BerOf(index + 1) : null,
    };
  });
  const served = uplinks.filter((uplink) => uplink !== undefined);
  return {
    capacityGbps: served.reduce((parts, { ownLevel }) => parts + ladder.parts[ownLevel], 0) / ladder.partsPerGbps,
    dropped: nodes.length - served.length,
    fairness: jainIndex(nodes.map((node) => node.rateGbps)),
    proven,
    nodes,
    links: served.map(({ link }) => link),
  };
}

function describeSolution(network: Network, losses: Losses, solution: Solution): Plan {
  const uplinks = solution.parents.map((parent, site): Uplink | undefined => {
    if (parent === NO_PARENT) return undefined;
    const link = linkOf(network, parent, site, solution.linkLevels[site], losses(network.path(parent, site)));
    return { parent, ownLevel: solution.levels[site], link };
  });
  return assemble(network, uplinks, solution.proven);
}

/** Follows the order of `rateGoals`. */
export function describeGap(
  { ladder }: Network,
  scheme: Scheme,
  { goal, reached, bound }: Required<Solution>["gap"],
): PlanGap {
  const level = scheme === "lmmcf" ? goal - 1 : goal;
  if (level < 0) {
    return { goal: "Gbps of capacity", reached: reached / ladder.partsPerGbps, bound: bound / ladder.partsPerGbps };
  }
  return { goal: level === 0 ? "nodes served" : `nodes at ${ladder.labels[level]} Gbps or more`, reached, bound };
}

function baselinePlan(network: Network, losses: Losses, baseline: Baseline): Plan {
  const uplinks: (Uplink | undefined)[] = [];
  for (const { site, level, lossDb, log10Ber, relayed } of staticLinks(network, losses, baseline)) {
    const link = { ...linkOf(network, BACKBONE, site, level, lossDb), log10Ber, ...(relayed && { relayed }) };
    uplinks[site] = { parent: BACKBONE, ownLevel: level, link };
  }
  return assemble(network, uplinks, "all");
}

function isBaseline(scheme: PlanScheme): scheme is Baseline {
  return BASELINES.some((baseline) => baseline === scheme);
}

/** The plan that a scheme chooses. For an optimising scheme, `prepareSolver` must have been awaited. */
export function planOf(network: Network, losses: Losses, scheme: PlanScheme, options: PlanOptions = {}): Plan {
  if (isBaseline(scheme)) return baselinePlan(network, losses, scheme);
  const solution = solve(problemOf(network, losses), { tieBreak: "ber", ...options, scheme });
  const plan = describeSolution(network, losses, solution);
  return solution.gap ? { ...plan, gap: describeGap(network, scheme, solution.gap) } : plan;
}

/** How many transceivers a scheme needs in all. */
export function transceiversFor(network: Network, scheme: PlanScheme): number {
  if (isBaseline(scheme)) return staticTransceivers(network, scheme);
  return network.sites.reduce((count, { transceivers }) => count + transceivers, 0);
}

/** The mean BER of the served nodes, or null if there are none. */
export function log10MeanBer({ nodes }: Plan): number | null {
  const log10Bers = nodes.flatMap(({ log10Ber }) => log10Ber ?? []);
  return log10Bers.length === 0 ? null : log10Bers.reduce(addLog10) - Math.log10(log10Bers.length);
}
