/** Lets a second party hear some units. A serial port opens only once, so the tap holds each line and lends it out. */
import type { Clock } from "../core/base/clock.js";
import type { Connection, ConnectionListener, Transport } from "../protocol/transport.js";

class SharedLine {
  readonly listeners = new Set<ConnectionListener>();
  readonly connection: Connection;
  /** Tells a newcomer how the line stands. */
  brief: (listener: ConnectionListener) => void = () => {};

  constructor(inner: Transport, unit: string) {
    const tell = (news: (listener: ConnectionListener) => void): void => {
      this.brief = news;
      for (const listener of [...this.listeners]) news(listener);
    };
    this.connection = inner.connect(unit, {
      onOpen: () => tell((listener) => listener.onOpen()),
      onDown: (problem) => tell((listener) => listener.onDown(problem)),
      onData: (bytes, retained) => {
        for (const listener of [...this.listeners]) listener.onData(bytes, retained);
      },
    });
  }
}

/** The lines of `units` are opened at once and stay open until `close`. Their listeners hear in the order of joining. */
export function tappedTransport(
  inner: Transport,
  units: readonly string[],
  clock: Clock,
): Transport & { close(): Promise<unknown> } {
  const lines = new Map(units.map((unit) => [unit, new SharedLine(inner, unit)]));
  return {
    connect(unit, listener) {
      const line = lines.get(unit);
      if (!line) return inner.connect(unit, listener);
      const { listeners, connection, brief } = line;
      listeners.add(listener);
      clock.after(0, () => listeners.has(listener) && brief === line.brief && brief(listener));
      return {
        address: connection.address,
        startMs: connection.startMs,
        send: (bytes) => listeners.has(listener) && connection.send(bytes),
        close: async () => void listeners.delete(listener),
      };
    },
    close: () => Promise.all([...lines.values()].map(({ connection }) => connection.close())),
  };
}
