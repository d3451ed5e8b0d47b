/** A recording as tidy CSV: a row for each value of each variable. docs/recording.md lists the variables. */

import { countedBer, everyUnit, MIN_LOG10_BER, type Snapshot } from "../../controller/snapshot.js";
import { printable } from "../../core/base/text.js";
import { plainName, plainPathName } from "../../core/testbed/path-names.js";
import type { FeedItem, Truth } from "../../runtime/feed.js";

export const CSV_KINDS = ["network", "world", "node", "link", "terminal", "unit", "event"] as const;
export type CsvKind = (typeof CSV_KINDS)[number];

export interface CsvOptions {
  /** At most one sample in each such span of time. Events are never thinned. */
  readonly everyMs?: number;
  readonly kinds?: readonly CsvKind[];
  /** Of the testbed, so that two paths never get one name. */
  readonly siteIds?: readonly string[];
}

type Value = number | boolean | string | null | undefined;
type Observation = readonly [kind: CsvKind, subject: string, variables: Record<string, Value>];

const HEADINGS = "time_s,kind,subject,variable,value,text\n";
const CHUNK_CHARACTERS = 64 * 1024;
const PLAIN = /^\w[\w./ -]*$/;
/** A spreadsheet runs a cell that starts so, also in full-width signs, and also after the semicolon at which it may split. */
const FORMULA = /(^|;)(?=\s*[=+\-@＝＋－＠])/g;

function textCell(text: string): string {
  if (text === "" || PLAIN.test(text)) return text;
  return `"${printable(text).replace(FORMULA, "$1'").replaceAll('"', '""')}"`;
}

/** `log10_ber` is the older name, which gives what the recording holds, however low. */
const modelledBer = (log10Ber: number | null): Record<string, Value> => ({
  log10_ber: log10Ber,
  modelled_log10_ber: log10Ber === null ? null : Math.max(MIN_LOG10_BER, log10Ber),
});

function* snapshotObservations(snapshot: Snapshot, siteIds: readonly string[]): Generator<Observation> {
  const { mode, scheme, served, fairness } = snapshot;
  const totals = { capacity_gbps: snapshot.capacityGbps, rain_mm_per_h: snapshot.rainMmPerHour };
  yield ["network", "", { mode, scheme, ...totals, served, fairness }];
  for (const { id, route, rateGbps, log10Ber, sentGbps = null, receivedGbps = null } of snapshot.nodes) {
    const traffic = snapshot.routers && { sent_gbps: sentGbps, received_gbps: receivedGbps };
    yield [
      "node",
      id,
      { parent: route[0] ?? null, hops: route.length, rate_gbps: rateGbps, ...modelledBer(log10Ber), ...traffic },
    ];
  }
  for (const { between, phase, role, rateGbps, powerDbm, marginDb, log10Ber } of snapshot.links) {
    const readings = { power_dbm: powerDbm, margin_db: marginDb, ...modelledBer(log10Ber) };
    yield ["link", plainPathName(siteIds, between), { phase, role, rate_gbps: rateGbps, ...readings }];
  }
  for (const terminal of snapshot.terminals) {
    const { name, target, azimuthUrad, elevationUrad, moving, beam, powerDbm, dark, bits, errors } = terminal;
    yield ["terminal", name, { target, azimuth_urad: azimuthUrad, elevation_urad: elevationUrad, moving, beam }];
    const counts = { counted_bits: bits, counted_errors: errors, counted_ber: countedBer(terminal) };
    const spot = { spot_azimuth_urad: terminal.spotAzimuthUrad, spot_elevation_urad: terminal.spotElevationUrad };
    yield ["terminal", name, { power_dbm: powerDbm, dark, ...counts, ...spot, holding: terminal.holding }];
  }
  for (const { name, state, ageMs, badFrames, latencyMs } of everyUnit(snapshot)) {
    yield ["unit", name, { state, age_ms: ageMs, bad_frames: badFrames, latency_ms: latencyMs }];
  }
}

function* truthObservations(truth: Truth): Generator<Observation> {
  const { rainMmPerHour, idealGbps, idealServed, safetyViolations, scored = null } = truth;
  const rates = Object.entries(truth.deliveredGbps);
  const totals = { delivered_gbps: rates.reduce((total, [, gbps]) => total + gbps, 0), ideal_gbps: idealGbps };
  const rest = {
    ideal_served: idealServed,
    safety_violations: safetyViolations,
    scored,
    ...(truth.safetyJudged === false && { safety_judged: false }),
  };
  yield ["world", "", { rain_mm_per_h: rainMmPerHour, ...totals, ...rest }];
  for (const [id, gbps] of rates) yield ["node", id, { delivered_gbps: gbps }];
}

function observationsOf(item: FeedItem, siteIds: readonly string[]): Iterable<Observation> {
  if (item.type === "event") return [["event", plainName(siteIds, item.subject), { [item.kind]: item.message }]];
  return item.type === "truth" ? truthObservations(item) : snapshotObservations(item, siteIds);
}

/** Numbers and words have a column each, so that each column has one type. What is not known has no row. */
function rowsOf(atMs: number, [kind, subject, variables]: Observation): string {
  const start = `${atMs / 1000},${kind},${textCell(subject)},`;
  let rows = "";
  for (const [name, value] of Object.entries(variables)) {
    if (value === null || value === undefined) continue;
    const cells = typeof value === "string" ? `,${textCell(value)}` : `${Number(value)},`;
    rows += `${start}${kind === "event" ? textCell(name) : name},${cells}\n`;
  }
  return rows;
}

export async function* csvOf(items: AsyncIterable<FeedItem>, options: CsvOptions = {}): AsyncGenerator<string> {
  const { everyMs = 0, kinds = CSV_KINDS, siteIds = [] } = options;
  const lastSpans = new Map<FeedItem["type"], number>();
  let chunk = HEADINGS;
  for await (const item of items) {
    if (everyMs > 0 && item.type !== "event") {
      const span = Math.floor(item.atMs / everyMs);
      if (span === lastSpans.get(item.type)) continue;
      lastSpans.set(item.type, span);
    }
    for (const each of observationsOf(item, siteIds)) if (kinds.includes(each[0])) chunk += rowsOf(item.atMs, each);
    if (chunk.length < CHUNK_CHARACTERS) continue;
    yield chunk;
    chunk = "";
  }
  yield chunk;
}
