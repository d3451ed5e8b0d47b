/** Which terminals must look at each other, so that each has seen each of its peers once. */
import type { Network, Path } from "../../core/testbed/network.js";
import { cannotLink, hasRealLight, isReal } from "../../core/testbed/reach.js";
import { type TerminalSpec, terminalsOf } from "../../core/testbed/unit-names.js";

export interface Pairing {
  readonly path: Path;
  readonly terminals: readonly [TerminalSpec, TerminalSpec];
}

/**
 * Covers the terminals for which `wanted` holds. Without it those are the ones with a real unit, or in a testbed that
 * has none, all.
 */
export function pairingsOf(network: Network, wanted?: (terminal: TerminalSpec) => boolean): Pairing[] {
  const { testbed } = network;
  const all = terminalsOf(testbed);
  const hasRealUnit = ({ units }: TerminalSpec): boolean => Object.values(units).some((unit) => isReal(testbed, unit));
  const due = all.filter(wanted ?? (all.some(hasRealUnit) ? hasRealUnit : () => true));
  return network.paths.flatMap((path) => {
    const waiting = new Set(path.blocked ? [] : due.filter(({ site }) => site === path.a || site === path.b));
    const pairings: Pairing[] = [];
    for (const terminal of waiting) {
      const far = terminal.site === path.a ? path.b : path.a;
      const peers = all.filter(({ site, name }) => site === far && !cannotLink(testbed, terminal.name, name));
      const peer = peers.find((other) => waiting.has(other)) ?? peers[0];
      if (!peer) continue;
      waiting.delete(terminal);
      waiting.delete(peer);
      pairings.push({ path, terminals: [terminal, peer] });
    }
    return pairings;
  });
}

/** The other pairs of real optics on the same paths. On a table, the terminals of one site stand visibly apart. */
export function furtherPairings(
  network: Network,
  pairings: readonly Pairing[],
  wanted?: (terminal: TerminalSpec) => boolean,
): Pairing[] {
  const { testbed } = network;
  const apart = terminalsOf(testbed).filter(
    ({ name }) => hasRealLight(testbed, name) || testbed.emulation.terminalSpacingM > 0,
  );
  const isListed = (pair: readonly TerminalSpec[]): boolean =>
    pairings.some(({ terminals }) => pair.every(({ name }) => terminals.some((other) => other.name === name)));
  return [...new Set(pairings.map(({ path }) => path))].flatMap((path) =>
    apart
      .filter(({ site }) => site === path.a)
      .flatMap((a) => apart.filter(({ site }) => site === path.b).map((b) => [a, b] as const))
      .filter(
        (pair) => !isListed(pair) && !cannotLink(testbed, pair[0].name, pair[1].name) && (!wanted || pair.some(wanted)),
      )
      .map((terminals) => ({ path, terminals })),
  );
}
