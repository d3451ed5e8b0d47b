/** What the controller has learnt, and keeps across a restart: the content of a state file. */
import { z } from "zod";

const directionShape = { azimuthUrad: z.number(), elevationUrad: z.number() };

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
  terminals: z
    .record(
      z.string(),
      z.strictObject({
        /** What to add to a bearing to hit the peer. */
        mount: z.strictObject(directionShape).optional(),
        /** How much too high its receiver reads. */
        readingErrorDb: z.number().optional(),
        /** By site id: calibrated bearings, which stand in for those of the map. */
        bearings: z.record(z.string(), z.strictObject(directionShape)).optional(),
        /** By site id: what the bench itself takes from that site's light, beside this terminal's attenuator. */
        benchLossDb: z.record(z.string(), z.number()).optional(),
      }),
    )
    .default({}),
  /** The loss that a path has in clear air beyond what the testbed file says. */
  paths: z.array(z.strictObject({ between: z.tuple([z.string(), z.string()]), fixedLossDb: z.number() })).default([]),
});

export type SavedState = z.output<typeof savedStateSchema>;
