/** Puts what the controller believes into a snapshot. */
import { sum } from "../core/base/statistics.js";
import { jainIndex } from "../core/model/fairness.js";
import { gbpsAt } from "../core/model/ladder.js";
import { gainDb } from "../core/testbed/network.js";
import { isReal } from "../core/testbed/reach.js";
import type { RouterSpec, UnitSpec } from "../core/testbed/unit-names.js";
import type { Status } from "../protocol/messages.js";
import type { Link } from "./links/link.js";
import { isInTree, routeOf } from "./planning/trees.js";
import { spotOf } from "./pointing/sensor/steer.js";
import {
  type LinkView,
  MIN_LOG10_BER,
  type NodeView,
  type Snapshot,
  type TerminalView,
  type UnitView,
} from "./snapshot.js";
import type { ControllerState } from "./state.js";
import type { Terminal } from "./units/terminal.js";
import type { UnitClient } from "./units/unit-client.js";
import { whyOf } from "./why.js";

const ageMs = (nowMs: number, thenMs: number): number | null =>
  thenMs === -Infinity ? null : Math.round(nowMs - thenMs);

/** The sum of numbers that are given as logarithms. */
function log10Sum(logs: readonly number[]): number {
  const most = Math.max(...logs);
  return most + Math.log10(logs.reduce((total, log) => total + 10 ** (log - most), 0));
}

function ownPowerDbm({ transceiver, lightDbm, powerFilter }: Terminal): number | null {
  return transceiver.ready && lightDbm !== undefined ? lightDbm - powerFilter.errorDb : null;
}

const unlockedEnds = ({ terminals }: Link): Terminal[] =>
  terminals.filter(({ transceiver, locked }) => transceiver.ready && !locked);

/** The filters pass over a direction that has lost its light, so an end without a lock goes by its own reading. */
function worsePowerDbm(link: Link): number | null {
  const readingsDbm = unlockedEnds(link).map((end) => (ownPowerDbm(end) ?? -Infinity) - gainDb(link.path, end.site));
  const worstDbm = Math.min(link.powerDbm() ?? Infinity, ...readingsDbm);
  return Number.isFinite(worstDbm) ? worstDbm : null;
}

/** A link that is not locked both ways has no error rate. */
function modelledLog10Ber(link: Link | undefined, powerDbm: number | null): number | null {
  if (!link || powerDbm === null || unlockedEnds(link).length > 0) return null;
  return Math.max(MIN_LOG10_BER, link.path.receiver.quickLog10Ber(powerDbm, link.level));
}

function nodeView(state: ControllerState, site: number, manual: boolean): NodeView {
  const { network, allocator, linkManager } = state;
  const { parents, levels } = allocator.plan;
  const route = routeOf(parents, site);
  const log10Bers = route.map((above, hop) => {
    const link = linkManager.on(network.path(hop === 0 ? site : route[hop - 1], above));
    return modelledLog10Ber(link, link ? allocator.powerDbm(link) : null);
  });
  return {
    id: network.sites[site].id,
    route: route.map((above) => network.sites[above].id),
    rateGbps: gbpsAt(network.ladder, levels[site]),
    log10Ber: route.length > 0 && log10Bers.every((each) => each !== null) ? log10Sum(log10Bers) : null,
    why: whyOf(state, site, manual),
  };
}

function linkView({ network, clock, allocator, target }: ControllerState, link: Link): LinkView {
  const { sites, ladder } = network;
  const { path, terminals, level } = link;
  const { receiver } = path;
  const powerDbm = worsePowerDbm(link);
  const planned = isInTree(target, path);
  return {
    between: [sites[path.a].id, sites[path.b].id],
    terminals: [terminals[0].name, terminals[1].name],
    phase: link.phase,
    role: planned || allocator.carries(link) ? "traffic" : "spare",
    rateGbps: ladder.gbps[level],
    powerDbm,
    marginDb: powerDbm === null ? null : powerDbm - receiver.sensitivityDbm[level],
    log10Ber: modelledLog10Ber(link, powerDbm),
    ageMs: ageMs(clock.nowMs(), Math.min(...terminals.map(({ transceiver }) => transceiver.heardAtMs))),
  };
}

function sensorView(terminal: Terminal): Partial<TerminalView> {
  const { hello, status, ready } = terminal.transceiver;
  if (hello?.view === undefined) return {};
  const spot = spotOf(terminal);
  return {
    viewUrad: hello.view,
    mirrorUrad: hello.mirror ?? null,
    spotAzimuthUrad: spot?.azimuthUrad ?? null,
    spotElevationUrad: spot?.elevationUrad ?? null,
    holding: ready && status?.hold === 1,
  };
}

function terminalView({ network: { sites }, clock }: ControllerState, terminal: Terminal): TerminalView {
  const { name, site, target, gimbal, transceiver, locked, powerFilter } = terminal;
  const powerDbm = ownPowerDbm(terminal);
  const count = locked ? powerFilter.errorCount.recent(clock.nowMs()) : undefined;
  return {
    name,
    node: sites[site].id,
    target: target === undefined ? null : sites[target].id,
    azimuthUrad: gimbal.status?.az ?? null,
    elevationUrad: gimbal.status?.el ?? null,
    moving: gimbal.status?.moving === 1,
    beam: transceiver.status?.beam === 1,
    // The hundredths of one reading are noise, which would swell a recording.
    powerDbm: powerDbm === null ? null : Math.round(10 * powerDbm) / 10,
    dark: transceiver.ready && !locked && powerDbm === null,
    bits: count?.bits ?? null,
    errors: count?.errors ?? null,
    ...sensorView(terminal),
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
    capacityGbps: sum(ratesGbps),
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
