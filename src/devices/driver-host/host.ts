/**
 * The driver process: `node host.js SOCKET`. It stands apart from the controller, so that the units' watchdogs outlive
 * a controller that is killed. A driver ends when nobody is connected to it and nothing that it started is still going
 * on, and the process ends with its last driver.
 *
 * A client's first line is the `DriverPlan` of one unit. From then on the lines are that unit's frames, but for those
 * that start with `!`, which give the reason for a fault.
 */
import { randomInt } from "node:crypto";
import { once } from "node:events";
import { rmSync } from "node:fs";
import { connect, createServer, type Socket } from "node:net";
import { isDeepStrictEqual } from "node:util";
import { Random } from "../../core/base/random.js";
import { printable } from "../../core/base/text.js";
import type { ConnectionListener, Transport } from "../../protocol/transport.js";
import { realClock } from "../../transport/real-clock.js";
import { serialTransport } from "../../transport/serial/transport.js";
import type { Buses } from "../drivers/base/descriptor.js";
import type { Driver } from "../drivers/base/driver.js";
import { linuxI2c } from "../drivers/base/i2c.js";
import { programLine } from "../drivers/base/program.js";
import { textLines } from "../drivers/base/request-reply.js";
import { sendUnlessChoked, socketLine } from "../drivers/base/socket.js";
import { deviceAddress } from "../drivers/catalogue.js";
import { type DriverPlan, driverFor } from "../drivers/plan.js";
import { DeviceLock, lockNameOf, visit } from "./device-lock.js";
import { DrivenUnit } from "./driven-unit.js";

/** How long the process that started this one has to connect. */
const FIRST_CLIENT_MS = 30_000;
const REVIEW_MS = 100;

const clock = realClock();
const buses: Buses = {
  serial: (port) => (listener) => serialTransport(clock, () => port).connect("device", listener),
  tcp: ({ host, port }) => socketLine({ host, port }),
  i2c: (devices, bus) => linuxI2c(devices, bus, clock),
  program: (program) => programLine(program, clock),
};

/** A unit whose line leads to every client, as a broker's topic does. The lease decides whom it obeys. */
class SharedUnit {
  readonly clients = new Set<Socket>();
  /** They do not keep the driver alive. */
  readonly #guests = new Set<Socket>();
  readonly #driver: Driver;
  readonly #unit: DrivenUnit;
  #listener: ConnectionListener | undefined;
  #closed: Promise<void> | undefined;

  constructor(
    readonly plan: DriverPlan,
    private readonly lock: DeviceLock,
  ) {
    const driver = driverFor(plan, clock, buses);
    const transport: Transport = {
      connect: (address, listener) => {
        this.#listener = listener;
        clock.after(0, () => listener.onOpen());
        return { address, send: (bytes) => this.#sendToAll(bytes), close: async () => {} };
      },
    };
    const onProblem = (problem: string): void => this.#sendToAll(problemLine(problem));
    const random = new Random(randomInt(2 ** 31));
    this.#driver = driver;
    this.#unit = new DrivenUnit({ name: plan.name, driver, clock, transport, random, onProblem });
    const inUse = `${deviceAddress(plan.source)} is in use by process ${process.pid} of user ${process.getuid?.()}, the driver of another run. End that run, or use \`fso stop\`.`;
    lock.host = {
      onGuest: (guest) => {
        this.#guests.add(guest.on("close", () => this.#guests.delete(guest)));
        if (driver.problem) sendUnlessChoked(guest, problemLine(driver.problem));
      },
      onAllowed: (frame) => this.closing || this.#listener?.onData(frame, false),
      onRefused: (guest) => sendUnlessChoked(guest, problemLine(inUse)),
    };
  }

  get needed(): boolean {
    return this.clients.size > 0 || this.#driver.active;
  }

  get closing(): boolean {
    return this.#closed !== undefined;
  }

  join(client: Socket): void {
    this.clients.add(client);
    client.on("close", () => this.clients.delete(client));
    if (this.#driver.problem) sendUnlessChoked(client, problemLine(this.#driver.problem));
  }

  hear(line: string): void {
    if (!this.closing) this.#listener?.onData(Buffer.from(`${line}\n`), false);
  }

  close(): Promise<void> {
    this.#closed ??= this.#unit.close().then(() => {
      units.delete(deviceAddress(this.plan.source));
      this.lock.release();
    });
    return this.#closed;
  }

  #sendToAll(bytes: Uint8Array | string): void {
    for (const client of [...this.clients, ...this.#guests]) sendUnlessChoked(client, bytes);
  }
}

const problemLine = (problem: string): string => `!${printable(problem)}\n`;

/** By the device's address, so that two testbed files cannot put two drivers before one device. */
const units = new Map<string, SharedUnit>();
let clients = 0;
let stayUntilMs = FIRST_CLIENT_MS;
let ending = false;

type Hear = (line: string) => void;

/** A client that is turned away tries again, by when a driver that stood in its way may have gone. */
async function admit(client: Socket, plan: DriverPlan): Promise<Hear> {
  const [address, lockName] = [deviceAddress(plan.source), await lockNameOf(plan.source)];
  const lock = units.has(address) || ending ? undefined : await DeviceLock.take(lockName);
  if (lock) units.set(address, new SharedUnit(plan, lock));
  const unit = units.get(address);
  stayUntilMs = 0;
  if (client.destroyed) return () => {};
  if (!unit) return visit(lockName, client);
  if (!unit.closing && isDeepStrictEqual(unit.plan, plan)) {
    unit.join(client);
    return (line) => unit.hear(line);
  }
  if (unit.clients.size === 0) void unit.close();
  const inUse = `${address} is in use as ${unit.plan.name}, with other settings. End the run that uses it.`;
  client.end(problemLine(unit.closing ? `The driver of ${address} is starting again.` : inUse));
  return () => {};
}

function welcome(client: Socket): void {
  let admitted: Promise<Hear> | undefined;
  const split = textLines();
  clients++;
  client.on("error", () => {});
  client.on("close", () => clients--);
  client.on("data", (bytes: Buffer) => {
    for (const line of split(bytes)) {
      if (admitted) void admitted.then((hear) => hear(line));
      else if (!ending) admitted = admit(client, JSON.parse(Buffer.from(line, "latin1").toString()));
    }
  });
}

const server = createServer(welcome);

async function end(exitCode: number): Promise<void> {
  if (ending) return;
  ending = true;
  server.close();
  await Promise.allSettled([...units.values()].map((unit) => unit.close()));
  process.exit(exitCode);
}

async function listen(path: string): Promise<void> {
  try {
    await once(server.listen(path), "listening");
  } catch {
    // Either a twin serves there already, or one that was killed has left its socket behind.
    const answers = await once(connect(path), "connect").catch(() => undefined);
    if (answers) process.exit(0);
    rmSync(path, { force: true });
    await once(server.listen(path), "listening");
  }
}

await listen(process.argv[2]);
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => end(0));
process.on("uncaughtException", (error) => {
  console.error(error);
  void end(1);
});
clock.every(REVIEW_MS, () => {
  for (const unit of units.values()) if (!unit.needed) void unit.close();
  if (clients === 0 && units.size === 0 && clock.nowMs() > stayUntilMs) void end(0);
});
