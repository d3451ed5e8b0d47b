/** Faults on the wire. It wraps either side of any transport, and harms what passes in both directions. */

import type { Clock } from "../../core/base/clock.js";
import type { Random } from "../../core/base/random.js";
import { MAX_LINE_BYTES } from "../../protocol/messages.js";
import type { Connection, ConnectionListener, Transport } from "../../protocol/transport.js";
import type { Fault, FaultOf } from "./kinds.js";

/** A fault that acts on each frame. */
export type FrameFault = Extract<Fault, { fraction: number } | { kind: "delay" | "unplug" }>;

type Deliver = (bytes: Uint8Array, retained: boolean) => void;

const LINE_FEED = 0x0a;
const PIECE_GAP_MS = 2;
/** Frames and pieces that one direction of a line may hold back. It drops any more. */
const MAX_HELD = 512;
const BOOT_TEXT = 'ets Jan  8 2013,rst cause:2\r\n{"t":"hel';

/** What becomes of one frame. */
interface Fate {
  frame: Uint8Array;
  /** None if it is lost. */
  copies: number;
  delayMs: number;
  split: boolean;
}

type Harm<Kind extends FrameFault["kind"]> = (fate: Fate, fault: FaultOf<Kind>, random: Random) => Partial<Fate>;

const HARMS: { readonly [Kind in FrameFault["kind"]]: Harm<Kind> } = {
  loss: () => ({ copies: 0 }),
  unplug: () => ({ copies: 0 }),
  duplication: ({ copies }) => ({ copies: copies + 1 }),
  delay: ({ delayMs }, fault) => ({ delayMs: delayMs + fault.delayMs }),
  "split-frames": () => ({ split: true }),
  "half-frames": ({ frame }, _, random) => ({
    frame: frame.subarray(0, random.integer(1, Math.max(1, frame.length - 2))),
  }),
  corruption({ frame }, _, random) {
    frame[random.integer(0, frame.length - 1)] ^= 1 << random.integer(0, 7);
    return { frame };
  },
};

const harmOf = <Kind extends FrameFault["kind"]>(kind: Kind): Harm<Kind> => HARMS[kind];

/** One direction of one line. */
class Lane {
  /** A transport may hand over part of a frame, which waits here for its end while there is a fault. */
  #unended: Uint8Array = new Uint8Array();
  readonly #pieces: [Uint8Array, boolean][] = [];
  #delayed = 0;

  constructor(
    private readonly faults: ReadonlySet<FrameFault>,
    private readonly clock: Clock,
    private readonly random: Random,
    private readonly deliver: Deliver,
  ) {}

  push(bytes: Uint8Array, retained: boolean): void {
    if (this.faults.size === 0 && this.#unended.length === 0) {
      this.#pass(bytes, retained);
      return;
    }
    let rest = Buffer.concat([this.#unended, bytes]);
    while (rest.length > MAX_LINE_BYTES || rest.includes(LINE_FEED)) {
      const length = rest.indexOf(LINE_FEED) + 1 || rest.length;
      this.#harm(rest.subarray(0, length), retained);
      rest = rest.subarray(length);
    }
    this.#unended = rest;
  }

  #harm(whole: Uint8Array, retained: boolean): void {
    const { random } = this;
    const fate: Fate = { frame: whole, copies: 1, delayMs: 0, split: false };
    for (const fault of this.faults) {
      if ("fraction" in fault && random.next() >= fault.fraction) continue;
      Object.assign(fate, harmOf(fault.kind)(fate, fault, random));
      if (fate.copies === 0) return;
    }
    const { frame, copies, delayMs, split } = fate;
    const send = (): void => {
      for (let copy = 0; copy < copies; copy++) {
        if (split) this.#split(frame, retained);
        else this.#pass(frame, retained);
      }
    };
    if (delayMs === 0) send();
    else if (this.#delayed < MAX_HELD) {
      this.#delayed++;
      this.clock.after(delayMs, () => {
        this.#delayed--;
        send();
      });
    }
  }

  #split(frame: Uint8Array, retained: boolean): void {
    const cuts = [0, frame.length, this.random.integer(0, frame.length), this.random.integer(0, frame.length)];
    const edges = [...new Set(cuts)].sort((a, b) => a - b);
    for (let piece = 1; piece < edges.length; piece++)
      this.#queue(frame.subarray(edges[piece - 1], edges[piece]), retained);
  }

  /** Whole frames wait behind the pieces of an earlier one. */
  #pass(bytes: Uint8Array, retained: boolean): void {
    if (this.#pieces.length === 0) this.deliver(bytes, retained);
    else this.#queue(bytes, retained);
  }

  #queue(bytes: Uint8Array, retained: boolean): void {
    if (this.#pieces.length < MAX_HELD && this.#pieces.push([bytes, retained]) === 1) this.#drip();
  }

  #drip(): void {
    this.clock.after(PIECE_GAP_MS, () => {
      const [[bytes, retained]] = this.#pieces.splice(0, 1);
      if (this.#pieces.length > 0) this.#drip();
      this.deliver(bytes, retained);
    });
  }
}

/** A cable, and the controller's socket that it belongs in. It outlives each controller. */
class Line {
  readonly faults = new Set<FrameFault>();
  readonly toUnit: Lane;
  readonly fromUnit: Lane;
  /** The line with whose socket this one's cable is exchanged; itself when all is in order. */
  partner: Line = this;
  listener: ConnectionListener | undefined;
  connection: Connection | undefined;
  open = false;

  constructor(clock: Clock, random: Random) {
    this.toUnit = new Lane(this.faults, clock, random, (bytes) => this.connection?.send(bytes));
    this.fromUnit = new Lane(this.faults, clock, random, (bytes, retained) =>
      this.partner.listener?.onData(bytes, retained),
    );
  }
}

export class FaultyTransport implements Transport {
  readonly #lines = new Map<string, Line>();
  #down = false;

  constructor(
    private readonly inner: Transport,
    private readonly clock: Clock,
    private readonly random: Random,
  ) {}

  connect(unit: string, listener: ConnectionListener): Connection {
    const line = this.#line(unit);
    const connection = this.inner.connect(unit, {
      onData: (bytes, retained) => this.#down || line.fromUnit.push(bytes, retained),
      onOpen: () => {
        line.open = true;
        if (!this.#down) listener.onOpen();
      },
      onDown: (problem) => {
        line.open = false;
        listener.onDown(problem);
      },
    });
    Object.assign(line, { listener, connection, open: false });
    return {
      get address() {
        return connection.address;
      },
      startMs: connection.startMs,
      send: (bytes) => {
        if (!this.#down && line.connection === connection) line.partner.toUnit.push(bytes, false);
      },
      close: () => {
        if (line.connection === connection) line.connection = line.listener = undefined;
        return connection.close();
      },
    };
  }

  /** An unplugged line gives no sign, as a real one often does not. */
  setFault(unit: string, fault: FrameFault, on: boolean): void {
    const { faults } = this.#line(unit);
    if (on) faults.add(fault);
    else faults.delete(fault);
  }

  /** What a booting microcontroller prints at another baud rate, with no line end after it. */
  makeNoise(unit: string): void {
    const { toUnit, fromUnit } = this.#line(unit);
    for (const lane of this.#down ? [] : [toUnit, fromUnit]) {
      const garbage = Uint8Array.from({ length: this.random.integer(20, 600) }, () => this.random.integer(0, 255));
      lane.push(Buffer.concat([garbage, Buffer.from(BOOT_TEXT)]), false);
    }
  }

  isSwapped(unit: string): boolean {
    return this.#line(unit).partner !== this.#line(unit);
  }

  setSwapped(unit: string, otherUnit: string, swapped: boolean): void {
    const [one, other] = [this.#line(unit), this.#line(otherUnit)];
    [one.partner, other.partner] = swapped ? [other, one] : [one, other];
  }

  /** Every connection drops, and is told so. */
  setDown(down: boolean): void {
    this.#down = down;
    for (const { listener, open } of this.#lines.values()) {
      if (down) listener?.onDown("The broker closed the connection.");
      else if (open) listener?.onOpen();
    }
  }

  #line(unit: string): Line {
    const line = this.#lines.get(unit) ?? new Line(this.clock, this.random.fork(unit));
    this.#lines.set(unit, line);
    return line;
  }
}
