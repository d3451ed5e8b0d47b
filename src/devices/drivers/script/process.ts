/** One run of a lab's script, and the calls to it. docs/scripts.md gives the pipe protocol. */
import { z } from "zod";
import type { Clock } from "../../../core/base/clock.js";
import { messageOf, RunError } from "../../../core/base/errors.js";
import { printable } from "../../../core/base/text.js";
import type { UnitKind } from "../../../core/testbed/unit-kinds.js";
import type { Buses } from "../base/descriptor.js";
import type { Program } from "../base/program.js";
import { ANSWER_MS, RequestReply, textLines } from "../base/request-reply.js";

const PIPE_VERSION = 1;
/** A maker's library can be slow to load, and to find its device. */
const START_MS = 20_000;
const ERROR_LINES = 4;
const MAX_ERROR_LENGTH = 600;
const MAX_SAMPLE_LENGTH = 80;

const replySchema = z.object({ id: z.int(), result: z.unknown().optional(), error: z.string().optional() });
const helloSchema = z.looseObject({
  version: z.int(),
  kind: z.string(),
  model: z.string().optional(),
  functions: z.array(z.string()),
});

type Reply = z.output<typeof replySchema>;

const sample = (text: string): string =>
  text.length > MAX_SAMPLE_LENGTH ? `${text.slice(0, MAX_SAMPLE_LENGTH)}…` : text;

function replyIn(line: string): Reply | undefined {
  try {
    return replySchema.parse(JSON.parse(line));
  } catch {
    return undefined;
  }
}

export class ScriptProcess {
  #line: RequestReply<Reply> | undefined;
  #functions: readonly string[] = [];
  #lastId = 0;
  #errorText = "";
  #rubbish: string | undefined;

  constructor(
    private readonly program: Omit<Program, "onErrorText">,
    private readonly clock: Clock,
    private readonly buses: Buses,
  ) {}

  get name(): string {
    return this.program.name;
  }

  /** Starts it, and gives what its hello says that it can do. */
  async start<Abilities>(
    kind: UnitKind,
    required: readonly string[],
    abilities: z.ZodType<Abilities>,
  ): Promise<Abilities & { model: string }> {
    [this.#errorText, this.#rubbish] = ["", undefined];
    const onErrorText = (text: string): void => {
      this.#errorText = (this.#errorText + text).slice(-MAX_ERROR_LENGTH);
    };
    const split = textLines();
    this.#line = new RequestReply(this.clock, this.buses.program({ ...this.program, onErrorText }), (bytes) =>
      split(bytes).flatMap((line) => this.#read(Buffer.from(line, "latin1").toString())),
    );
    await this.#line.opened();
    const hello = await this.call("hello", [], helloSchema, START_MS);
    const missing = required.find((name) => !hello.functions.includes(name));
    if (hello.version !== PIPE_VERSION) throw this.fault(`speaks version ${hello.version}, not ${PIPE_VERSION}`);
    if (hello.kind !== kind) throw this.fault(`is written for the kind "${hello.kind}", and this unit's is "${kind}"`);
    if (missing) throw this.fault(`has no function ${missing}`);
    this.#functions = hello.functions;
    return { ...this.#checked("hello", hello, abilities), model: hello.model ?? this.name };
  }

  has(name: string): boolean {
    return this.#functions.includes(name);
  }

  async order(name: string, ...args: unknown[]): Promise<void> {
    await this.call(name, args, z.unknown());
  }

  async call<Result>(name: string, args: unknown[], schema: z.ZodType<Result>, timeoutMs = ANSWER_MS): Promise<Result> {
    const id = ++this.#lastId;
    const reply = await this.#line
      ?.ask(`${JSON.stringify({ id, call: name, args })}\n`, (each) => (each.id === id ? each : undefined), {
        timeoutMs,
        silence: `${this.name} hangs: ${name} did not return within ${timeoutMs / 1000} s.`,
      })
      .catch((error) => {
        throw new RunError(messageOf(error) + this.#lastErrors());
      });
    if (reply?.error !== undefined) throw this.fault(`failed in ${name}: ${reply.error.slice(0, MAX_ERROR_LENGTH)}`);
    return this.#checked(name, reply?.result ?? null, schema);
  }

  /** As `call`, for a function that the script may lack. */
  async callIfThere<Result>(name: string, schema: z.ZodType<Result>): Promise<Result | undefined> {
    return this.has(name) ? await this.call(name, [], schema) : undefined;
  }

  /** The end of its input tells it to make its hardware safe. */
  async stop(): Promise<void> {
    await this.#line?.close();
  }

  fault(what: string): RunError {
    return new RunError(`${this.name} ${printable(what)}.${this.#lastErrors()}`);
  }

  #read(line: string): Reply[] {
    const reply = replyIn(line);
    if (reply) return [reply];
    this.#rubbish ??= printable(sample(line));
    this.#line?.fail(`${this.name} printed "${this.#rubbish}", which is no reply. Print to standard error instead.`);
    return [];
  }

  #checked<Result>(name: string, result: unknown, schema: z.ZodType<Result>): Result {
    const { success, data, error } = schema.safeParse(result);
    if (success) return data;
    const [{ path, message }] = error.issues;
    const what = name === "hello" && path.length > 0 ? `a wrong ${String(path[0])}` : sample(JSON.stringify(result));
    throw this.fault(`answered ${name} with ${what} (${message})`);
  }

  #lastErrors(): string {
    // Python underlines a traceback's lines with carets, which say nothing out of their place.
    const lines = this.#errorText.split(/[\r\n]+/).filter((line) => /[^\s^~]/.test(line));
    const last = lines.slice(-ERROR_LINES).map((line) => printable(line.trim()));
    return last.length > 0 ? ` Its last error lines: ${last.join(" | ")}` : "";
  }
}
