/** A serial port behind a serial server, which passes its bytes over TCP as they are. */
import { once } from "node:events";
import { connect } from "node:net";
import type { Clock } from "../../core/base/clock.js";
import { messageOf } from "../../core/base/errors.js";
import type { Line, LineListener } from "./line.js";

const CONNECT_MS = 3000;
/** A server that loses its power closes nothing, so only probes show that it has gone. */
const KEEPALIVE_MS = 2000;
const MAX_BACKLOG_BYTES = 4096;

const CAUSES: Record<string, string> = {
  ECONNREFUSED: "refuses the connection. Check that the serial server runs, and its port",
  ENOTFOUND: "is on no known host. Check the name",
  EAI_AGAIN: "is on a host whose name cannot be looked up. Check the network",
  EHOSTUNREACH: "cannot be reached. Check the network",
  ENETUNREACH: "cannot be reached. Check the network",
};

function placeOf(text: string): { host: string; port: number } | undefined {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  const plain = url?.protocol === "socket:" && !url.username && !url.search && ["", "/"].includes(url.pathname);
  return plain && Number(url.port) > 0
    ? { host: url.hostname.replace(/^\[|\]$/g, ""), port: Number(url.port) }
    : undefined;
}

/** Gives the way to start the line, or why there is none. */
export async function openServerPort(url: string, clock: Clock): Promise<((listener: LineListener) => Line) | string> {
  const place = placeOf(url);
  if (!place)
    return `${url} is no address of a serial server. Write socket://HOST:PORT, and set the server to raw TCP.`;
  const socket = connect({ ...place, noDelay: true, keepAlive: true, keepAliveInitialDelay: KEEPALIVE_MS });
  let cause = "the serial server hung up, as one does whose port is missing or has another client";
  socket.on("error", (error) => {
    cause = error.message;
  });
  const timer = clock.after(CONNECT_MS, () => socket.destroy(new Error("it does not answer. Check the network")));
  try {
    await once(socket, "connect").finally(() => timer.cancel());
  } catch (error) {
    return `${url} ${CAUSES[(error as NodeJS.ErrnoException).code ?? ""] ?? `cannot be opened: ${messageOf(error)}`}.`;
  }
  return ({ onData, onEnd }) => {
    let live = true;
    const closed = new Promise<void>((resolve) => socket.once("close", () => resolve()));
    socket.on("data", (bytes: Buffer) => live && onData(bytes));
    socket.on("close", () => live && onEnd(cause));
    return {
      write: (bytes) => void (socket.writable && socket.writableLength < MAX_BACKLOG_BYTES && socket.write(bytes)),
      close() {
        live = false;
        if (socket.writableLength > 0) socket.destroy();
        else socket.destroySoon();
        return closed;
      },
    };
  };
}
