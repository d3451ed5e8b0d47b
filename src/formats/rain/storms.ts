/** The storms in a record. */
import type { Span, Timeline } from "./intervals.js";

/** Rain that stops for this long has ended. */
const STORM_BREAK_SECONDS = 3600;

/** `from` and `to` are the times of its first and last wet rows. */
export interface Storm extends Span {
  readonly seconds: number;
  readonly totalMm: number;
  readonly peakMmPerHour: number;
}

export function stormsOf({ series, start, stepSeconds }: Timeline): Storm[] {
  const { edgesSeconds: edges, ratesMmPerHour: rates } = series;
  const spells: { begin: number; end: number; totalMm: number; peakMmPerHour: number }[] = [];
  for (let index = 0; index < rates.length; index++) {
    if (rates[index] === 0) continue;
    const [begin, end] = [edges[index], edges[index + 1]];
    let spell = spells.at(-1);
    if (!spell || begin - spell.end >= STORM_BREAK_SECONDS) {
      spell = { begin, end, totalMm: 0, peakMmPerHour: 0 };
      spells.push(spell);
    }
    spell.end = end;
    spell.totalMm += (rates[index] * (end - begin)) / 3600;
    spell.peakMmPerHour = Math.max(spell.peakMmPerHour, rates[index]);
  }
  return spells.map(({ begin, end, ...amounts }) => {
    const half = Math.min(stepSeconds, end - begin) / 2;
    return { from: start + begin + half, to: start + end - half, seconds: end - begin, ...amounts };
  });
}
