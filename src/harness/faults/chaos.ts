/** Random faults of every kind, for as long as the weather lasts. */

import { Random } from "../../core/base/random.js";
import { planOf } from "../../core/planning/plan.js";
import type { Scheme } from "../../core/solver/problem.js";
import type { World } from "../../devices/emulated/world.js";
import type { VirtualRig } from "../virtual-rig.js";
import { type Dice, EFFECTS } from "./effects.js";
import { FAULTS, type FaultInput, type FaultKind, targetsFor } from "./kinds.js";

/** Clear air after the last fault is healed. */
export const RECOVERY_MS = 120_000;

const LATER: readonly FaultKind[] = ["lost-home", "glint", "stuck-mirror"];
/** Besides the faults, an operator stops the testbed and resumes it, so that the stop is tried under them. */
const CARDS = [...(Object.keys(FAULTS) as FaultKind[]).filter((kind) => !LATER.includes(kind)), "stop"] as const;
/** Each card falls somewhere in a slot of its own, so two are never a minute apart. */
const MAX_SLOT_MS = 28_000;
const MIN_SLOT_MS = 1000;
const RETRY_MS = 1000;

function shuffled<T>(items: readonly T[], random: Random): T[] {
  const rest = [...items];
  return items.map(() => rest.splice(random.integer(0, rest.length - 1), 1)[0]);
}

/** Mostly what is in use, since a fault in an idle part tests little. */
function targetOf(kind: FaultKind, world: World, random: Random): string {
  const { network, terminals } = world;
  const busy = terminals.flatMap(({ spec, site, peer }) =>
    peer ? [...Object.values(spec.units), network.path(site, peer.site).name] : [],
  );
  const all = targetsFor(network, kind);
  const inUse = all.filter((name) => busy.includes(name));
  return random.pick(inUse.length > 0 && random.next() < 0.75 ? inUse : all) ?? network.paths[0].name;
}

function faultOf(kind: FaultKind, world: World, random: Random): FaultInput {
  const logUniform = (low: number, high: number): number =>
    Number((low * (high / low) ** random.next()).toPrecision(2));
  const dice: Dice = {
    logUniform,
    aim(spread = { all: 0, node: 0 }) {
      const [one, seconds, reach] = [targetOf(kind, world, random), logUniform(1, 120), random.next()];
      return { target: reach < spread.all ? "all" : reach < spread.node ? one.split("/")[0] : one, seconds };
    },
    otherThan: (target) => random.pick(targetsFor(world.network, kind).filter((name) => name !== target)),
  };
  // The table's type holds each kind to its own settings.
  return { kind, ...EFFECTS[kind].draw(dice) } as FaultInput;
}

/** Sets the faults going. They start with the weather, and are all healed when it ends. */
export function startChaos(rig: VirtualRig): void {
  const { clock, world } = rig;
  const { startMs, endMs } = world.weather;
  const random = new Random(rig.header.seed, "chaos");
  const slots = Math.max(
    Math.ceil((endMs - startMs) / MAX_SLOT_MS),
    Math.min(CARDS.length, Math.ceil((endMs - startMs) / MIN_SLOT_MS)),
  );
  let deck: (typeof CARDS)[number][] = [];
  let stopped = false;
  const resume = (): void => {
    stopped &&= !rig.perform({ do: "resume" }).ok;
    if (stopped) clock.after(RETRY_MS, resume);
  };
  const play = (card: (typeof CARDS)[number]): void => {
    if (card !== "stop") {
      // Only a swap of a cable that is swapped already is refused.
      rig.perform({ do: "fault", fault: faultOf(card, world, random) });
    } else if (!stopped && rig.perform({ do: "stop" }).ok) {
      stopped = true;
      clock.after(Math.min(random.between(500, 30_000), endMs - clock.nowMs()), resume);
    }
  };
  const deal = (slot: number): void => {
    const atMs = startMs + ((slot + random.next()) * (endMs - startMs)) / slots;
    clock.after(atMs - clock.nowMs(), () => {
      if (deck.length === 0) deck = shuffled(CARDS, random);
      const [card] = deck.splice(0, 1);
      play(card);
      // A stop is no fault, so it does not use up the slot.
      if (card === "stop") play(deck.pop() ?? "bird");
      if (slot + 1 < slots) deal(slot + 1);
    });
  };
  deal(0);
  clock.after(endMs - clock.nowMs(), () => rig.perform({ do: "heal" }));
}

/** Whether the nodes get the rates of the best plan for clear air. Equally good plans may deal them out differently. */
export function atClearAirRates(world: World, scheme: Scheme | "direct"): boolean {
  const { network } = world;
  const { nodes } = planOf(network, (path) => world.weather.uniformLossDb(path, 0), scheme, { tieBreak: "none" });
  const sorted = (rates: number[]): number[] => rates.sort((a, b) => a - b);
  const owed = sorted(nodes.map(({ rateGbps }) => rateGbps));
  return sorted(nodes.map(({ id }) => world.rateGbps(id))).every((rateGbps, place) => rateGbps >= owed[place]);
}
