/** What each kind of fault does, and how chaos draws one. A kind that has no entry here does not compile. */

import type { Emit } from "../../controller/events.js";
import { InputError } from "../../core/base/errors.js";
import type { Network } from "../../core/testbed/network.js";
import { pathNamed } from "../../core/testbed/path-names.js";
import { isRouterName, type UnitSpec } from "../../core/testbed/unit-names.js";
import type { EmulatedTerminal } from "../../devices/emulated/parts/terminal.js";
import type { EmulatedUnit } from "../../devices/emulated/unit.js";
import type { World } from "../../devices/emulated/world.js";
import type { Emulation } from "../emulation.js";
import type { Traffic } from "../traffic/traffic.js";
import type { FaultyTransport, FrameFault } from "./faulty-transport.js";
import type { FaultInput, FaultKind, FaultOf } from "./kinds.js";

/** Turns one effect of a fault on or off. */
export type Switch = (on: boolean) => void;

/** What a fault acts on. */
export interface FaultContext {
  readonly network: Network;
  readonly wire: FaultyTransport;
  readonly emit: Emit;
  readonly emulation: Emulation | undefined;
  readonly traffic?: Traffic;
  /** Those that the fault is aimed at. */
  readonly units: readonly UnitSpec[];
  setControllerKilled(killed: boolean): void;
  /** An effect that several faults may hold on at once. It ends with the last of them. */
  shared(key: string, set: Switch): Switch;
}

/** The chances that chaos offers to a fault. */
export interface Dice {
  logUniform(low: number, high: number): number;
  /** A target and a length. `spread` is the chance that it hits all, and that it hits at least a whole node. */
  aim(spread?: { all: number; node: number }): { target: string; seconds: number };
  otherThan(target: string): string;
}

interface Effect<Kind extends FaultKind> {
  /** Throws `InputError` if the fault cannot be thrown now. */
  switches(fault: FaultOf<Kind>, context: FaultContext): Switch[];
  /** Whether a stop may fail to reach the units that it is aimed at. */
  readonly cutsOff: boolean;
  /** It is over at once, and cannot be healed. */
  readonly momentary?: true;
  /** The settings of a random one. */
  draw(dice: Dice): Omit<Extract<FaultInput, { kind: Kind }>, "kind">;
}

const WIDE = { all: 0.2, node: 0.5 };
const NARROW = { all: 0, node: 0.2 };

function onFrames(fault: FrameFault, { units, wire }: FaultContext): Switch[] {
  const own = { ...fault };
  return units.map(
    ({ name }) =>
      (on) =>
        wire.setFault(name, own, on),
  );
}

/** A real unit is left out, since no fault can be put into it. */
function emulatedParts({
  units,
  emulation,
}: FaultContext): { name: string; unit: EmulatedUnit; terminal: EmulatedTerminal }[] {
  return units.flatMap(({ name, terminal }) => {
    const unit = emulation?.units.get(name);
    return emulation && unit ? [{ name, unit, terminal: emulation.world.terminal(terminal.name) }] : [];
  });
}

const inUnits =
  (set: (part: { unit: EmulatedUnit; terminal: EmulatedTerminal }, on: boolean) => void) =>
  ({ kind }: { kind: FaultKind }, context: FaultContext): Switch[] =>
    emulatedParts(context).map((part) => context.shared(`${kind} ${part.name}`, (on) => set(part, on)));

const inTrackers =
  (part: "angle sensor" | "steering mirror", set: (world: World, terminal: EmulatedTerminal, on: boolean) => void) =>
  ({ kind, target }: { kind: FaultKind; target: string }, context: FaultContext): Switch[] => {
    const world = context.emulation?.world;
    const fitted = emulatedParts(context).filter(({ terminal: { transceiver } }) =>
      part === "angle sensor" ? transceiver.sensorViewUrad : transceiver.mirrorRangeUrad,
    );
    if (!world || fitted.length === 0) throw new InputError(`${target} has no ${part}. See emulation.tracker.`);
    return fitted.map(({ name, terminal }) => context.shared(`${kind} ${name}`, (on) => set(world, terminal, on)));
  };

function inRouter({ target }: { target: string }, { traffic, shared }: FaultContext): Switch[] {
  if (!traffic) throw new InputError(`${target} is emulated only in a run that carries traffic.`);
  return [shared(`reboot ${target}`, (on) => traffic.setPowered(target, !on))];
}

function onPath({ target }: { target: string }, { network, emulation, shared }: FaultContext): Switch[] {
  const path = pathNamed(network, target);
  return [shared(`path ${path.index}`, (on) => emulation?.world.setObstructed(path, on))];
}

const drawFraction = (low: number, high: number) => (dice: Dice) => ({
  ...dice.aim(WIDE),
  fraction: dice.logUniform(low, high),
});
const drawOne = (dice: Dice): ReturnType<Dice["aim"]> => dice.aim();
const drawTarget = (dice: Dice): { target: string } => ({ target: dice.aim().target });
const drawSeconds = (dice: Dice): { seconds: number } => ({ seconds: dice.logUniform(0.5, 20) });

export const EFFECTS: { readonly [Kind in FaultKind]: Effect<Kind> } = {
  loss: { switches: onFrames, cutsOff: true, draw: drawFraction(0.02, 0.6) },
  corruption: { switches: onFrames, cutsOff: true, draw: drawFraction(0.02, 0.6) },
  duplication: { switches: onFrames, cutsOff: true, draw: drawFraction(0.2, 1) },
  delay: {
    switches: onFrames,
    cutsOff: true,
    draw: (dice) => ({ ...dice.aim(WIDE), delayMs: dice.logUniform(20, 3000) }),
  },
  "split-frames": { switches: onFrames, cutsOff: true, draw: drawFraction(0.2, 1) },
  "half-frames": { switches: onFrames, cutsOff: true, draw: drawFraction(0.02, 0.6) },
  "boot-noise": {
    switches: (_, { units, wire }) =>
      units.map(
        ({ name }) =>
          () =>
            wire.makeNoise(name),
      ),
    cutsOff: true,
    momentary: true,
    draw: (dice) => ({ target: dice.aim(WIDE).target }),
  },
  unplug: { switches: onFrames, cutsOff: true, draw: (dice) => dice.aim(NARROW) },
  swap: {
    switches(_, { units, wire }) {
      const taken = units.find(({ name }) => wire.isSwapped(name));
      if (taken) throw new InputError(`The cable of ${taken.name} is swapped already. Heal that first.`);
      return [(on) => wire.setSwapped(units[0].name, units[1].name, on)];
    },
    cutsOff: true,
    draw(dice) {
      const aim = dice.aim();
      return { ...aim, with: dice.otherThan(aim.target) };
    },
  },
  "broker-restart": {
    switches: ({ kind }, { wire, shared }) => [shared(kind, (on) => wire.setDown(on))],
    cutsOff: true,
    draw: drawSeconds,
  },
  reboot: {
    switches: (fault, context) =>
      (isRouterName(fault.target) ? inRouter : inUnits(({ unit }, on) => unit.setPowered(!on)))(fault, context),
    cutsOff: true,
    draw: (dice) => ({ ...dice.aim(NARROW), seconds: dice.logUniform(0.2, 10) }),
  },
  hang: { switches: inUnits(({ unit }, on) => unit.setHung(on)), cutsOff: true, draw: (dice) => dice.aim(NARROW) },
  stall: { switches: inUnits(({ terminal }, on) => terminal.gimbal.setStalled(on)), cutsOff: false, draw: drawOne },
  knock: {
    switches: ({ mrad }, context) =>
      emulatedParts(context).map(({ name, terminal }) => () => {
        const shortMrad = context.emulation?.world.knock(terminal, mrad);
        if (shortMrad === undefined) return;
        const message = `The knock moved ${terminal.spec.name} by only ${shortMrad.toFixed(1)} mrad: emulation.knock.totalMrad allows no more.`;
        context.emit("notice", "warning", name, message, { mrad: shortMrad });
      }),
    cutsOff: false,
    momentary: true,
    draw: drawTarget,
  },
  "lost-home": {
    switches: (fault, context) =>
      inUnits(({ unit, terminal: { gimbal } }, on) =>
        unit.reboot(() => (on ? gimbal.loseHome(!fault.silent) : gimbal.restoreHome())),
      )(fault, context),
    cutsOff: false,
    draw: drawOne,
  },
  glint: {
    switches: inTrackers("angle sensor", (world, terminal, on) => world.setGlint(terminal, on)),
    cutsOff: false,
    draw: drawOne,
  },
  "stuck-mirror": {
    switches: inTrackers("steering mirror", (world, terminal, on) => world.setMirrorStuck(terminal, on)),
    cutsOff: false,
    draw: drawOne,
  },
  "dead-laser": {
    switches: inUnits(({ terminal }, on) => terminal.transceiver.setLaserDead(on)),
    cutsOff: false,
    draw: drawOne,
  },
  "stuck-reading": {
    switches: inUnits(({ terminal }, on) => terminal.transceiver.setReadingStuck(on)),
    cutsOff: false,
    draw: drawOne,
  },
  "wild-reading": {
    switches: inUnits(({ terminal }, on) => terminal.transceiver.setReadingWild(on)),
    cutsOff: false,
    draw: drawOne,
  },
  bird: { switches: onPath, cutsOff: false, draw: drawTarget },
  crane: { switches: onPath, cutsOff: false, draw: drawTarget },
  "kill-controller": {
    switches: ({ kind }, { setControllerKilled, shared }) => [shared(kind, setControllerKilled)],
    cutsOff: true,
    draw: drawSeconds,
  },
};

export function switchesFor<Kind extends FaultKind>(kind: Kind, fault: FaultOf<Kind>, context: FaultContext): Switch[] {
  return EFFECTS[kind].switches(fault, context);
}
