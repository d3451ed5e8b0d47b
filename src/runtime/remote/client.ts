/** A console on a broker, as a monitor has it. It outlasts a lost connection, and a change of controller. */
import { randomBytes } from "node:crypto";
import { z } from "zod";
import type { Outcome } from "../../controller/operator.js";
import type { Clock, Timer } from "../../core/base/clock.js";
import { InputError } from "../../core/base/errors.js";
import type { BrokerAddress } from "../../transport/mqtt/address.js";
import { BrokerClient } from "../../transport/mqtt/client.js";
import { ONLINE } from "../../transport/mqtt/topics.js";
import type { WrittenCommand } from "../console.js";
import { type FeedHeader, type FeedItem, feedItemSchema, parseHeader } from "../feed.js";
import type { Vitals } from "../vitals.js";
import { decode, type Reply, type Request, replySchema, TOPICS } from "./messages.js";

/** A header starts a run, and `past` fills in its history. `contact` says why nothing comes, or that it comes again. */
export type RemoteUpdate =
  | FeedHeader
  | FeedItem
  | { readonly type: "past"; readonly vitals: readonly Vitals[] }
  | { readonly type: "contact"; readonly problem: string | undefined };

const LOOK_MS = 500;
const SILENCE_MS = 3000;
const RESEND_MS = 200;
const ANSWER_MS = 3000;

const stampedSchema = z.looseObject({ run: z.string() });

export class RemoteConsole {
  readonly #name = randomBytes(9).toString("hex");
  readonly #listeners = new Set<(update: RemoteUpdate) => void>();
  readonly #waiting = new Map<number, (outcome: Outcome) => void>();
  readonly #timer: Timer;
  #client: BrokerClient;
  #run: string | undefined;
  #attached = false;
  #heardAtMs: number;
  #seenMs = -Infinity;
  #requests = 0;
  #problem: string | undefined;

  /** `relocate` is asked, while the broker is lost, where a controller is to be found now. */
  constructor(
    address: BrokerAddress,
    private readonly clock: Clock,
    private readonly relocate?: () => BrokerAddress | undefined,
  ) {
    this.#client = this.#connect(address);
    this.#heardAtMs = clock.nowMs();
    this.#timer = clock.every(LOOK_MS, () => this.#look());
  }

  /** Waits for the broker, though not for a controller. Throws `RunError` if it cannot be had. */
  ready(timeoutMs?: number): Promise<void> {
    return this.#client.ready(timeoutMs);
  }

  /** A listener hears nothing of what came before it, so subscribe at once. */
  subscribe(listener: (update: RemoteUpdate) => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  /** Only a stop is tried while no controller is heard. Nothing is kept for later. */
  async send<Command extends WrittenCommand>(command: Command): Promise<Outcome> {
    if (!this.#attached && command.do !== "stop") {
      return { ok: false, message: `Not sent. ${this.#problem ?? "No controller has answered yet."}` };
    }
    const id = this.#requests++;
    const seenMs = Number.isFinite(this.#seenMs) ? this.#seenMs : undefined;
    const request: Request = {
      version: 1,
      client: this.#name,
      id,
      run: this.#run,
      seenMs,
      command: { ...command, do: command.do },
    };
    const publish = (): unknown => this.#client.publish(TOPICS.command, JSON.stringify(request));
    const answered = new Promise<Outcome>((resolve) => this.#waiting.set(id, resolve));
    const timers = [this.clock.every(RESEND_MS, publish), this.clock.after(ANSWER_MS, () => this.#giveUp(id))];
    publish();
    const outcome = await answered;
    for (const timer of timers) timer.cancel();
    this.#waiting.delete(id);
    return outcome;
  }

  close(): Promise<void> {
    this.#timer.cancel();
    for (const id of this.#waiting.keys()) this.#giveUp(id);
    return this.#client.close();
  }

  #giveUp(id: number): void {
    const { url, user } = this.#client.address;
    // MQTT 3.1.1 has no way to refuse a message but to hang up.
    const rights = user === undefined ? "" : ` Check that the user "${user}" may operate.`;
    const message = `No controller at ${url} answered, so the command may not have been carried out.${rights}`;
    this.#waiting.get(id)?.({ ok: false, message });
  }

  #connect(address: BrokerAddress): BrokerClient {
    const client = new BrokerClient(address, this.clock);
    client.listen({ onUp: () => this.#greet(), onDown: (problem) => this.#lose(problem) });
    client.subscribe(TOPICS.reply(this.#name), (_, payload) => this.#onReply(decode(replySchema, payload)));
    client.subscribe(TOPICS.feed, (_, payload, retained) => {
      const stamped = this.#attached && !retained ? decode(stampedSchema, payload) : undefined;
      if (stamped?.run === this.#run) this.#onItem(stamped);
    });
    client.subscribe(TOPICS.presence, (_, payload, retained) => {
      if (retained) return;
      if (payload.toString() !== ONLINE) this.#lose("The controller has ended.");
      else this.#greet();
    });
    return client;
  }

  #greet(): void {
    this.#client.publish(TOPICS.hello, JSON.stringify({ version: 1, client: this.#name }));
  }

  #look(): void {
    const { up, address } = this.#client;
    const silent = this.clock.nowMs() - this.#heardAtMs > SILENCE_MS;
    if (up && silent && this.#problem === undefined) this.#lose(`No controller answers at ${address.url}.`);
    if (!this.#attached) this.#greet();
    const elsewhere = up ? undefined : this.relocate?.();
    if (!elsewhere || elsewhere.url === address.url) return;
    void this.#client.close();
    this.#client = this.#connect(elsewhere);
  }

  /** The first cause stands: an embedded broker goes with its controller, which is no more news. */
  #lose(problem: string): void {
    this.#attached = false;
    this.#setProblem(this.#problem ?? problem);
  }

  #setProblem(problem: string | undefined): void {
    if (problem === this.#problem) return;
    this.#problem = problem;
    this.#tell({ type: "contact", problem });
  }

  #onReply(reply: Reply | undefined): void {
    if (reply?.type === "outcome") this.#waiting.get(reply.id)?.({ ok: reply.ok, message: reply.message });
    if (reply?.type !== "welcome" || this.#attached) return;
    if (reply.run !== this.#run && !this.#begin(reply.run, reply.header)) return;
    const sinceMs = this.#seenMs;
    this.#attached = true;
    this.#heardAtMs = this.clock.nowMs();
    this.#setProblem(undefined);
    this.#tell({ type: "past", vitals: reply.vitals.filter(({ atMs }) => atMs > sinceMs) });
    for (const item of reply.items) this.#onItem(item, sinceMs);
  }

  #begin(run: string, written: unknown): boolean {
    let header: FeedHeader;
    try {
      header = parseHeader(written);
    } catch (error) {
      const why = error instanceof InputError ? error.message : "its header is damaged.";
      this.#setProblem(`The controller's feed cannot be read: ${why}`);
      return false;
    }
    this.#run = run;
    this.#seenMs = -Infinity;
    this.#tell(header);
    return true;
  }

  #onItem(written: unknown, sinceMs = -Infinity): void {
    const { data: item } = feedItemSchema.safeParse(written);
    if (!item || item.atMs <= sinceMs) return;
    this.#heardAtMs = this.clock.nowMs();
    this.#seenMs = Math.max(this.#seenMs, item.atMs);
    this.#tell(item);
  }

  #tell(update: RemoteUpdate): void {
    for (const listener of this.#listeners) listener(update);
  }
}
