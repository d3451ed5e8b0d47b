/** All that the dashboard remembers of one run. Every part of it is bounded. */
import type { TestbedEvent } from "../../controller/events.js";
import type { LinkView, Snapshot, TerminalView } from "../../controller/snapshot.js";
import { type Ladder, ladderOf } from "../../core/model/ladder.js";
import type { FeedHeader, FeedItem, Truth } from "../../runtime/feed.js";
import { VITALS, type Vital, type Vitals, vitalsOf } from "../../runtime/vitals.js";
import { Trend } from "./trend.js";

export interface LoggedEvent extends TestbedEvent {
  readonly serial: number;
}

/** The lengths of history that the graphs can show. */
export const SPANS = [
  { label: "5 min", ms: 300_000 },
  { label: "1 h", ms: 3_600_000 },
  { label: "24 h", ms: 86_400_000 },
] as const;
const GRAPH_BINS = 300;
const SPARKLINE = { spanMs: 120_000, bins: 60 };
/** Of details, and again of the rest, so that a flood of details pushes out no warning. */
const KEPT_EVENTS = 1000;
const POWER_HISTORY = { spanMs: 60_000, bins: 60 };
/** A node that has no service by now is dropped, even if its link is still being sought. */
const START_UP_MS = 60_000;

export const linkName = ({ between }: Pick<LinkView, "between">): string => between.join("–");

/** What one terminal has received since it turned to its target. */
export interface Reception {
  readonly target: string | null;
  readonly powers: Trend;
  bestDbm: number | null;
}

export class Run {
  readonly ladder: Ladder;
  snapshot: Snapshot | undefined;
  truth: Truth | undefined;
  events: LoggedEvent[] = [];
  /** By node, and by link. */
  readonly rates = new Map<string, Trend>();
  readonly margins = new Map<string, Trend>();
  readonly #graphs = new Map(VITALS.map((vital) => [vital, SPANS.map(({ ms }) => new Trend(ms, GRAPH_BINS))]));
  /** By terminal. */
  readonly receptions = new Map<string, Reception>();
  readonly #everServed = new Set<string>();
  #serial = 0;

  constructor(readonly header: FeedHeader) {
    this.ladder = ladderOf(header.testbed.link.ratesGbps);
  }

  add(item: FeedItem): void {
    if (item.type === "event") this.#log(item);
    else if (item.type === "truth") this.truth = item;
    else {
      this.snapshot = item;
      this.addVitals(vitalsOf(item, this.truth));
      follow(this.rates, item.atMs, new Map(item.nodes.map((node) => [node.id, node.rateGbps])));
      follow(this.margins, item.atMs, new Map(item.links.map((link) => [linkName(link), link.marginDb])));
      for (const { id, rateGbps } of item.nodes) if (rateGbps > 0) this.#everServed.add(id);
      for (const terminal of item.terminals) this.#receive(item.atMs, terminal);
    }
  }

  /** Whether a node waits for its first link, rather than having lost or been refused one. */
  isStarting(id: string): boolean {
    if (!this.snapshot || this.#everServed.has(id)) return false;
    const { mode, atMs, links } = this.snapshot;
    if (mode !== "automatic" || atMs > START_UP_MS) return mode === "starting";
    return links.some(({ between, role, phase }) => between.includes(id) && role === "traffic" && phase !== "down");
  }

  addVitals(vitals: Vitals): void {
    for (const [vital, trends] of this.#graphs) for (const trend of trends) trend.add(vitals.atMs, vitals[vital]);
  }

  /** `span` is an index into `SPANS`. */
  graph(vital: Vital, span: number): Trend | undefined {
    return this.#graphs.get(vital)?.[span];
  }

  /** As the testbed file writes it, such as `2/3`. */
  rateLabel(rateGbps: number): string {
    const level = this.ladder.gbps.findIndex((gbps) => Math.abs(gbps - rateGbps) < 1e-9);
    return this.ladder.labels[level] ?? String(Number(rateGbps.toPrecision(3)));
  }

  #receive(atMs: number, { name, target, powerDbm = null }: TerminalView): void {
    let reception = this.receptions.get(name);
    if (reception?.target !== target) {
      reception = { target, powers: new Trend(POWER_HISTORY.spanMs, POWER_HISTORY.bins), bestDbm: null };
      this.receptions.set(name, reception);
    }
    reception.powers.add(atMs, powerDbm);
    if (powerDbm !== null) reception.bestDbm = Math.max(reception.bestDbm ?? powerDbm, powerDbm);
  }

  #log(event: TestbedEvent): void {
    this.events.push({ ...event, serial: this.#serial++ });
    if (this.events.length < 2.5 * KEPT_EVENTS) return;
    const counts = { details: 0, others: 0 };
    const kept = ({ severity }: LoggedEvent): boolean =>
      ++counts[severity === "detail" ? "details" : "others"] <= KEPT_EVENTS;
    this.events = this.events.toReversed().filter(kept).reverse();
  }
}

/** Keeps a trend for each name. One that is gone may come back, so its trend stays for as long as it would show. */
function follow(trends: Map<string, Trend>, atMs: number, values: Map<string, number | null>): void {
  for (const [name, trend] of trends) if (trend.isPast(atMs)) trends.delete(name);
  for (const [name, value] of values) {
    const trend = trends.get(name) ?? new Trend(SPARKLINE.spanMs, SPARKLINE.bins);
    trends.set(name, trend);
    trend.add(atMs, value);
  }
}

/** A run that has something to show. */
export type Scene = Run & { readonly snapshot: Snapshot };
