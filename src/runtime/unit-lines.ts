/**
 * The lines from a controller to its units. They run straight until somebody asks for a detour, such as a fault
 * injector, and they can be made straight again at any moment, whatever the detour does.
 */
import type { Connection, ConnectionListener, Transport } from "../protocol/transport.js";

interface Line {
  readonly listener: ConnectionListener;
  readonly connection: Connection;
  open: boolean;
  /** The detour's two ends: where the controller's bytes enter it, and where the unit's do. */
  detour?: Connection;
  detourListener?: ConnectionListener;
}

/** Ends whatever part of a frame the detour has left on a line. */
const LINE_FEED = Uint8Array.of(0x0a);

export class UnitLines implements Transport {
  readonly #lines = new Map<string, Line>();
  #detour: Transport | undefined;
  #bypassed = false;

  constructor(private readonly inner: Transport) {}

  /** Whether bytes pass through a detour now. */
  get diverted(): boolean {
    return this.#detour !== undefined && !this.#bypassed;
  }

  connect(unit: string, listener: ConnectionListener): Connection {
    const next = (): ConnectionListener => (this.diverted && line.detourListener) || listener;
    const connection = this.inner.connect(unit, {
      onData: (bytes, retained) => next().onData(bytes, retained),
      onOpen: () => {
        line.open = true;
        next().onOpen();
      },
      onDown: (problem) => {
        line.open = false;
        next().onDown(problem);
      },
    });
    const line: Line = { listener, connection, open: false };
    this.#lines.set(unit, line);
    this.#enterDetour(unit, line);
    return {
      get address() {
        return connection.address;
      },
      startMs: connection.startMs,
      send: (bytes) => ((this.diverted && line.detour) || connection).send(bytes),
      close: () => {
        if (this.#lines.get(unit) === line) this.#lines.delete(unit);
        void line.detour?.close();
        return connection.close();
      },
    };
  }

  /** Leads every line, present and future, through what `wrap` makes of them. */
  divert<T extends Transport>(wrap: (lines: Transport) => T): T {
    const detour = wrap({ connect: (unit, listener) => this.#leaveDetour(unit, listener) });
    this.#detour = detour;
    for (const [unit, line] of this.#lines) {
      this.#enterDetour(unit, line);
      if (line.open) line.detourListener?.onOpen();
    }
    return detour;
  }

  /** While this is on, nothing enters the detour, and nothing that it still holds comes out. */
  bypass(on: boolean): void {
    if (on && this.diverted) {
      for (const { connection, listener } of this.#lines.values()) {
        connection.send(LINE_FEED);
        listener.onData(LINE_FEED, false);
      }
    }
    this.#bypassed = on;
  }

  #enterDetour(unit: string, line: Line): void {
    line.detour = this.#detour?.connect(unit, {
      onData: (bytes, retained) => this.diverted && line.listener.onData(bytes, retained),
      onOpen: () => this.diverted && line.listener.onOpen(),
      onDown: (problem) => this.diverted && line.listener.onDown(problem),
    });
  }

  #leaveDetour(unit: string, listener: ConnectionListener): Connection {
    const line = this.#lines.get(unit);
    if (!line) throw new Error(`A detour asked for ${unit}, which has no line`);
    line.detourListener = listener;
    return {
      address: line.connection.address,
      startMs: line.connection.startMs,
      send: (bytes) => this.diverted && line.connection.send(bytes),
      close: async () => {},
    };
  }
}
