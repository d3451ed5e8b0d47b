/** What was stored may be used only on the geometry and the hardware that it was learnt on, and only within bounds. */
import { apartUrad, bearing, type Direction, NO_OFFSET, separationUrad } from "../../core/model/geometry.js";
import type { Network, Path } from "../../core/testbed/network.js";
import { hasRealLight, isOnBench } from "../../core/testbed/reach.js";
import { siteIdOf, type TerminalSpec, terminalsOf } from "../../core/testbed/unit-names.js";
import type { SavedState, SavedTerminal } from "../saved-state.js";

/** These say how a unit is reached, not which it is. */
const ADDRESS_KEYS = ["path", "baud", "host", "port", "devices"];

const placeOf = ({ sites }: Network, site: number): string => `${sites[site].x},${sites[site].y},${sites[site].z}`;
/** A peer is a site's id or a terminal's name. -1 if the testbed has no such site. */
export const siteOfPeer = (network: Network, peer: string): number => network.siteIndex(siteIdOf(peer));

function hardwareOf({ testbed }: Network, { units }: TerminalSpec): string {
  const words = (unit: string): string => {
    if (!testbed.hardware[unit]) return "{via:emulator}";
    const settings = Object.entries(testbed.hardware[unit]);
    const telling = settings.filter(([key]) => !ADDRESS_KEYS.includes(key));
    return JSON.stringify(Object.fromEntries(telling.sort(([a], [b]) => a.localeCompare(b)))).replaceAll('"', "");
  };
  return `${words(units.gimbal)} ${words(units.transceiver)}`;
}

/** On a bench the map is a fiction, so a change of the map moves nothing. */
export function terminalStamp(network: Network, spec: TerminalSpec, peer?: string): string {
  if (isOnBench(network.testbed, spec.name)) return `${hardwareOf(network, spec)} on a bench`;
  const to = peer === undefined ? "" : ` to ${placeOf(network, siteOfPeer(network, peer))}`;
  return `${hardwareOf(network, spec)} at ${placeOf(network, spec.site)}${to}`;
}

export function pathStamp(network: Network, { a, b, clearLossDb, optics }: Path): string {
  const powerDbm = optics.txPowerDbm - clearLossDb;
  return `${[a, b]
    .map((site) => placeOf(network, site))
    .sort()
    .join(" to ")}, ${powerDbm.toFixed(2)} dBm`;
}

function usableTerminal(
  network: Network,
  spec: TerminalSpec,
  saved: SavedTerminal,
  ignore: (why: string) => void,
): SavedTerminal {
  const { testbed, sites } = network;
  const { name } = spec;
  const coneUrad = testbed.control.safeConeMrad * 1000;
  const changed = "the testbed file has other places or hardware than it was learnt on";
  const kept = <T extends Direction & { learntOn?: string }>(
    entries: Record<string, T> | undefined,
    what: string,
    outOfBounds: (entry: T, site: number) => boolean,
  ): Record<string, T> =>
    Object.fromEntries(
      Object.entries(entries ?? {}).filter(([peer, entry]) => {
        const site = siteOfPeer(network, peer);
        if (site < 0) return false;
        const stale = entry.learntOn !== undefined && entry.learntOn !== terminalStamp(network, spec, peer);
        const why = stale ? changed : outOfBounds(entry, site) && "it is outside the safe cone";
        if (why) ignore(`The stored ${what} of ${name} to ${peer} is not used: ${why}.`);
        return !why;
      }),
    );
  // Emulated light follows the map, so the map can judge a bearing from a file that does not say what it was learnt on.
  const bearings = kept(saved.bearings, "bearing", (entry, site) => {
    const offMapUrad = separationUrad(entry, bearing(sites[spec.site], sites[site]));
    return entry.learntOn === undefined && !hasRealLight(testbed, name) && offMapUrad > coneUrad;
  });
  const benchLossDb = Object.fromEntries(
    Object.entries(saved.benchLossDb ?? {}).filter(([peer]) => peer in bearings || !(peer in (saved.bearings ?? {}))),
  );
  if (saved.learntOn !== undefined && saved.learntOn !== terminalStamp(network, spec)) {
    ignore(`What was learnt of ${name} is not used: ${changed}.`);
    return { bearings, benchLossDb };
  }
  const tooFar = (offset: Direction): boolean => apartUrad(offset, NO_OFFSET) > coneUrad;
  const aims = kept(saved.aims, "aim", tooFar);
  if (!saved.mount || !tooFar(saved.mount)) return { ...saved, bearings, benchLossDb, aims };
  ignore(`The stored mounting error of ${name} is not used: it is outside the safe cone.`);
  return { ...saved, bearings, benchLossDb, aims: {}, mount: undefined };
}

/** The part of a saved state that holds for a testbed, and a warning for each part that does not. */
export function usableState(
  network: Network,
  saved: SavedState | undefined,
): { state: SavedState; warnings: string[] } {
  const warnings: string[] = [];
  const terminals = terminalsOf(network.testbed).flatMap((spec) => {
    const entry = saved?.terminals[spec.name];
    return entry ? [[spec.name, usableTerminal(network, spec, entry, (why) => warnings.push(why))] as const] : [];
  });
  const paths = (saved?.paths ?? []).filter(({ between, learntOn }) => {
    const [a, b] = between.map((id) => network.siteIndex(id));
    return (
      a >= 0 && b >= 0 && a !== b && (learntOn === undefined || learntOn === pathStamp(network, network.path(a, b)))
    );
  });
  return { state: { ...saved, version: 1, terminals: Object.fromEntries(terminals), paths }, warnings };
}
