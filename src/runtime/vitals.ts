/** The few figures that sum up a testbed at one moment, small enough to keep a history of. */
import { z } from "zod";
import type { Snapshot } from "../controller/snapshot.js";
import type { Truth } from "./feed.js";

const figure = z.number().nullable();

export const vitalsSchema = z.object({
  atMs: z.number(),
  capacityGbps: figure,
  served: figure,
  fairness: figure,
  rainMmPerHour: figure,
  // The rest are known only of an emulated world.
  idealGbps: figure,
  idealServed: figure,
  trueRainMmPerHour: figure,
});

export type Vitals = z.output<typeof vitalsSchema>;
export type Vital = Exclude<keyof Vitals, "atMs">;

export const VITALS = Object.keys(vitalsSchema.shape).filter((name) => name !== "atMs") as Vital[];

export function vitalsOf({ atMs, capacityGbps, served, fairness, rainMmPerHour }: Snapshot, truth?: Truth): Vitals {
  return {
    ...{ atMs, capacityGbps, served, fairness, rainMmPerHour },
    idealGbps: truth?.idealGbps ?? null,
    idealServed: truth?.idealServed ?? null,
    trueRainMmPerHour: truth?.rainMmPerHour ?? null,
  };
}
