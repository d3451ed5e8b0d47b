/** The answer to "why this route?" or "why dropped?" for a node, in sentences. */
import { NO_LEVEL } from "../core/model/ladder.js";
import { NO_PARENT } from "../core/solver/problem.js";
import { BACKBONE, type Path } from "../core/testbed/network.js";
import type { ControllerState } from "./state.js";

function prospect({ network, estimator, usablePaths, linkManager, allocator }: ControllerState, path: Path): string {
  const [{ ladder }, { receiver }] = [network, path];
  const link = linkManager.on(path);
  const why = link?.up ? undefined : usablePaths.whyNot(path);
  if (why) return `${path.name} cannot be used: ${why}.`;
  const powerDbm = link?.up ? allocator.powerDbm(link) : estimator.powerDbm(path);
  const power = `${path.name} ${link?.up ? "receives" : "would receive"} ${powerDbm.toFixed(1)} dBm`;
  const level = receiver.topLevel(powerDbm);
  if (level !== NO_LEVEL) return `${power}, enough for ${ladder.labels[level]} Gbps.`;
  return `${power}, ${(receiver.sensitivityDbm[0] - powerDbm).toFixed(1)} dB short of the lowest rate.`;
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
  const { network, target, linkManager } = state;
  let site = relay;
  for (let hops = 0; hops < target.length && target[site] !== NO_PARENT && !isServed(state, target[site]); hops++)
    site = target[site];
  const path = network.path(site, target[site] === NO_PARENT ? BACKBONE : target[site]);
  const link = linkManager.on(path);
  return [
    ...terminalProblems(state, site),
    link && !link.up ? `${path.name} is ${link.phase}.` : prospect(state, path),
  ];
}

/** For a node that the plan leaves out: what the relays within its reach lack. */
function whyNoRelay(state: ControllerState, site: number): string[] {
  const { network, estimator, allocator, scheme } = state;
  const { sites } = network;
  const powerDbm = (other: number): number => estimator.powerDbm(network.path(site, other));
  const inReach = [...sites.keys()].filter(
    (other) =>
      other !== site &&
      other !== BACKBONE &&
      sites[other].transceivers > 1 &&
      powerDbm(other) >= network.path(site, other).receiver.sensitivityDbm[0],
  );
  if (inReach.length === 0) return ["No relay is within reach."];
  const served = inReach.filter((other) => isServed(state, other));
  const names = (served.length > 0 ? served : inReach).map((other) => sites[other].id).join(" or ");
  if (served.length === 0) {
    const nearest = inReach.reduce((best, other) => (powerDbm(other) > powerDbm(best) ? other : best));
    return [`${names} is within reach, but has no route itself.`, ...breakAbove(state, nearest)];
  }
  const uplink = network.path(served[0], allocator.plan.parents[served[0]]);
  return [
    `${names} is within reach, but under ${scheme} has no terminal or rate to spare.`,
    `The uplink of ${sites[served[0]].id}: ${prospect(state, uplink)}`,
  ];
}

export function whyOf(state: ControllerState, site: number, manual: boolean): string[] {
  const { network, fleet, allocator, target, reasons, linkManager } = state;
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
  for (const peer of new Set([parent, BACKBONE]))
    if (peer !== NO_PARENT) why.push(prospect(state, network.path(site, peer)));
  const sharing = sites.filter((_, other) => parents[other] === site).map(({ id }) => id);
  if (sharing.length > 0) why.push(`It shares its uplink with ${sharing.join(" and ")}.`);
  const coming = target[site] === NO_PARENT ? undefined : linkManager.on(network.path(site, target[site]));
  if (coming && !coming.up) why.push(`${coming.path.name} is ${coming.phase}.`);
  else if (manual) return [...why, "In manual mode, routes are left to the operator."];
  else if (parent === NO_PARENT) why.push(...whyNoRelay(state, site));
  return reasons[site] ? [...why, reasons[site]] : why;
}
