/** The settings of a testbed file, one by one. `testbedSchema` adds the checks that span several. */
import { z } from "zod";
import { controlSchema } from "./settings/control.js";
import { emulationSchema } from "./settings/emulation.js";
import { hardwareSchemaWith } from "./settings/hardware.js";
import { rateSchema } from "./settings/rate.js";
import { terminalsSchema } from "./settings/terminals.js";

const MAX_NODES = 200;
const MAX_RATES = 32;

const idSchema = z
  .string()
  .regex(/^[A-Za-z0-9][\w.-]{0,23}$/, "must be 1 to 24 letters, digits, dots, dashes or underscores");
const metresSchema = z.number().min(-1e7).max(1e7);
const optics = {
  txPowerDbm: z.number().min(-100).max(50).describe("Of each transmitter"),
  backgroundDbm: z.number().min(-150).max(0).describe("The light that a receiver sees with no signal"),
  divergenceMrad: z.number().positive().max(1000).describe("The full angle of the beam"),
  txApertureMm: z.number().positive().describe("The diameter of the beam as it leaves"),
  rxApertureMm: z.number().positive().describe("The diameter of the receiver's lens"),
  ratesGbps: z.array(rateSchema).min(1).max(MAX_RATES),
  sensitivityDbm: z
    .record(z.string(), z.number().min(-100).max(30))
    .describe("By rate: the measured power that gives maxBer. Takes the place of the photon-counting model"),
};
const siteShape = {
  id: idSchema.describe("1 to 24 letters, digits, dots, dashes or underscores"),
  x: metresSchema.optional().describe("Metres east"),
  y: metresSchema.optional().describe("Metres north"),
  lat: z.number().min(-90).max(90).optional().describe("Degrees north (WGS 84), in place of x and y"),
  lon: z.number().min(-180).max(180).optional().describe("Degrees east"),
  z: metresSchema.default(0).describe("Metres up"),
  link: z
    .strictObject({
      ...optics,
      ratesGbps: optics.ratesGbps.describe("Those of the ladder that its transceivers run at"),
    })
    .partial()
    .optional()
    .describe("What differs here from the file's own link"),
};
const transceiversSchema = z.int().min(1).max(MAX_NODES);

const linkSchema = z.strictObject({
  wavelengthNm: z.number().min(100).max(20_000).default(1550).describe("Of the light"),
  txPowerDbm: optics.txPowerDbm.default(-15),
  backgroundDbm: optics.backgroundDbm.default(-52),
  divergenceMrad: optics.divergenceMrad.default(1),
  txApertureMm: optics.txApertureMm.default(40),
  rxApertureMm: optics.rxApertureMm.default(200),
  ratesGbps: optics.ratesGbps
    .default(["1/4", "1/3", "1/2", "2/3", "3/4", "1"])
    .describe("The rate ladder, as fractions or numbers"),
  maxBer: z.number().positive().max(0.1).default(1e-4).describe("The most that a node may get, summed over its route"),
  sensitivityDbm: optics.sensitivityDbm.optional(),
  rainModel: z
    .union([
      z.enum(["japan", "france"]),
      z.strictObject({
        k: z.number().min(0.01).max(100).describe("The loss at 1 mm/h, in dB/km"),
        alpha: z.number().min(0.1).max(2).describe("The exponent of the rain rate"),
      }),
    ])
    .default("japan")
    .describe("Rain of D mm/h takes k·D^alpha dB/km: a published fit, or one's own"),
});

export const shapeSchema = z.strictObject({
  version: z.literal(1).describe("Of the file's format"),
  link: linkSchema.prefault({}).describe("The optics of every site that has none of its own"),
  backbone: z
    .strictObject({
      ...siteShape,
      transceivers: transceiversSchema.optional().describe("Without this, one for each node"),
    })
    .describe("The site that every node must reach"),
  nodes: z
    .array(z.strictObject({ ...siteShape, transceivers: transceiversSchema.default(1).describe("A relay needs two") }))
    .min(1)
    .max(MAX_NODES)
    .describe("The sites that are served"),
  paths: z
    .array(
      z.strictObject({
        between: z.tuple([idSchema, idSchema]).describe("The ids of its two ends"),
        blocked: z.boolean().default(false).describe("There is no line of sight"),
        extraLossDb: z.number().min(0).default(0).describe("In any weather, such as through a window"),
      }),
    )
    .default([])
    .describe("Only the paths that are not plain open air"),
  terminals: terminalsSchema.default({}).describe("Where terminals may point, by terminal (n4/1) or by node"),
  hardware: hardwareSchemaWith({}),
  control: controlSchema.prefault({}).describe("What the controller may assume of its hardware"),
  emulation: emulationSchema.prefault({}).describe("How the emulated world behaves"),
});

type Shape = z.output<typeof shapeSchema>;
export type LinkSettings = Shape["link"];
/** However its place was written, a parsed site has metres. */
export type OnMap<Written> = Omit<Written, "x" | "y" | "lat" | "lon"> & { x: number; y: number };
export type Site = OnMap<Shape["nodes"][number]>;
export type Testbed = Omit<Shape, "backbone" | "nodes"> & { backbone: Site; nodes: Site[] };
/** A testbed as it may be written, with defaults left out. */
export type TestbedInput = z.input<typeof shapeSchema>;

export type Complain = (path: PropertyKey[], message: string) => void;
