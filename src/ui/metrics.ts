/** A feed as Prometheus metrics. They are in base units, and what is not known is left out. */

import { Counter, collectDefaultMetrics, Gauge, Registry } from "prom-client";
import { countedBer, everyUnit, type Snapshot, snapshotSchema } from "../controller/snapshot.js";
import { plainPathName } from "../core/testbed/path-names.js";
import type { Feed, Truth } from "../runtime/feed.js";

type Sample = [labels: Record<string, string>, value: number | boolean | null];

interface Metric<Item> {
  readonly name: string;
  readonly help: string;
  readonly labels?: readonly string[];
  samples(item: Item, siteIds: readonly string[]): Sample[];
}

const scaled = (value: number | null, factor: number): number | null => (value === null ? null : value * factor);
const GIGA = 1e9;

function single<Item>(name: string, help: string, value: (item: Item) => Sample[1]): Metric<Item> {
  return { name, help, samples: (item) => [[{}, value(item)]] };
}

/** Makes metrics that have a sample for each row of one of the snapshot's tables. */
function perRow<Row>(
  label: string,
  rowsOf: (snapshot: Snapshot) => readonly Row[],
  nameOf: (row: Row, siteIds: readonly string[]) => string,
) {
  return (name: string, help: string, value: (row: Row) => Sample[1]): Metric<Snapshot> => ({
    ...{ name: `${label}_${name}`, help, labels: [label] },
    samples: (snapshot, siteIds) => rowsOf(snapshot).map((row) => [{ [label]: nameOf(row, siteIds) }, value(row)]),
  });
}

const perNode = perRow(
  "node",
  ({ nodes }) => nodes,
  ({ id }) => id,
);
const perLink = perRow(
  "link",
  ({ links }) => links,
  ({ between }, siteIds) => plainPathName(siteIds, between),
);
const perTerminal = perRow(
  "terminal",
  ({ terminals }) => terminals,
  ({ name }) => name,
);
const perUnit = perRow("unit", everyUnit, ({ name }) => name);

function oneOf(field: "mode" | "scheme"): Metric<Snapshot> {
  return {
    ...{ name: field, help: `1 for the ${field} that is in force`, labels: [field] },
    samples: (snapshot) =>
      snapshotSchema.shape[field].options.map((each) => [{ [field]: each }, each === snapshot[field]]),
  };
}

const OF_SNAPSHOTS: readonly Metric<Snapshot>[] = [
  oneOf("mode"),
  oneOf("scheme"),
  single("capacity_bits_per_second", "The sum of the nodes' own rates", (now) => now.capacityGbps * GIGA),
  single("nodes", "Nodes in the testbed", (now) => now.nodes.length),
  single("nodes_served", "Nodes with a way to the backbone", (now) => now.served),
  single("fairness_ratio", "Jain's index over all nodes", (now) => now.fairness),
  single("rain_mm_per_hour", "Rain, as estimated from the links", (now) => now.rainMmPerHour),
  perNode("rate_bits_per_second", "A node's own rate; 0 while it is dropped", (node) => node.rateGbps * GIGA),
  perNode("sent_bits_per_second", "A node's traffic toward the backbone, over the scale", (node) =>
    scaled(node.sentGbps ?? null, GIGA),
  ),
  perNode("received_bits_per_second", "The traffic toward a node, over the scale", (node) =>
    scaled(node.receivedGbps ?? null, GIGA),
  ),
  perNode("hops", "Links on a node's way to the backbone", (node) => node.route.length),
  perNode("ber_log10", "The logarithm of a node's bit error rate, modelled from power", (node) => node.log10Ber),
  perLink("up", "1 while a link is locked", (link) => link.phase === "up"),
  perLink("rate_bits_per_second", "The rate that a link runs at", (link) => link.rateGbps * GIGA),
  perLink("power_dbm", "Received power, in the worse direction", (link) => link.powerDbm),
  perLink("margin_db", "Received power over what the link's rate needs", (link) => link.marginDb),
  perLink("ber_log10", "The logarithm of a link's bit error rate, modelled from power", (link) => link.log10Ber),
  perTerminal("beam_on", "1 while a terminal reports its beam on", (terminal) => terminal.beam),
  perTerminal("moving", "1 while a terminal's gimbal moves", (terminal) => terminal.moving),
  perTerminal("power_dbm", "What a terminal's own receiver reads", (terminal) => terminal.powerDbm ?? null),
  perTerminal("dark", "1 while a terminal is known to see no light", (terminal) => terminal.dark ?? null),
  perTerminal("counted_bits", "Bits received in the last window of about 5 s", (terminal) => terminal.bits ?? null),
  perTerminal("counted_errors", "Bit errors in that window", (terminal) => terminal.errors ?? null),
  perTerminal("counted_ber", "Those errors over those bits", countedBer),
  perUnit("up", "1 while a unit obeys this controller", ({ state }) => state === "ready" || state === "stopped"),
  perUnit("age_seconds", "Time since a unit's last message", (unit) => scaled(unit.ageMs, 1e-3)),
  perUnit("latency_seconds", "From a unit's last command to its answer", (unit) => scaled(unit.latencyMs, 1e-3)),
  perUnit("bad_frames_total", "Frames from a unit that could not be read", (unit) => unit.badFrames),
];

const OF_TRUTHS: readonly Metric<Truth>[] = [
  single("world_rain_mm_per_hour", "Rain in the emulated world", (truth) => truth.rainMmPerHour),
  single("world_ideal_bits_per_second", "Capacity of the ideal plan", (truth) => truth.idealGbps * GIGA),
  single("world_delivered_bits_per_second", "Capacity that the nodes really get", (truth) =>
    Object.values(truth.deliveredGbps).reduce((total, gbps) => total + gbps * GIGA, 0),
  ),
  single("world_safety_violations_total", "Breaches of the safety rules", (truth) => truth.safetyViolations),
  single(
    "world_safety_judged",
    "1 if the referee sees every unit, 0 if some are real",
    (truth) => truth.safetyJudged ?? null,
  ),
];

/** Reads the item only when it is scraped, so a run that nobody scrapes pays nothing. */
function register<Item>(
  registry: Registry,
  metric: Metric<Item>,
  latest: () => Item | undefined,
  siteIds: readonly string[] = [],
): void {
  const Kind = metric.name.endsWith("_total") ? Counter : Gauge;
  const made = new Kind({
    ...{ name: `fso_${metric.name}`, help: metric.help, labelNames: metric.labels ?? [], registers: [registry] },
    collect() {
      const item = latest();
      made.reset();
      // A metric with no labels would otherwise read 0.
      if (!metric.labels) made.remove();
      for (const [labels, value] of item ? metric.samples(item, siteIds) : [])
        if (value !== null) made.inc(labels, Number(value));
    },
  });
}

export function metricsOf(feed: Feed): Registry {
  const registry = new Registry();
  const { release, title, emulated, testbed } = feed.header;
  const siteIds = [testbed.backbone, ...testbed.nodes].map(({ id }) => id);
  const latest: { snapshot?: Snapshot; truth?: Truth; snapshotAtMs?: number } = {};
  const info: Metric<unknown> = {
    ...{ name: "info", help: "What runs", labels: ["release", "title"] },
    samples: () => [[{ release, title }, 1]],
  };
  const ageHelp = "Time since the controller last described itself";
  register(registry, info, () => feed.header);
  register(
    registry,
    single("snapshot_age_seconds", ageHelp, (atMs: number) => (performance.now() - atMs) / 1000),
    () => latest.snapshotAtMs,
  );
  for (const metric of OF_SNAPSHOTS) register(registry, metric, () => latest.snapshot, siteIds);
  for (const metric of emulated ? OF_TRUTHS : []) register(registry, metric, () => latest.truth);
  const events = new Counter({
    ...{ name: "fso_events_total", help: "Events, such as repoint and node-dropped" },
    ...{ labelNames: ["kind", "severity"], registers: [registry] },
  });
  collectDefaultMetrics({ register: registry });
  feed.subscribe((item) => {
    if (item.type === "event") events.inc({ kind: item.kind, severity: item.severity });
    else if (item.type === "truth") latest.truth = item;
    else [latest.snapshot, latest.snapshotAtMs] = [item, performance.now()];
  });
  return registry;
}
