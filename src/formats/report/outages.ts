/** Finds the times in which a node had no service, and what the controller said about each. */

import type { TestbedEvent } from "../../controller/events.js";
import type { NodeView, Snapshot } from "../../controller/snapshot.js";
import { pairsNamed } from "../../core/testbed/path-names.js";

export interface Outage {
  readonly node: string;
  readonly fromMs: number;
  toMs: number;
  /** It lasted to the end of the recording. */
  unfinished?: true;
  /** The controller's word as it dropped the node. */
  cause?: string;
  /** Its word on why the node stayed out, once the outage had lasted a while. */
  why?: string;
  /** The change of route, or the last fault or command on its way, that came shortly before it. */
  before?: TestbedEvent;
}

/** Only the longest are kept. */
export const KEPT_OUTAGES = 300;
/** An event and the first sample that shows its effect are no further apart than this. */
const SAME_MOMENT_MS = 2500;
const SHORTLY_BEFORE_MS = 10_000;
const SETTLED_MS = 3000;
/** A node that is served within this time of the start was never out: its link was being set up. */
export const START_UP_MS = 30_000;
/** A link carries nothing for an instant at each change of rate. One sample of that is no outage. */
const BLINK_MS = 1100;
const KEPT_UPHEAVALS = 50;
const STOPPED = "The testbed was stopped.";
const UPHEAVALS = new Set(["fault", "unit-lost", "unit-rebooted", "unit-faulty", "operator"]);

export const lengthMs = ({ fromMs, toMs }: Outage): number => toMs - fromMs;

/** Whether an event's subject is everything, a site on a way or a unit there, or a path between two of its sites. */
function touches(subject: string, way: readonly string[], nodes: readonly NodeView[]): boolean {
  const [name] = subject.split("/");
  if (["", "all", ...way].includes(name)) return true;
  // A recording may name a path with a plain dash, as a node's own id can have.
  return !nodes.some(({ id }) => id === name) && pairsNamed(way, name).length > 0;
}

export class Outages {
  /** By node, of all outages, also those that are not kept. */
  readonly tallies = new Map<string, { count: number; longestMs: number }>();
  #kept: Outage[] = [];
  readonly #open = new Map<string, Outage>();
  readonly #drops = new Map<string, TestbedEvent>();
  readonly #repoints = new Map<string, TestbedEvent>();
  readonly #everServed = new Set<string>();
  /** By node: itself and the sites on its way, when it last had one. */
  readonly #ways = new Map<string, string[]>();
  #upheavals: TestbedEvent[] = [];
  #snapshot: Snapshot | undefined;

  hear(event: TestbedEvent): void {
    if (UPHEAVALS.has(event.kind)) this.#upheavals = [...this.#upheavals.slice(1 - KEPT_UPHEAVALS), event];
    if (event.kind === "repoint") this.#repoints.set(event.subject, event);
    if (event.kind !== "node-dropped") return;
    this.#drops.set(event.subject, event);
    const outage = this.#open.get(event.subject);
    if (outage) outage.cause ??= event.message;
  }

  see(snapshot: Snapshot): void {
    this.#snapshot = snapshot;
    for (const node of snapshot.nodes) {
      if (node.route.length > 0) this.#ways.set(node.id, [node.id, ...node.route]);
      const outage = this.#open.get(node.id);
      if (outage) this.#explain(outage, node, snapshot);
    }
  }

  sample(atMs: number, node: string, served: boolean): void {
    const outage = this.#open.get(node);
    if (outage) outage.toMs = atMs;
    if (!served && !outage) this.#begin(atMs, node);
    if (served && outage) this.#end(outage);
    if (served) this.#everServed.add(node);
  }

  /** Ends those that are open. In order of time. */
  finish(): Outage[] {
    for (const outage of this.#open.values()) this.#end(Object.assign(outage, { unfinished: true }));
    this.#keepLongest();
    return this.#kept.sort((a, b) => a.fromMs - b.fromMs);
  }

  #begin(atMs: number, node: string): void {
    const recent = (event: TestbedEvent | undefined, withinMs: number): TestbedEvent | undefined =>
      event && atMs - event.atMs <= withinMs ? event : undefined;
    const cause = recent(this.#drops.get(node), SAME_MOMENT_MS)?.message;
    const upheaval = this.#upheavals.findLast(({ subject }) =>
      touches(subject, this.#ways.get(node) ?? [node], this.#snapshot?.nodes ?? []),
    );
    const before = recent(this.#repoints.get(node), SAME_MOMENT_MS) ?? recent(upheaval, SHORTLY_BEFORE_MS);
    this.#open.set(node, { node, fromMs: atMs, toMs: atMs, cause, before });
  }

  #explain(outage: Outage, { rateGbps, why }: NodeView, { atMs, mode }: Snapshot): void {
    const lastedMs = atMs - outage.fromMs;
    if (mode === "stopped" && lastedMs <= SAME_MOMENT_MS) Object.assign(outage, { cause: STOPPED, before: undefined });
    if (outage.cause === STOPPED) return;
    const isSettled = lastedMs >= SETTLED_MS && !this.#isStarting(outage.node, atMs);
    if (mode !== "stopped" && rateGbps === 0 && isSettled) outage.why ??= why.join(" ");
  }

  /** By the run's clock, since a report may start later than the run. */
  #isStarting(node: string, atMs: number): boolean {
    return atMs <= START_UP_MS && !this.#everServed.has(node);
  }

  #end(outage: Outage): void {
    const { node } = outage;
    this.#open.delete(node);
    if (this.#isStarting(node, outage.toMs) || (lengthMs(outage) < BLINK_MS && !outage.cause)) return;
    outage.cause ??= this.#everServed.has(node) ? this.#unnoticed(outage) : "It had no service when the report starts.";
    const { count = 0, longestMs = 0 } = this.tallies.get(node) ?? {};
    this.tallies.set(node, { count: count + 1, longestMs: Math.max(longestMs, lengthMs(outage)) });
    if (this.#kept.push(outage) >= 2 * KEPT_OUTAGES) this.#keepLongest();
  }

  #unnoticed({ fromMs }: Outage): string {
    return (this.#snapshot?.atMs ?? -Infinity) < fromMs
      ? "The controller was not running."
      : "The controller believed it served, but nothing was delivered.";
  }

  #keepLongest(): void {
    this.#kept = this.#kept.sort((a, b) => lengthMs(b) - lengthMs(a)).slice(0, KEPT_OUTAGES);
  }
}
