/** Bytes to and from an open serial port, with no queue in this process. */
import { readSync, writeSync } from "node:fs";
import type { BindingPortInterface, DarwinPortBinding, LinuxPortBinding } from "@serialport/bindings-cpp";
import { messageOf } from "../../core/base/errors.js";

export interface LineListener {
  onData(bytes: Uint8Array): void;
  /** The port is dead, and must still be closed. Comes at most once, and never after `close`. */
  onEnd(cause: string): void;
}

export interface Line {
  /** Drops what the port has no room for. */
  write(bytes: Uint8Array): void;
  close(): Promise<void>;
}

const READ_BYTES = 4096;
const MAX_WAITING_BYTES = 4096;
const HUNG_UP = "the other end hung up";

type UnixPort = LinuxPortBinding | DarwinPortBinding;

const wouldBlock = (error: unknown): boolean => ["EAGAIN", "EINTR"].includes((error as { code?: string }).code ?? "");

/**
 * The descriptor does not block, so it is read and written directly. serialport's own stream spins at full CPU when
 * the far end closes just after sending, and reads nothing while a write waits.
 */
function unixLine(port: UnixPort, { onData, onEnd }: LineListener): Line["write"] {
  const buffer = Buffer.alloc(READ_BYTES);
  const attempt = (call: (fd: number) => number): number | undefined => {
    try {
      return port.fd === null ? undefined : call(port.fd);
    } catch (error) {
      if (!wouldBlock(error)) onEnd((error as { code?: string }).code === "EIO" ? HUNG_UP : messageOf(error));
      return undefined;
    }
  };
  const onReadable = (error: Error | null): void => {
    const length = error ? 0 : attempt((fd) => readSync(fd, buffer, 0, READ_BYTES, null));
    if (length === 0) onEnd(HUNG_UP);
    else if (length !== undefined) onData(Buffer.from(buffer.subarray(0, length)));
    if (length !== 0 && port.isOpen) port.poller.once("readable", onReadable);
  };
  port.poller.once("readable", onReadable);
  return (bytes) => void attempt((fd) => writeSync(fd, bytes));
}

/** Windows has no descriptor to poll. */
function portableLine(port: BindingPortInterface, { onData, onEnd }: LineListener): Line["write"] {
  const fail = (error: unknown): void => onEnd(messageOf(error));
  const read = (): void => {
    port.read(Buffer.alloc(READ_BYTES), 0, READ_BYTES).then(({ buffer, bytesRead }) => {
      onData(buffer.subarray(0, bytesRead));
      read();
    }, fail);
  };
  read();
  let [written, waitingBytes] = [Promise.resolve(), 0];
  return (bytes) => {
    if (waitingBytes > MAX_WAITING_BYTES) return;
    waitingBytes += bytes.length;
    written = written.then(async () => {
      await port.write(Buffer.from(bytes)).catch(fail);
      waitingBytes -= bytes.length;
    });
  };
}

export function lineOver(port: BindingPortInterface, listener: LineListener): Line {
  let live = true;
  const guarded: LineListener = {
    onData: (bytes) => live && listener.onData(bytes),
    onEnd(cause) {
      if (!live) return;
      live = false;
      listener.onEnd(cause);
    },
  };
  const write = "poller" in port ? unixLine(port as UnixPort, guarded) : portableLine(port, guarded);
  return {
    write: (bytes) => live && write(bytes),
    close() {
      live = false;
      return port.close().catch(() => {});
    },
  };
}
