/** Serial ports, of this machine or of a serial server. One that is missing, busy or unplugged is tried until it opens. */
import { execFile } from "node:child_process";
import type { BindingInterface } from "@serialport/bindings-cpp";
import type { Clock, Timer } from "../../core/base/clock.js";
import { messageOf } from "../../core/base/errors.js";
import { printable } from "../../core/base/text.js";
import { portName } from "../../core/testbed/settings/drivers.js";
import type { Connection, ConnectionListener, Transport } from "../../protocol/transport.js";
import { BackOff } from "../back-off.js";
import { type Line, type LineListener, lineOver } from "./line.js";
import { isUrl } from "./port-names.js";
import { listPorts, systemBinding } from "./ports.js";
import { openServerPort } from "./server-port.js";

/** One of `path` and `usbSerial`. */
export interface SerialAddress {
  readonly path?: string;
  /** Looked up at each attempt, since a reset can move a device to another path. */
  readonly usbSerial?: string;
  readonly baud: number;
  /** No board is behind it, so nothing can be reset. */
  readonly emulated?: boolean;
}

const OPEN_FAULTS: readonly [RegExp, string][] = [
  [/lock port|resource busy|access denied/i, "is in use by another program. Close it, or choose another port"],
  [/no such file|file not found|no such device/i, "does not exist. Plug the unit in; `fso scan` lists the ports"],
  [/permission denied/i, "may not be opened by this user. Join the group that owns it, often dialout"],
  [/inappropriate ioctl|is a directory/i, "is not a serial port. `fso scan` lists the ports"],
];

const STTY_MS = 2000;

/**
 * Closing a port drops DTR, and the next opening raises it, which resets an Arduino. serialport can set the flag that
 * does so but never clears it, and a port starts with it set. A port that cannot be told so still works.
 */
function keepDtrOnClose(path: string): Promise<void> {
  if (process.platform === "win32") return Promise.resolve();
  const words = [process.platform === "linux" ? "-F" : "-f", path, "-hupcl"];
  return new Promise((resolve) => execFile("stty", words, { timeout: STTY_MS }, () => resolve()));
}

class SerialConnection implements Connection {
  readonly address: string;
  readonly #backOff = new BackOff();
  #line: Line | undefined;
  #retry: Timer | undefined;
  /** The opening or closing that is under way. */
  #busy: Promise<void>;
  #closed = false;
  #problem = "";

  constructor(
    private readonly clock: Clock,
    private readonly binding: BindingInterface,
    private readonly place: SerialAddress,
    private readonly listener: ConnectionListener,
  ) {
    this.address = portName(place);
    this.#busy = this.#open();
  }

  send(bytes: Uint8Array): void {
    this.#line?.write(bytes);
  }

  async close(): Promise<void> {
    this.#closed = true;
    this.#retry?.cancel();
    await this.#busy;
    const line = this.#line;
    this.#line = undefined;
    await line?.close();
  }

  async #open(): Promise<void> {
    const start = await (isUrl(this.address) ? openServerPort(this.address, this.clock) : this.#openPort());
    if (typeof start === "string") return this.#down(start, 0);
    const openedAtMs = this.clock.nowMs();
    const line = start({
      onData: (bytes) => this.#closed || this.listener.onData(bytes, false),
      onEnd: (cause) => {
        this.#line = undefined;
        const upMs = this.clock.nowMs() - openedAtMs;
        this.#busy = line.close().then(() => this.#down(`${this.address} is gone: ${cause}. Check the cable.`, upMs));
      },
    });
    this.#line = line;
    this.#problem = "";
    if (!this.#closed) this.listener.onOpen();
  }

  /** The way to start the line, or why there is none. */
  async #openPort(): Promise<((listener: LineListener) => Line) | string> {
    const { usbSerial, baud, emulated } = this.place;
    try {
      const ports = usbSerial === undefined ? [] : await listPorts(this.binding);
      const paths = ports.filter((port) => port.serialNumber === usbSerial).map((port) => port.path);
      if (paths.length > 1) return `${this.address} fits ${paths.join(" and ")}. Name the unit by its path instead.`;
      const path = this.place.path ?? paths[0];
      if (path === undefined) return `${this.address} is not plugged in. \`fso scan\` lists the USB serial numbers.`;
      const port = await this.binding.open({ path, baudRate: baud, hupcl: false });
      if (!emulated) await keepDtrOnClose(path);
      return (listener) => lineOver(port, listener);
    } catch (error) {
      const known = OPEN_FAULTS.find(([pattern]) => pattern.test(messageOf(error)));
      return `${this.address} ${known?.[1] ?? `cannot be opened: ${messageOf(error)}`}.`;
    }
  }

  #down(problem: string, upMs: number): void {
    if (this.#closed) return;
    this.#retry = this.clock.after(this.#backOff.pauseMs(upMs), () => {
      this.#busy = this.#open();
    });
    if (problem === this.#problem) return;
    this.#problem = problem;
    this.listener.onDown(printable(problem));
  }
}

export function serialTransport(
  clock: Clock,
  addressOf: (unit: string) => SerialAddress,
  binding: BindingInterface = systemBinding(),
): Transport {
  return { connect: (unit, listener) => new SerialConnection(clock, binding, addressOf(unit), listener) };
}
