/** The one stream that the dashboard, monitors, recordings, reports and metrics all read. */
import { z } from "zod";
import { eventSchema } from "../controller/events.js";
import { snapshotSchema } from "../controller/snapshot.js";
import { InputError } from "../core/base/errors.js";
import { testbedFileSchema } from "../devices/drivers/catalogue.js";

/** What a reader must know before the first item. */
const feedHeaderSchema = z.object({
  type: z.literal("header"),
  /** Of the stream's format, and so of recordings. */
  version: z.literal(1),
  /** Of the package that made it. */
  release: z.string(),
  /** Such as the file's name, or that the storm is synthetic. */
  title: z.string(),
  seed: z.number(),
  /** Whether there is an emulated world, in which rain can be set and faults injected. */
  emulated: z.boolean(),
  /** ISO 8601. Absent in virtual time, where a seed gives the same bytes each time. */
  startedAt: z.string().optional(),
  testbed: testbedFileSchema,
});

/** Settings that only the run needed. A reader does without them if they are another release's. */
const RUN_SECTIONS = { control: undefined, emulation: undefined, hardware: undefined, terminals: undefined };

/** Reads a header that any release may have written. Throws `InputError` for a later format, else `ZodError`. */
export function parseHeader(value: unknown): FeedHeader {
  const header = z.looseObject({ version: z.int(), testbed: z.unknown().optional() }).parse(value);
  if (header.version > 1) {
    throw new InputError(`its format is version ${header.version}, and this release reads version 1. Update fso.`);
  }
  const { data } = feedHeaderSchema.safeParse(header);
  return data ?? feedHeaderSchema.parse({ ...header, testbed: { ...Object(header.testbed), ...RUN_SECTIONS } });
}

/** What really happens in an emulated world. Readers may show it; the controller never sees it. */
const truthSchema = z.object({
  type: z.literal("truth"),
  atMs: z.number(),
  rainMmPerHour: z.number(),
  idealGbps: z.number(),
  idealServed: z.number(),
  /** By node id. */
  deliveredGbps: z.record(z.string(), z.number()),
  safetyViolations: z.number(),
  /** False if the referee cannot see every unit. Older recordings do not say. */
  safetyJudged: z.boolean().optional(),
  /** False during the lead-in, and once the weather is over. */
  scored: z.boolean().optional(),
});

export const feedItemSchema = z.discriminatedUnion("type", [eventSchema, snapshotSchema, truthSchema]);

export type FeedHeader = z.output<typeof feedHeaderSchema>;
export type Truth = z.output<typeof truthSchema>;
export type FeedItem = z.output<typeof feedItemSchema>;

export interface Feed {
  readonly header: FeedHeader;
  /** Events come as they happen; a truth and a snapshot come at a steady pace. Returns how to unsubscribe. */
  subscribe(listener: (item: FeedItem) => void): () => void;
}

/** JSON has no infinity. In a snapshot such a figure becomes null; an event, which allows no null, leaves it out. */
export function finiteItem(item: FeedItem): FeedItem {
  if (item.type !== "event" || !item.numbers) return item;
  const numbers = Object.fromEntries(Object.entries(item.numbers).filter(([, value]) => Number.isFinite(value)));
  return { ...item, numbers };
}
