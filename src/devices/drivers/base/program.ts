/** A line to a program's standard input and output. Whoever opened it decides when to start it again. */
import { spawn } from "node:child_process";
import type { Clock } from "../../../core/base/clock.js";
import type { OpenLine } from "./request-reply.js";

export interface Program {
  /** For people to read. */
  name: string;
  command: string;
  args: readonly string[];
  folder: string;
  /** Added to this process's own. */
  environment: Readonly<Record<string, string>>;
  /** Takes what it writes to standard error. */
  onErrorText(text: string): void;
}

/** How long a program has to make its hardware safe once its input is closed. */
const EXIT_MS = 2000;
/** A program's own children may keep its pipes open after it. */
const LAST_WORDS_MS = 200;

const START_FAULTS: Record<string, string> = { ENOENT: "was not found", EACCES: "may not be run by this user" };

export function programLine(
  { name, command, args, folder, environment, onErrorText }: Program,
  clock: Clock,
): OpenLine {
  return (listener) => {
    let wanted = true;
    // In a process group of its own, so that what it starts can be ended with it.
    const child = spawn(command, args, { cwd: folder, env: { ...process.env, ...environment }, detached: true });
    const ended = new Promise<string>((resolve) => {
      child.on("error", ({ code = "", message }: NodeJS.ErrnoException) =>
        resolve(`cannot be started: ${command} ${START_FAULTS[code] ?? message}`),
      );
      child.on("exit", (code, signal) => {
        const end = (): void => resolve(signal ? `was ended by ${signal}` : `ended with exit code ${code}`);
        clock.after(LAST_WORDS_MS, end);
        child.on("close", end);
      });
    });
    const killAll = (): void => {
      try {
        if (child.pid) process.kill(-child.pid, "SIGKILL");
      } catch {
        // Nothing is left of it.
      }
    };
    void ended.then((how) => wanted && listener.onDown(`${name} ${how}.`));
    child.on("spawn", () => wanted && listener.onOpen());
    child.stdin.on("error", () => {});
    child.stdout.on("data", (bytes: Buffer) => wanted && listener.onData(bytes, false));
    child.stderr.setEncoding("utf8").on("data", onErrorText);
    return {
      address: name,
      send: (bytes) => void (child.stdin.writable && child.stdin.write(bytes)),
      async close() {
        wanted = false;
        child.stdin.end();
        const timer = clock.after(EXIT_MS, killAll);
        await ended;
        timer.cancel();
        killAll();
        for (const stream of [child.stdout, child.stderr]) stream.destroy();
      },
    };
  };
}
