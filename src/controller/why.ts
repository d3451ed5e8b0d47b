/** The answer to "why this route?" or "why dropped?" for a node, in sentences. */
import { NO_LEVEL } from "../core/model/ladder.js";
import { NO_PARENT } from "../core/solver/problem.js";
import { BACKBONE, type Path } from "../core/testbed/network.js";
import type { Link } from "./links/link.js";
import { routeOf } from "./planning/trees.js";
import type { ControllerState } from "./state.js";

/** Whether it is sought again, after it was lost or not found. */
const hasFailed = (link: Link, usablePaths: ControllerState["usablePaths"]): boolean =>
  !link.up && (link.phase === "down" || link.upSinceMs < Infinity || usablePaths.failed.has(link.path));

function darkEnds({ terminals }: Link): string {
  const dark = terminals.filter((end) => end.transceiver.ready && !end.locked && end.lightDbm === undefined);
  return dark.length === 0 ? "" : dark.length === 1 ? `: ${dark[0].name} is dark` : ": both ends are dark";
}

/** What a path gives, or would give. An estimate is left out where nothing bears it out, or its link belies it. */
function prospect({ network, estimator, usablePaths, linkManager, allocator }: ControllerState, path: Path): string {
  const [{ ladder }, { name, receiver }] = [network, path];
  const link = linkManager.on(path);
  const why = link?.up ? undefined : usablePaths.whyNot(path);
  if (why) return `${name} cannot be used: ${why}.`;
  const failed = link !== undefined && hasFailed(link, usablePaths);
  const standing = link ? `${name} is ${failed ? "down" : link.phase}` : `${name} has no link`;
  const symptom = failed ? darkEnds(link) : "";
  if (!link?.up && !estimator.sighted) return `${standing}${symptom}. No link measures the weather now.`;
  const powerDbm = link?.up ? allocator.powerDbm(link) : estimator.powerDbm(path);
  const level = receiver.topLevel(powerDbm);
  if (failed && level !== NO_LEVEL) return `${standing}, which the estimated weather does not explain${symptom}.`;
  const power = `${name} ${link?.up ? "receives" : "would receive"} ${powerDbm.toFixed(1)} dBm`;
  const worth =
    level === NO_LEVEL
      ? `${(receiver.sensitivityDbm[0] - powerDbm).toFixed(1)} dB short of the lowest rate`
      : `enough for ${ladder.labels[level]} Gbps`;
  return `${power}, ${worth}.${link && !link.up ? ` It is ${link.phase}.` : ""}`;
}

const isServed = ({ allocator }: ControllerState, site: number): boolean =>
  site === BACKBONE || allocator.plan.parents[site] !== NO_PARENT;

function terminalProblems({ fleet }: ControllerState, site: number): string[] {
  return fleet.terminalsAt[site]
    .filter(({ usable }) => !usable)
    .map(({ name, backoff, problem }) => `${problem ?? `${name} is left alone: ${backoff.reason}`}.`);
}

/** Follows the planned route of a relay that is not served, to the hop at which it breaks. */
function breakAbove(state: ControllerState, relay: number): string[] {
  const { network, target } = state;
  let site = relay;
  for (let hops = 0; hops < target.length && target[site] !== NO_PARENT && !isServed(state, target[site]); hops++)
    site = target[site];
  const path = network.path(site, target[site] === NO_PARENT ? BACKBONE : target[site]);
  return [...terminalProblems(state, site), prospect(state, path)];
}

/** Of the shared links on a served node's way, the one that has the least for each node that it carries. */
function bottleneck({ network, allocator, linkManager }: ControllerState, site: number): string[] {
  const { parents } = allocator.plan;
  const ways = network.sites.map((_, each) => [each, ...routeOf(parents, each)]);
  const hops = ways[site].slice(0, -1).flatMap((from) => {
    const link = linkManager.on(network.path(from, parents[from]));
    const nodes = ways.filter((way) => way.includes(from)).length;
    return link && nodes > 1 ? [{ link, nodes, shareGbps: network.ladder.gbps[link.level] / nodes }] : [];
  });
  const [least] = hops.sort((a, b) => a.shareGbps - b.shareGbps || b.nodes - a.nodes);
  if (!least) return [];
  return [`${least.nodes} nodes share the ${network.ladder.labels[least.link.level]} Gbps of ${least.link.path.name}.`];
}

/** For a node that the plan leaves out: what the relays within its reach lack. */
function whyNoRelay(state: ControllerState, site: number): string[] {
  const { network, estimator, allocator, usablePaths } = state;
  const { sites } = network;
  const powerDbm = (other: number): number => estimator.powerDbm(network.path(site, other));
  const neighbours = [...sites.keys()].filter(
    (other) =>
      other !== site &&
      other !== BACKBONE &&
      powerDbm(other) >= network.path(site, other).receiver.sensitivityDbm[0] &&
      usablePaths.whyNot(network.path(site, other)) === undefined,
  );
  const inReach = neighbours.filter((other) => sites[other].transceivers > 1);
  const namesOf = (some: number[]): string => some.map((other) => sites[other].id).join(" or ");
  if (neighbours.length === 0) return ["No relay is within reach."];
  if (inReach.length === 0) return [`${namesOf(neighbours)} is within reach, but cannot relay with one transceiver.`];
  const served = inReach.filter((other) => isServed(state, other));
  const names = namesOf(served.length > 0 ? served : inReach);
  if (served.length === 0) {
    const nearest = inReach.reduce((best, other) => (powerDbm(other) > powerDbm(best) ? other : best));
    return [`${names} is within reach, but has no route itself.`, ...breakAbove(state, nearest)];
  }
  const { parents } = allocator.plan;
  const free = served.find(
    (relay) => 1 + parents.filter((parent) => parent === relay).length < sites[relay].transceivers,
  );
  if (free === undefined) return [`${names} is within reach, but has no terminal to spare.`];
  const shared = bottleneck(state, free);
  return [
    `${sites[free].id} is within reach, but the plan takes no share of its way.`,
    ...(shared.length > 0 ? shared : [prospect(state, network.path(free, parents[free]))]),
  ];
}

export function whyOf(state: ControllerState, site: number, manual: boolean): string[] {
  const { network, fleet, allocator, target, reasons, linkManager, estimator } = state;
  if (fleet.stop.engaged) return ["The testbed is stopped."];
  const { sites } = network;
  const { parents } = allocator.plan;
  const why = terminalProblems(state, site);
  const parent = parents[site] === NO_PARENT ? target[site] : parents[site];
  if (parent !== NO_PARENT && !isServed(state, parent))
    why.push(`Its relay ${sites[parent].id} has no route.`, ...breakAbove(state, parent));
  else if (parent !== NO_PARENT && parent !== BACKBONE && !isServed(state, site)) {
    const uplink = network.path(parent, parents[parent]);
    why.push(`It needs a share of the uplink of ${sites[parent].id}: ${prospect(state, uplink)}`);
  }
  if (parent !== NO_PARENT) why.push(prospect(state, network.path(site, parent)));
  const isRelayed = isServed(state, site) && parent !== BACKBONE;
  if (isRelayed) why.push(...bottleneck(state, site));
  if (parent !== BACKBONE) why.push(prospect(state, network.path(site, BACKBONE)));
  const sharing = sites.filter((_, other) => parents[other] === site).map(({ id }) => id);
  if (sharing.length > 0) why.push(`It shares its uplink with ${sharing.join(" and ")}.`);
  const coming = target[site] === NO_PARENT ? undefined : linkManager.on(network.path(site, target[site]));
  if (coming && !coming.up && ![parent, BACKBONE].includes(target[site])) why.push(prospect(state, coming.path));
  if (manual) return [...why, "In manual mode, routes are left to the operator."];
  // The last decision chose a link that has since failed, so it explains nothing.
  const isOutdated = coming !== undefined && hasFailed(coming, state.usablePaths);
  if (!isServed(state, site) && (parent === NO_PARENT || isOutdated) && estimator.sighted)
    why.push(...whyNoRelay(state, site));
  return reasons[site] && !isOutdated ? [...why, reasons[site]] : why;
}
