/** The unit's side of the protocol: lease, watchdog, stop and limits, the same for emulators and drivers. */
import type { Clock, Timer } from "../core/base/clock.js";
import type { Fields } from "../protocol/frame.js";
import {
  BEAT_MS,
  type Command,
  LEASE_MS,
  type LeasedCommand,
  MAX_DEADLINE_MS,
  MAX_MODEL_TEXT,
  PROTOCOL_VERSION,
  type Refusal,
  type Report,
  WRAP,
  wireText,
  wrappedSince,
} from "../protocol/messages.js";
import type { OpenPort, Port } from "../protocol/port.js";
import type { Hardware } from "./hardware.js";
import { type Handlers, type HandlersOf, handlerFor, type Role, roleOf } from "./roles.js";

export interface UnitOptions {
  name: string;
  hardware: Hardware;
  clock: Clock;
  openPort: OpenPort<Command, Report>;
  /** From 1 to 2³¹ − 1, and different at each boot. */
  bootId: number;
}

/** The token of a stop that came without a usable one. */
const UNNAMED_STOP = 1;
const NO_LEASE = { token: 0, lastId: 0, holder: "" };

/** One boot of one unit. To reboot it, close it and make another. */
export class UnitServer {
  readonly #clock: Clock;
  readonly #role: Role;
  readonly #handlers: Handlers;
  readonly #port: Port<Report>;
  readonly #bootedAtMs: number;
  readonly #statusTimer: Timer;
  /** Kept after it ends, so that its commands stay repeats. */
  #lease = { ...NO_LEASE };
  /** Runs exactly while the lease is in force. */
  #watchdog: Timer | undefined;
  #heardAtMs = 0;
  #stopToken = 0;
  /** The stop that the one in force replaced. Its repeats must not take its place back. */
  #replacedStop = 0;
  /** Set while the server itself acts on the hardware, whose changes then need no status of their own. */
  #acting = false;

  constructor(private readonly options: UnitOptions) {
    this.#clock = options.clock;
    this.#bootedAtMs = this.#clock.nowMs();
    this.#role = roleOf(options.hardware);
    this.#handlers = { ...this.#role.handlers, ...this.#ownHandlers() };
    this.#act(() => this.#role.makeSafe());
    this.#port = options.openPort({
      onMessage: (command, retained) => this.#receive(command, retained),
      onUnreadable: (why, fields) => this.#receiveUnreadable(why, fields),
      onOpen: () => this.#sendHello(),
    });
    this.#statusTimer = this.#clock.every(BEAT_MS, () => this.#report());
    options.hardware.watch(() => this.#acting || this.#report());
  }

  close(): Promise<void> {
    this.options.hardware.watch(() => {});
    this.#statusTimer.cancel();
    this.#endLease();
    this.#role.makeSafe();
    return this.#port.close();
  }

  #receive(command: Command, retained: boolean): void {
    if (command.t === "stop") this.#stop(command.stop ?? UNNAMED_STOP);
    else if (command.t === "who") this.#sendHello();
    else {
      const why = retained ? "retained" : (this.#admit(command) ?? this.#obey(command));
      if (why) this.#port.send({ t: "refuse", id: command.id, why });
      else if (command.t !== "beat") this.#sendStatus();
    }
  }

  #receiveUnreadable(why: Refusal, { t, id }: Fields): void {
    if (t === "stop") this.#stop(UNNAMED_STOP);
    // Only what has an id is answered, and never a refusal, so a line that echoes cannot start an endless exchange.
    else if (t !== "refuse" && typeof id === "number" && id > 0 && id < WRAP) this.#port.send({ t: "refuse", id, why });
  }

  /** Lets a command in if it is the holder's, new and on time. That uses up its id and renews the lease. */
  #admit(command: LeasedCommand): Refusal | undefined {
    const known = command.lease === this.#lease.token;
    if (this.#watchdog && !known) return "held";
    if (command.t === "claim" ? command.boot !== this.options.bootId : !this.#watchdog) return "no-lease";
    if (known && command.id <= this.#lease.lastId) return "repeated";
    if (wrappedSince(command.by, this.#uptimeMs()) > MAX_DEADLINE_MS) return "expired";
    if (command.t === "claim") this.#lease = { token: command.lease, lastId: 0, holder: command.holder };
    this.#lease.lastId = command.id;
    this.#heardAtMs = this.#clock.nowMs();
    this.#watchdog ??= this.#clock.after(LEASE_MS, () => this.#checkLease());
    return undefined;
  }

  #obey(command: LeasedCommand): Refusal | undefined {
    const handler = handlerFor(this.#handlers, command.t);
    return handler ? this.#act(() => handler(command, this.#stopToken !== 0)) : "unsupported";
  }

  #ownHandlers(): HandlersOf<"server"> {
    // Being admitted is all that these ask for.
    const admitted = (): undefined => undefined;
    return {
      claim: admitted,
      beat: admitted,
      poll: admitted,
      release: () => {
        this.#endLease();
        this.#role.makeSafe();
        return undefined;
      },
      resume: ({ stop }) => {
        if (this.#stopToken !== 0 && this.#stopToken !== stop) return "stopped";
        this.#stopToken = this.#replacedStop = 0;
        return undefined;
      },
    };
  }

  #stop(token: number): void {
    if (token !== this.#stopToken && token !== this.#replacedStop) {
      // Stops without a token cannot be told apart, so none of them is a repeat, and none keeps another out.
      this.#replacedStop = token === UNNAMED_STOP || this.#stopToken === UNNAMED_STOP ? 0 : this.#stopToken;
      this.#stopToken = token;
    }
    this.#act(() => this.#role.makeSafe());
    this.#sendStatus();
  }

  #checkLease(): void {
    const leftMs = this.#heardAtMs + LEASE_MS - this.#clock.nowMs();
    this.#watchdog = leftMs > 0.001 ? this.#clock.after(leftMs, () => this.#checkLease()) : undefined;
    if (!this.#watchdog) this.#report();
  }

  #endLease(): void {
    this.#watchdog?.cancel();
    this.#watchdog = undefined;
  }

  #act<T>(action: () => T): T {
    this.#acting = true;
    try {
      return action();
    } finally {
      this.#acting = false;
    }
  }

  #report(): void {
    if (!this.#watchdog) this.#act(() => this.#role.unattended());
    this.#sendStatus();
  }

  #uptimeMs(): number {
    return Math.floor(this.#clock.nowMs() - this.#bootedAtMs) % WRAP;
  }

  #sendStatus(): void {
    const { token, lastId } = this.#watchdog ? this.#lease : NO_LEASE;
    this.#port.send(this.#role.status(this.#uptimeMs(), token, lastId, this.#stopToken));
  }

  #sendHello(): void {
    const { name, hardware, bootId } = this.options;
    this.#port.send({
      t: "hello",
      v: PROTOCOL_VERSION,
      unit: name,
      kind: hardware.kind,
      model: wireText(hardware.model, MAX_MODEL_TEXT),
      boot: bootId,
      ms: this.#uptimeMs(),
      holder: this.#watchdog ? this.#lease.holder : undefined,
      ...this.#role.abilities,
    });
  }
}
