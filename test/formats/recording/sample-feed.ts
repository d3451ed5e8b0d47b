/** A feed that a test fills by hand, and items to fill it with. */
import { join } from "node:path";
import type { TestbedEvent } from "../../../src/controller/events.js";
import type { Snapshot } from "../../../src/controller/snapshot.js";
import { paperNetwork } from "../../../src/core/testbed/paper-network.js";
import { RecordingWriter } from "../../../src/formats/recording/writer.js";
import type { Feed, FeedHeader, FeedItem, Truth } from "../../../src/runtime/feed.js";
import { scratchFolder } from "../../support/cli.js";

export const LIVE = { startedAt: "2026-03-01T12:00:00.000Z" };

export class SampleFeed implements Feed {
  readonly header: FeedHeader;
  readonly #listeners = new Set<(item: FeedItem) => void>();

  constructor(header: Partial<FeedHeader> = {}) {
    const testbed = { ...paperNetwork, nodes: paperNetwork.nodes.slice(0, 2) };
    this.header = {
      type: "header",
      version: 1,
      release: "0.1.0",
      title: "lab",
      seed: 7,
      emulated: true,
      testbed,
      ...header,
    };
  }

  subscribe(listener: (item: FeedItem) => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  emit(...items: FeedItem[]): void {
    for (const item of items) for (const listener of this.#listeners) listener(item);
  }
}

/** Each node is served straight from the backbone at the given rate, or dropped at 0. */
export function snapshotAt(atMs: number, rates: Record<string, number> = { n1: 1, n2: 1 / 3 }): Snapshot {
  const served = Object.keys(rates).filter((id) => rates[id] > 0);
  const wobble = Math.floor(atMs / 250) % 4;
  return {
    type: "snapshot",
    atMs,
    mode: "automatic",
    scheme: "lmmf",
    policy: "adaptive",
    rainMmPerHour: 2.5,
    capacityGbps: served.reduce((sum, id) => sum + rates[id], 0),
    served: served.length,
    fairness: 0.8,
    nodes: Object.entries(rates).map(([id, rateGbps]) =>
      rateGbps > 0
        ? { id, rateGbps, route: ["bb"], log10Ber: -9, why: ["Its direct link is the best."] }
        : { id, rateGbps, route: [], log10Ber: null, why: [`No path reaches ${id} in this rain.`] },
    ),
    links: served.map((id, index) => ({
      between: ["bb", id],
      terminals: [`bb/${index + 1}`, `${id}/1`],
      phase: "up",
      role: "traffic",
      rateGbps: rates[id],
      powerDbm: -40 + wobble / 4,
      marginDb: 3 + wobble / 4,
      log10Ber: -9,
      ageMs: 10 * wobble,
    })),
    terminals: [
      { name: "n1/1", node: "n1", target: "bb", azimuthUrad: 5, elevationUrad: 0, moving: false, beam: true },
    ],
    units: Object.keys(rates).map((id) => ({
      name: `${id}/gimbal-1`,
      kind: "gimbal",
      real: false,
      address: "memory",
      state: "ready",
      problem: null,
      ageMs: wobble,
      badFrames: 2,
      latencyMs: 4.5,
    })),
  };
}

export function truthAt(atMs: number, deliveredGbps: Record<string, number> = { n1: 1, n2: 1 / 3 }): Truth {
  return { type: "truth", atMs, rainMmPerHour: 3, idealGbps: 1.5, idealServed: 2, deliveredGbps, safetyViolations: 0 };
}

export function eventAt(atMs: number, message: string, rest: Partial<TestbedEvent> = {}): TestbedEvent {
  return { type: "event", atMs, kind: "notice", severity: "info", subject: "", message, ...rest };
}

/** Writes the items to a new recording, and gives its path. */
export async function record(items: readonly FeedItem[], header?: Partial<FeedHeader>): Promise<string> {
  const [feed, writer] = [new SampleFeed(header), new RecordingWriter(join(scratchFolder(), "run.jsonl"))];
  writer.follow(feed, console.error);
  for (const item of items) feed.emit(item);
  await writer.close();
  return writer.path;
}
