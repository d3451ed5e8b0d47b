/** The testbed file's `hardware` section: one line for each unit that is not emulated. */
import { z } from "zod";
import { driverSchemas, onlyOneOf, serialShape } from "./driver-settings.js";

const unitSourceSchema = z.discriminatedUnion("via", [
  ...driverSchemas,
  z.strictObject({ via: z.literal("serial"), ...serialShape }).refine(...onlyOneOf("path", "usbSerial")),
  z.strictObject({ via: z.literal("mqtt") }),
]);

/** By unit name, such as `n4/gimbal-1`. */
export const hardwareSchema = z.record(z.string(), unitSourceSchema);

export type UnitSource = z.output<typeof unitSourceSchema>;
