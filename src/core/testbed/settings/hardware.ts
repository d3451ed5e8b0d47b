/** The testbed file's `hardware` section: one line for each unit that is not emulated. */
import { z } from "zod";
import {
  type DriverDescriptions,
  type DriverSource,
  type DriverSourceInput,
  onlyOneOf,
  serialShape,
} from "./drivers.js";

const firmwareSchema = z.strictObject({
  via: z.literal("firmware"),
  target: z.enum(["host", "qemu"]).default("host").describe("A program of this machine, or a Cortex-M3 under QEMU"),
  program: z.string().min(1).optional().describe("Your own build. Without this, the reference firmware is built"),
});

/** The units that speak the protocol themselves. */
const driverlessSchemas = [
  z.strictObject({ via: z.literal("serial"), ...serialShape }).refine(...onlyOneOf("path", "usbSerial")),
  z.strictObject({ via: z.literal("mqtt") }),
  firmwareSchema,
] as const;

export type FirmwareSource = z.output<typeof firmwareSchema>;
export type UnitSource = z.output<(typeof driverlessSchemas)[number]> | DriverSource;
type UnitSourceInput = z.input<(typeof driverlessSchemas)[number]> | DriverSourceInput;

/** By unit name, such as `n4/gimbal-1`. */
export function hardwareSchemaWith(
  drivers: DriverDescriptions,
): z.ZodDefault<z.ZodRecord<z.ZodString, z.ZodType<UnitSource, UnitSourceInput>>> {
  const [first, ...rest] = [...Object.values(drivers).map(({ settings }) => settings), ...driverlessSchemas];
  const source: z.ZodType = z.discriminatedUnion("via", [first, ...rest]);
  return z
    .record(z.string(), source as z.ZodType<UnitSource, UnitSourceInput>)
    .default({})
    .describe("The units that are not emulated, by name (n4/gimbal-1)");
}

export function isDriver(source: UnitSource | undefined): source is DriverSource {
  return source !== undefined && driverlessSchemas.every(({ shape }) => shape.via.value !== source.via);
}

/** The one line rate of a transceiver, if the testbed file says that it has only one. */
export function fixedRateOf(source: UnitSource | undefined): string | undefined {
  return source && "rateGbps" in source ? source.rateGbps : undefined;
}
