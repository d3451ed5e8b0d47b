/** `--trace`, as every command that talks to units takes it. */
import { closeSync, openSync, writeSync } from "node:fs";
import type { Command } from "commander";
import type { Clock } from "../../core/base/clock.js";
import { fileError } from "../../formats/text-file.js";
import type { Transport } from "../../protocol/transport.js";
import { tracedTransport } from "../../transport/traced.js";

export interface TraceOptions {
  trace?: string | true;
}

/** With more than this waiting for a slow reader of standard error, lines are left out. */
const MAX_BACKLOG_BYTES = 1024 * 1024;

export function addTraceOption(command: Command): Command {
  return command.option(
    "--trace [file]",
    "show every line to and from the units on standard error, or add it to a file",
  );
}

function appenderTo(path: string): (line: string) => void {
  let file: number | undefined;
  try {
    file = openSync(path, "a");
  } catch (error) {
    throw fileError(path, error);
  }
  return (line) => {
    if (file === undefined) return;
    try {
      writeSync(file, `${line}\n`);
    } catch (error) {
      closeSync(file);
      file = undefined;
      process.once("exit", () => console.error(`${fileError(path, error).message} The trace is not complete.`));
    }
  };
}

function toStandardError(line: string): void {
  if (process.stderr.writableLength < MAX_BACKLOG_BYTES) process.stderr.write(`${line}\n`);
}

/** Without `--trace`, the transport itself. */
export function withTrace(transport: Transport, clock: Clock, { trace }: TraceOptions): Transport {
  if (trace === undefined) return transport;
  return tracedTransport(transport, clock, trace === true ? toStandardError : appenderTo(trace));
}
