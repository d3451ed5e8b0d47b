/** What an operator can ask of the controller. Terminals go by names such as `n4/1`. */
import { z } from "zod";
import { SCHEMES } from "../core/solver/problem.js";

const terminal = z.string();

export const operatorCommandSchema = z.discriminatedUnion("do", [
  z.strictObject({
    do: z.literal("stop"),
    token: z.int().positive().optional().describe("The token under which the same stop is sent straight to the units"),
  }),
  z.strictObject({ do: z.literal("resume") }),
  z.strictObject({ do: z.literal("scheme"), scheme: z.enum(SCHEMES) }),
  z.strictObject({ do: z.literal("manual") }),
  z.strictObject({ do: z.literal("automatic") }),
  z.strictObject({ do: z.literal("home"), terminal }),
  // The rest need manual mode.
  z.strictObject({ do: z.literal("point"), terminal, at: z.string() }),
  z.strictObject({ do: z.literal("jog"), terminal, azimuthUrad: z.number(), elevationUrad: z.number() }),
  z.strictObject({ do: z.literal("rate"), terminal, rateGbps: z.number().positive() }),
  z.strictObject({ do: z.literal("beam"), terminal, on: z.boolean() }),
]);

export type OperatorCommand = z.output<typeof operatorCommandSchema>;

/** The message says what was done, or why not. */
export interface Outcome {
  ok: boolean;
  message: string;
}
