/** The paper's lookup table: the ranges of rain in which a scheme's rates stay the same, each with a plan. */
import { addLog10 } from "../model/ber.js";
import { rainDbPerKm } from "../model/loss.js";
import type { Network } from "../testbed/network.js";
import type { Plan, PlanInRain } from "./plan.js";

/** Ranges begin and end on this grid. */
const TICKS_PER_MM_PER_HOUR = 10_000;

export interface RainRange {
  readonly fromMmPerHour: number;
  /** Infinity once every node is dropped. */
  readonly toMmPerHour: number;
  /** Valid in the whole range, both ends included. Its losses and BERs are those of one rain rate within it. */
  readonly plan: Plan;
}

const sortedRates = ({ nodes }: Plan): string => String(nodes.map(({ rateGbps }) => rateGbps).sort((a, b) => a - b));

/** Whether a plan still keeps every node within `maxBer` when the air takes so much more. */
function holds(network: Network, { links }: Plan, moreDbPerKm: number): boolean {
  const { ladder, testbed } = network;
  const uplinks = new Map(
    links.map(({ between: [parent, child], rateGbps, powerDbm, lengthM, relayed }) => {
      const { receiver } = network.path(network.siteIndex(parent), network.siteIndex(child));
      const hops = relayed ? 2 : 1;
      const hopLog10Ber = receiver.log10Ber(
        powerDbm - (moreDbPerKm * lengthM) / 1000 / hops,
        ladder.gbps.indexOf(rateGbps),
      );
      return [child, { parent, log10Ber: hopLog10Ber + Math.log10(hops) }];
    }),
  );
  const log10BerOf = (id: string): number => {
    const uplink = uplinks.get(id);
    return uplink ? addLog10(uplink.log10Ber, log10BerOf(uplink.parent)) : -Infinity;
  };
  return [...uplinks.keys()].every((id) => log10BerOf(id) <= Math.log10(testbed.link.maxBer));
}

/** The last tick, from the one that a plan was made for up to `endTick`, at which it holds. */
function lastTickOf(network: Network, plan: Plan, tick: number, endTick: number): number {
  const dbPerKm = (at: number): number => rainDbPerKm(network.testbed.link, at / TICKS_PER_MM_PER_HOUR);
  let [holding, broken] = [tick, endTick + 1];
  while (broken - holding > 1) {
    const middle = Math.floor((holding + broken) / 2);
    if (holds(network, plan, dbPerKm(middle) - dbPerKm(tick))) holding = middle;
    else broken = middle;
  }
  return holding;
}

/**
 * From clear air up to a rain rate. More rain only rules plans out, so the best plan stays best until it breaks, and
 * only there is another solve needed. If that finds the same rates, its plan takes over the whole range.
 */
export function rainRanges(network: Network, planIn: PlanInRain, mostMmPerHour: number): RainRange[] {
  const endTick = Math.ceil(mostMmPerHour * TICKS_PER_MM_PER_HOUR);
  const ranges: RainRange[] = [];
  for (let tick = 0; tick <= endTick; tick++) {
    const plan = planIn(tick / TICKS_PER_MM_PER_HOUR);
    tick = plan.links.length === 0 ? Infinity : lastTickOf(network, plan, tick, endTick);
    const last = ranges.at(-1);
    const extended = last && sortedRates(last.plan) === sortedRates(plan) ? ranges.pop() : undefined;
    const fromMmPerHour = extended?.fromMmPerHour ?? last?.toMmPerHour ?? 0;
    ranges.push({ fromMmPerHour, toMmPerHour: tick / TICKS_PER_MM_PER_HOUR, plan });
  }
  return ranges;
}
