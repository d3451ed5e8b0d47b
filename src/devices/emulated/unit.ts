/** An emulated unit as a box on a cable: firmware before its hardware, which can lose power or hang. */

import type { Clock } from "../../core/base/clock.js";
import type { Random } from "../../core/base/random.js";
import { type Command, type Report, WRAP } from "../../protocol/messages.js";
import type { OpenPort, Port, PortListener } from "../../protocol/port.js";
import type { UnitOptions } from "../unit-server.js";
import type { EmulatedGimbal } from "./parts/gimbal.js";
import type { EmulatedTransceiver } from "./parts/transceiver.js";
import type { Referee } from "./referee.js";

/** Starts one boot of a unit's firmware. */
export interface Firmware {
  (options: UnitOptions): { close(): Promise<void> };
  /** For firmware in another process, which cannot act at once: how long the referee allows it. */
  readonly reactionMs?: number;
}

export interface EmulatedUnitOptions {
  name: string;
  hardware: EmulatedGimbal | EmulatedTransceiver;
  clock: Clock;
  random: Random;
  openPort: OpenPort<Command, Report>;
  referee: Referee;
  firmware: Firmware;
}

/** About what a UART's buffer holds. A unit that wakes from a hang finds these, long out of date. */
const BUFFERED_COMMANDS = 4;

export class EmulatedUnit {
  /** Outlives each boot, as a cable does. */
  readonly #port: Port<Report>;
  #open = false;
  #boots = 0;
  #firmware: ReturnType<Firmware> | undefined;
  #poweredOff: Promise<void> | undefined;
  #listener: PortListener<Command> | undefined;
  /** Exists exactly while it hangs. */
  #unread: [Command, boolean][] | undefined;

  constructor(private readonly options: EmulatedUnitOptions) {
    this.#port = options.openPort({
      onMessage: (command, retained) => {
        if (!this.#unread) this.#listener?.onMessage(command, retained);
        else if (this.#unread.length < BUFFERED_COMMANDS) this.#unread.push([command, retained]);
      },
      onUnreadable: (why, fields) => this.#unread ?? this.#listener?.onUnreadable?.(why, fields),
      onOpen: () => {
        this.#open = true;
        this.#listener?.onOpen?.();
      },
      onDown: () => {
        this.#open = false;
      },
    });
    this.setPowered(true);
  }

  /** A gimbal stays where it is without power; a transceiver keeps nothing. */
  setPowered(powered: boolean): void {
    const { hardware } = this.options;
    this.#powerOff();
    if (!powered) return;
    // At its first boot it stands at its zero, where it was set up.
    if (this.#boots > 0 && hardware.kind === "gimbal") hardware.regainPower();
    this.#boot();
  }

  /** A new boot at once, unless it has no power, with something done to the hardware between the two. */
  reboot(meanwhile: () => void): void {
    const powered = this.#firmware !== undefined;
    this.#powerOff();
    meanwhile();
    if (powered) this.#boot();
  }

  /** A hung unit neither reads nor writes its line. Its watchdog still acts. */
  setHung(hung: boolean): void {
    const unread = this.#unread ?? [];
    this.#unread = hung ? unread : undefined;
    if (!hung) for (const [command, retained] of unread) this.#listener?.onMessage(command, retained);
  }

  async close(): Promise<void> {
    this.setPowered(false);
    await Promise.all([this.#port.close(), this.#poweredOff]);
  }

  #powerOff(): void {
    const { hardware } = this.options;
    this.#poweredOff = this.#firmware?.close() ?? this.#poweredOff;
    this.#firmware = undefined;
    this.#unread &&= [];
    if (hardware.kind === "transceiver") hardware.reset();
    else hardware.brake();
  }

  #boot(): void {
    const { name, hardware, clock, random, referee, firmware } = this.options;
    const openPort = referee.watch(name, (listener) => this.#attach(listener), firmware.reactionMs);
    this.#boots++;
    this.#firmware = firmware({ name, hardware, clock, openPort, bootId: random.integer(1, WRAP - 1) });
    if (this.#open) this.#listener?.onOpen?.();
  }

  #attach(listener: PortListener<Command>): Port<Report> {
    const port = this.#port;
    this.#listener = listener;
    return {
      address: port.address,
      get badFrames() {
        return port.badFrames;
      },
      send: (report) => this.#unread ?? port.send(report),
      close: async () => {
        if (this.#listener === listener) this.#listener = undefined;
      },
    };
  }
}
