/** Random faults of every kind, for as long as the weather lasts. */

import { forecastSearch } from "../../controller/pointing/search/duration.js";
import { maxWaitMs } from "../../controller/units/backoff.js";
import { Random } from "../../core/base/random.js";
import { planOf } from "../../core/planning/plan.js";
import type { Scheme } from "../../core/solver/problem.js";
import { BACKBONE } from "../../core/testbed/network.js";
import { siteIdOf } from "../../core/testbed/unit-names.js";
import type { World } from "../../devices/emulated/world.js";
import type { VirtualRig } from "../virtual-rig.js";
import { type Dice, EFFECTS } from "./effects.js";
import { FAULTS, type FaultInput, type FaultKind, targetsFor } from "./kinds.js";
import { Meddler } from "./meddling.js";

/** Clear air after the last fault is healed. */
export const RECOVERY_MS = 120_000;
/** What is left of that for a new try, once the wait for it is over. */
const RETRY_ROOM_MS = 45_000;
/** A search for a knocked mount gets this many times what a first search takes, where that is not quick. */
const SEARCHES = 30;
const QUICK_SEARCH_S = 10;

/** Besides the faults, an operator stops the testbed and takes the controls, so that both are tried under them. */
type Card = FaultKind | "stop" | "manual";

function cardsFor({ terminals }: World): Card[] {
  const lacks: Partial<Record<FaultKind, boolean>> = {
    glint: !terminals.some(({ transceiver }) => transceiver.sensorViewUrad),
    "stuck-mirror": !terminals.some(({ transceiver }) => transceiver.mirrorRangeUrad),
  };
  return [...(Object.keys(FAULTS) as FaultKind[]).filter((kind) => !lacks[kind]), "stop", "manual"];
}

/**
 * How long service may take to come back. It is two minutes, unless the storm was long enough for the tries of a blocked
 * path to grow rare, or the optics make a search slow.
 */
export function recoveryLimitMs({ network, weather }: World): number {
  const { floorDbm, lagMs } = network.testbed.emulation.transceiver;
  const sensorViewUrad = 1000 * (network.testbed.emulation.tracker.viewMrad ?? 0);
  const open = network.paths.filter(({ a, blocked }) => a === BACKBONE && !blocked);
  const searchS = Math.max(
    0,
    ...open.map((path) => forecastSearch(network, path, { floorDbm, lagMs, sensorViewUrad }).seconds),
  );
  const searchMs = searchS > QUICK_SEARCH_S ? Math.min(3_600_000, SEARCHES * searchS * 1000) : 0;
  return Math.max(RECOVERY_MS, maxWaitMs(weather.endMs - weather.startMs) + RETRY_ROOM_MS) + searchMs;
}

/** Each card falls somewhere in a slot of its own, so two are never a minute apart. */
const MAX_SLOT_MS = 28_000;
const MIN_SLOT_MS = 1000;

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
      return { target: reach < spread.all ? "all" : reach < spread.node ? siteIdOf(one) : one, seconds };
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
  const cards = cardsFor(world);
  const slots = Math.max(
    Math.ceil((endMs - startMs) / MAX_SLOT_MS),
    Math.min(cards.length, Math.ceil((endMs - startMs) / MIN_SLOT_MS)),
  );
  const meddler = new Meddler(rig, random, endMs);
  let deck: Card[] = [];
  const play = (card: Card): void => {
    // Only a swap of a cable that is swapped already is refused, and a fault of a tracker at a terminal without one.
    if (card !== "stop" && card !== "manual") rig.perform({ do: "fault", fault: faultOf(card, world, random) });
    else {
      if (card === "stop") meddler.stop();
      else meddler.takeControls();
      // That is no fault, so it does not use up the slot.
      play(deck.pop() ?? "bird");
    }
  };
  const deal = (slot: number): void => {
    const atMs = startMs + ((slot + random.next()) * (endMs - startMs)) / slots;
    clock.after(atMs - clock.nowMs(), () => {
      if (deck.length === 0) deck = shuffled(cards, random);
      const [card] = deck.splice(0, 1);
      play(card);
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
