/** A testbed with everything worked out that does not depend on the weather. */
import { distanceM } from "../model/geometry.js";
import { type Ladder, ladderOf } from "../model/ladder.js";
import { geometricLossDb, rainDbPerKm } from "../model/loss.js";
import { Receiver } from "../model/receiver.js";
import { type LinkOptics, levelsOf, linkOpticsOf, opticsOf, type SiteOptics } from "./optics.js";
import { whyNoPair } from "./reach.js";
import type { LinkSettings, Site, Testbed } from "./testbed.js";

/** Sites go by their index, and the backbone is the first. */
export const BACKBONE = 0;

/** The line between two sites. */
export interface Path extends LinkOptics {
  /** Its place in `Network.paths`. */
  readonly index: number;
  /** The lower site index. */
  readonly a: number;
  readonly b: number;
  /** Such as `bb–n4`. */
  readonly name: string;
  readonly lengthM: number;
  /** By the testbed file, or because no pair of terminals can make it. */
  readonly blocked: boolean;
  /** Why no pair of terminals can make it: a limit, a keep-out zone or a mix of hardware that cannot work. */
  readonly ruledOut?: string;
  /** Geometric loss and `extraLossDb`, in the weaker direction; infinite when blocked. */
  readonly clearLossDb: number;
}

/** The whole loss over a path. Infinity rules the path out. */
export type Losses = (path: Path) => number;

export class Network {
  readonly sites: readonly Site[];
  /** One for every pair of sites, blocked or not. */
  readonly paths: readonly Path[];
  readonly ladder: Ladder;
  /** That of the file's `link`. A path has its own, and so has a site. */
  readonly receiver: Receiver;
  /** These two go by site. */
  readonly optics: readonly LinkSettings[];
  readonly receivers: readonly Receiver[];

  constructor(readonly testbed: Testbed) {
    this.sites = [testbed.backbone, ...testbed.nodes];
    this.ladder = ladderOf(testbed.link.ratesGbps);
    this.receiver = new Receiver(testbed.link, this.ladder);
    const defaultKind = { optics: testbed.link, receiver: this.receiver, levels: [...this.ladder.gbps.keys()] };
    // A receiver's tables are large, so sites that are alike share one.
    const kinds = new Map<string, SiteOptics>([["{}", defaultKind]]);
    const ends = this.sites.map((site) => {
      const [key, optics] = [JSON.stringify(site.link ?? {}), opticsOf(testbed, site)];
      const kind = kinds.get(key) ?? {
        optics,
        receiver: new Receiver(optics, this.ladder),
        levels: levelsOf(optics, this.ladder),
      };
      kinds.set(key, kind);
      return kind;
    });
    this.optics = ends.map(({ optics }) => optics);
    this.receivers = ends.map(({ receiver }) => receiver);
    const listed = new Map(
      testbed.paths.map((path) => [pathIndex(this.siteIndex(path.between[0]), this.siteIndex(path.between[1])), path]),
    );
    this.paths = this.sites.flatMap((to, b) =>
      this.sites.slice(0, b).map((from, a): Path => {
        const index = pathIndex(a, b);
        const { blocked: listedAsBlocked = false, extraLossDb = 0 } = listed.get(index) ?? {};
        const lengthM = distanceM(from, to);
        const { levels, optics, gainsDb, receiver } = linkOpticsOf(ends[a], ends[b], lengthM);
        const noRate = levels.length === 0 ? `${from.id} and ${to.id} share no rate` : undefined;
        const ruledOut = listedAsBlocked ? undefined : (noRate ?? whyNoPair(testbed, from, to));
        const blocked = listedAsBlocked || ruledOut !== undefined;
        const clearLossDb = blocked ? Infinity : geometricLossDb(optics, lengthM) + extraLossDb;
        return {
          index,
          a,
          b,
          name: `${from.id}–${to.id}`,
          lengthM,
          blocked,
          ruledOut,
          clearLossDb,
          levels,
          optics,
          gainsDb,
          receiver,
        };
      }),
    );
  }

  /** -1 if there is no such site. */
  siteIndex(id: string): number {
    return this.sites.findIndex((site) => site.id === id);
  }

  path(a: number, b: number): Path {
    return this.paths[pathIndex(a, b)];
  }

  /** The loss in clear air of the light that one end of a path receives. */
  clearLossDb(path: Path, atSite: number): number {
    const { txPowerDbm } = this.optics[atSite === path.a ? path.b : path.a];
    return path.clearLossDb + (txPowerDbm - path.optics.txPowerDbm) - gainDb(path, atSite);
  }

  /** The losses when the same rain falls everywhere. */
  lossesInRain(rainMmPerHour: number): Losses {
    const dbPerM = rainDbPerKm(this.testbed.link, rainMmPerHour) / 1000;
    return (path) => path.clearLossDb + dbPerM * path.lengthM;
  }
}

/** How much more one end receives than the power by which its link is described. */
export const gainDb = (path: Path, atSite: number): number => path.gainsDb[atSite === path.a ? 0 : 1];

/** The least power that holds the fastest rate of a path. */
export const topSensitivityDbm = ({ receiver, levels }: Path): number => receiver.sensitivityDbm[levels.at(-1) ?? 0];

/** Where the path between two different sites stands in `Network.paths`. */
export function pathIndex(a: number, b: number): number {
  return a < b ? (b * (b - 1)) / 2 + a : (a * (a - 1)) / 2 + b;
}
