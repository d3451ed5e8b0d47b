/** Puts what the controller believes into a snapshot, with the answer to "why this route?" for each node. */
import { jainIndex } from "../core/model/fairness.js";
import { gbpsAt, NO_LEVEL } from "../core/model/ladder.js";
import { NO_PARENT } from "../core/solver/problem.js";
import { BACKBONE, type Path } from "../core/testbed/network.js";
import { isReal } from "../core/testbed/reach.js";
import type { RouterSpec, UnitSpec } from "../core/testbed/unit-names.js";
import type { Status } from "../protocol/messages.js";
import type { Link } from "./links/link.js";
import { routeOf } from "./planning/trees.js";
import type { LinkView, NodeView, Snapshot, TerminalView, UnitView } from "./snapshot.js";
import type { ControllerState } from "./state.js";
import type { Terminal } from "./units/terminal.js";
import type { UnitClient } from "./units/unit-client.js";

const ageMs = (nowMs: number, thenMs: number): number | null =>
  thenMs === -Infinity ? null : Math.round(nowMs - thenMs);

/** The sum of numbers that are given as logarithms. */
function log10Sum(logs: readonly number[]): number {
  const most = Math.max(...logs);
  return most + Math.log10(logs.reduce((total, log) => total + 10 ** (log - most), 0));
}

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

function whyOf(state: ControllerState, site: number, manual: boolean): string[] {
  const { network, fleet, allocator, estimator, target, reasons, linkManager, scheme } = state;
  if (fleet.stop.engaged) return ["The testbed is stopped."];
  const { sites } = network;
  const { parents } = allocator.plan;
  const why: string[] = [];
  for (const { name, backoff, problem, usable } of fleet.terminalsAt[site]) {
    if (!usable) why.push(`${problem ?? `${name} is left alone: ${backoff.reason}`}.`);
  }
  const parent = parents[site] === NO_PARENT ? target[site] : parents[site];
  for (const peer of new Set([parent, BACKBONE]))
    if (peer !== NO_PARENT) why.push(prospect(state, network.path(site, peer)));
  const sharing = sites.filter((_, other) => parents[other] === site).map(({ id }) => id);
  if (sharing.length > 0) why.push(`It shares its uplink with ${sharing.join(" and ")}.`);
  const coming = target[site] === NO_PARENT ? undefined : linkManager.on(network.path(site, target[site]));
  if (coming && !coming.up) why.push(`${coming.path.name} is ${coming.phase}.`);
  else if (manual) return [...why, "In manual mode, routes are left to the operator."];
  else if (parents[site] === NO_PARENT && target[site] === NO_PARENT) {
    const relays = [...sites.keys()].filter(
      (other) =>
        parents[other] !== NO_PARENT &&
        sites[other].transceivers > 1 &&
        estimator.powerDbm(network.path(site, other)) >= network.path(site, other).receiver.sensitivityDbm[0],
    );
    const names = relays.map((other) => sites[other].id).join(" or ");
    why.push(
      names
        ? `${names} is within reach, but under ${scheme} has no terminal or rate to spare.`
        : "No relay is within reach.",
    );
  }
  return reasons[site] ? [...why, reasons[site]] : why;
}

function nodeView(state: ControllerState, site: number, manual: boolean): NodeView {
  const { network, allocator, linkManager } = state;
  const { parents, levels } = allocator.plan;
  const route = routeOf(parents, site);
  const log10Bers = route.map((above, hop) => {
    const link = linkManager.on(network.path(hop === 0 ? site : route[hop - 1], above));
    return link ? link.path.receiver.quickLog10Ber(allocator.powerDbm(link), link.level) : 0;
  });
  return {
    id: network.sites[site].id,
    route: route.map((above) => network.sites[above].id),
    rateGbps: gbpsAt(network.ladder, levels[site]),
    log10Ber: route.length > 0 ? log10Sum(log10Bers) : null,
    why: whyOf(state, site, manual),
  };
}

function linkView({ network, clock, allocator, target }: ControllerState, link: Link): LinkView {
  const { sites, ladder } = network;
  const { path, terminals, level } = link;
  const { receiver } = path;
  const powerDbm = link.powerDbm() ?? null;
  const planned = target[path.a] === path.b || target[path.b] === path.a;
  return {
    between: [sites[path.a].id, sites[path.b].id],
    terminals: [terminals[0].name, terminals[1].name],
    phase: link.phase,
    role: planned || allocator.carries(link) ? "traffic" : "spare",
    rateGbps: ladder.gbps[level],
    powerDbm,
    marginDb: powerDbm === null ? null : powerDbm - receiver.sensitivityDbm[level],
    log10Ber: powerDbm === null ? null : receiver.quickLog10Ber(powerDbm, level),
    ageMs: ageMs(clock.nowMs(), Math.min(...terminals.map(({ transceiver }) => transceiver.heardAtMs))),
  };
}

function terminalView(
  { network: { sites } }: ControllerState,
  { name, site, target, gimbal, transceiver }: Terminal,
): TerminalView {
  return {
    name,
    node: sites[site].id,
    target: target === undefined ? null : sites[target].id,
    azimuthUrad: gimbal.status?.az ?? null,
    elevationUrad: gimbal.status?.el ?? null,
    moving: gimbal.status?.moving === 1,
    beam: transceiver.status?.beam === 1,
  };
}

export function unitView<Spec extends UnitSpec | RouterSpec>(
  { network, clock }: ControllerState,
  unit: UnitClient<Status, Spec>,
): Omit<UnitView, "kind"> & Pick<Spec, "kind"> {
  const { name, kind } = unit.spec;
  return {
    name,
    kind,
    real: isReal(network.testbed, name),
    address: unit.port.address,
    state: unit.state,
    problem: unit.problem ?? null,
    ageMs: ageMs(clock.nowMs(), unit.heardAtMs),
    badFrames: unit.port.badFrames,
    latencyMs: unit.latencyMs ?? null,
  };
}

export function describe(state: ControllerState, mode: Snapshot["mode"], policy: string): Snapshot {
  const { network, clock, fleet, linkManager, estimator, scheme } = state;
  const nodes = network.testbed.nodes.map((_, node) => nodeView(state, node + 1, mode === "manual"));
  const ratesGbps = nodes.map((node) => node.rateGbps);
  return {
    type: "snapshot",
    atMs: Math.round(clock.nowMs()),
    mode,
    scheme,
    policy,
    rainMmPerHour: (estimator.sighted && mode !== "stopped" ? estimator.rainMmPerHour : undefined) ?? null,
    capacityGbps: ratesGbps.reduce((total, rate) => total + rate, 0),
    served: ratesGbps.filter((rate) => rate > 0).length,
    fairness: jainIndex(ratesGbps),
    nodes,
    links: linkManager.links
      .toSorted((x, y) => x.path.a - y.path.a || x.path.b - y.path.b)
      .map((link) => linkView(state, link)),
    terminals: fleet.terminals.map((terminal) => terminalView(state, terminal)),
    units: fleet.units.map((unit) => unitView(state, unit)),
  };
}
