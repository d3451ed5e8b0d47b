/** Takes over the links that an earlier controller left up, without touching them. */

import { apartUrad, NO_OFFSET } from "../../core/model/geometry.js";
import { NO_LEVEL } from "../../core/model/ladder.js";
import { NO_PARENT, type Tree } from "../../core/solver/problem.js";
import type { Context } from "../context.js";
import type { Terminal } from "../units/terminal.js";
import type { LinkManager } from "./link-manager.js";

/** The earlier controller may have died in the middle of a dither, so the aim is checked soon. */
const ADOPTED_SIGMA_URAD = 40;

/** Returns the routes that the units' shares show. */
export function adoptLinks(context: Context, terminals: readonly Terminal[], linkManager: LinkManager): Tree {
  const { network, clock, emit } = context;
  const parents = network.sites.map(() => NO_PARENT);
  const faces = (terminal: Terminal, peer: Terminal): boolean => {
    const offset = terminal.offsetFrom(peer);
    const mostUrad = network.testbed.control.safeConeMrad * 1000;
    return offset !== undefined && apartUrad(offset, NO_OFFSET) <= mostUrad && !terminal.cannotReach(peer);
  };
  const locked = terminals.filter((terminal) => terminal.ready && terminal.locked);
  for (const a of locked) {
    for (const b of locked.filter((other) => other.site > a.site)) {
      const path = network.path(a.site, b.site);
      const [light, peerLight] = [a.transceiver.status, b.transceiver.status];
      const level = network.ladder.kbps.indexOf(light?.rate ?? 0);
      if (!light || light.ch !== peerLight?.ch || level === NO_LEVEL || !a.offers(level) || !b.offers(level)) continue;
      if (
        path.blocked ||
        linkManager.on(path) ||
        linkManager.of(a) ||
        linkManager.of(b) ||
        !faces(a, b) ||
        !faces(b, a)
      )
        continue;
      const link = linkManager.add(path, [a, b], light.ch);
      link.phase = "up";
      link.setLevel(level);
      for (const { terminal, peer } of link.ends) {
        const [line, offset = NO_OFFSET] = [terminal.sightline(peer), terminal.offsetFrom(peer)];
        if (line) terminal.learnt.model.relocate(line, offset, ADOPTED_SIGMA_URAD, clock.nowMs());
        terminal.pointAt(peer, offset, 0);
        terminal.vouchSeen();
        terminal.wanted.beam = true;
        terminal.wanted.shareKbps = terminal.transceiver.status?.share ?? 0;
        if (terminal.wanted.shareKbps > 0) parents[terminal.site] = peer.site;
        link.measure(terminal);
      }
      linkManager.keep(link);
      emit("link-adopted", "info", path.name, `${path.name} was up already, between ${a.name} and ${b.name}.`);
    }
  }
  return parents;
}
