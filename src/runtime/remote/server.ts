/** Puts a console on a broker. It never waits for a monitor: what the connection cannot take is dropped. */
import { randomBytes } from "node:crypto";
import { z } from "zod";
import type { TestbedEvent } from "../../controller/events.js";
import type { Outcome } from "../../controller/operator.js";
import type { Snapshot } from "../../controller/snapshot.js";
import type { Clock, Timer } from "../../core/base/clock.js";
import type { BrokerAddress } from "../../transport/mqtt/address.js";
import { BrokerClient } from "../../transport/mqtt/client.js";
import { OFFLINE, ONLINE } from "../../transport/mqtt/topics.js";
import type { Console, WrittenCommand } from "../console.js";
import { type FeedItem, finiteItem, type Truth } from "../feed.js";
import { type Vitals, vitalsOf } from "../vitals.js";
import { decode, helloSchema, type Reply, type Request, requestSchema, TOPICS } from "./messages.js";

/** What a monitor is told of the time before it came: this many events, and five minutes of vitals. */
const KEPT_EVENTS = 200;
const KEPT_VITALS = 300;
const VITALS_EVERY_MS = 1000;
/** A welcome is the one costly answer. Whoever gets none asks again. */
const WELCOMES_PER_SECOND = 8;
const KEPT_OUTCOMES = 1000;
const MAX_REQUEST_BYTES = 4096;
/** A command that rests on an older view of the testbed than this has expired. */
const FRESH_MS = 5000;

const ECHO_MS = 1000;
const MAX_MISSED_ECHOES = 4;

const rivalSchema = z.object({ run: z.string(), startedAt: z.string().optional() });

export interface ConsoleListener {
  /** Why no stop can come through the broker; undefined once one can again. */
  onReach?(problem: string | undefined): void;
  /** An older run has the same root, so this one must end. It obeys nothing but a stop from now on. */
  onRival?(message: string): void;
}

export const ownRootAdvice = (url: string): string =>
  `give this testbed a root of its own, as in ${url.replace(/(:\d+)\/.*/, "$1")}/other`;

export const sharedRootMessage = (url: string): string =>
  `Another controller is at work on ${url}. Quit it first, or ${ownRootAdvice(url)}.`;

function keepLast<T>(list: T[], entry: T, count: number): void {
  if (list.push(entry) > count) list.shift();
}

export class ConsoleServer {
  readonly #run = randomBytes(6).toString("hex");
  readonly #client: BrokerClient;
  readonly #unsubscribe: () => void;
  readonly #events: TestbedEvent[] = [];
  readonly #vitals: Vitals[] = [];
  readonly #outcomes = new Map<string, Promise<Outcome>>();
  readonly #echoTimer: Timer;
  #missedEchoes = 0;
  #problem: string | undefined;
  #ousted = false;
  #truth: Truth | undefined;
  #snapshot: Snapshot | undefined;
  #stoppedAtMs = -Infinity;
  #welcomes = { second: 0, count: 0 };

  /** The clock must be the one that stamps the console's items. */
  constructor(
    private readonly console: Console<WrittenCommand>,
    address: BrokerAddress,
    private readonly clock: Clock,
    private readonly listener: ConsoleListener = {},
  ) {
    this.#client = new BrokerClient(address, clock, { will: { topic: TOPICS.presence, payload: OFFLINE } });
    this.#client.listen({ onUp: () => this.#announce(), onDown: (problem) => this.#setProblem(problem) });
    // The will of a dead controller can come late, when the broker at last gives that connection up.
    this.#serve(TOPICS.presence, (payload) => payload.toString() === OFFLINE && this.#announce());
    this.#client.subscribe(
      TOPICS.header,
      (_, payload, retained) => retained || this.#meet(decode(rivalSchema, payload)),
    );
    this.#serve(TOPICS.reply(this.#run), () => {
      this.#missedEchoes = 0;
      this.#setProblem(undefined);
    });
    this.#echoTimer = clock.every(ECHO_MS, () => this.#echo());
    this.#serve(TOPICS.hello, (payload) => this.#welcome(decode(helloSchema, payload)?.client));
    this.#serve(TOPICS.command, (payload) => void this.#answer(decode(requestSchema, payload)));
    this.#unsubscribe = console.subscribe((item) => this.#pass(finiteItem(item)));
  }

  close(): Promise<void> {
    this.#unsubscribe();
    this.#echoTimer.cancel();
    return this.#client.close();
  }

  #serve(topic: string, handle: (payload: Buffer) => void): void {
    // A retained message was meant for some earlier moment.
    this.#client.subscribe(topic, (_, payload, retained) => {
      if (!retained && payload.length <= MAX_REQUEST_BYTES) handle(payload);
    });
  }

  /** A broker may drop a topic and say nothing. So a request goes the way of a stop, and its answer must come back. */
  #echo(): void {
    if (!this.#client.up) return;
    if (this.#missedEchoes++ >= MAX_MISSED_ECHOES) {
      const { url, root } = this.#client.address;
      this.#setProblem(
        `The broker ${url} does not pass on ${root}/${TOPICS.command} or its replies. Check its access rules.`,
      );
    }
    const request: Request = { version: 1, client: this.#run, id: 0, command: { do: "echo" } };
    this.#client.publish(TOPICS.command, JSON.stringify(request));
  }

  #setProblem(problem: string | undefined): void {
    if (problem === this.#problem) return;
    this.#problem = problem;
    this.listener.onReach?.(problem);
  }

  /** Two runs that start together pass each other's checks. Both see the two headers, and the younger gives way. */
  #meet(other: z.output<typeof rivalSchema> | undefined): void {
    if (!other || other.run === this.#run || this.#ousted) return;
    if (`${this.console.header.startedAt} ${this.#run}` < `${other.startedAt} ${other.run}`)
      return void this.#announce();
    this.#ousted = true;
    this.listener.onRival?.(sharedRootMessage(this.#client.address.url));
  }

  #announce(): void {
    if (this.#ousted) return;
    this.#client.publish(TOPICS.header, JSON.stringify({ ...this.console.header, run: this.#run }), { retain: true });
    this.#client.publish(TOPICS.presence, ONLINE, { retain: true });
  }

  #pass(item: FeedItem): void {
    this.#client.publish(TOPICS.feed, JSON.stringify({ ...item, run: this.#run }));
    if (item.type === "truth") this.#truth = item;
    else if (item.type === "snapshot") {
      this.#snapshot = item;
      const beat = (atMs = -Infinity): number => Math.floor(atMs / VITALS_EVERY_MS);
      if (beat(item.atMs) > beat(this.#vitals.at(-1)?.atMs))
        keepLast(this.#vitals, vitalsOf(item, this.#truth), KEPT_VITALS);
    } else {
      if (item.kind === "stopped") this.#stoppedAtMs = item.atMs;
      if (item.severity !== "detail") keepLast(this.#events, item, KEPT_EVENTS);
    }
  }

  #welcome(client: string | undefined): void {
    const second = Math.floor(this.clock.nowMs() / 1000);
    if (second !== this.#welcomes.second) this.#welcomes = { second, count: 0 };
    if (client === undefined || this.#ousted || ++this.#welcomes.count > WELCOMES_PER_SECOND) return;
    const items = [...this.#events, this.#truth, this.#snapshot].filter((item) => item !== undefined);
    this.#reply(client, { type: "welcome", run: this.#run, header: this.console.header, vitals: this.#vitals, items });
  }

  async #answer(request: Request | undefined): Promise<void> {
    if (request?.client === this.#run) return this.#reply(this.#run, { type: "outcome", id: 0, ok: true, message: "" });
    if (!request || (request.command.do !== "stop" && (request.run !== this.#run || this.#ousted))) return;
    const key = `${request.client} ${request.id}`;
    const outcome = this.#outcomes.get(key) ?? this.#perform(request);
    this.#outcomes.set(key, outcome);
    const [oldest] = this.#outcomes.keys();
    if (this.#outcomes.size > KEPT_OUTCOMES) this.#outcomes.delete(oldest);
    this.#reply(request.client, { type: "outcome", id: request.id, ...(await outcome) });
  }

  async #perform({ command, token, seenMs = -Infinity }: Request): Promise<Outcome> {
    const refused = (why: string): Outcome => ({ ok: false, message: `Refused: ${why}. Look again, and repeat it.` });
    if (command.do !== "stop") {
      if (this.clock.nowMs() - seenMs > FRESH_MS) return refused("the command took too long to arrive");
      if (seenMs < this.#stoppedAtMs) return refused("the testbed was stopped while the command was on its way");
    }
    // Whatever else a stop carries must not get it refused.
    const stop = { do: "stop", ...(token && { token }) };
    return this.console.send(command.do === "stop" ? stop : command);
  }

  #reply(client: string, reply: Reply): void {
    this.#client.publish(TOPICS.reply(client), JSON.stringify(reply));
  }
}
