/** Every fault that can be thrown at a testbed, and what each can be aimed at. */

import { z } from "zod";
import { InputError } from "../../core/base/errors.js";
import { didYouMean, quote } from "../../core/base/spelling.js";
import type { Network } from "../../core/testbed/network.js";
import { pathNamed } from "../../core/testbed/path-names.js";
import { routersOf, type UnitSpec, unitsOf } from "../../core/testbed/unit-names.js";

export const WEEK_SECONDS = 604_800;

export const secondsSchema = z.number().positive().max(WEEK_SECONDS);
const seconds = secondsSchema.optional().describe("How long it lasts. Without this, until it is healed");
const units = z.string().describe("A unit (n4/gimbal-1), a terminal (n4/1), a node (n4), or all");
const unit = z.string().describe("A unit, such as n4/gimbal-1");
const path = z.string().describe("A path, such as bb-n4");
const fraction = (defaultValue: number): z.ZodDefault<z.ZodNumber> =>
  z.number().min(0).max(1).default(defaultValue).describe("The part of the frames that it hits");

export const faultSchema = z.discriminatedUnion("kind", [
  z.strictObject({ kind: z.literal("loss"), target: units, seconds, fraction: fraction(0.1) }),
  z.strictObject({ kind: z.literal("corruption"), target: units, seconds, fraction: fraction(0.1) }),
  z.strictObject({ kind: z.literal("duplication"), target: units, seconds, fraction: fraction(0.5) }),
  z.strictObject({
    kind: z.literal("delay"),
    target: units,
    seconds,
    delayMs: z.number().positive().max(60_000).default(300),
  }),
  z.strictObject({ kind: z.literal("split-frames"), target: units, seconds, fraction: fraction(1) }),
  z.strictObject({ kind: z.literal("half-frames"), target: units, seconds, fraction: fraction(0.1) }),
  z.strictObject({ kind: z.literal("boot-noise"), target: units }),
  z.strictObject({ kind: z.literal("unplug"), target: units, seconds }),
  z.strictObject({ kind: z.literal("swap"), target: unit, with: unit, seconds }),
  z.strictObject({ kind: z.literal("broker-restart"), seconds: secondsSchema.default(3) }),
  z.strictObject({ kind: z.literal("reboot"), target: units, seconds: secondsSchema.default(1) }),
  z.strictObject({ kind: z.literal("hang"), target: units, seconds }),
  z.strictObject({ kind: z.literal("stall"), target: units, seconds }),
  z.strictObject({
    kind: z.literal("knock"),
    target: units,
    mrad: z.number().positive().max(1000).optional().describe("How far. Without this, by chance"),
  }),
  z.strictObject({
    kind: z.literal("lost-home"),
    target: units,
    seconds,
    silent: z.boolean().default(false).describe("The gimbal does not say that it has lost its home"),
  }),
  z.strictObject({ kind: z.literal("glint"), target: units, seconds }),
  z.strictObject({ kind: z.literal("stuck-mirror"), target: units, seconds }),
  z.strictObject({ kind: z.literal("dead-laser"), target: units, seconds }),
  z.strictObject({ kind: z.literal("stuck-reading"), target: units, seconds }),
  z.strictObject({ kind: z.literal("wild-reading"), target: units, seconds }),
  z.strictObject({ kind: z.literal("bird"), target: path, seconds: secondsSchema.default(1) }),
  z.strictObject({ kind: z.literal("crane"), target: path, seconds: secondsSchema.default(3600) }),
  z.strictObject({ kind: z.literal("kill-controller"), seconds: secondsSchema.default(5) }),
]);

export type Fault = z.output<typeof faultSchema>;
/** A fault as it may be written, with defaults left out. */
export type FaultInput = z.input<typeof faultSchema>;
export type FaultKind = Fault["kind"];
export type FaultOf<Kind extends FaultKind> = Extract<Fault, { kind: Kind }>;

interface FaultFacts {
  readonly place: "wire" | "unit" | "air" | "controller";
  readonly aim: "unit" | "gimbal" | "transceiver" | "path" | "nothing";
  readonly about: string;
}

export const FAULTS: Readonly<Record<FaultKind, FaultFacts>> = {
  loss: { place: "wire", aim: "unit", about: "frames are lost" },
  corruption: { place: "wire", aim: "unit", about: "frames have a bit flipped" },
  duplication: { place: "wire", aim: "unit", about: "frames arrive twice" },
  delay: { place: "wire", aim: "unit", about: "frames arrive late" },
  "split-frames": { place: "wire", aim: "unit", about: "frames arrive in pieces" },
  "half-frames": { place: "wire", aim: "unit", about: "frames break off halfway" },
  "boot-noise": { place: "wire", aim: "unit", about: "a burst of garbage is on the line" },
  unplug: { place: "wire", aim: "unit", about: "the cable is out" },
  swap: { place: "wire", aim: "unit", about: "two cables are swapped" },
  "broker-restart": { place: "wire", aim: "nothing", about: "every connection drops at once" },
  reboot: { place: "unit", aim: "unit", about: "the unit reboots" },
  hang: { place: "unit", aim: "unit", about: "the unit hangs, all but its watchdog" },
  stall: { place: "unit", aim: "gimbal", about: "the gimbal cannot move" },
  knock: { place: "unit", aim: "gimbal", about: "the mount is knocked for good" },
  "lost-home": { place: "unit", aim: "gimbal", about: "the gimbal reboots, and counts from where it stands" },
  glint: { place: "unit", aim: "transceiver", about: "the angle sensor sees a glint in place of the peer" },
  "stuck-mirror": { place: "unit", aim: "transceiver", about: "the steering mirror sticks" },
  "dead-laser": { place: "unit", aim: "transceiver", about: "the laser gives no light" },
  "stuck-reading": { place: "unit", aim: "transceiver", about: "the power reading is stuck" },
  "wild-reading": { place: "unit", aim: "transceiver", about: "the power reading is wild" },
  bird: { place: "air", aim: "path", about: "a bird is in the way" },
  crane: { place: "air", aim: "path", about: "a crane is in the way" },
  "kill-controller": { place: "controller", aim: "nothing", about: "the controller is killed, then started again" },
};

/** The single units or paths that a kind of fault can be aimed at. */
export function targetsFor(network: Network, kind: FaultKind): string[] {
  const { aim } = FAULTS[kind];
  if (aim === "path") return network.paths.filter((each) => !each.blocked).map((each) => each.name);
  return unitsOf(network.testbed)
    .filter((each) => aim === "unit" || aim === each.kind)
    .map((each) => each.name);
}

/** The units that a name stands for: a unit, a terminal, a node or `all`. */
export function unitsNamed(network: Network, name: string, aim: FaultFacts["aim"] = "unit"): UnitSpec[] {
  const all = unitsOf(network.testbed);
  const namesOf = (each: UnitSpec): string[] => [each.name, each.terminal.name, network.sites[each.terminal.site].id];
  const named = all.filter((each) => name === "all" || namesOf(each).includes(name));
  if (named.length === 0) {
    const hint = didYouMean(name, all.flatMap(namesOf)) ?? `Give a name like ${namesOf(all[0]).join(", ")}, or all.`;
    throw new InputError(`There is no unit, terminal or node ${quote(name)}. ${hint}`);
  }
  const fitting = named.filter((each) => aim === "unit" || aim === each.kind);
  if (fitting.length === 0) throw new InputError(`This fault needs a ${aim}, and ${name} is a ${named[0].kind}.`);
  return fitting;
}

/** The units that a fault touches. Throws `InputError` if it is aimed at something that the network lacks. */
export function unitsHitBy(network: Network, fault: Fault): UnitSpec[] {
  const facts = FAULTS[fault.kind];
  if (!("target" in fault)) return unitsOf(network.testbed);
  if (facts.aim === "path") {
    pathNamed(network, fault.target);
    return [];
  }
  if (routersOf(network.testbed, true).some(({ name }) => name === fault.target)) {
    if (fault.kind === "reboot") return [];
    throw new InputError(`The only fault of a router is "reboot".`);
  }
  if (fault.kind !== "swap") return unitsNamed(network, fault.target, facts.aim);
  const pair = [fault.target, fault.with].flatMap((name) => unitsNamed(network, name, facts.aim));
  if (pair.length !== 2 || pair[0].name === pair[1].name) {
    throw new InputError(
      `A swap needs two different units, such as ${targetsFor(network, "swap").slice(0, 2).join(" and ")}.`,
    );
  }
  return pair;
}
