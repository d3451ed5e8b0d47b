/** The lines of the `hardware` section that put a driver before another maker's device. */
import { z } from "zod";
import { listOf } from "../../base/spelling.js";
import type { UnitKind } from "../unit-kinds.js";
import { rateSchema } from "./rate.js";

const I2C_DEVICES = "/sys/bus/i2c/devices";

/** A serial port. `onlyOneOf` must see to it that it has one name. */
export const serialShape = {
  path: z.string().min(1).optional().describe("Such as /dev/ttyUSB0"),
  usbSerial: z.string().min(1).optional().describe("In place of a path: the USB serial number that `fso scan` lists"),
  baud: z.int().positive().max(100_000_000).default(115_200).describe("Bits a second"),
};

/** The arguments of a `refine`. */
export function onlyOneOf(...keys: string[]): [(source: Record<string, unknown>) => boolean, string] {
  const holds = (source: Record<string, unknown>): boolean =>
    keys.filter((key) => source[key] !== undefined).length === 1;
  return [holds, `needs exactly one of ${listOf(keys, "and")}`];
}

export const portName = ({ path, usbSerial }: { path?: string; usbSerial?: string }): string =>
  path ?? `usb:${usbSerial}`;

const hostSchema = z.string().min(1);
const portSchema = z.int().min(1).max(65_535);
const uradPerStepSchema = z
  .number()
  .min(-1e5)
  .max(1e5)
  .refine((urad) => urad !== 0, "must not be 0")
  .describe("Negative if the count rises to the left, or downward");

const zeroSchema = z
  .strictObject({
    azimuthDeg: z.number().min(-360).max(360).default(0),
    elevationDeg: z.number().min(-360).max(360).default(0),
  })
  .prefault({})
  .describe("Where the terminal points when the device's own position is 0, 0");

const zaberAxisSchema = z.strictObject({
  device: z.int().min(1).max(99).default(1),
  axis: z.int().min(1).max(9).default(1),
  uradPerStep: uradPerStepSchema,
});

export const driverSchemas = [
  z
    .strictObject({
      via: z.literal("zaber"),
      ...serialShape,
      host: hostSchema.optional(),
      port: portSchema.default(55_550),
      azimuth: zaberAxisSchema,
      elevation: zaberAxisSchema,
      zero: zeroSchema,
    })
    .refine(...onlyOneOf("path", "usbSerial", "host"))
    .refine(
      ({ azimuth, elevation }) => azimuth.device !== elevation.device || azimuth.axis !== elevation.axis,
      "names one axis for both azimuth and elevation. Give each its own device or axis",
    ),
  z
    .strictObject({
      via: z.literal("koruza"),
      ...serialShape,
      // 4096 steps to a turn of 0.8 mm, on a lever of 115.8 mm.
      azimuthUradPerStep: uradPerStepSchema.default(1.6866),
      elevationUradPerStep: uradPerStepSchema.default(1.6866),
      zero: zeroSchema,
    })
    .refine(...onlyOneOf("path", "usbSerial")),
  z.strictObject({
    via: z.literal("rotctld"),
    host: hostSchema.default("127.0.0.1"),
    port: portSchema.default(4533),
    speedDegPerS: z.number().min(0.01).max(1000).default(6).describe("How fast the rotator turns"),
    stepDeg: z.number().min(0.01).max(10).default(0.01).describe("The smallest move that the rotator makes"),
    zero: zeroSchema,
  }),
  z.strictObject({
    via: z.literal("sfp"),
    bus: z.int().min(0).describe("The number of the I²C bus"),
    rateGbps: rateSchema.describe("The module's line rate, which must be one of link.ratesGbps"),
    lagMs: z.int().min(0).max(5000).default(200).describe("How long the module takes to refresh its power reading"),
    devices: z.string().min(1).default(I2C_DEVICES).describe("Where Linux lists its I²C devices"),
  }),
  z.strictObject({
    via: z.literal("scpi"),
    host: hostSchema,
    port: portSchema.default(5025),
    channel: z.int().min(1).max(99).default(1),
    maxLossDb: z.number().positive().max(200).default(45),
  }),
] as const;

export type DriverSource = z.output<(typeof driverSchemas)[number]>;
export type DriverSettings<Via extends DriverSource["via"]> = Extract<DriverSource, { via: Via }>;

export const DRIVER_KINDS: Readonly<Record<DriverSource["via"], UnitKind>> = {
  zaber: "gimbal",
  koruza: "gimbal",
  rotctld: "gimbal",
  sfp: "transceiver",
  scpi: "attenuator",
};

export function isDriver(source: { via: string } | undefined): source is DriverSource {
  return source !== undefined && Object.hasOwn(DRIVER_KINDS, source.via);
}

/** Where a device is. No two units can have the same address. */
export function deviceAddress(source: DriverSource): string {
  switch (source.via) {
    case "sfp":
      return `sfp:${source.devices === I2C_DEVICES ? "" : `${source.devices}/`}i2c-${source.bus}`;
    case "koruza":
      return `koruza:${portName(source)}`;
    case "zaber":
      if (source.host === undefined) return `zaber:${portName(source)}`;
      return `zaber:${source.host}:${source.port}/${source.azimuth.device}.${source.azimuth.axis}`;
    case "rotctld":
      return `rotctld:${source.host}:${source.port}`;
    case "scpi":
      return `scpi:${source.host}:${source.port}/${source.channel}`;
  }
}
