/** The testbed file's `terminals` section: where terminals may point, in the angles of their own gimbals. */
import { z } from "zod";

function degreesSchema(largest: number): z.ZodType<[number, number], [number, number]> {
  const angle = z.number().min(-largest).max(largest);
  return z
    .tuple([angle, angle])
    .refine(([low, high]) => low < high, "must run from the lower angle to the higher. Across north, write [-10, 10]");
}

const sectorShape = {
  azimuthDeg: degreesSchema(720).optional().describe("From and to, in the gimbal's own angles"),
  elevationDeg: degreesSchema(180).optional().describe("From and to, upward"),
};

const terminalSchema = z.strictObject({
  travel: z.strictObject(sectorShape).optional().describe("The gimbal is never sent outside these angles"),
  keepOut: z
    .array(z.strictObject({ name: z.string().min(1).max(60).describe("What messages call the zone"), ...sectorShape }))
    .default([])
    .describe("The beam is never lit within these angles. An axis that is left out counts whole"),
  onBench: z
    .boolean()
    .optional()
    .describe(
      "Its real optics stay dark until each bearing is taught. Without this, true if it has a real gimbal and an attenuator",
    ),
  facing: z.string().optional().describe("The one terminal, such as bb/1, at which this one is aimed for good"),
});

/** By terminal name (`n4/1`), or by node id for all of a node's terminals. Where both are given, both hold. */
export const terminalsSchema = z.record(z.string(), terminalSchema);

export type TerminalSettings = z.output<typeof terminalSchema>;
