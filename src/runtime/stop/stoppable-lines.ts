/** Lines to units on which a stop can be sent beside whatever else uses them. It needs no controller and no lease. */
import { encodeFrame, FrameReader } from "../../protocol/frame.js";
import type { Connection, ConnectionListener, Transport } from "../../protocol/transport.js";
import { REPEAT_MS, StopTally, waitUntil } from "./tally.js";

/** An Arduino takes two seconds to boot after its port is opened, and a driver process takes time to start. */
const CONFIRM_TIMEOUT_MS = 6000;

/** The line feed ends whatever part of a frame is on the line. */
export const stopFrame = (token: number): Uint8Array =>
  Buffer.concat([Buffer.from("\n"), encodeFrame({ t: "stop", stop: token })]);

export class StoppableLines implements Transport {
  readonly #connections = new Map<string, Connection>();
  readonly #problems = new Map<string, string>();
  readonly #tallies = new Set<StopTally>();

  constructor(private readonly inner: Transport) {}

  connect(unit: string, listener: ConnectionListener): Connection {
    const reader = new FrameReader((fields) => {
      for (const tally of this.#tallies) tally.hear(unit, fields);
    });
    const connection = this.inner.connect(unit, {
      onData: (bytes, retained) => {
        if (this.#tallies.size > 0 && !retained) reader.push(bytes);
        listener.onData(bytes, retained);
      },
      onOpen: () => {
        this.#problems.delete(unit);
        listener.onOpen();
      },
      onDown: (problem) => {
        this.#problems.set(unit, problem);
        listener.onDown(problem);
      },
    });
    this.#connections.set(unit, connection);
    return connection;
  }

  /** Lets a tally hear the units' statuses. Returns how to stop. */
  watch(tally: StopTally): () => void {
    this.#tallies.add(tally);
    return () => this.#tallies.delete(tally);
  }

  /** Stops every unit that has been connected, and repeats it until each has confirmed or the time is up. */
  async stop(token: number, tally = new StopTally()): Promise<StopTally> {
    const endMs = performance.now() + CONFIRM_TIMEOUT_MS;
    const done = (): boolean => !tally.unconfirmed.some((unit) => this.#connections.has(unit));
    tally.expect([...this.#connections.keys()]);
    const unwatch = this.watch(tally);
    do {
      const waiting = tally.unconfirmed;
      for (const unit of waiting) this.#connections.get(unit)?.send(stopFrame(token));
    } while (!(await waitUntil(done, REPEAT_MS)) && performance.now() < endMs);
    unwatch();
    for (const [unit, problem] of this.#problems) tally.problems.set(unit, problem);
    return tally;
  }
}

/** Opens the lines for this alone. */
export async function stopUnits(
  transport: Transport,
  units: readonly string[],
  token: number,
  tally: StopTally,
): Promise<void> {
  const lines = new StoppableLines(transport);
  const connections = units.map((unit) => lines.connect(unit, { onData() {}, onOpen() {}, onDown() {} }));
  await lines.stop(token, tally);
  await Promise.all(connections.map((connection) => connection.close()));
}
