/** An emulated world in the form of a controller's snapshot, so that whatever shows a controller can show the truth. */
import type { LinkView, Snapshot, UnitView } from "../../controller/snapshot.js";
import { jainIndex } from "../../core/model/fairness.js";
import type { Scheme } from "../../core/solver/problem.js";
import { BACKBONE } from "../../core/testbed/network.js";
import { hasRealLight } from "../../core/testbed/reach.js";
import type { EmulatedTerminal } from "../../devices/emulated/parts/terminal.js";
import type { World } from "../../devices/emulated/world.js";
import type { Emulation } from "../emulation.js";

type Pair = readonly [EmulatedTerminal, EmulatedTerminal];

/** The terminals that see each other's beam. */
function pairsOf({ terminals }: World): Pair[] {
  return terminals.flatMap((near): Pair[] => {
    const far = near.facing;
    return far?.facing === near && near.site < far.site ? [[near, far]] : [];
  });
}

const powerOf = (pair: Pair): number => Math.min(...pair.map(({ transceiver }) => transceiver.powerDbm));
const berOf = (pair: Pair): number => Math.max(...pair.map(({ transceiver }) => transceiver.ber));
/** JSON has no infinity, and the world counts no errors below this. */
const log10Of = (ber: number): number => Math.log10(Math.max(ber, 1e-24));

/** In the worse direction of the best link on a path. With no light both ways, that is no power and a BER of a half. */
export function trueLight(world: World, { a, b }: { a: number; b: number }): { powerDbm: number; ber: number } {
  const pairs = pairsOf(world).filter(([near, far]) => near.site === a && far.site === b);
  const [best] = pairs.sort((x, y) => powerOf(y) - powerOf(x));
  return best ? { powerDbm: powerOf(best), ber: berOf(best) } : { powerDbm: -Infinity, ber: 0.5 };
}

/** Real light is known only by its unit's word, and the beam of a silent unit may be on. */
export function lightOf(
  { world, loop }: Emulation,
  terminal: EmulatedTerminal,
): { beam: boolean; lock: boolean; powerDbm: number } {
  if (!hasRealLight(world.network.testbed, terminal.spec.name)) return terminal.transceiver;
  const { beam, lock, rx = -Infinity } = loop?.reportedLight(terminal) ?? {};
  return { beam: beam !== 0, lock: lock === 1, powerDbm: rx / 100 };
}

const finiteOrNull = (value: number): number | null => (Number.isFinite(value) ? value : null);

function linkOf(emulation: Emulation, pair: Pair): LinkView {
  const { network } = emulation.world;
  const lights = pair.map((terminal) => lightOf(emulation, terminal));
  const [near, far] = pair;
  const level = Math.max(near.transceiver.level, far.transceiver.level);
  const marginDb = Math.min(
    ...pair.map(({ site }, end) => lights[end].powerDbm - network.receivers[site].sensitivityDbm[level]),
  );
  return {
    between: [network.sites[near.site].id, network.sites[far.site].id],
    terminals: [near.spec.name, far.spec.name],
    phase: lights.every(({ lock }) => lock) ? "up" : "locking",
    role: pair.some(({ transceiver }) => transceiver.shareKbps > 0) ? "traffic" : "spare",
    rateGbps: network.ladder.gbps[level],
    powerDbm: finiteOrNull(Math.min(...lights.map(({ powerDbm }) => powerDbm))),
    marginDb: finiteOrNull(marginDb),
    log10Ber: log10Of(berOf(pair)),
    ageMs: 0,
  };
}

/** Of the rules by which a node is served, the first that it breaks. */
function whyNotServed({ delivery: { branches }, network }: World, site: number): string {
  const { uplinks, parent, shareGbps } = branches[site];
  if (uplinks === 0) return "None of its transceivers has a share.";
  if (uplinks > 1) return `${uplinks} of its transceivers have a share, and only one may.`;
  if (parent < 0) return "Its uplink is not locked at both ends, at one rate.";
  if (shareGbps === 0) return "Its share is not on the rate ladder.";
  for (let at = site, hops = 0; at !== BACKBONE; at = branches[at].parent, hops++) {
    const { id } = network.sites[at];
    if (hops === branches.length) return "The uplinks on its way form a loop.";
    if (branches[at].parent < 0) return `${id}, on its way, has no working uplink.`;
    if (branches[at].spareParts < 0) return `The uplink of ${id} carries more than its rate.`;
  }
  return "The BER on its way is above maxBer.";
}

export function trueSnapshot(emulation: Emulation, atMs: number, scheme: Scheme, units: UnitView[]): Snapshot {
  const { world, safetyJudged } = emulation;
  const { network, delivery, weather } = world;
  const nodes = network.testbed.nodes.map(({ id }, index) => {
    const route = world.route(id);
    const ber = [id, ...route].reduce((sum, site) => sum + delivery.branches[network.siteIndex(site)].ber, 0);
    const [log10Ber, why] = route.length > 0 ? [log10Of(ber), []] : [null, [whyNotServed(world, index + 1)]];
    return { id, route, rateGbps: world.rateGbps(id), log10Ber, why };
  });
  return {
    type: "snapshot",
    atMs,
    // `units` has only the emulated ones, and "stopped" tells a reader that every beam is off.
    mode: safetyJudged && units.every(({ state }) => state === "stopped") ? "stopped" : "automatic",
    scheme,
    policy: "external",
    rainMmPerHour: weather.rainMmPerHour,
    capacityGbps: delivery.capacityGbps,
    served: delivery.served,
    fairness: jainIndex(nodes.map(({ rateGbps }) => rateGbps)),
    nodes,
    links: pairsOf(world).map((pair) => linkOf(emulation, pair)),
    terminals: world.terminals.map((terminal) => {
      const { spec, site, facing, axis, gimbal } = terminal;
      return {
        name: spec.name,
        node: network.sites[site].id,
        target: facing ? network.sites[facing.site].id : null,
        ...axis,
        moving: gimbal.moving,
        beam: lightOf(emulation, terminal).beam,
      };
    }),
    units,
  };
}
