/** Where the terminals truly stand and what their lasers truly send, which may not be what the testbed file says. */
import type { Random } from "../../core/base/random.js";
import { distanceM, type Position } from "../../core/model/geometry.js";
import { geometricLossDb } from "../../core/model/loss.js";
import type { Network, Path } from "../../core/testbed/network.js";
import type { TerminalSpec } from "../../core/testbed/unit-names.js";

export interface Laser {
  readonly divergenceMrad: number;
  /** By site: what its light loses on the way there in clear air, counted from the file's `txPowerDbm`. */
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
    const { link, emulation } = network.testbed;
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
      const alongM = (Number(name.split("/")[1]) - 1) * emulation.terminalSpacingM;
      const [{ x, y, z }, heading] = [sites[site], rowHeadings[site]];
      const own = { x: x + alongM * Math.sin(heading), y: y + alongM * Math.cos(heading), z };
      this.placeOf.set(name, alongM === 0 ? site : this.places.push(own) - 1);

      const draw = random.fork(name);
      const divergenceMrad = link.divergenceMrad * (1 + upTo(emulation.beam.widthError, draw));
      const [optics, powerErrorDb] = [{ ...link, divergenceMrad }, upTo(emulation.beam.powerErrorDb, draw)];
      const clearLossDb = sites.map((to, peer) => {
        if (peer === site) return Infinity;
        const path = network.path(site, peer);
        const spreadDb = geometricLossDb(optics, distanceM(sites[site], to)) - geometricLossDb(link, path.lengthM);
        bestDb[site][peer] = Math.min(bestDb[site][peer], path.clearLossDb + spreadDb - powerErrorDb);
        return path.clearLossDb + spreadDb - powerErrorDb;
      });
      this.lasers.set(name, { divergenceMrad, clearLossDb });
    }
    this.paths = network.paths.map(({ a, b }) => ({
      lengthM: distanceM(sites[a], sites[b]),
      clearLossDb: Math.max(bestDb[a][b], bestDb[b][a]),
    }));
  }
}
