/** `--trace`, as every command that talks to units takes it. */
import { createWriteStream, openSync, writeSync } from "node:fs";
import type { Command } from "commander";
import type { Clock } from "../../core/base/clock.js";
import { VirtualClock } from "../../core/base/virtual-clock.js";
import { fileError } from "../../formats/text-file.js";
import type { Transport } from "../../protocol/transport.js";
import { tracedTransport } from "../../transport/traced.js";

export interface TraceOptions {
  trace?: string | true;
}

/** With more than this waiting for a slow reader or disk, lines are left out. */
const MAX_BACKLOG_BYTES = 1024 * 1024;

export function addTraceOption(command: Command): Command {
  return command.option(
    "--trace [file]",
    "show every line to and from the units on standard error, or add it to a file",
  );
}

/** Virtual time can wait for the disk. Lasers cannot. */
function appenderTo(path: string, blocking: boolean): (line: string) => void {
  let fd: number;
  try {
    fd = openSync(path, "a");
  } catch (error) {
    throw fileError(path, error);
  }
  let whole = true;
  const fail = (problem: string): void => {
    if (whole) process.once("beforeExit", () => console.error(`${problem} The trace is not complete.`));
    whole = false;
    process.exitCode ||= 1;
  };
  const stream = createWriteStream(path, { fd }).on("error", (error) => fail(fileError(path, error).message));
  return (line) => {
    try {
      if (blocking) writeSync(fd, `${line}\n`);
      else if (stream.writableLength < MAX_BACKLOG_BYTES) stream.write(`${line}\n`);
      else fail(`${path} did not take every line in time.`);
    } catch (error) {
      fail(fileError(path, error).message);
    }
  };
}

function toStandardError(line: string): void {
  if (process.stderr.writableLength < MAX_BACKLOG_BYTES) process.stderr.write(`${line}\n`);
}

/** Without `--trace`, the transport itself. */
export function withTrace(transport: Transport, clock: Clock, { trace }: TraceOptions): Transport {
  if (trace === undefined) return transport;
  return tracedTransport(
    transport,
    clock,
    trace === true ? toStandardError : appenderTo(trace, clock instanceof VirtualClock),
  );
}
