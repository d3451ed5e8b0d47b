/** The testbed file's `hardware` section: one line for each unit that is not emulated. */
import { z } from "zod";
import { driverSchemas } from "./driver-settings.js";

const unitSourceSchema = z.discriminatedUnion("via", [
  ...driverSchemas,
  z
    .strictObject({
      via: z.literal("serial"),
      path: z.string().min(1).optional().describe("Serial port"),
      usbSerial: z
        .string()
        .min(1)
        .optional()
        .describe("USB serial number, which finds the port wherever it is plugged in"),
      baud: z.int().positive().max(100_000_000).default(115_200).describe("Bits a second"),
    })
    .refine(
      ({ path, usbSerial }) => (path === undefined) !== (usbSerial === undefined),
      "needs either a path or a usbSerial",
    ),
  z.strictObject({ via: z.literal("mqtt") }),
]);

/** By unit name, such as `n4/gimbal-1`. */
export const hardwareSchema = z.record(z.string(), unitSourceSchema);

export type UnitSource = z.output<typeof unitSourceSchema>;
