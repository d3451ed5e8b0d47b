/** One opening of a TCP or Unix socket. Whoever opened it decides when to try again. */
import { connect, type NetConnectOpts, type Socket } from "node:net";
import type { OpenLine } from "./request-reply.js";

/** A peer that has left this much unread is choked, and what it is sent is dropped. */
const MAX_BACKLOG_BYTES = 16_384;

const CAUSES: Record<string, string> = {
  ECONNREFUSED: "refuses the connection. Check that its server runs, and the port",
  ENOTFOUND: "is not a known host. Check the name",
  EHOSTUNREACH: "cannot be reached. Check the network",
};

export function sendUnlessChoked(socket: Socket, bytes: Uint8Array | string): void {
  if (socket.writable && !socket.connecting && socket.writableLength < MAX_BACKLOG_BYTES) socket.write(bytes);
}

export function socketLine(place: { host: string; port: number } | { path: string }): OpenLine {
  const address = "path" in place ? place.path : `${place.host}:${place.port}`;
  const options: NetConnectOpts = "path" in place ? place : { ...place, noDelay: true };
  return (listener) => {
    let cause = "closed the connection";
    let wanted = true;
    const socket = connect(options, () => listener.onOpen());
    const closed = new Promise<void>((resolve) => socket.once("close", () => resolve()));
    socket.on("data", (bytes: Buffer) => wanted && listener.onData(bytes, false));
    socket.on("error", ({ code = "", message }: NodeJS.ErrnoException) => {
      cause = CAUSES[code] ?? `failed: ${message}`;
    });
    socket.on("close", () => wanted && listener.onDown(`${address} ${cause}.`));
    return {
      address,
      send: (bytes) => sendUnlessChoked(socket, bytes),
      close() {
        wanted = false;
        if (socket.connecting || socket.writableLength > 0) socket.destroy();
        else socket.destroySoon();
        return closed;
      },
    };
  };
}
