/** A shell that stays open. Starting one from Node for each command would hold up the event loop, and take longer. */
import type { Clock } from "../../../core/base/clock.js";
import { RunError } from "../../../core/base/errors.js";
import type { Connection } from "../../../protocol/transport.js";
import type { Program } from "./program.js";
import { type OpenLine, textLines } from "./request-reply.js";

/** Debian keeps `tc` and `nft` off an ordinary user's path. */
export const adminPath = (): string => `${process.env.PATH ?? "/usr/bin:/bin"}:/usr/sbin:/sbin`;

/** Feeds lines to one run of a command. */
export const batch = (command: string, lines: readonly string[]): string[] =>
  lines.length === 0 ? [] : [`${command} <<'END'`, ...lines, "END"];

const DONE = "@done ";
const ANSWER_MS = 30_000;

interface Waiter {
  resolve(lines: string[]): void;
  reject(error: Error): void;
}

export class Shell {
  readonly #connection: Connection;
  readonly #waiters: Waiter[] = [];
  #output: string[] = [];
  #down: string | undefined;

  /** `before` is a command, with its arguments, that starts the shell somewhere else. */
  constructor(
    private readonly clock: Clock,
    open: (program: Program) => OpenLine,
    before: readonly string[] = [],
  ) {
    const [command, ...args] = [...before, "sh"];
    const split = textLines();
    let lastWords = "";
    const onErrorText = (text: string): void => {
      lastWords = (lastWords + text).slice(-300);
    };
    const environment = { PATH: adminPath(), LC_ALL: "C" };
    this.#connection = open({ name: command, command, args, folder: "/", environment, onErrorText })({
      onOpen() {},
      onDown: (problem) => this.#fail(lastWords.trim() || problem),
      onData: (bytes) => {
        for (const line of split(bytes)) this.#hear(line);
      },
    });
  }

  /** Runs the lines up to the first that fails, and gives what they print. A failure throws that as a `RunError`. */
  run(script: readonly string[]): Promise<string[]> {
    if (this.#down !== undefined) return Promise.reject(new RunError(this.#down));
    const timer = this.clock.after(ANSWER_MS, () => this.#fail(`A command has not ended in ${ANSWER_MS / 1000} s.`));
    const lines = ["(", "set -e", ...script, ") </dev/null 2>&1", `printf '\\n${DONE}%d\\n' $?`, ""];
    return new Promise<string[]>((resolve, reject) => {
      this.#waiters.push({ resolve, reject });
      this.#connection.send(Buffer.from(lines.join("\n")));
    }).finally(() => timer.cancel());
  }

  close(): Promise<void> {
    this.#fail("The shell is closed.");
    return this.#connection.close();
  }

  #hear(line: string): void {
    if (!line.startsWith(DONE)) return void this.#output.push(line);
    const [code, output, waiter] = [line.slice(DONE.length), this.#output, this.#waiters.shift()];
    this.#output = [];
    if (code === "0") waiter?.resolve(output);
    else waiter?.reject(new RunError(output.slice(-3).join(" ") || `A command ended with exit code ${code}.`));
  }

  #fail(problem: string): void {
    this.#down ??= problem;
    for (const waiter of this.#waiters.splice(0)) waiter.reject(new RunError(this.#down));
  }
}
