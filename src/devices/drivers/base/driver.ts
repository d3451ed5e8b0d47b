/** What every driver does: reach its device, poll it, call it faulty while it is silent, and try again with back-off. */

import type { Clock } from "../../../core/base/clock.js";
import { messageOf } from "../../../core/base/errors.js";

const BUSY_POLL_MS = 20;
export const IDLE_POLL_MS = 100;
const FIRST_RETRY_MS = 250;
const LAST_RETRY_MS = 4000;
/** A device that fails sooner than this after it was reached is tried ever more slowly too. */
const STEADY_MS = 5000;
/** How long closing waits for the device to confirm its safe state. */
const CLOSING_MS = 3000;

export abstract class Driver {
  /** Why the device cannot be used now, as a sentence. */
  problem: string | undefined;
  /** Whether the device has ever answered. Until then its abilities are not known. */
  known = false;
  #model = "";
  #reached = false;
  #onChange = (): void => {};
  #lastSummary = "";
  #woken = false;
  /** Whether an order has come that no poll has yet seen through. */
  #ordered = false;
  /** When the last poll that ended began. */
  #polledAtMs = 0;
  #endNap = (): void => {};
  #closeByMs = Infinity;
  #running: Promise<void> | undefined;

  constructor(protected readonly clock: Clock) {}

  /** Opens the line, and learns what the device is. It moves nothing and lights nothing. Gives the model. */
  protected abstract connect(): Promise<string>;
  /** Passes on what was ordered, and reads the state. Gives a fault that the device itself reports. */
  protected abstract poll(): Promise<string | undefined>;
  /** Closes the line, and forgets whatever was ordered, so that nothing starts by itself on a reconnection. */
  protected abstract disconnect(): Promise<void>;
  /** Whether the device has yet to confirm an order. */
  protected abstract get busy(): boolean;
  /** The part of the state whose change is reported at once. */
  protected abstract summary(): string;

  /** Whether something that the driver started, a beam or a move, may still be going on. */
  abstract get active(): boolean;

  get model(): string {
    return this.#model;
  }

  /** `onTurn` runs after each poll and each failure. */
  start(onTurn: () => void): void {
    this.#running = this.#run(onTurn);
  }

  watch(onChange: () => void): void {
    this.#onChange = onChange;
  }

  async close(): Promise<void> {
    this.#closeByMs = this.clock.nowMs() + CLOSING_MS;
    this.wake();
    await this.#running;
  }

  protected get fault(): boolean {
    return this.problem !== undefined;
  }

  protected get reached(): boolean {
    return this.#reached;
  }

  /** Whether an order may not have taken effect yet. */
  protected get pending(): boolean {
    return this.#ordered || this.busy;
  }

  /** How much older than `IDLE_POLL_MS` the state may be, since a slow device or a busy machine holds a poll up. */
  protected get lateMs(): number {
    return this.#reached ? Math.max(0, this.clock.nowMs() - this.#polledAtMs - IDLE_POLL_MS) : 0;
  }

  /** Polls now rather than at the next turn. */
  protected wake(): void {
    if (!this.#reached && this.#closeByMs === Infinity) return;
    this.#woken = this.#ordered = true;
    this.#endNap();
  }

  get #done(): boolean {
    return this.#closeByMs < Infinity && (!this.#reached || !this.busy || this.clock.nowMs() > this.#closeByMs);
  }

  async #run(onTurn: () => void): Promise<void> {
    let [retryMs, reachedAtMs] = [FIRST_RETRY_MS, 0];
    while (!this.#done) {
      this.#woken = false;
      try {
        if (!this.#reached) [this.#model, reachedAtMs] = [await this.connect(), this.clock.nowMs()];
        const startMs = this.clock.nowMs();
        this.problem = await this.poll();
        [this.known, this.#reached, this.#polledAtMs, this.#ordered] = [true, true, startMs, this.#woken];
        if (this.clock.nowMs() - reachedAtMs >= STEADY_MS) retryMs = FIRST_RETRY_MS;
      } catch (error) {
        [this.problem, this.#reached, this.#woken] = [messageOf(error), false, false];
        // The fault is told first, since a script that hangs is slow to end.
        const closed = this.disconnect();
        this.#tell(onTurn);
        await closed;
      }
      this.#tell(onTurn);
      if (this.#reached) await this.#nap(this.busy ? BUSY_POLL_MS : IDLE_POLL_MS);
      else {
        await this.#nap(retryMs);
        retryMs = Math.min(2 * retryMs, LAST_RETRY_MS);
      }
    }
    await this.disconnect();
  }

  #tell(onTurn: () => void): void {
    onTurn();
    const summary = `${this.fault} ${this.summary()}`;
    if (summary !== this.#lastSummary) this.#onChange();
    this.#lastSummary = summary;
  }

  async #nap(durationMs: number): Promise<void> {
    if (this.#woken || this.#done) return;
    await new Promise<void>((resolve) => {
      const timer = this.clock.after(durationMs, resolve);
      this.#endNap = () => {
        timer.cancel();
        resolve();
      };
    });
  }
}
