/** The commands that a harness adds to an operator's: those that change the weather, and faults. */
import { z } from "zod";
import type { Emit } from "../controller/events.js";
import { type Outcome, operatorCommandSchema } from "../controller/operator.js";
import type { Emulation } from "./emulation.js";
import { type Fault, faultSchema, WEEK_SECONDS } from "./faults/kinds.js";

export const mmPerHourSchema = z.number().min(0).max(3000);
export const visibilityKmSchema = z.number().min(0.001).max(1000);

const worldCommandSchema = z.discriminatedUnion("do", [
  z.strictObject({
    do: z.literal("rain"),
    mmPerHour: mmPerHourSchema.nullable().describe("Null gives the sky back to the rain record"),
    overSeconds: z.number().min(0).max(WEEK_SECONDS).optional().describe("Change steadily over this time, not at once"),
  }),
  z.strictObject({
    do: z.literal("fog"),
    visibilityKm: visibilityKmSchema.nullable().describe("Null lifts the fog"),
  }),
  z.strictObject({ do: z.literal("fault"), fault: faultSchema }),
  z.strictObject({ do: z.literal("heal") }),
]);

export const consoleCommandSchema = z.discriminatedUnion("do", [
  ...operatorCommandSchema.options,
  ...worldCommandSchema.options,
]);

/** As it may be written, with a fault's defaults left out. */
export type ConsoleCommand = z.input<typeof consoleCommandSchema>;
export type CheckedCommand = z.output<typeof consoleCommandSchema>;
type WorldCommand = z.output<typeof worldCommandSchema>;

/** What those commands act on. */
export interface Harness {
  readonly emulation: Emulation | undefined;
  readonly faults: { inject(fault: Fault): string; heal(): number };
  readonly emit: Emit;
}

type CommandOf = { [Command in WorldCommand as Command["do"]]: Command };

function announced({ emit }: Harness, message: string): string {
  emit("operator", "info", "", message);
  return message;
}

/** Each says what it did. */
const WORLD_COMMANDS: { [Name in keyof CommandOf]: (command: CommandOf[Name], harness: Harness) => string } = {
  rain({ mmPerHour, overSeconds }, harness) {
    harness.emulation?.world.setRain(mmPerHour, overSeconds);
    const over = overSeconds ? ` over ${overSeconds} s` : "";
    const words =
      mmPerHour === null ? "The rain follows the record again." : `Rain is set to ${mmPerHour} mm/h${over}.`;
    return announced(harness, words);
  },
  fog({ visibilityKm }, harness) {
    harness.emulation?.world.setFog(visibilityKm);
    return announced(
      harness,
      visibilityKm === null ? "The fog has lifted." : `Fog limits sight to ${visibilityKm} km.`,
    );
  },
  fault: ({ fault }, { faults }) => faults.inject(fault),
  heal(_, { faults }) {
    const healed = faults.heal();
    return `Healed ${healed} ${healed === 1 ? "fault" : "faults"}.`;
  },
};

export function isWorldCommand(command: CheckedCommand): command is WorldCommand {
  return Object.hasOwn(WORLD_COMMANDS, command.do);
}

export function performInWorld<Name extends keyof CommandOf>(
  command: CommandOf[Name] & { do: Name },
  harness: Harness,
): Outcome {
  return { ok: true, message: WORLD_COMMANDS[command.do](command, harness) };
}
