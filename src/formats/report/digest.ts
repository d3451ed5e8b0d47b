/** All that a report says of a recording, gathered in one pass and in bounded memory. */
import type { TestbedEvent } from "../../controller/events.js";
import { type AnyUnitView, everyUnit, type Snapshot } from "../../controller/snapshot.js";
import { jainIndex } from "../../core/model/fairness.js";
import type { FeedHeader, FeedItem, Truth } from "../../runtime/feed.js";
import { Bins, type Stretch } from "./bins.js";
import { Outages, START_UP_MS } from "./outages.js";
import { Parents } from "./parents.js";

const FIGURES = ["rain", "trueRain", "capacity", "delivered", "ideal", "served", "idealServed", "fairness"] as const;
export type Figure = (typeof FIGURES)[number];

export interface NodeRecord {
  readonly rates: Bins;
  /** The wait for its first service as the run started, which is no loss. */
  startUpMs: number;
  /** When that wait ended; 0 if it had none, or if it lasted too long to be one. */
  startedAtMs: number;
  servedMs: number;
  gigabits: number;
}

export interface LinkRecord {
  /** While it is locked. */
  readonly margins: Bins;
  readonly between: readonly [string, string];
  carryingMs: number;
}

/** A longer wait between two samples is a gap in the recording, and counts for nothing. */
const MAX_STEP_MS = 5000;
const KEPT_EVENTS = 200;
/** Each takes 25 kB. Beyond these, new links are left out. */
const MAX_LINKS = 2000;
const NOTABLE_KINDS = new Set(["fault", "operator", "resumed"]);

/** Gives the time that each sample stands for. */
function stepper(): (atMs: number) => number {
  let lastMs = -Infinity;
  return (atMs) => {
    const stepMs = atMs - lastMs;
    lastMs = atMs;
    return stepMs >= 0 && stepMs <= MAX_STEP_MS ? stepMs : 0;
  };
}

export class Digest {
  readonly figures: Readonly<Record<Figure, Bins>>;
  readonly nodes: ReadonlyMap<string, NodeRecord>;
  readonly links = new Map<string, LinkRecord>();
  /** By node, as its routers counted it. Empty if there were none. */
  readonly traffic = new Map<string, { readonly sent: Bins; readonly received: Bins }>();
  readonly parents: Parents;
  readonly outages = new Outages();
  /** The first of the warnings, faults and commands, and how many there are in all. */
  readonly notable = { events: [] as TestbedEvent[], count: 0 };
  readonly schemes = new Set<string>();
  /** Over the scored part of an emulated run. */
  readonly gigabits = { delivered: 0, ideal: 0 };
  /** Whether the service of nodes is the world's truth, rather than the controller's belief. */
  readonly knowsTruth: boolean;
  units: readonly AnyUnitView[] = [];
  observedMs = 0;
  safetyViolations: number | undefined;
  safetyJudged: boolean | undefined;
  readonly #steps = { snapshot: stepper(), truth: stepper() };

  constructor(
    readonly header: FeedHeader,
    readonly stretch: Stretch,
  ) {
    const bins = (): Bins => new Bins(stretch);
    this.figures = Object.fromEntries(FIGURES.map((figure) => [figure, bins()])) as Record<Figure, Bins>;
    this.nodes = new Map(
      header.testbed.nodes.map(({ id }) => [
        id,
        { rates: bins(), startUpMs: 0, startedAtMs: 0, servedMs: 0, gigabits: 0 },
      ]),
    );
    this.parents = new Parents([...this.nodes.keys()], stretch, this.figures.served.binMs);
    this.knowsTruth = header.emulated && Object.keys(header.testbed.hardware).length === 0;
  }

  add(item: FeedItem): void {
    if (item.type === "event") this.#addEvent(item);
    else if (item.type === "truth") this.#addTruth(item, this.#steps.truth(item.atMs));
    else this.#addSnapshot(item, this.#steps.snapshot(item.atMs));
  }

  #addEvent(event: TestbedEvent): void {
    this.outages.hear(event);
    const grave = event.severity === "warning" || event.severity === "error";
    // A dropped node is in the list of outages.
    if (event.kind === "node-dropped" || !(grave || NOTABLE_KINDS.has(event.kind))) return;
    if (++this.notable.count <= KEPT_EVENTS) this.notable.events.push(event);
  }

  #addTruth(truth: Truth, stepMs: number): void {
    const { atMs, idealGbps } = truth;
    const rates = Object.entries(truth.deliveredGbps);
    const deliveredGbps = rates.reduce((total, [, gbps]) => total + gbps, 0);
    this.figures.trueRain.add(atMs, truth.rainMmPerHour);
    this.figures.ideal.add(atMs, idealGbps);
    this.figures.idealServed.add(atMs, truth.idealServed);
    this.safetyViolations = truth.safetyViolations;
    this.safetyJudged = truth.safetyJudged;
    if (!this.knowsTruth) return;
    this.figures.delivered.add(atMs, deliveredGbps);
    this.#addService(atMs, stepMs, rates);
    if (truth.scored === false) return;
    this.gigabits.delivered += (deliveredGbps * stepMs) / 1000;
    this.gigabits.ideal += (idealGbps * stepMs) / 1000;
  }

  #addSnapshot(snapshot: Snapshot, stepMs: number): void {
    const { atMs, nodes, links } = snapshot;
    this.figures.rain.add(atMs, snapshot.rainMmPerHour);
    this.figures.capacity.add(atMs, snapshot.capacityGbps);
    this.schemes.add(snapshot.scheme);
    this.units = everyUnit(snapshot);
    for (const { id, sentGbps, receivedGbps } of snapshot.routers ? nodes : []) {
      const traffic = this.traffic.get(id) ?? { sent: new Bins(this.stretch), received: new Bins(this.stretch) };
      if (this.nodes.has(id)) this.traffic.set(id, traffic);
      traffic.sent.add(atMs, sentGbps ?? null);
      traffic.received.add(atMs, receivedGbps ?? null);
    }
    if (!this.knowsTruth)
      this.#addService(
        atMs,
        stepMs,
        nodes.map(({ id, rateGbps }) => [id, rateGbps]),
      );
    this.outages.see(snapshot);
    this.parents.see(snapshot);
    for (const { between, phase, role, marginDb } of links) {
      const name = between.join("–");
      if (phase !== "up" || (!this.links.has(name) && this.links.size >= MAX_LINKS)) continue;
      const link = this.links.get(name) ?? { margins: new Bins(this.stretch), between, carryingMs: 0 };
      this.links.set(name, link);
      link.margins.add(atMs, marginDb);
      if (role === "traffic") link.carryingMs += stepMs;
    }
  }

  #addService(atMs: number, stepMs: number, rates: readonly [id: string, gbps: number][]): void {
    this.observedMs += stepMs;
    this.figures.served.add(atMs, rates.filter(([, gbps]) => gbps > 0).length);
    const ratesGbps = rates.map(([, gbps]) => gbps);
    const isStarting =
      atMs <= START_UP_MS && rates.some(([id, gbps]) => gbps === 0 && this.nodes.get(id)?.servedMs === 0);
    if (!isStarting && ratesGbps.some((gbps) => gbps > 0)) this.figures.fairness.add(atMs, jainIndex(ratesGbps));
    for (const [id, gbps] of rates) {
      const node = this.nodes.get(id);
      if (!node) continue;
      node.rates.add(atMs, gbps);
      node.gigabits += (gbps * stepMs) / 1000;
      if (gbps > 0 && node.servedMs === 0 && atMs <= START_UP_MS) {
        node.startUpMs = this.observedMs - stepMs;
        node.startedAtMs = atMs;
      }
      if (gbps > 0) node.servedMs += stepMs;
      this.outages.sample(atMs, id, gbps > 0);
    }
  }
}
