/** What a controller and its monitors say to each other over MQTT. docs/monitoring.md describes it. */
import { z } from "zod";
import { WRAP } from "../../protocol/messages.js";
import { vitalsSchema } from "../vitals.js";

export const TOPICS = {
  header: "console/header",
  presence: "console/presence",
  feed: "console/feed",
  hello: "console/hello",
  command: "console/command",
  reply: (client: string): string => `console/reply/${client}`,
} as const;

/** It becomes a level of a topic, so it can hold no slash and no wildcard. */
const name = z.string().regex(/^[\w-]{1,40}$/);

export const helloSchema = z.object({ version: z.literal(1), client: name });

export const requestSchema = helloSchema.extend({
  /** A request is sent again until it is answered, and carried out once. */
  id: z.int(),
  /** The run that it is meant for, and the time of the last item that its sender saw. A stop needs neither. */
  run: name.optional(),
  seenMs: z.number().optional(),
  /** Of a stop that is also sent straight to the units. */
  token: z
    .int()
    .min(1)
    .max(WRAP - 1)
    .optional(),
  command: z.looseObject({ do: z.string() }),
});

export const replySchema = z.discriminatedUnion("type", [
  z.object({
    type: z.literal("welcome"),
    run: name,
    header: z.unknown(),
    vitals: z.array(vitalsSchema),
    /** Recent events, then the last truth and snapshot. */
    items: z.array(z.unknown()),
  }),
  z.object({ type: z.literal("outcome"), id: z.int(), ok: z.boolean(), message: z.string() }),
]);

export type Request = z.output<typeof requestSchema>;
export type Reply = z.output<typeof replySchema>;

/** Undefined for anything else, since any client of a broker may publish anything. */
export function decode<T>(schema: z.ZodType<T>, payload: Buffer): T | undefined {
  try {
    return schema.safeParse(JSON.parse(payload.toString())).data;
  } catch {
    return undefined;
  }
}
