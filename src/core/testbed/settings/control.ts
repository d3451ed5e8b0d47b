/** The testbed file's `control` section: what the controller may assume of its hardware, as a data sheet would say. */
import { z } from "zod";

export const controlSchema = z.strictObject({
  marginDb: z.number().min(0).max(20).default(0.04).describe("Least power kept above a rate's sensitivity"),
  safeConeMrad: z.number().min(1).max(1000).default(20).describe("A beam is lit only this close to its peer"),
  mountErrorMrad: z
    .number()
    .min(0)
    .max(500)
    .default(2)
    .describe("Largest error of a first aim, on each axis: mount, tilt and map together"),
  knockMrad: z
    .number()
    .min(0)
    .max(999)
    .default(15)
    .describe("Largest error of an aim in all, once its mount has been knocked"),
  driftUradPerRootHour: z.number().min(0).max(10_000).default(100).describe("How fast a mount wanders"),
  backlashUrad: z.number().min(0).max(100_000).default(30).describe("Play between a gimbal's encoder and its optics"),
  fieldOfViewMrad: z.number().positive().max(1000).default(5).describe("How far off its axis a receiver sees"),
  readingErrorDb: z.number().min(0).max(10).default(0.5).describe("Largest fixed error of a power reading"),
  readingNoiseDb: z.number().positive().max(10).default(0.1).describe("Noise of a power reading (one sigma)"),
});

export type ControlSettings = z.output<typeof controlSchema>;

/** What drift may add to an aim's error unnoticed. */
export const DRIFT_ALLOWANCE_MRAD = 1;

/** The safer reading of two settings that may disagree: a knock cannot make a mount better than a new one. */
export const worstAimErrorMrad = ({ knockMrad, mountErrorMrad }: ControlSettings): number =>
  Math.max(knockMrad, mountErrorMrad * Math.SQRT2);
