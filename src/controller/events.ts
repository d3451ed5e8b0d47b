/** What the controller tells the world: each event says what happened and why, with the numbers. */
import { z } from "zod";

export const EVENT_KINDS = [
  "started",
  "unit-found",
  "unit-missing",
  "unit-lost",
  "unit-rebooted",
  "unit-wrong",
  "unit-faulty",
  "unit-deaf",
  "home-lost",
  "home-found",
  "lease-refused",
  "link-adopted",
  "link-searching",
  "link-up",
  "link-down",
  "link-failed",
  "link-rate",
  "link-peaked",
  "link-ruled-out",
  "probe",
  "repoint",
  "node-served",
  "node-dropped",
  "learnt",
  "stopped",
  "resumed",
  "operator",
  // From the harness rather than the controller.
  "fault",
  "violation",
  "notice",
] as const;
export type EventKind = (typeof EVENT_KINDS)[number];

export const eventSchema = z.object({
  type: z.literal("event"),
  atMs: z.number(),
  /** One of `EVENT_KINDS`. A reader must expect more of them from later versions. */
  kind: z.string(),
  severity: z.enum(["detail", "info", "warning", "error"]),
  /** The node, link (`bb–n4`), terminal or unit that it is about; empty for the whole testbed. */
  subject: z.string(),
  /** A whole sentence that needs no other field. */
  message: z.string(),
  /** The figures in the message, with their units in their names. */
  numbers: z.record(z.string(), z.number()).optional(),
});

export type TestbedEvent = z.output<typeof eventSchema>;

export type Emit = (
  kind: EventKind,
  severity: TestbedEvent["severity"],
  subject: string,
  message: string,
  numbers?: Record<string, number>,
) => void;
