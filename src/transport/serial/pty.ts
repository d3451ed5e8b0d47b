/** Pseudo-terminals: one for each emulated unit, which any program can open as a serial port. */
import { closeSync } from "node:fs";
import { createRequire } from "node:module";
import { LinuxPortBinding } from "@serialport/bindings-cpp";
import type { Clock } from "../../core/base/clock.js";
import { messageOf, RunError } from "../../core/base/errors.js";
import type { ConnectionListener, Transport, Wiring } from "../../protocol/transport.js";
import { type Line, lineOver } from "./line.js";
import { PacedBytes } from "./paced-bytes.js";
import { serialTransport } from "./transport.js";

interface NativePty {
  open(columns: number, rows: number): { master: number; slave: number; pty: string };
}

/** The package's public `open` reads the far end itself, and would steal the bytes. */
function nativePty(): NativePty | undefined {
  if (process.platform === "win32") return undefined;
  try {
    return createRequire(import.meta.url)("@lydell/node-pty/requireBinary.js").requireBinary("pty.node");
  } catch {
    return undefined;
  }
}

export const hasPseudoTerminals = (): boolean => nativePty() !== undefined;

interface Pty {
  readonly path: string;
  /** Held open and never read, so that programs can close the path and open it again. */
  readonly slave: number;
  readonly line: Line;
  readonly toUnit: PacedBytes;
  readonly fromUnit: PacedBytes;
  listener?: ConnectionListener;
}

function openPty(native: NativePty, clock: Clock, baud: number): Pty {
  const { master, slave, pty: path } = native.open(80, 24);
  // Of the binding only the descriptor and its poller are used, and those are the same on macOS.
  const port = new LinuxPortBinding(master, { path, baudRate: baud } as LinuxPortBinding["openOptions"]);
  const pty: Pty = {
    path,
    slave,
    line: lineOver(port, {
      onData: (bytes) => pty.toUnit.push(bytes),
      onEnd: (cause) => pty.listener?.onDown(`${path} is gone: ${cause}.`),
    }),
    toUnit: new PacedBytes(clock, baud, (bytes) => pty.listener?.onData(bytes, false)),
    fromUnit: new PacedBytes(clock, baud, (bytes) => pty.line.write(bytes)),
  };
  return pty;
}

/** A new terminal echoes, and serialport turns that off as it opens one. */
function makeRaw(transport: Transport, unit: string): Promise<void> {
  return new Promise((resolve, reject) => {
    const connection = transport.connect(unit, {
      onData() {},
      onOpen: () => connection.close().then(resolve),
      onDown: (problem) => connection.close().then(() => reject(new Error(problem))),
    });
  });
}

export interface PtyWiring extends Wiring {
  /** Such as `/dev/pts/7`. */
  pathOf(unit: string): string;
  /** A path to the same terminal that ends with this process, even if another gets the terminal's number. */
  ownPathOf(unit: string): string;
}

export async function ptyWiring(clock: Clock, units: readonly string[], baud = 115_200): Promise<PtyWiring> {
  const native = nativePty();
  if (!native) throw new RunError("This platform has no pseudo-terminals for emulated units. Use --transport mqtt.");
  const ptys = new Map<string, Pty>();
  const ptyOf = (unit: string): Pty => {
    const pty = ptys.get(unit);
    if (!pty) throw new Error(`${unit} has no pseudo-terminal`);
    return pty;
  };
  const wiring: PtyWiring = {
    pathOf: (unit) => ptyOf(unit).path,
    ownPathOf: (unit) =>
      process.platform === "linux" ? `/proc/${process.pid}/fd/${ptyOf(unit).slave}` : ptyOf(unit).path,
    controllerSide: serialTransport(clock, (unit) => ({ path: ptyOf(unit).path, baud, emulated: true })),
    unitSide: {
      connect(unit, listener) {
        const pty = ptyOf(unit);
        const connected = (): boolean => pty.listener === listener;
        pty.listener = listener;
        clock.after(0, () => connected() && listener.onOpen());
        return {
          address: pty.path,
          send: (bytes) => connected() && pty.fromUnit.push(bytes),
          close() {
            if (connected()) pty.listener = undefined;
            return pty.fromUnit.drained();
          },
        };
      },
    },
    async close() {
      const open = [...ptys.values()];
      ptys.clear();
      await Promise.all(open.map((pty) => pty.line.close()));
      for (const pty of open) closeSync(pty.slave);
    },
  };
  try {
    for (const unit of units) {
      ptys.set(unit, openPty(native, clock, baud));
      await makeRaw(wiring.controllerSide, unit);
    }
    return wiring;
  } catch (error) {
    const opened = `Only ${ptys.size} of ${units.length} pseudo-terminals could be opened (${messageOf(error)})`;
    await wiring.close();
    throw new RunError(`${opened}. Raise \`ulimit -n\`, or use --transport mqtt.`);
  }
}
