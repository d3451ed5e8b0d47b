/** A firmware program, on the host or in QEMU. Either prints the pseudo-terminal of each of its serial lines. */
import { spawn } from "node:child_process";
import { createInterface } from "node:readline";
import { printable } from "../../core/base/text.js";
import type { CommandLine } from "./programs.js";

export interface FirmwareListener {
  /** Line 0 is the controller's, and line 1 the world's. */
  onPort(line: number, path: string): void;
  /** Not after `kill`. */
  onEnd(cause: string): void;
}

export function startFirmware([program, ...args]: CommandLine, listener: FirmwareListener): { kill(): Promise<void> } {
  // Detached, it outlives a Ctrl-C by the moment that the controller needs to shut its beam.
  const child = spawn(program, args, { stdio: ["ignore", "pipe", "pipe"], detached: true });
  let [wanted, lastWords] = [true, ""];
  for (const input of [child.stdout, child.stderr]) {
    createInterface({ input }).on("line", (text) => {
      const [line, path] = [/serial(\d)/.exec(text)?.[1], /\/dev\/\S+/.exec(text)?.[0]];
      if (!line || !path) lastWords = printable(text).slice(0, 200);
      else if (wanted) listener.onPort(Number(line), path);
    });
  }
  child.on("error", (error) => {
    lastWords = error.message;
  });
  const ended = new Promise<void>((resolve) =>
    child.on("close", (code, signal) => {
      if (wanted) listener.onEnd(`${signal ?? `exit code ${code}`}${lastWords && `, after "${lastWords}"`}`);
      resolve();
    }),
  );
  return {
    kill() {
      wanted = false;
      child.kill("SIGKILL");
      return ended;
    },
  };
}
