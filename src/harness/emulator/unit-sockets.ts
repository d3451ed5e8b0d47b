/** Stands at the emulated units' own sockets, behind any fault: hears what each says, and can give each a stop. */
import type { UnitView } from "../../controller/snapshot.js";
import type { Clock } from "../../core/base/clock.js";
import type { UnitSpec } from "../../core/testbed/unit-names.js";
import { encodeFrame, type Fields, FrameReader } from "../../protocol/frame.js";
import { LEASE_MS } from "../../protocol/messages.js";
import type { Connection, ConnectionListener, Transport } from "../../protocol/transport.js";

interface Socket {
  readonly listener: ConnectionListener;
  readonly connection: Connection;
  status?: Fields;
  atMs: number;
}

/** Ends whatever part of a frame a unit has been sent. */
const LINE_FEED = Uint8Array.of(0x0a);

export class UnitSockets implements Transport {
  /** Resolves when a controller first holds a lease. */
  readonly claimed: Promise<void>;
  readonly #sockets = new Map<string, Socket>();
  #onClaim = (): void => {};

  constructor(
    private readonly inner: Transport,
    private readonly clock: Clock,
  ) {
    this.claimed = new Promise((resolve) => {
      this.#onClaim = resolve;
    });
  }

  connect(unit: string, listener: ConnectionListener): Connection {
    const connection = this.inner.connect(unit, listener);
    const socket: Socket = { listener, connection, atMs: -Infinity };
    const reader = new FrameReader((fields) => {
      if (fields.lease === undefined) return;
      Object.assign(socket, { status: fields, atMs: this.clock.nowMs() });
      if (fields.lease !== 0) this.#onClaim();
    });
    this.#sockets.set(unit, socket);
    return {
      get address() {
        return connection.address;
      },
      startMs: connection.startMs,
      send(bytes) {
        reader.push(bytes);
        connection.send(bytes);
      },
      close: () => connection.close(),
    };
  }

  stop(token: number): void {
    for (const { listener } of this.#sockets.values()) {
      for (const bytes of [LINE_FEED, encodeFrame({ t: "stop", stop: token })]) listener.onData(bytes, false);
    }
  }

  /** Nothing for a unit that is not emulated. */
  describe({ name, kind }: UnitSpec): UnitView[] {
    const socket = this.#sockets.get(name);
    if (!socket) return [];
    const { status, atMs, connection } = socket;
    const ageMs = this.clock.nowMs() - atMs;
    const stateOf = (): [UnitView["state"], string | null] => {
      if (!status || ageMs > LEASE_MS) return [status ? "lost" : "missing", "is silent"];
      if (status.stop !== 0) return ["stopped", null];
      if (status.fault) return ["faulty", "reports a fault"];
      return status.lease === 0 ? ["claiming", "has no controller"] : ["ready", null];
    };
    const [state, problem] = stateOf();
    const { address } = connection;
    return [
      { name, kind, real: false, address, state, problem, ageMs: status ? ageMs : null, badFrames: 0, latencyMs: null },
    ];
  }
}
