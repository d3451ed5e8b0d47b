/** A clock that jumps from one timer to the next. Timers due together run in the order in which they were set. */
import type { Clock, Timer } from "./clock.js";

class VirtualTimer implements Timer {
  cancelled = false;
  next: VirtualTimer | undefined = undefined;

  constructor(
    readonly action: () => void,
    readonly periodMs: number,
  ) {}

  cancel(): void {
    this.cancelled = true;
  }
}

/** A queue of timers that are due together. Units beat in step, so there are far fewer of these to sort than timers. */
class Instant {
  /** Undefined once all have been taken. */
  first: VirtualTimer | undefined;

  constructor(
    readonly dueMs: number,
    readonly order: number,
    public last: VirtualTimer,
  ) {
    this.first = last;
  }
}

const earlier = (a: Instant, b: Instant): boolean => a.dueMs < b.dueMs || (a.dueMs === b.dueMs && a.order < b.order);

const RECENT_INSTANTS = 251;

export class VirtualClock implements Clock {
  #nowMs = 0;
  #instantsMade = 0;
  #paused = false;
  readonly #heap: Instant[] = [];
  /** By a hash of the time. One that is pushed out takes no more timers, and a later one with its time follows it. */
  readonly #recent = new Array<Instant | undefined>(RECENT_INSTANTS).fill(undefined);

  nowMs(): number {
    return this.#nowMs;
  }

  after(delayMs: number, action: () => void): Timer {
    return this.#set(new VirtualTimer(action, 0), Math.max(0, delayMs));
  }

  every(periodMs: number, action: () => void): Timer {
    return this.#set(new VirtualTimer(action, periodMs), periodMs);
  }

  /** Runs every timer that falls due in the next `durationMs`, unless one of them pauses the clock. */
  advance(durationMs: number): void {
    this.advanceTo(this.#nowMs + durationMs);
  }

  advanceTo(endMs: number): void {
    const heap = this.#heap;
    this.#paused = false;
    while (heap.length > 0 && heap[0].dueMs <= endMs) {
      const instant = heap[0];
      const timer = instant.first as VirtualTimer;
      instant.first = timer.next;
      timer.next = undefined;
      if (!instant.first) this.#pop();
      if (timer.cancelled) continue;
      this.#nowMs = instant.dueMs;
      if (timer.periodMs > 0) this.#set(timer, timer.periodMs);
      timer.action();
      if (this.#paused) return;
    }
    this.#nowMs = endMs;
  }

  /** Ends the present `advance` after the timer that is running. */
  pause(): void {
    this.#paused = true;
  }

  /** Moves on to the next timer. Returns false if there is none. */
  step(): boolean {
    if (this.#heap.length === 0) return false;
    this.advance(Math.max(0, this.#heap[0].dueMs - this.#nowMs) + 1e-9);
    return true;
  }

  #set(timer: VirtualTimer, delayMs: number): Timer {
    const dueMs = this.#nowMs + delayMs;
    const hash = ((dueMs * 16) >>> 0) % RECENT_INSTANTS;
    const known = this.#recent[hash];
    if (known?.first && known.dueMs === dueMs) {
      known.last.next = timer;
      known.last = timer;
    } else this.#recent[hash] = this.#push(new Instant(dueMs, this.#instantsMade++, timer));
    return timer;
  }

  #push(instant: Instant): Instant {
    const heap = this.#heap;
    let place = heap.length;
    for (let parent = (place - 1) >> 1; place > 0 && earlier(instant, heap[parent]); parent = (place - 1) >> 1) {
      heap[place] = heap[parent];
      place = parent;
    }
    heap[place] = instant;
    return instant;
  }

  #pop(): void {
    const heap = this.#heap;
    const last = heap.pop() as Instant;
    if (heap.length === 0) return;
    let place = 0;
    for (let child = 1; child < heap.length; child = 2 * place + 1) {
      if (child + 1 < heap.length && earlier(heap[child + 1], heap[child])) child++;
      if (!earlier(heap[child], last)) break;
      heap[place] = heap[child];
      place = child;
    }
    heap[place] = last;
  }
}
