/** The controller's way to the units behind drivers. It finds their process, or starts it. */
import { spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { closeSync, lstatSync, mkdirSync, openSync } from "node:fs";
import { tmpdir, userInfo } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import type { Clock, Timer } from "../../core/base/clock.js";
import { messageOf, RunError } from "../../core/base/errors.js";
import type { Testbed } from "../../core/testbed/testbed.js";
import type { Connection, ConnectionListener, Transport } from "../../protocol/transport.js";
import { textLines } from "../drivers/base/request-reply.js";
import { socketLine } from "../drivers/base/socket.js";
import { deviceAddress } from "../drivers/catalogue.js";
import { type DriverPlan, driverPlans } from "../drivers/plan.js";

/** Always the built file, since the new process has no TypeScript loader. */
const HOST_SCRIPT = fileURLToPath(new URL("../../../dist/devices/driver-host/host.js", import.meta.url));
const RETRY_MS = 100;
/** The least time between two starts, so that a process that cannot run is not started in a loop. */
const RESTART_MS = 2000;
/** Within this, every driver has either reached its device or said why not. */
const DRIVER_START_MS = 30_000;

/** One for each user and installation, which is how a restarted controller finds the drivers again. */
function socketPath(): string {
  const folder = join(tmpdir(), `fso-drivers-${userInfo().uid}`);
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  const stats = lstatSync(folder);
  // Whoever can reach the socket can light a beam.
  if (!stats.isDirectory() || stats.uid !== userInfo().uid || stats.mode & 0o077) {
    throw new RunError(`${folder} is not this user's private folder. Remove it, or set TMPDIR to another place.`);
  }
  return join(folder, createHash("sha256").update(HOST_SCRIPT).digest("hex").slice(0, 16));
}

class HostTransport implements Transport {
  #socket: string | undefined;
  #starting = false;
  #startedAtMs = -Infinity;
  #failure: string | undefined;

  constructor(
    private readonly plans: readonly DriverPlan[],
    private readonly clock: Clock,
  ) {}

  connect(unit: string, listener: ConnectionListener): Connection {
    const plan = this.plans.find(({ name }) => name === unit);
    if (!plan) throw new Error(`${unit} has no driver`);
    this.#socket ??= socketPath();
    const path = this.#socket;
    let line: Connection;
    let retry: Timer | undefined;
    const open = (): void => {
      const split = textLines();
      let opened = false;
      /** Whether the last line gave a reason, which then is also the reason for the line's end. */
      let explained = false;
      line = socketLine({ path })({
        onOpen: () => {
          [opened, this.#starting, this.#failure] = [true, false, undefined];
          line.send(Buffer.from(`${JSON.stringify(plan)}\n`));
          listener.onOpen();
        },
        onData(bytes) {
          for (const text of split(bytes)) {
            explained = text.startsWith("!");
            if (explained) listener.onDown(Buffer.from(text.slice(1), "latin1").toString());
            else listener.onData(Buffer.from(`${text}\n`, "latin1"), false);
          }
        },
        onDown: () => {
          retry = this.clock.after(RETRY_MS, open);
          if (!opened) this.#start(path);
          const problem = opened ? "The driver process has ended. It is being started again." : this.#failure;
          if (problem && !explained) listener.onDown(problem);
        },
      });
    };
    open();
    return {
      address: deviceAddress(plan.source),
      startMs: DRIVER_START_MS,
      send: (bytes) => line.send(bytes),
      close() {
        retry?.cancel();
        return line.close();
      },
    };
  }

  #start(socket: string): void {
    if (this.#starting || this.clock.nowMs() - this.#startedAtMs < RESTART_MS) return;
    [this.#starting, this.#startedAtMs] = [true, this.clock.nowMs()];
    const logPath = join(dirname(socket), "log");
    const failed = (why: string): void => {
      [this.#starting, this.#failure] = [false, `The driver process does not start: ${why}.`];
    };
    try {
      mkdirSync(dirname(socket), { recursive: true, mode: 0o700 });
      const log = openSync(logPath, "a");
      // Detached, it gets none of the signals of the controller's terminal.
      const child = spawn(process.execPath, [HOST_SCRIPT, socket], {
        detached: true,
        stdio: ["ignore", "ignore", log],
      });
      closeSync(log);
      child.on("error", (error) => failed(error.message));
      child.on("exit", (code) => {
        this.#starting = false;
        if (code) failed(`see ${logPath}`);
      });
      child.unref();
    } catch (error) {
      failed(messageOf(error));
    }
  }
}

/** Reaches each unit of a testbed whose source is a driver. Only the drivers of units that are connected are run. */
export function driverTransport(testbed: Testbed, clock: Clock): Transport {
  return new HostTransport(driverPlans(testbed), clock);
}
