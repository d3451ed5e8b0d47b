/**
 * One driver for each device on the whole machine. The lock is a socket, so it cannot outlive its process. Whoever
 * finds it taken can connect to it as a guest, who may watch the unit and stop it, and nothing more.
 */
import { createHash } from "node:crypto";
import { lookup } from "node:dns/promises";
import { realpath } from "node:fs/promises";
import { connect, createServer, type Socket } from "node:net";
import type { DriverSource } from "../../core/testbed/settings/drivers.js";
import { encodeFrame, FrameReader } from "../../protocol/frame.js";
import { listenAs, machineSocket } from "../../transport/machine-socket.js";
import { deviceAddress } from "../drivers/catalogue.js";

export interface GuestHost {
  /** From now on the guest gets the unit's reports. */
  onGuest(guest: Socket): void;
  onAllowed(frame: Uint8Array): void;
  onRefused(guest: Socket): void;
}

const GUEST_COMMANDS: readonly unknown[] = ["who", "stop"];
const MAX_GUESTS = 64;

/** The same for every spelling of a device's place: a link to its path, or another name of its host. */
export async function lockNameOf(source: DriverSource): Promise<string> {
  const plain: Record<string, unknown> = { ...source };
  for (const key of ["path", "devices", "file"]) {
    const path = plain[key];
    if (typeof path === "string") plain[key] = await realpath(path).catch(() => path);
  }
  if (typeof plain.host === "string") {
    const { address } = await lookup(plain.host, { family: 4 }).catch(() => ({ address: plain.host }));
    plain.host = address;
  }
  const digest = createHash("sha256").update(deviceAddress(plain as DriverSource));
  return `fso-device-${digest.digest("hex").slice(0, 32)}`;
}

export class DeviceLock {
  /** Guests are turned away until this is set. */
  host: GuestHost | undefined;
  readonly #guests = new Set<Socket>();
  readonly #server = createServer((guest) => this.#welcome(guest));

  /** Undefined if another driver has the device. */
  static async take(name: string): Promise<DeviceLock | undefined> {
    const lock = new DeviceLock();
    lock.#server.maxConnections = MAX_GUESTS;
    return (await listenAs(lock.#server, name)) ? lock : undefined;
  }

  release(): void {
    this.#server.close();
    for (const guest of this.#guests) guest.destroy();
  }

  #welcome(guest: Socket): void {
    const { host } = this;
    guest.on("error", () => {});
    if (!host) return void guest.destroy();
    const reader = new FrameReader((fields) =>
      GUEST_COMMANDS.includes(fields.t) ? host.onAllowed(encodeFrame(fields)) : host.onRefused(guest),
    );
    this.#guests.add(guest);
    guest.on("close", () => this.#guests.delete(guest));
    guest.on("data", (bytes: Buffer) => reader.push(bytes));
    host.onGuest(guest);
  }
}

/** Makes a client the guest of whoever has the lock. Gives how to pass its lines on. */
export function visit(name: string, client: Socket): (line: string) => void {
  const holder = connect(machineSocket(name));
  holder.on("error", () => {});
  holder.on("close", () => client.end());
  client.on("close", () => holder.destroy());
  holder.pipe(client);
  return (line) => holder.writableNeedDrain || holder.write(`${line}\n`, "latin1");
}
