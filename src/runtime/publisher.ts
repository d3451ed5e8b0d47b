/** The writing end of a feed. */
import type { Emit, TestbedEvent } from "../controller/events.js";
import type { Clock, Timer } from "../core/base/clock.js";
import type { Feed, FeedHeader, FeedItem } from "./feed.js";

export class Publisher implements Feed {
  readonly #listeners = new Set<(item: FeedItem) => void>();
  readonly #eventListeners = new Set<(event: TestbedEvent) => void>();
  readonly #sources: (() => FeedItem | undefined)[] = [];
  #timers: Timer[] = [];
  /** Events wait here until whoever made the feed has had the chance to subscribe. */
  #early: TestbedEvent[] | undefined = [];

  constructor(
    readonly header: FeedHeader,
    private readonly clock: Clock,
  ) {}

  /** Adds a maker of truths or snapshots. They are asked in the order in which they were added. */
  addSource(source: () => FeedItem | undefined): void {
    this.#sources.push(source);
  }

  /** Publishes the state at a steady pace from now on. */
  start(periodMs = 500): void {
    const { clock } = this;
    this.#timers = [clock.after(0, () => this.flush()), clock.every(periodMs, () => this.publishState())];
  }

  /** Ends the steady pace. Events still pass. */
  close(): void {
    this.flush();
    for (const timer of this.#timers) timer.cancel();
  }

  subscribe(listener: (item: FeedItem) => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  /** Hears events without the cost of snapshots. Returns how to stop. */
  onEvent(listener: (event: TestbedEvent) => void): () => void {
    this.#eventListeners.add(listener);
    return () => this.#eventListeners.delete(listener);
  }

  readonly emit: Emit = (kind, severity, subject, message, numbers) => {
    const event = { type: "event", atMs: this.clock.nowMs(), kind, severity, subject, message } as const;
    this.publishEvent(numbers ? { ...event, numbers } : event);
  };

  readonly publishEvent = (event: TestbedEvent): void => {
    if (this.#early) {
      this.#early.push(event);
      return;
    }
    for (const listener of this.#eventListeners) listener(event);
    for (const listener of this.#listeners) listener(event);
  };

  publishState(): void {
    if (this.#listeners.size === 0) return;
    this.flush();
    for (const item of this.#sources.map((source) => source())) {
      if (item) for (const listener of this.#listeners) listener(item);
    }
  }

  /** Lets out the events that came before anybody could listen. */
  flush(): void {
    const early = this.#early ?? [];
    this.#early = undefined;
    for (const event of early) this.publishEvent(event);
  }
}
