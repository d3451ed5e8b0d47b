/** A running testbed as an operator has it: a feed to read, and commands to send. */
import { z } from "zod";
import { type Outcome, operatorCommandSchema } from "../controller/operator.js";
import { faultSchema } from "./faults.js";
import type { Feed } from "./feed.js";

export const consoleCommandSchema = z.discriminatedUnion("do", [
  ...operatorCommandSchema.options,
  // The rest need an emulated world.
  z.strictObject({
    do: z.literal("rain"),
    mmPerHour: z.number().min(0).max(3000).nullable().describe("Null gives the sky back to the rain record"),
    overSeconds: z.number().min(0).max(604_800).optional().describe("Change steadily over this time, not at once"),
  }),
  z.strictObject({
    do: z.literal("fog"),
    visibilityKm: z.number().min(0.001).max(1000).nullable().describe("Null lifts the fog"),
  }),
  z.strictObject({ do: z.literal("fault"), fault: faultSchema }),
  z.strictObject({ do: z.literal("heal") }),
]);

/** As it may be written, with a fault's defaults left out. */
export type ConsoleCommand = z.input<typeof consoleCommandSchema>;

export interface Console extends Feed {
  send(command: ConsoleCommand): Promise<Outcome>;
}
