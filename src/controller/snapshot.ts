/** All that the controller believes at one moment, as plain JSON. Null means not known. */
import { z } from "zod";
import { SCHEMES } from "../core/solver/problem.js";
import { UNIT_KINDS } from "../core/testbed/unit-kinds.js";

const maybeNumber = z.number().nullable();

const nodeSchema = z.object({
  id: z.string(),
  /** The sites on its way, ending with the backbone; empty when it is not served. */
  route: z.array(z.string()),
  rateGbps: z.number(),
  /** Modelled from the power of the links on its way. */
  log10Ber: maybeNumber,
  /** Sentences that answer "why this route?" or "why dropped?". */
  why: z.array(z.string()),
  /** Only with routers: the node's own traffic as they count it, divided by their scale so that it compares with its rate. */
  sentGbps: maybeNumber.optional(),
  receivedGbps: maybeNumber.optional(),
});

const linkSchema = z.object({
  between: z.tuple([z.string(), z.string()]),
  terminals: z.tuple([z.string(), z.string()]),
  phase: z.enum(["slewing", "searching", "peaking", "locking", "up", "down"]),
  /** A spare link carries nothing: it probes the weather, or stands by. */
  role: z.enum(["traffic", "spare"]),
  rateGbps: z.number(),
  /** Of the worse direction: null if either is dark. */
  powerDbm: maybeNumber,
  marginDb: maybeNumber,
  /** Modelled from that power. The counted one is with the terminals. */
  log10Ber: maybeNumber,
  /** The age of the last reading. */
  ageMs: maybeNumber,
});

const terminalSchema = z.object({
  name: z.string(),
  node: z.string(),
  /** The site that it points at, or is turning to. */
  target: z.string().nullable(),
  azimuthUrad: maybeNumber,
  elevationUrad: maybeNumber,
  moving: z.boolean(),
  beam: z.boolean(),
  /** What its own receiver reads, less the meter's known error. This and all below are absent in older snapshots. */
  powerDbm: maybeNumber.optional(),
  /** It is known to see no light. A silent receiver has no power either, but is not dark. */
  dark: z.boolean().optional(),
  /** As its receiver counted them in the last window of about 5 s. */
  bits: maybeNumber.optional(),
  errors: maybeNumber.optional(),
  /** Only with an angle sensor: how far it and the mirror reach from the axis, and where it sees a beacon. */
  viewUrad: z.number().optional(),
  mirrorUrad: maybeNumber.optional(),
  spotAzimuthUrad: maybeNumber.optional(),
  spotElevationUrad: maybeNumber.optional(),
  holding: z.boolean().optional(),
});

const unitSchema = z.object({
  name: z.string(),
  kind: z.enum(UNIT_KINDS),
  real: z.boolean(),
  address: z.string(),
  /** `missing` was never heard; `held` obeys another controller; `wrong` is not the unit that should be there. */
  state: z.enum(["missing", "claiming", "ready", "stopped", "faulty", "lost", "held", "wrong"]),
  problem: z.string().nullable(),
  ageMs: maybeNumber,
  badFrames: z.number(),
  /** From the last answered command to its answer. */
  latencyMs: maybeNumber,
});

const routerSchema = unitSchema.extend({
  kind: z.literal("router"),
  /** Real rates, as a part of the plan's. */
  scale: z.number(),
  /** Whether it has confirmed the routes of the plan. */
  current: z.boolean(),
});

export const snapshotSchema = z.object({
  type: z.literal("snapshot"),
  atMs: z.number(),
  mode: z.enum(["starting", "automatic", "manual", "stopped"]),
  scheme: z.enum(SCHEMES),
  policy: z.string(),
  /** Estimated from the links; null while none sees light. */
  rainMmPerHour: maybeNumber,
  capacityGbps: z.number(),
  served: z.number(),
  fairness: z.number(),
  nodes: z.array(nodeSchema),
  links: z.array(linkSchema),
  terminals: z.array(terminalSchema),
  units: z.array(unitSchema),
  /** Absent if there are none. They are kept apart from `units`, whose kinds older readers know by name. */
  routers: z.array(routerSchema).optional(),
});

export type Snapshot = z.output<typeof snapshotSchema>;
export type NodeView = z.output<typeof nodeSchema>;
export type LinkView = z.output<typeof linkSchema>;
export type TerminalView = z.output<typeof terminalSchema>;
export type UnitView = z.output<typeof unitSchema>;
export type AnyUnitView = UnitView | z.output<typeof routerSchema>;

export const everyUnit = ({ units, routers = [] }: Snapshot): AnyUnitView[] => [...units, ...routers];

/** Errors over bits. Null where nothing was counted. */
export const countedBer = ({ bits, errors }: Pick<TerminalView, "bits" | "errors">): number | null =>
  bits ? (errors ?? 0) / bits : null;

/** No link would see an error in a year at this BER, so a model says nothing by going lower. */
export const MIN_LOG10_BER = -20;

/** The units that are not known to have obeyed a stop. An attenuator has no beam and no motion to stop. */
export function unconfirmedStops({ units, terminals }: Snapshot): string[] {
  const lit = terminals.filter(({ beam }) => beam).map(({ name }) => name.replace("/", "/transceiver-"));
  return units
    .filter(
      ({ name, kind, state, problem }) =>
        kind !== "attenuator" && (state !== "stopped" || lit.includes(name) || (kind === "gimbal" && problem)),
    )
    .map(({ name }) => name);
}
