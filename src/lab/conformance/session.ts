/** The words in which the conformance checks are written: send, expect, and put the unit back as it was. */
import { RunError } from "../../core/base/errors.js";
import type { Random } from "../../core/base/random.js";
import { printable } from "../../core/base/text.js";
import type { UnitKind } from "../../core/testbed/unit-kinds.js";
import { encodeFrame, type Fields } from "../../protocol/frame.js";
import { type Hello, type Refusal, type Status, WRAP } from "../../protocol/messages.js";
import type { FileLimits } from "../file-limits.js";
import { ANSWER_TIMEOUT_MS, isStatus, type Probe } from "../probe.js";

export type Permission = "motion" | "beam";

/** One rule of the specification, as far as it shows from outside. */
export interface Check {
  readonly rule: string;
  readonly title: string;
  /** The one kind of unit that it is for. */
  readonly kind?: UnitKind;
  readonly needs?: Permission;
  /** Whether it begins with the unit leased and not stopped. It does unless this is false. */
  readonly leased?: false;
  run(session: ConformanceSession): Promise<void>;
}

export interface Evidence {
  readonly sent: string;
  readonly expected: string;
  readonly came: string;
}

export class Breach extends Error {
  constructor(readonly evidence: Evidence) {
    super(`Expected ${evidence.expected}`);
  }
}

/** Thrown by a check that this unit gives no chance to run. The message says why. */
export class Untestable extends Error {}

export const HOLDER = "fso conform";
/** What a stop without a usable token is called. */
const UNNAMED_STOP = 1;

const shown = (frames: readonly Fields[]): string =>
  frames.map((frame) => JSON.stringify(frame)).join(" ") || "nothing";
const wording = (fields: Fields): string => JSON.stringify(fields).slice(1, -1);

export class ConformanceSession {
  /** The token of the one stop that is this session's to lift. */
  #ownStop: number | "awaited" = 0;
  #sent = "nothing";

  constructor(
    readonly probe: Probe,
    /** As it was at the start. */
    readonly hello: Hello,
    readonly allowed: Readonly<Record<Permission, boolean>>,
    private readonly random: Random,
    readonly limits?: FileLimits,
  ) {}

  /** The latest, with the fields of any kind. */
  get status(): Partial<Record<string, number>> & Pick<Status, "ms" | "lease" | "ack" | "stop"> {
    if (!this.probe.status) this.fail("a well-formed status", this.probe.flawed && [this.probe.flawed]);
    const { t: _, flows: __, ...numbers } = { flows: "", ...this.probe.status };
    return numbers;
  }

  get stoppedByOther(): boolean {
    const stop = this.probe.status?.stop ?? 0;
    return stop !== 0 && stop !== this.#ownStop && this.#ownStop !== "awaited";
  }

  newToken(): number {
    return this.random.integer(2, WRAP - 1);
  }

  fail(expected: string, came: string | readonly Fields[] = this.probe.heard.slice(-3)): never {
    throw new Breach({ sent: this.#sent, expected, came: printable(typeof came === "string" ? came : shown(came)) });
  }

  /** Gives all that the unit says in answer. */
  async say(command: Fields | Uint8Array): Promise<Fields[]> {
    const bytes = command instanceof Uint8Array ? command : encodeFrame(command);
    const line = Buffer.from(bytes).toString("latin1").replaceAll("\r", "\\r").replaceAll("\n", "\\n");
    this.#sent = printable(line.replace(/x{40,}/, (padding) => `x (${padding.length} times)`));
    const answers = await this.probe.exchange(bytes);
    return answers ?? this.fail('a hello to the "who" that followed', this.probe.problem);
  }

  /** For a check that rests on silence rather than on a command. */
  note(sent: string): void {
    this.#sent = sent;
  }

  /** Sends a command under the lease, which must be answered by a status that acknowledges it. */
  async order(fields: Fields, shows: Fields = {}): Promise<Fields> {
    const command = this.probe.stamp(fields);
    await this.answered(command, { lease: command.lease, ack: command.id, ...shows });
    return command;
  }

  /** Sends anything, which must be answered by a status with these fields, and no refusal. */
  async answered(command: Fields | Uint8Array, shows: Fields): Promise<void> {
    const answers = await this.say(command);
    const fits = answers.some((answer) => isStatus(answer) && holds(answer, shows));
    if (!fits || answers.some(({ t }) => t === "refuse")) this.fail(`a status with ${wording(shows)}`, answers);
  }

  async refused(command: Fields, why: Refusal): Promise<void> {
    const answers = await this.say(command);
    const refusal = { t: "refuse", id: command.id, why };
    if (!answers.some((answer) => holds(answer, refusal))) this.fail(JSON.stringify(refusal), answers);
  }

  /** Sends what must be neither refused nor carried out. */
  async ignored(command: Fields | Uint8Array): Promise<void> {
    const { ack } = this.status;
    const answers = await this.say(command);
    const heeded = answers.filter((answer) => answer.t === "refuse" || (isStatus(answer) && Number(answer.ack) > ack));
    if (heeded.length > 0) this.fail("no answer and no effect", heeded);
  }

  /** Waits, with heartbeats, for a status with these fields. Hardware takes its time to follow an order. */
  async becomes(shows: Fields, timeoutMs = 2 * ANSWER_TIMEOUT_MS): Promise<void> {
    if (await this.probe.attend(() => holds(this.probe.status ?? {}, shows), timeoutMs)) return;
    this.fail(`a status with ${wording(shows)} within ${(timeoutMs / 1000).toFixed(1)} s`, [this.probe.status ?? {}]);
  }

  /** Watches, with heartbeats, that every status has these fields. */
  async stays(shows: Fields, durationMs: number): Promise<void> {
    const changed = await this.probe.attend(() => !holds(this.probe.status ?? {}, shows), durationMs);
    if (changed) this.fail(`every status to have ${wording(shows)}`, [this.probe.status ?? {}]);
  }

  claimFor(lease: number, fields: Fields = {}): Fields {
    return this.probe.stamp({ t: "claim", lease, boot: this.probe.hello?.boot, holder: HOLDER, ...fields });
  }

  /** Takes a lease with a new token. */
  async claim(): Promise<Fields> {
    this.probe.lease = this.newToken();
    return await this.order(this.claimFor(this.probe.lease));
  }

  release(): Promise<void> {
    return this.answered(this.probe.stamp({ t: "release" }), { lease: 0 });
  }

  /** Without a token, it sends a stop that has none. */
  async stop(token?: number | string): Promise<number> {
    const named = typeof token === "number" ? token : UNNAMED_STOP;
    await this.#asOwnStop(() => this.answered({ t: "stop", stop: token }, { stop: named }));
    return named;
  }

  /** Ends a move or a beam at once, and asks nothing of the answer. Says whether there was one. */
  async halt(): Promise<boolean> {
    const stop = encodeFrame({ t: "stop", stop: this.newToken() });
    return (await this.#asOwnStop(() => this.probe.exchange(stop))) !== undefined;
  }

  yieldToOtherStop(): void {
    if (this.stoppedByOther) throw new RunError(`${this.hello.unit} was stopped by somebody else.`);
  }

  /** Leaves the unit under this session's lease and with none of its stops, whatever the last check did. */
  async takeHold(): Promise<void> {
    const answers = await this.probe.exchange(encodeFrame(this.probe.stamp({ t: "poll" })));
    if (!answers?.some(isStatus) && this.probe.status?.lease !== 0) await this.probe.nextStatus();
    this.yieldToOtherStop();
    const { lease, stop } = this.status;
    // A broken unit may have given itself to a token that it should have refused.
    this.probe.lease = lease;
    if (lease === 0) await this.claim();
    if (stop !== 0) await this.order({ t: "resume", stop }, { stop: 0 });
  }

  /** Whatever token the unit shows next is taken for ours, so that a unit that garbles tokens can still be resumed. */
  async #asOwnStop<T>(send: () => Promise<T>): Promise<T> {
    this.yieldToOtherStop();
    this.#ownStop = "awaited";
    try {
      return await send();
    } finally {
      this.#ownStop = this.probe.status?.stop ?? 0;
    }
  }
}

function holds(report: Fields, wanted: Fields): boolean {
  return Object.entries(wanted).every(([key, value]) => report[key] === value);
}
