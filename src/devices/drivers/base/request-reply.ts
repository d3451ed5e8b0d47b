/** Questions and answers with another maker's device, over one opening of a serial port or a socket. */

import type { Clock } from "../../../core/base/clock.js";
import { RunError } from "../../../core/base/errors.js";
import type { Connection, ConnectionListener } from "../../../protocol/transport.js";

export type OpenLine = (listener: ConnectionListener) => Connection;
/** Takes the bytes of a stream, however they are cut up, and gives the messages that they complete. */
export type Splitter<Message> = (bytes: Uint8Array) => Message[];

export const ANSWER_MS = 2000;
const OPEN_MS = 5000;
const MAX_LINE_LENGTH = 16_384;

export function textLines(): Splitter<string> {
  let rest = "";
  return (bytes) => {
    const lines = (rest + Buffer.from(bytes).toString("latin1")).split(/[\r\n]/);
    rest = (lines.pop() as string).slice(-MAX_LINE_LENGTH);
    return lines.filter((line) => line !== "");
  };
}

interface Timeout {
  timeoutMs?: number;
  /** What to say when it runs out. */
  silence?: string | (() => string);
}

/** One question is open at a time. Whatever arrives that does not answer it is dropped. */
export class RequestReply<Message> {
  readonly #connection: Connection;
  #waiter: { open?(): void; hear?(message: Message): void; fail(problem: string): void } | undefined;
  #down: string | undefined;

  constructor(
    private readonly clock: Clock,
    openLine: OpenLine,
    split: Splitter<Message>,
  ) {
    this.#connection = openLine({
      onOpen: () => this.#waiter?.open?.(),
      onDown: (problem) => this.fail(problem),
      onData: (bytes) => {
        for (const message of split(bytes)) this.#waiter?.hear?.(message);
      },
    });
  }

  get address(): string {
    return this.#connection.address;
  }

  /** Must be called at once after the constructor. */
  opened(): Promise<void> {
    return this.#wait({ timeoutMs: OPEN_MS }, (resolve) => ({ open: resolve }));
  }

  tell(request: string | Uint8Array): void {
    this.#connection.send(typeof request === "string" ? Buffer.from(request, "latin1") : request);
  }

  /** `take` gives the answer that a message holds, or undefined to go on waiting. */
  ask<Answer>(
    request: string | Uint8Array,
    take: (message: Message) => Answer | undefined,
    timeout: Timeout = {},
  ): Promise<Answer> {
    const answered = this.#wait<Answer>(timeout, (resolve) => ({
      hear(message) {
        const answer = take(message);
        if (answer !== undefined) resolve(answer);
      },
    }));
    this.tell(request);
    return answered;
  }

  /** Every answer that comes within a time, for a question that several devices may answer. */
  async collect<Answer>(
    request: string,
    take: (message: Message) => Answer | undefined,
    forMs: number,
  ): Promise<Answer[]> {
    const answers: Answer[] = [];
    const collected = this.#wait<void>({ timeoutMs: forMs + ANSWER_MS }, (resolve) => {
      this.clock.after(forMs, resolve);
      return { hear: (message) => answers.push(...[take(message)].filter((answer) => answer !== undefined)) };
    });
    this.tell(request);
    await collected;
    return answers;
  }

  close(): Promise<void> {
    this.fail(`${this.address} is closed.`);
    return this.#connection.close();
  }

  /** Fails the open question, and every later one. */
  fail(problem: string): void {
    this.#down ??= problem;
    this.#waiter?.fail(problem);
  }

  #wait<T>(
    {
      timeoutMs = ANSWER_MS,
      silence = `${this.address} does not answer. Check its power, its cable and its settings.`,
    }: Timeout,
    listen: (resolve: (value: T) => void) => { open?(): void; hear?(message: Message): void },
  ): Promise<T> {
    if (this.#down) return Promise.reject(new RunError(this.#down));
    const timer = this.clock.after(timeoutMs, () =>
      this.#waiter?.fail(typeof silence === "string" ? silence : silence()),
    );
    return new Promise<T>((resolve, reject) => {
      this.#waiter = { ...listen(resolve), fail: (problem) => reject(new RunError(problem)) };
    }).finally(() => {
      timer.cancel();
      this.#waiter = undefined;
    });
  }
}

/** A number in a device's answer. */
export function numberFrom(text: string, address: string): number {
  const value = text.trim() === "" ? Number.NaN : Number(text);
  if (!Number.isFinite(value)) throw new RunError(`${address} answered "${text}" where a number should be.`);
  return value;
}
