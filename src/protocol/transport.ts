/** How bytes travel between a controller and its units. Either end sees the same interface. */

export interface ConnectionListener {
  /** `retained` marks bytes that a broker had stored, rather than passed on as they were sent. */
  onData(bytes: Uint8Array, retained: boolean): void;
  /** A hint only: a line can be dead and look open, so heartbeats decide what is alive. */
  onOpen(): void;
  /** `problem` says what is wrong and what to do. The transport keeps trying by itself, with back-off. */
  onDown(problem: string): void;
}

export interface Connection {
  /** A port's path or a topic, for people to read. Never holds a secret. */
  readonly address: string;
  /** How long the far end may rightly stay silent after the line is opened, if that is more than a few seconds. */
  readonly startMs?: number;
  /** Never throws, and never holds bytes for later: while the line is down or choked, they are dropped. */
  send(bytes: Uint8Array): void;
  /** Resolves once what was sent has left. The unit's name can then be connected again. */
  close(): Promise<void>;
}

export interface Transport {
  /** Never calls the listener before it has returned. */
  connect(unit: string, listener: ConnectionListener): Connection;
}

/** The two ends of the lines to a set of units. */
export interface Wiring {
  readonly controllerSide: Transport;
  readonly unitSide: Transport;
  close(): Promise<void>;
}
