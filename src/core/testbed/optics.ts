/** Each site's own optics, and what a link between two unlike sites comes to. */
import { type Ladder, type Level, levelNamed } from "../model/ladder.js";
import { geometricLossDb } from "../model/loss.js";
import type { Receiver } from "../model/receiver.js";
import type { LinkSettings, Site, Testbed } from "./testbed.js";
import { siteIdOf } from "./unit-names.js";

/** The file's `link`, with what differs at a site. */
export function opticsOf({ link }: Testbed, site: Site | undefined): LinkSettings {
  const own = Object.entries(site?.link ?? {}).filter(([, value]) => value !== undefined);
  return own.length > 0 ? { ...link, ...Object.fromEntries(own) } : link;
}

/** For a name such as `n4/1` or `n4/gimbal-1`. */
export function opticsAt(testbed: Testbed, part: string): LinkSettings {
  const id = siteIdOf(part);
  return opticsOf(
    testbed,
    id === testbed.backbone.id ? testbed.backbone : testbed.nodes.find((node) => node.id === id),
  );
}

/** Ascending. */
export const levelsOf = ({ ratesGbps }: LinkSettings, ladder: Ladder): Level[] =>
  [...new Set(ratesGbps.map((rate) => levelNamed(ladder, rate)))].sort((a, b) => a - b);

/** One site's transmitter with another's aperture. */
export const beamOptics = (from: LinkSettings, to: LinkSettings): LinkSettings =>
  from.rxApertureMm === to.rxApertureMm ? from : { ...from, rxApertureMm: to.rxApertureMm };

/** Both receivers of a link as one. At a level that the link lacks, it runs at the next that it has. */
export type LinkReceiver = Pick<Receiver, "sensitivityDbm" | "log10Ber" | "quickLog10Ber" | "topLevel">;

/**
 * The air takes the same from both directions, so one power describes a link: that of the direction with the lesser
 * margin at its lowest rate. The other's is a fixed number of dB from it.
 */
export interface LinkOptics {
  /** The levels that both ends have, ascending. */
  readonly levels: readonly Level[];
  /** Of that weaker direction. */
  readonly optics: LinkSettings;
  /** By end: how much more it receives than the link's power. */
  readonly gainsDb: readonly [number, number];
  /** From the link's power to the BER of its worse direction. */
  readonly receiver: LinkReceiver;
}

export interface SiteOptics {
  readonly optics: LinkSettings;
  readonly receiver: Receiver;
  readonly levels: readonly Level[];
}

const NO_GAINS = [0, 0] as const;

class UnlikeReceivers implements LinkReceiver {
  /** Infinite above the link's fastest rate. */
  readonly sensitivityDbm: readonly number[];
  /** By level: the one that the link would run at. */
  readonly #runsAt: readonly (Level | undefined)[];

  constructor(
    private readonly a: Receiver,
    private readonly b: Receiver,
    private readonly gainsDb: readonly [number, number],
    levels: readonly Level[],
  ) {
    this.#runsAt = a.sensitivityDbm.map((_, level) => levels.find((next) => next >= level));
    this.sensitivityDbm = this.#runsAt.map((level) =>
      level === undefined
        ? Infinity
        : Math.max(a.sensitivityDbm[level] - gainsDb[0], b.sensitivityDbm[level] - gainsDb[1]),
    );
  }

  log10Ber(powerDbm: number, level: Level): number {
    return this.#worse("log10Ber", powerDbm, this.#runsAt[level]);
  }

  quickLog10Ber(powerDbm: number, level: Level): number {
    return this.#worse("quickLog10Ber", powerDbm, this.#runsAt[level]);
  }

  topLevel(powerDbm: number): Level {
    return this.sensitivityDbm.findLastIndex((dbm) => powerDbm >= dbm);
  }

  #worse(curve: "log10Ber" | "quickLog10Ber", powerDbm: number, level: Level | undefined): number {
    if (level === undefined) return 0;
    return Math.max(this.a[curve](powerDbm + this.gainsDb[0], level), this.b[curve](powerDbm + this.gainsDb[1], level));
  }
}

export function linkOpticsOf(a: SiteOptics, b: SiteOptics, lengthM: number): LinkOptics {
  if (a === b && a.levels.length === a.receiver.sensitivityDbm.length) return { ...a, gainsDb: NO_GAINS };
  const levels = a.levels.filter((level) => b.levels.includes(level));
  const toward = [beamOptics(b.optics, a.optics), beamOptics(a.optics, b.optics)];
  const powersDbm = toward.map((optics) => optics.txPowerDbm - geometricLossDb(optics, lengthM));
  const [atA, atB] = [a, b].map(({ receiver }, end) => powersDbm[end] - receiver.sensitivityDbm[levels[0] ?? 0]);
  const weaker = atA <= atB ? 0 : 1;
  const gainsDb = [powersDbm[0] - powersDbm[weaker], powersDbm[1] - powersDbm[weaker]] as const;
  return {
    levels,
    optics: toward[weaker],
    gainsDb,
    receiver: new UnlikeReceivers(a.receiver, b.receiver, gainsDb, levels),
  };
}
