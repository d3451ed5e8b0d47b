/** A clock that jumps from one timer to the next. Timers due together run in the order in which they were set. */
import type { Clock, Timer } from "./clock.js";

class VirtualTimer implements Timer {
  dueMs = 0;
  order = 0;
  cancelled = false;

  constructor(
    readonly action: () => void,
    readonly periodMs: number,
  ) {}

  cancel(): void {
    this.cancelled = true;
  }
}

const earlier = (a: VirtualTimer, b: VirtualTimer): boolean =>
  a.dueMs < b.dueMs || (a.dueMs === b.dueMs && a.order < b.order);

export class VirtualClock implements Clock {
  #nowMs = 0;
  #timersSet = 0;
  readonly #heap: VirtualTimer[] = [];

  nowMs(): number {
    return this.#nowMs;
  }

  after(delayMs: number, action: () => void): Timer {
    return this.#push(new VirtualTimer(action, 0), Math.max(0, delayMs));
  }

  every(periodMs: number, action: () => void): Timer {
    return this.#push(new VirtualTimer(action, periodMs), periodMs);
  }

  /** Runs every timer that falls due in the next `durationMs`. */
  advance(durationMs: number): void {
    const endMs = this.#nowMs + durationMs;
    while (this.#heap.length > 0 && this.#heap[0].dueMs <= endMs) {
      const timer = this.#pop();
      if (timer.cancelled) continue;
      this.#nowMs = timer.dueMs;
      if (timer.periodMs > 0) this.#push(timer, timer.periodMs);
      timer.action();
    }
    this.#nowMs = endMs;
  }

  /** Moves on to the next timer. Returns false if there is none. */
  step(): boolean {
    if (this.#heap.length === 0) return false;
    this.advance(Math.max(0, this.#heap[0].dueMs - this.#nowMs) + 1e-9);
    return true;
  }

  #push(timer: VirtualTimer, delayMs: number): Timer {
    timer.dueMs = this.#nowMs + delayMs;
    timer.order = this.#timersSet++;
    const heap = this.#heap;
    let place = heap.length;
    for (let parent = (place - 1) >> 1; place > 0 && earlier(timer, heap[parent]); parent = (place - 1) >> 1) {
      heap[place] = heap[parent];
      place = parent;
    }
    heap[place] = timer;
    return timer;
  }

  #pop(): VirtualTimer {
    const heap = this.#heap;
    const first = heap[0];
    const last = heap.pop() as VirtualTimer;
    if (last === first) return first;
    let place = 0;
    for (let child = 1; child < heap.length; child = 2 * place + 1) {
      if (child + 1 < heap.length && earlier(heap[child + 1], heap[child])) child++;
      if (!earlier(heap[child], last)) break;
      heap[place] = heap[child];
      place = child;
    }
    heap[place] = last;
    return first;
  }
}
