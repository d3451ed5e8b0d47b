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
