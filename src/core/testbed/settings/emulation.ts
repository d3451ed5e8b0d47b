/** The testbed file's `emulation` section. The defaults are assumptions typical of lab parts, not measurements. */
import { z } from "zod";

const upTo = (max: number, defaultValue: number, about: string): z.ZodDefault<z.ZodNumber> =>
  z.number().min(0).max(max).default(defaultValue).describe(about);
const within = (min: number, max: number, defaultValue: number, about: string): z.ZodDefault<z.ZodNumber> =>
  z.number().min(min).max(max).default(defaultValue).describe(about);

const gimbalSchema = z.strictObject({
  speedDegPerS: within(0.01, 10_000, 30, "Top speed of each axis"),
  accelerationDegPerS2: within(0.01, 1e6, 60, "Of each axis, speeding up and braking"),
  azimuthLimitDeg: upTo(720, 185, "Travel either side of north"),
  elevationLimitDeg: upTo(90, 30, "Travel either side of the horizon"),
  largeMoveDeg: upTo(1440, 1, "A longer move passes no light until it has settled"),
  largeMoveSettleMs: upTo(60_000, 500, "What a large move takes beyond its travel"),
  smallMoveSettleMs: upTo(60_000, 20, "What a small move takes beyond its travel"),
  stepUrad: within(1, 100_000, 10, "The smallest move"),
  backlashUrad: upTo(100_000, 30, "Play between the encoder and the optics"),
  homes: z.boolean().default(true).describe("If false, a reboot leaves it counting from zero wherever it stands"),
});

const mountSchema = z.strictObject({
  errorMrad: upTo(1000, 2, "Each axis is off by up to this, either way"),
  driftUradPerRootHour: upTo(100_000, 100, "Random walk of each axis"),
  tiltMrad: upTo(1000, 0, "Each base is out of level by up to this, so the error depends on the bearing"),
  thermalUrad: upTo(100_000, 0, "Each axis swings by up to this, as a sine of 24 hours"),
});

const beamSchema = z.strictObject({
  order: within(1, 32, 2, "Of the pointing loss in the error: 2 is a Gaussian, 8 nearly a flat top"),
  widthError: upTo(0.9, 0, "Each beam's divergence is off by up to this fraction"),
  powerErrorDb: upTo(30, 0, "Each laser's power is off by up to this"),
});

const trackerSchema = z.strictObject({
  viewMrad: z.number().positive().max(1000).optional().describe("Gives an angle sensor, which sees this far off axis"),
  beaconMrad: within(0.001, 1000, 10, "A beacon is seen this far off its sender's axis"),
  noiseUrad: upTo(100_000, 10, "Of the sensor's angle (one sigma)"),
  offsetUrad: upTo(100_000, 0, "The sensor's centre is up to this far from the beam, on each axis"),
  rotationDeg: upTo(180, 0, "The sensor is turned about the beam by up to this"),
  fineMrad: upTo(1000, 0, "Gives a steering mirror, which reaches this far from the gimbal's axis"),
  residualUrad: upTo(100_000, 10, "What the mirror leaves of the error (one sigma)"),
  only: z.array(z.string()).optional().describe("The terminals (n4/1) or nodes that have a tracker. Without this, all"),
});

const transceiverSchema = z.strictObject({
  fieldOfViewMrad: within(0.001, 1000, 5, "A receiver sees nothing further off its axis"),
  channels: z.int().min(1).max(100_000).optional().describe("Without this, one for each terminal, and at least 40"),
  readingNoiseDb: upTo(20, 0.1, "Noise of a power reading (one sigma)"),
  readingErrorDb: upTo(20, 0.5, "Each unit reads too high or too low by up to this"),
  floorDbm: within(-150, 0, -65, "No power is read under this"),
  coupling: z
    .enum(["detector", "fibre"])
    .default("detector")
    .describe("A fibre loses light gradually as its own aim is off, 8.7 dB at the edge of its view"),
  boresightUrad: upTo(100_000, 0, "A receiver's axis is up to this far from its own beam's, on each axis"),
  darkDbm: z.number().min(-150).max(0).optional().describe("Dark current or room light, added to each reading"),
  lagMs: upTo(10_000, 0, "A reading is this old"),
  countsErrors: z.boolean().default(true).describe("If false, it reports no bit or error counts"),
});

const lockSchema = z.strictObject({
  ber: within(1e-30, 0.4, 1e-2, "Lock needs a BER under this"),
  acquireMs: upTo(600_000, 1000, "How long the signal must be good before lock"),
  rateMismatchMs: upTo(60_000, 500, "Lock is lost once the ends have differed in rate for this long"),
  rateChangeMs: upTo(60_000, 100, "Nothing is carried until this long after they agree"),
});

const knockSchema = z
  .strictObject({
    minMrad: upTo(1000, 3, "The lightest knock"),
    maxMrad: upTo(1000, 10, "The hardest knock"),
    totalMrad: upTo(1000, 15, "Knocks never take a mount further off than this"),
  })
  .refine((knock) => knock.minMrad <= knock.maxMrad, { path: ["minMrad"], message: "must not be above maxMrad" });

const weatherSchema = z.strictObject({
  fogVisibilityKm: z.number().min(0.001).max(1000).optional().describe("Fog, from the end of the lead-in"),
  scintillationCn2: upTo(1e-10, 0, "Strength of turbulence in m^(-2/3); 1e-14 is moderate"),
  swayUrad: upTo(100_000, 0, "How far each mast sways, either way"),
  swayHz: within(0.001, 10, 1, "How fast the masts sway"),
});

export const emulationSchema = z.strictObject({
  mapErrorM: upTo(1000, 0, "Each site stands up to this far from its place in the file, on each axis"),
  terminalSpacingM: upTo(100, 0, "The terminals of a site stand in a row, this far apart"),
  gimbal: gimbalSchema.prefault({}),
  mount: mountSchema.prefault({}),
  beam: beamSchema.prefault({}),
  transceiver: transceiverSchema.prefault({}),
  tracker: trackerSchema.prefault({}),
  lock: lockSchema.prefault({}),
  knock: knockSchema.prefault({}),
  weather: weatherSchema.prefault({}),
  errorCorrection: z
    .boolean()
    .optional()
    .describe("With traffic: every frame is mended at or under link.maxBer, unless this is false"),
  serialBaud: z.int().min(300).max(100_000_000).default(115_200).describe("Speed of an emulated serial line"),
});

export type EmulationSettings = z.output<typeof emulationSchema>;
