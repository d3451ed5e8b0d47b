/** What the controller has learnt, and keeps across a restart: the content of a state file. */
import { z } from "zod";

const directionShape = { azimuthUrad: z.number(), elevationUrad: z.number() };

/** The places and the hardware for which an entry holds. Entries of the first release do not say. */
const learntOn = z.string().optional();
const byPeer = z.record(z.string(), z.strictObject({ ...directionShape, learntOn })).optional();

/** Its count when it was last heard, to tell a lost home after a restart. */
const gimbalSchema = z.strictObject({
  boot: z.int(),
  ...directionShape,
  /** What was taught to be added to its count, during that boot. */
  zero: z.strictObject(directionShape).optional(),
  /** Why its count is not believed. */
  doubt: z.string().optional(),
});

const terminalSchema = z.strictObject({
  /** By site id, or by terminal name where they stand apart: calibrated bearings, which stand in for the map's. */
  bearings: byPeer,
  /** By site id: what the bench itself takes from that site's light, beside this terminal's attenuator. */
  benchLossDb: z.record(z.string(), z.number()).optional(),
  /** For all that follows. */
  learntOn,
  /** What to add to a bearing to hit a new peer, and each of those that have been found. */
  mount: z.strictObject(directionShape).optional(),
  aims: byPeer,
  /** How much too high its receiver reads, and how much more its peers get than the testbed file says. */
  readingErrorDb: z.number().optional(),
  txGainDb: z.number().optional(),
  darkDbm: z.number().optional(),
  beam: z
    .strictObject({
      halfWidthUrad: z.number().positive(),
      order: z.number().min(1).max(32),
      jitterUrad: z.number().min(0),
      coupled: z.boolean(),
    })
    .optional(),
  backlashUrad: z.number().min(0).max(200_000).optional(),
  driftUradPerRootHour: z.number().min(0).max(10_000).optional(),
  lockMs: z.number().min(0).max(600_000).optional(),
  slewOverheadMs: z.number().min(0).max(600_000).optional(),
  sensor: z
    .strictObject({ zero: z.strictObject(directionShape).optional(), rotationDeg: z.number().optional() })
    .optional(),
  gimbal: gimbalSchema.optional(),
});

export const savedStateSchema = z.strictObject({
  version: z.literal(1),
  /** The token of the operator's stop that is in force. */
  stop: z.int().positive().optional(),
  /** The tokens under which the same stop has reached units by other ways. */
  stopAliases: z.array(z.int().positive()).optional(),
  /** The tokens of the last stops that were lifted. A unit that was out of reach then may still hold one. */
  liftedStops: z.array(z.int().positive()).max(1000).optional(),
  /** Present in manual mode, with the terminals whose beams an operator has shut. */
  manual: z.strictObject({ shut: z.array(z.string()) }).optional(),
  /** By terminal name. */
  terminals: z.record(z.string(), terminalSchema).default({}),
  /** The loss that a path has in clear air beyond what the testbed file says. */
  paths: z
    .array(z.strictObject({ between: z.tuple([z.string(), z.string()]), fixedLossDb: z.number(), learntOn }))
    .default([]),
});

export type SavedState = z.output<typeof savedStateSchema>;
export type SavedTerminal = z.output<typeof terminalSchema>;
export type SavedGimbal = z.output<typeof gimbalSchema>;
