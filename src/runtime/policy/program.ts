/** A policy in a process of its own, where nothing that it does can delay a heartbeat or end the controller. */
import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { statSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { z } from "zod";
import {
  type Decision,
  isPolicyName,
  POLICIES,
  type Policy,
  type PolicyName,
  type PolicyView,
} from "../../controller/planning/policy.js";
import type { Cleanup } from "../../core/base/cleanup.js";
import { InputError, messageOf } from "../../core/base/errors.js";
import { didYouMean, quote } from "../../core/base/spelling.js";
import { printable } from "../../core/base/text.js";
import type { Network } from "../../core/testbed/network.js";
import { type Question, questionOf, type Start, startOf } from "./lines.js";

export const EXEC = "exec:";
/** A process cannot load TypeScript, so it runs the built file, also when this module runs from its source. */
const MODULE_HOST = fileURLToPath(new URL("../../../dist/runtime/policy/module-host.js", import.meta.url));
const START_TIMEOUT_MS = 20_000;
/** To end by itself once its input has closed. */
const EXIT_TIMEOUT_MS = 1000;
const MAX_LINE_CHARACTERS = 1e6;

const answerSchema = z.strictObject({
  name: z.string().optional(),
  nodes: z.unknown().optional(),
  error: z.string().optional(),
});
type Answer = z.output<typeof answerSchema>;

export interface PolicyOptions {
  /** Hears what a program writes on its standard error. By default that goes to ours. */
  log?(text: string): void;
  /** Gives up on the answer that is awaited. */
  signal?: AbortSignal;
}

class PolicyProgram implements Policy {
  readonly #child: ChildProcessWithoutNullStreams;
  readonly #exited: Promise<unknown>;
  #unread = "";
  #waiting: { resolve(answer: Answer): void; reject(error: Error): void } | undefined;
  #failure: Error | undefined;

  constructor(
    public name: string,
    private readonly network: Network,
    { log = (text) => process.stderr.write(text), signal }: PolicyOptions,
  ) {
    // In a group of its own, Ctrl-C does not reach it before the beams are shut, and all that it starts can be ended.
    const child = name.startsWith(EXEC)
      ? spawn(name.slice(EXEC.length), { shell: true, detached: true })
      : spawn(process.execPath, [MODULE_HOST, name], { detached: true });
    this.#child = child;
    this.#exited = new Promise((resolve) => child.on("exit", resolve).on("error", resolve));
    child.on("error", (error) => this.#fail(messageOf(error)));
    child.on("close", (code, by) => this.#fail(by ? `it was ended by ${by}` : `it has ended, with exit code ${code}`));
    child.stdin.on("error", () => {});
    child.stdout.setEncoding("utf8").on("data", (text: string) => this.#hear(text));
    child.stderr.setEncoding("utf8").on("data", log);
    signal?.addEventListener("abort", () => this.#fail("the run was interrupted"), { once: true });
  }

  async start(): Promise<void> {
    const late = `it did not answer the start line within ${START_TIMEOUT_MS / 1000} s. Does it flush its output?`;
    const timer = setTimeout(() => this.#fail(late), START_TIMEOUT_MS);
    const { name } = await this.#ask(startOf(this.network)).finally(() => clearTimeout(timer));
    if (name) this.name = printable(name).slice(0, 60);
  }

  async decide(view: PolicyView): Promise<Decision | undefined> {
    return (await this.#ask(questionOf(this.network, view))).nodes as Decision | undefined;
  }

  async close(): Promise<void> {
    const { stdin, stdout, stderr } = this.#child;
    stdin.end();
    const timer = setTimeout(() => this.#kill(), this.#waiting ? 0 : EXIT_TIMEOUT_MS);
    await this.#exited;
    clearTimeout(timer);
    this.#fail("it was closed");
    for (const stream of [stdout, stderr]) stream.destroy();
  }

  #ask(line: Start | Question): Promise<Answer> {
    return new Promise((resolve, reject) => {
      if (this.#failure) throw this.#failure;
      // A restarted controller may ask while the question of the last one is open.
      if (this.#waiting) throw new Error("it has yet to answer");
      this.#waiting = { resolve, reject };
      this.#child.stdin.write(`${JSON.stringify(line)}\n`);
    });
  }

  #hear(text: string): void {
    const lines = (this.#unread + text).split("\n");
    this.#unread = lines.pop() ?? "";
    for (const line of lines) if (line.trim() !== "" && !this.#failure) this.#take(line);
    if (this.#unread.length > MAX_LINE_CHARACTERS) this.#fail("it wrote a line of over a million characters");
  }

  /** After a stray line, no answer could be matched to its question any more. */
  #take(line: string): void {
    const waiting = this.#waiting;
    const answer = waiting && answerIn(line);
    if (!answer) {
      const fault = waiting ? 'which is no answer such as {"nodes": {"n1": "bb"}}' : "unasked";
      this.#fail(`it wrote ${quote(line)}, ${fault}. Messages belong on standard error`);
      return;
    }
    this.#waiting = undefined;
    if (answer.error === undefined) waiting.resolve(answer);
    else waiting.reject(new Error(printable(answer.error).slice(0, 500)));
  }

  #fail(why: string): void {
    if (this.#failure) return;
    this.#failure = new Error(why);
    this.#waiting?.reject(this.#failure);
    this.#kill();
  }

  #kill(): void {
    try {
      if (this.#child.pid) process.kill(-this.#child.pid, "SIGKILL");
    } catch {
      // Its group has ended, or the system has no groups.
      this.#child.kill("SIGKILL");
    }
  }
}

function answerIn(line: string): Answer | undefined {
  try {
    return answerSchema.parse(JSON.parse(line));
  } catch {
    return undefined;
  }
}

/** Why a word names no built-in policy, no module and no command, if it does not. */
export function whyNoPolicy(word: string): string | undefined {
  if (word.startsWith(EXEC)) return word.slice(EXEC.length).trim() ? undefined : `Give a command after ${EXEC}.`;
  if (isPolicyName(word)) return undefined;
  const isFile = statSync(word, { throwIfNoEntry: false })?.isFile();
  if (/\.[cm]?js$/.test(word)) return isFile ? undefined : "There is no such file.";
  if (isFile) return `That is no JavaScript module. To run a program, write "${EXEC}COMMAND".`;
  return didYouMean(word, POLICIES) ?? `Give ${POLICIES.join(", ")}, a JavaScript module's path, or "${EXEC}COMMAND".`;
}

/** A built-in policy's name, or else a fresh process that has answered the start line, and that `cleanup` ends. */
export async function openPolicy(
  word: string,
  network: Network,
  cleanup: Cleanup,
  options: PolicyOptions = {},
): Promise<PolicyName | Policy> {
  if (isPolicyName(word)) return word;
  const program = cleanup.keep(new PolicyProgram(word, network, options));
  await program.start().catch((error) => {
    throw new InputError(`The policy "${word}" does not start: ${messageOf(error).replace(/(?<![.?])$/, ".")}`);
  });
  return program;
}
