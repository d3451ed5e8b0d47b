/** Plays a recording against a clock, with pause, speed and seek. It holds one item in memory at a time. */
import { clamp } from "../../core/base/clamp.js";
import type { Clock, Timer } from "../../core/base/clock.js";
import { InputError } from "../../core/base/errors.js";
import type { FeedHeader, FeedItem } from "../../runtime/feed.js";
import type { IndexedRecording } from "./seek.js";

export interface Playback {
  readonly type: "playback";
  readonly atMs: number;
  readonly startMs: number;
  readonly endMs: number;
  readonly speed: number;
  readonly paused: boolean;
  /** Why it cannot play on from here, such as a damaged line. */
  readonly problem?: string;
}

/** The header comes again after each step back or leap, and voids all that came before it. */
export type PlayerUpdate = FeedHeader | FeedItem | Playback;

export type PlayerMove =
  | { readonly move: "pause" }
  | { readonly move: "speed"; readonly times: number }
  | { readonly move: "skip"; readonly byMs: number }
  | { readonly move: "seek"; readonly toMs: number };

export const SPEEDS = { min: 1 / 8, max: 1024 };
const STEP_MS = 250;
/** After a seek, so much of what came before is read again, to fill the graphs and the log. */
const RUN_UP_MS = 300_000;

export class Player {
  #listener: ((update: PlayerUpdate) => void) | undefined;
  #items: AsyncGenerator<FeedItem> | undefined;
  #next: FeedItem | undefined;
  /** All items up to this time have been given. */
  #givenMs = -Infinity;
  #atMs: number;
  #speed: number;
  #paused: boolean;
  #problem: string | undefined;
  #reading: Promise<void> | undefined;
  #timer: Timer | undefined;

  constructor(
    private readonly recording: IndexedRecording,
    private readonly clock: Clock,
    { speed = 1, fromMs = 0, paused = false } = {},
  ) {
    this.#atMs = clamp(fromMs, recording.startMs, recording.endMs);
    this.#speed = speed;
    this.#paused = paused;
  }

  /** Starts it. There is one listener. */
  subscribe(listener: (update: PlayerUpdate) => void): () => void {
    this.#listener = listener;
    this.#timer = this.clock.every(STEP_MS, () => {
      if (!this.#paused && !this.#reading) void this.#goTo(this.#atMs + STEP_MS * this.#speed);
    });
    void this.#goTo(this.#atMs);
    return () => {
      this.#timer?.cancel();
      this.#listener = undefined;
    };
  }

  /** Resolves once the move shows. */
  steer(move: PlayerMove): Promise<void> {
    switch (move.move) {
      case "pause": {
        this.#paused = !this.#paused;
        const again = !this.#paused && this.#atMs >= this.recording.endMs;
        return this.#goTo(again ? this.recording.startMs : this.#atMs);
      }
      case "speed":
        this.#speed = clamp(this.#speed * move.times, SPEEDS.min, SPEEDS.max);
        return this.#goTo(this.#atMs);
      case "skip":
        return this.#goTo(this.#atMs + move.byMs);
      case "seek":
        return this.#goTo(move.toMs);
    }
  }

  async close(): Promise<void> {
    this.#timer?.cancel();
    this.#listener = undefined;
    await this.#reading;
    await this.#items?.return(undefined);
  }

  #goTo(atMs: number): Promise<void> {
    this.#atMs = clamp(atMs, this.recording.startMs, this.recording.endMs);
    this.#reading ??= this.#catchUp();
    return this.#reading;
  }

  /** Moves that come meanwhile only change the goal, so a held key costs one seek. */
  async #catchUp(): Promise<void> {
    const { startMs, endMs } = this.recording;
    try {
      do await this.#readTo(this.#atMs);
      while (this.#givenMs !== this.#atMs && this.#listener);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.#problem = error.message;
      this.#items = undefined;
    }
    this.#reading = undefined;
    const [atMs, speed, problem] = [this.#atMs, this.#speed, this.#problem];
    this.#paused ||= atMs >= endMs || problem !== undefined;
    this.#listener?.({ type: "playback", atMs, startMs, endMs, speed, paused: this.#paused, problem });
  }

  async #readTo(goalMs: number): Promise<void> {
    if (!this.#items || goalMs < this.#givenMs || goalMs > this.#givenMs + RUN_UP_MS) {
      await this.#items?.return(undefined);
      this.#items = this.recording.items(goalMs - RUN_UP_MS);
      [this.#next, this.#problem] = [undefined, undefined];
      this.#listener?.(this.recording.header);
    }
    for (;;) {
      this.#next ??= (await this.#items.next()).value;
      if (!this.#next || this.#next.atMs > goalMs) break;
      this.#listener?.(this.#next);
      this.#next = undefined;
    }
    this.#givenMs = goalMs;
  }
}
