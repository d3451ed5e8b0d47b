/** The rate ladder, in exact fractions: three thirds fit in one. */

/** A rung's index, from 0 for the slowest. */
export type Level = number;

/** The level of a node that is dropped, or of a link that can carry nothing. */
export const NO_LEVEL: Level = -1;

export interface Fraction {
  numerator: number;
  denominator: number;
}

/** Rates by level, ascending. */
export interface Ladder {
  /** Each rate as a whole number of 1/`partsPerGbps`, so that sums are exact. */
  readonly parts: readonly number[];
  readonly partsPerGbps: number;
  readonly gbps: readonly number[];
  /** Rounded, as rates are on the wire. */
  readonly kbps: readonly number[];
  readonly labels: readonly string[];
}

const gcd = (a: number, b: number): number => (b === 0 ? a : gcd(b, a % b));

/** Reads `2/3` or `0.25`, in lowest terms. Undefined for anything else, zero included. */
export function parseFraction(text: string): Fraction | undefined {
  const match = /^\s*(\d{1,6})(?:\.(\d{1,6}))?\s*(?:\/\s*(\d{1,7}))?\s*$/.exec(text);
  if (!match) return undefined;
  const [, whole, decimals = "", below = "1"] = match;
  const numerator = Number(whole + decimals);
  const denominator = Number(below) * 10 ** decimals.length;
  if (numerator === 0 || denominator === 0) return undefined;
  const common = gcd(numerator, denominator);
  return { numerator: numerator / common, denominator: denominator / common };
}

/** Builds the ladder from rates that the testbed schema has accepted. */
export function ladderOf(ratesGbps: readonly string[]): Ladder {
  const rungs = ratesGbps
    .flatMap((label) => {
      const fraction = parseFraction(label);
      return fraction ? [{ label, ...fraction, gbps: fraction.numerator / fraction.denominator }] : [];
    })
    .sort((a, b) => a.gbps - b.gbps);
  const partsPerGbps = rungs.reduce((lcm, { denominator }) => (lcm / gcd(lcm, denominator)) * denominator, 1);
  return {
    parts: rungs.map((rung) => rung.numerator * (partsPerGbps / rung.denominator)),
    partsPerGbps,
    gbps: rungs.map((rung) => rung.gbps),
    kbps: rungs.map((rung) => Math.round(rung.gbps * 1e6)),
    labels: rungs.map((rung) => rung.label),
  };
}

export function gbpsAt(ladder: Ladder, level: Level): number {
  return level === NO_LEVEL ? 0 : ladder.gbps[level];
}

/** The level of a rate as it is written, in any form (`1/2`, `0.5`), or `NO_LEVEL` if it is not on the ladder. */
export function levelNamed(ladder: Ladder, rateGbps: string): Level {
  const fraction = parseFraction(rateGbps);
  return fraction ? ladder.gbps.indexOf(fraction.numerator / fraction.denominator) : NO_LEVEL;
}

/** A rate of the ladder as the testbed file spells it, such as `2/3`; `0` for a dropped node's. */
export function rateLabel(ladder: Ladder, rateGbps: number): string {
  return ladder.labels[ladder.gbps.indexOf(rateGbps)] ?? "0";
}
