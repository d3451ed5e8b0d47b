/** The testbed file's `hardware` section: one line for each unit that is not emulated. */
import { z } from "zod";
import { driverSchemas, onlyOneOf, serialShape } from "./drivers.js";

const firmwareSchema = z.strictObject({
  via: z.literal("firmware"),
  target: z.enum(["host", "qemu"]).default("host").describe("A program of this machine, or a Cortex-M3 under QEMU"),
  program: z.string().min(1).optional().describe("Your own build. Without this, the reference firmware is built"),
});

const unitSourceSchema = z.discriminatedUnion("via", [
  ...driverSchemas,
  z.strictObject({ via: z.literal("serial"), ...serialShape }).refine(...onlyOneOf("path", "usbSerial")),
  z.strictObject({ via: z.literal("mqtt") }),
  firmwareSchema,
]);

/** By unit name, such as `n4/gimbal-1`. */
export const hardwareSchema = z.record(z.string(), unitSourceSchema);

export type FirmwareSource = z.output<typeof firmwareSchema>;
export type UnitSource = z.output<typeof unitSourceSchema>;
