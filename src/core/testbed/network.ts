/** A testbed with everything worked out that does not depend on the weather. */
import { distanceM } from "../model/geometry.js";
import { type Ladder, ladderOf } from "../model/ladder.js";
import { geometricLossDb, rainDbPerKm } from "../model/loss.js";
import { Receiver } from "../model/receiver.js";
import { whyNoPair } from "./reach.js";
import type { Site, Testbed } from "./testbed.js";

/** Sites go by their index, and the backbone is the first. */
export const BACKBONE = 0;

/** The line between two sites. */
export interface Path {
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
  /** Geometric loss and `extraLossDb`; infinite when blocked. */
  readonly clearLossDb: number;
}

/** The whole loss over a path. Infinity rules the path out. */
export type Losses = (path: Path) => number;

export class Network {
  readonly sites: readonly Site[];
  /** One for every pair of sites, blocked or not. */
  readonly paths: readonly Path[];
  readonly ladder: Ladder;
  readonly receiver: Receiver;

  constructor(readonly testbed: Testbed) {
    this.sites = [testbed.backbone, ...testbed.nodes];
    this.ladder = ladderOf(testbed.link.ratesGbps);
    this.receiver = new Receiver(testbed.link, this.ladder);
    const listed = new Map(
      testbed.paths.map((path) => [pathIndex(this.siteIndex(path.between[0]), this.siteIndex(path.between[1])), path]),
    );
    this.paths = this.sites.flatMap((to, b) =>
      this.sites.slice(0, b).map((from, a): Path => {
        const index = pathIndex(a, b);
        const { blocked: listedAsBlocked = false, extraLossDb = 0 } = listed.get(index) ?? {};
        const ruledOut = listedAsBlocked ? undefined : whyNoPair(testbed, from, to);
        const blocked = listedAsBlocked || ruledOut !== undefined;
        const lengthM = distanceM(from, to);
        const clearLossDb = blocked ? Infinity : geometricLossDb(testbed.link, lengthM) + extraLossDb;
        return { index, a, b, name: `${from.id}–${to.id}`, lengthM, blocked, ruledOut, clearLossDb };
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

  /** The losses when the same rain falls everywhere. */
  lossesInRain(rainMmPerHour: number): Losses {
    const dbPerM = rainDbPerKm(this.testbed.link, rainMmPerHour) / 1000;
    return (path) => path.clearLossDb + dbPerM * path.lengthM;
  }
}

/** Where the path between two different sites stands in `Network.paths`. */
export function pathIndex(a: number, b: number): number {
  return a < b ? (b * (b - 1)) / 2 + a : (a * (a - 1)) / 2 + b;
}
