/** Where the terminals truly stand and what their lasers truly send, which may not be what the testbed file says. */
import type { Random } from "../../core/base/random.js";
import { distanceM, type Position } from "../../core/model/geometry.js";
import { geometricLossDb } from "../../core/model/loss.js";
import { gainDb, type Network, type Path } from "../../core/testbed/network.js";
import { beamOptics } from "../../core/testbed/optics.js";
import { type TerminalSpec, terminalNumberOf } from "../../core/testbed/unit-names.js";

export interface Laser {
  readonly divergenceMrad: number;
  /** By site: what its light loses on the way there in clear air, counted from its site's `txPowerDbm`. */
  readonly clearLossDb: readonly number[];
}

export class Layout {
  /** Those of the sites, by index, and then those of the terminals that stand apart from their site's. */
  readonly places: Position[];
  /** By terminal name: an index into `places`. */
  readonly placeOf = new Map<string, number>();
  readonly lasers = new Map<string, Laser>();
  /** By path. The loss is that of the worse direction between the best terminal of each end. */
  readonly paths: readonly Pick<Path, "lengthM" | "clearLossDb">[];

  constructor(network: Network, terminals: readonly TerminalSpec[], random: Random) {
    const { emulation } = network.testbed;
    const upTo = (most: number, from: Random): number => from.between(-most, most);
    const draws = network.sites.map(({ id }) => random.fork(id));
    const sites = network.sites.map(({ x, y, z }, site) => {
      const errorM = (): number => upTo(emulation.mapErrorM, draws[site]);
      return { x: x + errorM(), y: y + errorM(), z: z + errorM() };
    });
    const rowHeadings = draws.map((draw) => draw.between(0, Math.PI));
    this.places = [...sites];
    const bestDb = sites.map(() => sites.map(() => Infinity));
    for (const { name, site } of terminals) {
      const alongM = (terminalNumberOf(name) - 1) * emulation.terminalSpacingM;
      const [{ x, y, z }, heading] = [sites[site], rowHeadings[site]];
      const place = { x: x + alongM * Math.sin(heading), y: y + alongM * Math.cos(heading), z };
      this.placeOf.set(name, alongM === 0 ? site : this.places.push(place) - 1);

      const draw = random.fork(name);
      const own = network.optics[site];
      const divergenceMrad = own.divergenceMrad * (1 + upTo(emulation.beam.widthError, draw));
      const [optics, powerErrorDb] = [{ ...own, divergenceMrad }, upTo(emulation.beam.powerErrorDb, draw)];
      const clearLossDb = sites.map((to, peer) => {
        if (peer === site) return Infinity;
        const path = network.path(site, peer);
        const far = network.optics[peer];
        const spreadDb =
          geometricLossDb(beamOptics(optics, far), distanceM(sites[site], to)) -
          geometricLossDb(beamOptics(own, far), path.lengthM);
        // The stronger direction has this much to lose before it is the worse one.
        const [lowest = 0] = path.levels;
        const slackDb = path.blocked
          ? 0
          : path.receiver.sensitivityDbm[lowest] + gainDb(path, peer) - network.receivers[peer].sensitivityDbm[lowest];
        bestDb[site][peer] = Math.min(bestDb[site][peer], path.clearLossDb + spreadDb - powerErrorDb - slackDb);
        return network.clearLossDb(path, peer) + spreadDb - powerErrorDb;
      });
      this.lasers.set(name, { divergenceMrad, clearLossDb });
    }
    this.paths = network.paths.map(({ a, b }) => ({
      lengthM: distanceM(sites[a], sites[b]),
      clearLossDb: Math.max(bestDb[a][b], bestDb[b][a]),
    }));
  }
}
