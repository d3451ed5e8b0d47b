/** A line to one unit for the bring-up tools. It trusts the unit in nothing, and says why a line does not work. */

import type { Clock } from "../core/base/clock.js";
import { RunError } from "../core/base/errors.js";
import { printable } from "../core/base/text.js";
import { flawOf } from "../protocol/flaws.js";
import { encodeFrame, type Fields, FrameReader, sealFrame } from "../protocol/frame.js";
import { BEAT_MS, type Hello, LEASE_MS, type Status, WRAP } from "../protocol/messages.js";
import type { Connection, Transport } from "../protocol/transport.js";
import { byLine } from "../transport/lines.js";

/** Far more than a unit may take, so that a slow line or a busy machine fails nothing. */
export const ANSWER_TIMEOUT_MS = 1500;
/** An Arduino takes two seconds to boot after its port is opened. */
const GREETING_MS = 4000;
const ORDER_LIFE_MS = 5000;
const STRAGGLER_MS = 150;
const MAX_HEARD = 256;
const WHO = encodeFrame({ t: "who" });

export const isStatus = ({ t }: Fields): boolean => t === "light" || t === "pose" || t === "loss" || t === "flow";

export class Probe {
  /** The latest that were well formed. */
  hello: Hello | undefined;
  status: Status | undefined;
  /** The intact frames since the last `exchange` began. */
  heard: Fields[] = [];
  /** The first report that broke its schema, and the first that a broker had retained. */
  flawed: Fields | undefined;
  retained: Fields | undefined;
  /** The first line, once the unit had answered, that was no frame. */
  junk: string | undefined;
  /** Why the line is down, or why a driver has a fault. */
  problem: string | undefined;
  /** The token that `stamp` uses. */
  lease = 0;
  lastId = 0;
  /** Once this is aborted, every wait throws its reason. */
  signal: AbortSignal | undefined;
  readonly #connection: Connection;
  readonly #waiters = new Set<() => void>();
  #clockOffsetMs = 0;
  #greeting = WHO;
  #bytesHeard = 0;
  #lastLine = "";

  constructor(
    transport: Transport,
    unit: string,
    readonly clock: Clock,
  ) {
    let retained = false;
    const reader = new FrameReader((fields) => {
      if (retained) this.retained ??= fields;
      else this.#hear(fields);
    });
    const takeLines = byLine((line) => {
      const [badBefore, answered] = [reader.badFrames, this.hello !== undefined];
      reader.push(line);
      this.#lastLine = line.toString("latin1").trim() || this.#lastLine;
      if (answered && reader.badFrames > badBefore) this.junk ??= this.#lastLine;
    });
    this.#connection = transport.connect(unit, {
      onData: (bytes, wasRetained) => {
        retained = wasRetained;
        this.#bytesHeard += bytes.length;
        takeLines(bytes);
      },
      onOpen: () => {
        this.problem = undefined;
        if (!this.hello) this.send(this.#greeting);
      },
      onDown: (problem) => {
        this.problem = problem;
      },
    });
  }

  get address(): string {
    return this.#connection.address;
  }

  /** The unit's own clock, or a little less. */
  get unitMs(): number {
    return Math.floor(this.clock.nowMs() + this.#clockOffsetMs) % WRAP;
  }

  /**
   * Asks who is there until a hello comes. Otherwise it throws a `RunError` that gives the likely cause.
   * `urgent` goes out before each question.
   */
  async greet(urgent?: Uint8Array): Promise<Hello> {
    this.#greeting = urgent ? Buffer.concat([urgent, WHO]) : WHO;
    const mayBeStarting = (waitedMs: number): boolean =>
      !urgent && !this.problem && this.#bytesHeard === 0 && waitedMs < (this.#connection.startMs ?? 0) + BEAT_MS;
    for (let waitedMs = 0; waitedMs < GREETING_MS || mayBeStarting(waitedMs); waitedMs += BEAT_MS) {
      this.send(this.#greeting);
      await this.until(() => this.hello !== undefined, BEAT_MS);
      if (!this.hello) continue;
      // A second question may be on its way, and its hello must not be taken for the end of an exchange.
      await this.pause(STRAGGLER_MS);
      return this.hello;
    }
    throw new RunError(printable(this.#diagnose()));
  }

  /** Gives the lease of a controller that has just gone its time to lapse, and throws if its holder is alive. */
  async awaitVacancy(): Promise<void> {
    const giveUpAtMs = this.clock.nowMs() + LEASE_MS + 2 * BEAT_MS;
    while (this.hello?.holder !== undefined) {
      const { unit, holder } = this.hello;
      if (this.clock.nowMs() > giveUpAtMs) throw new RunError(`${holder} holds the lease on ${unit}. Quit it first.`);
      await this.pause(BEAT_MS / 2);
      await this.exchange();
    }
  }

  /** The next status, which the unit sends unasked. */
  async nextStatus(): Promise<Status | undefined> {
    const last = this.status;
    return (await this.until(() => this.status !== last, BEAT_MS + ANSWER_TIMEOUT_MS)) ? this.status : undefined;
  }

  /** Gives a command the next id, the lease and a deadline, unless it has its own. */
  stamp({ t, ...fields }: Fields): Fields {
    return { t, id: ++this.lastId, lease: this.lease, by: (this.unitMs + ORDER_LIFE_MS) % WRAP, ...fields };
  }

  send(bytes: Uint8Array): void {
    this.#connection.send(bytes);
  }

  /**
   * Sends bytes, and gives all that the unit said until it had dealt with them; undefined if it fell silent. A unit
   * answers in order, so the hello to a `who` that follows them marks the end, and no answer has to be waited out.
   */
  async exchange(bytes?: Uint8Array): Promise<Fields[] | undefined> {
    this.signal?.throwIfAborted();
    this.heard = [];
    if (bytes) this.send(bytes);
    this.send(WHO);
    // Not to be interrupted, or its hello would be taken for that of the next.
    const answered = await this.#wait(() => this.heard.some(({ t }) => t === "hello"), ANSWER_TIMEOUT_MS);
    return answered ? this.heard.filter(({ t }) => t !== "hello") : undefined;
  }

  /** Whether a condition came true in time. It is tried after each frame. */
  async until(condition: () => boolean, timeoutMs: number): Promise<boolean> {
    const met = !this.signal?.aborted && (await this.#wait(condition, timeoutMs, this.signal));
    this.signal?.throwIfAborted();
    return met;
  }

  async pause(durationMs: number): Promise<void> {
    await this.until(() => false, durationMs);
  }

  /** As `until`, with heartbeats that keep the lease. */
  async attend(condition: () => boolean, timeoutMs: number): Promise<boolean> {
    const beats = this.clock.every(BEAT_MS, () => this.send(encodeFrame(this.stamp({ t: "beat" }))));
    return await this.until(condition, timeoutMs).finally(() => beats.cancel());
  }

  close(): Promise<void> {
    return this.#connection.close();
  }

  async #wait(condition: () => boolean, timeoutMs: number, signal?: AbortSignal): Promise<boolean> {
    if (condition()) return true;
    return await new Promise((resolve) => {
      const end = (outcome: boolean): void => {
        timer.cancel();
        this.#waiters.delete(look);
        signal?.removeEventListener("abort", giveUp);
        resolve(outcome);
      };
      const giveUp = (): void => end(false);
      const look = (): unknown => condition() && end(true);
      const timer = this.clock.after(timeoutMs, giveUp);
      this.#waiters.add(look);
      signal?.addEventListener("abort", giveUp);
    });
  }

  #hear(report: Fields): void {
    if (this.heard.push(report) > MAX_HEARD) this.heard.shift();
    if (flawOf(report)) this.flawed ??= report;
    else if (report.t === "hello" || isStatus(report)) {
      if (report.t === "hello") this.hello = report as Hello;
      else this.status = report as Status;
      this.#clockOffsetMs = Number(report.ms) - this.clock.nowMs();
    }
    for (const look of [...this.#waiters]) look();
  }

  #diagnose(): string {
    const { address, heard } = this;
    const hello = heard.find(({ t }) => t === "hello");
    const [, body, crc] = /(\{.*),"crc":"(.*)"\}$/.exec(this.#lastLine) ?? [];
    const sample = this.#lastLine.slice(0, 100).replace(/[^ -~]/g, "?");
    if (hello) return `${address} sends a hello in which ${flawOf(hello)}. See rule R2.`;
    if (heard.some(({ t }) => t === "who")) {
      return `${address} only echoes what it is sent. Look for a loopback plug, a TX wire that touches RX, or a terminal with echo on.`;
    }
    if (heard.length > 0) {
      return `${address} sends frames, but no hello when it is asked who it is. Check the wire to its RX pin, and how it computes the CRC.`;
    }
    if (this.problem) return this.problem;
    const rightCrc = body && Buffer.from(sealFrame(body)).toString("latin1").slice(-11, -3);
    if (rightCrc && rightCrc !== crc) {
      return `${address} sends lines with the wrong CRC: ${crc} where ${rightCrc} is right, in ${sample}. See rule F2.`;
    }
    if (sample.startsWith("{")) return `${address} sends lines that are no frames, such as ${sample}. See rule F1.`;
    if (this.#bytesHeard > 0) {
      return `${address} sends bytes, but no frames${sample && `: ${sample}`}. Check the baud rate, and that its firmware speaks this protocol.`;
    }
    return address.startsWith("mqtt:")
      ? `${address} is silent. Check the unit's name, the root in the broker's URL, and that the unit runs.`
      : `${address} is silent. Check its power, that TX and RX are crossed, the baud rate, and that this is the right port.`;
  }
}
