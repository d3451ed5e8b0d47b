/** All time comes from a clock passed in, so that the same code runs in real and in virtual time. */

export interface Timer {
  cancel(): void;
}

export interface Clock {
  /** Milliseconds since the clock was made. Never steps back. */
  nowMs(): number;
  after(delayMs: number, action: () => void): Timer;
  /** First runs after one period. */
  every(periodMs: number, action: () => void): Timer;
}
