/** Every message between a controller and a unit, defined once. `firmware-protocol/` specifies their use. */
import { z } from "zod";
import { ALL_UNIT_KINDS } from "../core/testbed/unit-kinds.js";

export const PROTOCOL_VERSION = 1;
/** The longest line, with its line feed. */
export const MAX_LINE_BYTES = 384;
/** A controller sends a heartbeat, and a unit its status, this often. */
export const BEAT_MS = 500;
/** Every unit reports within a beat, so whoever listens this long has heard all that are there. */
export const ROLL_CALL_MS = 1.5 * BEAT_MS;
/** A lease ends, and the watchdog acts, after this long without a command from the holder. */
export const LEASE_MS = 2000;
/** A deadline further ahead than this is taken for one that has passed and wrapped round. */
export const MAX_DEADLINE_MS = 10_000;
/** Clocks and counters run modulo this, so that every number fits a signed 32-bit integer. */
export const WRAP = 2 ** 31;
export const MAX_MODEL_TEXT = 32;
/** Any more, and the longest hello would not fit a line. */
export const MAX_RATES_TEXT = 76;
/** In a hello that also has `view` and `mirror`. */
export const MAX_TRACKER_RATES_TEXT = 38;
export const MAX_ROUTES_TEXT = 220;
export const MAX_FLOWS_TEXT = 200;

/** Makes any string fit a text field. */
export const wireText = (text: string, maxLength: number): string =>
  text.replace(/[^ !#-[\]-z|~]/g, "?").slice(0, maxLength);

/** How far a wrapping clock or counter has run from one value to another. */
export const wrappedSince = (later: number, earlier: number): number => (later - earlier) & (WRAP - 1);

const integer = (about: string, min = 1 - WRAP, max = WRAP - 1): z.ZodNumber =>
  z.number().int().min(min).max(max).describe(about);
const count = (about: string): z.ZodNumber => integer(about, 0);
const token = (about: string): z.ZodNumber => integer(about, 1);
const flag = (about: string): z.ZodNumber => integer(about, 0, 1);
/** Printable ASCII without quotes, backslashes or braces: no escapes to parse, and `{` always starts a frame. */
const text = (about: string, maxLength: number): z.ZodString =>
  z
    .string()
    .max(maxLength)
    .regex(/^[ !#-[\]-z|~]*$/)
    .describe(about);

const leased = {
  id: token("Rises with each command under one lease"),
  lease: token("The token that the controller chose in its claim"),
  by: count("Deadline on the unit's own clock, ms"),
};

export const COMMANDS = {
  who: z.object({ t: z.literal("who") }),
  claim: z.object({
    t: z.literal("claim"),
    ...leased,
    boot: token("The boot id from the unit's hello"),
    holder: text("Who claims, for people to read", 32),
  }),
  beat: z.object({ t: z.literal("beat"), ...leased }),
  poll: z.object({ t: z.literal("poll"), ...leased }),
  release: z.object({ t: z.literal("release"), ...leased }),
  stop: z.object({ t: z.literal("stop"), stop: token("Names this stop").optional() }),
  resume: z.object({ t: z.literal("resume"), ...leased, stop: token("The stop to lift") }),
  point: z.object({ t: z.literal("point"), ...leased, az: integer("Azimuth, µrad"), el: integer("Elevation, µrad") }),
  beam: z.object({ t: z.literal("beam"), ...leased, on: flag("1 lights the beam") }),
  channel: z.object({ t: z.literal("channel"), ...leased, ch: count("Channel, from 0") }),
  rate: z.object({ t: z.literal("rate"), ...leased, kbps: token("Line rate, kbit/s") }),
  share: z.object({ t: z.literal("share"), ...leased, kbps: count("The node's own rate over this uplink; 0 if none") }),
  attenuate: z.object({ t: z.literal("attenuate"), ...leased, cdb: count("Attenuation, 0.01 dB") }),
  route: z.object({
    t: z.literal("route"),
    ...leased,
    table: token("Names the whole table"),
    page: integer("Which page of it this is, from 1", 1, 99),
    pages: integer("How many it has", 1, 99),
    routes: text("A comma list of site:via:terminal:kbps", MAX_ROUTES_TEXT),
  }),
};

/** In the order in which a unit tests for them. */
export const REFUSALS = [
  "unknown",
  "invalid",
  "retained",
  "held",
  "no-lease",
  "repeated",
  "expired",
  "unsupported",
  "stopped",
  "range",
  "fault",
] as const;
export type Refusal = (typeof REFUSALS)[number];

const status = {
  ms: count("The unit's clock, ms since boot"),
  lease: count("The token of the lease in force; 0 if none"),
  ack: count("The id of the last command admitted under that lease"),
  stop: count("The token of the stop in force; 0 if none"),
  fault: flag("1 while the hardware does not answer or reports a fault; absent means 0").optional(),
};

export const REPORTS = {
  hello: z.object({
    t: z.literal("hello"),
    v: token("Protocol version"),
    unit: text("The unit's name, such as n4/gimbal-1", 48),
    kind: z.enum(ALL_UNIT_KINDS),
    model: text("Make and firmware version, for people to read", MAX_MODEL_TEXT),
    boot: token("Differs at each boot"),
    ms: status.ms,
    holder: text("Who holds the lease; absent if nobody does", 32).optional(),
    rates: text(
      "Transceiver: line rates in kbit/s, as a comma list of values and low-high ranges",
      MAX_RATES_TEXT,
    ).optional(),
    channels: token("Transceiver: how many channels it has").optional(),
    floor: integer("Transceiver: the least power that it can read, 0.01 dBm").optional(),
    lag: count("Transceiver: how old a reading can be, averaging included, ms").optional(),
    view: token(
      "Transceiver: how far off the gimbal's axis its angle sensor sees, µrad; absent if it has none",
    ).optional(),
    mirror: token("Transceiver: how far its steering mirror reaches, µrad; absent if it has none").optional(),
    nm: token("Transceiver: the wavelength that it sends, nm; only beside one rate and no angle sensor").optional(),
    mbaud: token("Transceiver: the signalling rate that it is made for, MBd; only where nm may be").optional(),
    azMin: integer("Gimbal: travel limit, µrad").optional(),
    azMax: integer("Gimbal: travel limit, µrad").optional(),
    elMin: integer("Gimbal: travel limit, µrad").optional(),
    elMax: integer("Gimbal: travel limit, µrad").optional(),
    step: token("Gimbal: its smallest move, µrad").optional(),
    speed: token("Gimbal: top speed, µrad/s").optional(),
    homes: flag(
      "Gimbal: 1 if after any boot it knows where it is, or says `unhomed`; absent promises nothing",
    ).optional(),
    cdbMax: count("Attenuator: its largest attenuation, 0.01 dB").optional(),
    terminals: token("Router: how many terminals it has interfaces to").optional(),
    ppm: token("Router: the rate that it gives, in millionths of a share; absent means all of it").optional(),
  }),
  light: z.object({
    t: z.literal("light"),
    ...status,
    beam: flag("1 while the beam or the beacon is on, or may be"),
    ch: count("Channel"),
    rate: token("Line rate, kbit/s"),
    share: count("The node's own rate, kbit/s"),
    lock: flag("1 while its own receiver is locked to a peer"),
    rx: integer("Received power, 0.01 dBm; absent under the floor").optional(),
    kbits: count("Bits received while locked, in thousands; absent if not counted").optional(),
    errs: count("Bit errors among them").optional(),
    spotAz: integer(
      "How far right of the gimbal's axis the angle sensor sees a beacon, µrad; absent if none",
    ).optional(),
    spotEl: integer("How far above that axis, µrad").optional(),
    hold: flag("1 while the mirror holds beam and receiver on that beacon; absent means 0").optional(),
    pending: flag("1 while the beam, the rate or the channel may not yet be as ordered; absent means 0").optional(),
    late: count("How much older than `lag` the readings of this status may be, ms; absent means 0").optional(),
  }),
  pose: z.object({
    t: z.literal("pose"),
    ...status,
    az: integer("Azimuth, µrad"),
    el: integer("Elevation, µrad"),
    moving: flag("1 until it has arrived and settled"),
    unhomed: flag("1 while it has yet to find its home, so that az and el mean nothing; absent means 0").optional(),
    relative: flag("1, with `unhomed`, if it cannot find its home: az and el count from where it booted").optional(),
  }),
  loss: z.object({ t: z.literal("loss"), ...status, cdb: count("Attenuation, 0.01 dB") }),
  flow: z.object({
    t: z.literal("flow"),
    ...status,
    table: count("The table in force; 0 if it has none, or does not know"),
    counted: count("When the flows were counted, in ms on any steady clock"),
    flows: text("A comma list of site:kbits, each a running total", MAX_FLOWS_TEXT),
  }),
  refuse: z.object({
    t: z.literal("refuse"),
    id: count("The refused command's id. A frame without one is not refused, so no unit sends 0"),
    why: text(`One of: ${REFUSALS.join(", ")}. Later versions may add more`, 16),
  }),
};

/** From a controller to a unit. */
export type Command = z.output<(typeof COMMANDS)[keyof typeof COMMANDS]>;
/** From a unit to its controller. */
export type Report = z.output<(typeof REPORTS)[keyof typeof REPORTS]>;
export type Message = Command | Report;
export type MessageOf<T extends Message["t"]> = Extract<Message, { t: T }>;

export type Hello = MessageOf<"hello">;
export type Status = MessageOf<"light" | "pose" | "loss" | "flow">;
export type LeasedCommand = Extract<Command, { lease: number }>;

type Without<T, K extends PropertyKey> = T extends unknown ? Omit<T, K> : never;
/** A leased command before it is given its id, lease and deadline. */
export type Order = Without<LeasedCommand, keyof typeof leased>;

/** Whether the `rates` of a hello include a rate. */
export function offersRate(rates: string, kbps: number): boolean {
  return rates.split(",").some((entry) => {
    const [low, high = low] = entry.split("-").map(Number);
    return kbps >= low && kbps <= high;
  });
}
