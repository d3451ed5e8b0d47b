/** What the stand-ins share. They are written from the makers' protocols, and use none of the drivers' code. */
import type { Clock } from "../../../../src/core/base/clock.js";

/** A device as its line sees it. Each opening gives the function that takes the host's bytes. */
export interface StandIn {
  open(send: (bytes: Uint8Array) => void): (bytes: Uint8Array) => void;
}

/** Calls back with each line of text. */
export function byTextLine(onLine: (line: string) => void): (bytes: Uint8Array) => void {
  let rest = "";
  return (bytes) => {
    const lines = (rest + Buffer.from(bytes).toString("latin1")).split(/[\r\n]+/);
    rest = lines.pop() ?? "";
    for (const line of lines) onLine(line);
  };
}

/** A stepper that runs at one speed through a list of stops. `shaft` is where it truly is, whatever it counts. */
export class Motor {
  #from: number;
  #stops: number[] = [];
  #sinceMs = 0;

  constructor(
    private readonly clock: Clock,
    private readonly stepsPerS: number,
    shaft: number,
  ) {
    this.#from = shaft;
  }

  get shaft(): number {
    let [at, reach] = [this.#from, ((this.clock.nowMs() - this.#sinceMs) * this.stepsPerS) / 1000];
    for (const stop of this.#stops) {
      if (Math.abs(stop - at) > reach) return Math.round(at + Math.sign(stop - at) * reach);
      [at, reach] = [stop, reach - Math.abs(stop - at)];
    }
    return at;
  }

  /** How many of its stops it has yet to reach. */
  get stopsLeft(): number {
    let [at, reach] = [this.#from, ((this.clock.nowMs() - this.#sinceMs) * this.stepsPerS) / 1000];
    return this.#stops.filter((stop) => {
      [at, reach] = [stop, reach - Math.abs(stop - at)];
      return reach < 0;
    }).length;
  }

  /** With no stops, it halts. */
  run(...stops: number[]): void {
    [this.#from, this.#stops, this.#sinceMs] = [this.shaft, stops, this.clock.nowMs()];
  }
}

/** A stepper with a ramp, as AccelStepper drives one: sent to a place that it cannot stop at, it overshoots and comes back. */
export class RampedMotor {
  #at: number;
  #speed = 0;
  #stops: number[] = [];
  #sinceMs = 0;

  constructor(
    private readonly clock: Clock,
    private readonly stepsPerS: number,
    private readonly stepsPerSSquared: number,
    shaft: number,
  ) {
    this.#at = shaft;
  }

  get shaft(): number {
    this.#catchUp();
    return Math.round(this.#at);
  }

  get stopsLeft(): number {
    this.#catchUp();
    return this.#stops.length;
  }

  /** With no stops, it halts dead, as when its power is cut. */
  run(...stops: number[]): void {
    this.#catchUp();
    this.#stops = stops;
    if (stops.length === 0) this.#speed = 0;
  }

  #catchUp(): void {
    const gain = this.stepsPerSSquared / 1000;
    for (; this.#stops.length > 0 && this.#sinceMs + 1 <= this.clock.nowMs(); this.#sinceMs++) {
      const way = this.#stops[0] - this.#at;
      const wanted = Math.sign(way) * Math.min(this.stepsPerS, Math.sqrt(2 * this.stepsPerSSquared * Math.abs(way)));
      this.#speed += Math.max(-gain, Math.min(gain, wanted - this.#speed));
      this.#at += this.#speed / 1000;
      if (Math.abs(way) < 0.5 && Math.abs(this.#speed) < 60) [this.#at, this.#speed] = [this.#stops.shift() ?? 0, 0];
    }
    if (this.#stops.length === 0) this.#sinceMs = this.clock.nowMs();
  }
}
