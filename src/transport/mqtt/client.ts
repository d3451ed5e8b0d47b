/**
 * A connection to a broker that mends itself, and never keeps a message for later. mqtt.js replays what it holds after
 * a reconnect, so each attempt has a new client of its own, and everything goes at QoS 0.
 */
import { randomBytes } from "node:crypto";
import type { Socket } from "node:net";
import mqtt, { type MqttClient } from "mqtt";
import type { Clock, Timer } from "../../core/base/clock.js";
import { RunError } from "../../core/base/errors.js";
import { BackOff } from "../back-off.js";
import { type BrokerAddress, type BrokerProblem, brokerProblem } from "./address.js";
import { covers } from "./topics.js";

export interface ClientOptions {
  /** Retained by the broker when this client goes, however it goes. */
  readonly will?: { readonly topic: string; readonly payload: string };
  /** Filters that it can do without, if the broker's rules refuse them. */
  readonly optional?: readonly string[];
}

export interface ClientListener {
  /** After each connection, once the subscriptions stand. Whatever is retained must be published again here. */
  onUp?(): void;
  /** Once for each new problem. */
  onDown?(problem: string): void;
}

export type OnMessage = (topic: string, payload: Buffer, retained: boolean) => void;

const KEEPALIVE_S = 5;
const CONNECT_TIMEOUT_MS = 8000;
const CLOSE_TIMEOUT_MS = 500;
/** With more than this waiting in the socket, the connection is choked and drops what it is given. */
const MAX_BACKLOG_BYTES = 256 * 1024;
/** So many short connections in a row are no accident. */
const FLAPS = 3;
const FLAP_MS = 3000;
const isWild = (filter: string): boolean => /[+#]/.test(filter);

/** Topics are given and reported without the address's root. */
export class BrokerClient {
  /** Random, as clients that share an id evict each other; and kept, so that a reconnect ends the old session. */
  readonly #id = `fso-${randomBytes(9).toString("hex")}`;
  readonly #backOff = new BackOff();
  readonly #listeners = new Set<ClientListener>();
  readonly #handlers = new Map<string, Set<OnMessage>>();
  #wildFilters: string[] = [];
  #client: MqttClient | undefined;
  #retry: Timer | undefined;
  #upAtMs: number | undefined;
  #problem: BrokerProblem | undefined;
  #flaps = 0;

  constructor(
    readonly address: BrokerAddress,
    private readonly clock: Clock,
    private readonly options: ClientOptions = {},
  ) {
    this.#connect();
  }

  get up(): boolean {
    return this.#upAtMs !== undefined;
  }

  /** Why it is down; undefined while it is up, and during the first attempt. */
  get problem(): string | undefined {
    return this.#problem?.message;
  }

  /** Returns how to stop listening. */
  listen(listener: ClientListener): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  /** Waits until it is up. On a refusal, or when the time is up, it closes and throws a `RunError`. */
  async ready(timeoutMs = 5000, onWait?: (problem: string) => void): Promise<void> {
    if (this.up) return;
    let timer: Timer | undefined;
    let stop = (): void => {};
    await new Promise<void>((resolve) => {
      const onDown = (): unknown =>
        this.#problem && (this.#problem.lasting ? resolve() : onWait?.(this.#problem.message));
      timer = timeoutMs < Infinity ? this.clock.after(timeoutMs, resolve) : undefined;
      stop = this.listen({ onUp: resolve, onDown });
      onDown();
    });
    timer?.cancel();
    stop();
    if (this.up) return;
    await this.close();
    throw new RunError(this.problem ?? `The broker ${this.address.url} does not answer.`);
  }

  /** Holds across reconnects. `onStanding` comes once the broker has it, if it is up now. Returns how to unsubscribe. */
  subscribe(filter: string, onMessage: OnMessage, onStanding?: () => void): () => void {
    const handlers = this.#handlers.get(filter) ?? new Set();
    this.#handlers.set(filter, handlers.add(onMessage));
    this.#wildFilters = [...this.#handlers.keys()].filter(isWild);
    if (this.#client?.connected) this.#subscribe(this.#client, [filter], () => this.up && onStanding?.());
    return () => {
      if (!handlers.delete(onMessage) || handlers.size > 0) return;
      this.#handlers.delete(filter);
      if (this.#client?.connected) this.#client.unsubscribe(this.#rooted(filter));
    };
  }

  /** False if it was dropped, because the connection is down or choked. */
  publish(topic: string, payload: string | Uint8Array, { retain = false } = {}): boolean {
    const client = this.#client;
    if (!client?.connected || client.stream.writableLength > MAX_BACKLOG_BYTES) return false;
    client.publish(this.#rooted(topic), typeof payload === "string" ? payload : Buffer.from(payload), { retain });
    return true;
  }

  /** Resolves once what was published has left, or the broker has had its chance to take it. */
  async close(): Promise<void> {
    const [client, { will }] = [this.#client, this.options];
    if (will) this.publish(will.topic, will.payload, { retain: true });
    this.#retry?.cancel();
    this.#client = undefined;
    this.#upAtMs = undefined;
    if (client?.connected) {
      const timer = this.clock.after(CLOSE_TIMEOUT_MS, () => client.stream.destroy());
      await new Promise<void>((resolve) => client.once("close", resolve).end());
      timer.cancel();
    } else client?.end(true);
  }

  #rooted(topic: string): string {
    return `${this.address.root}/${topic}`;
  }

  #connect(): void {
    const { host, port, tls, user, password, ca, cert, key } = this.address;
    const { will } = this.options;
    const client = mqtt.connect({
      ...{ host, port, ca, cert, key, password, username: user, protocol: tls ? "mqtts" : "mqtt" },
      clientId: this.#id,
      keepalive: KEEPALIVE_S,
      connectTimeout: CONNECT_TIMEOUT_MS,
      reconnectPeriod: 0,
      resubscribe: false,
      queueQoSZero: false,
      writeCache: false,
      will: will && { topic: this.#rooted(will.topic), payload: Buffer.from(will.payload), retain: true, qos: 0 },
    });
    this.#client = client;
    const current = (): boolean => this.#client === client;
    // With Nagle's algorithm a command and its answer take 90 ms.
    (client.stream as Socket).setNoDelay(true);
    client.on("connect", () => this.#subscribe(client, [...this.#handlers.keys()], () => this.#comeUp()));
    client.on("message", (topic, payload, { retain }) => current() && this.#deliver(topic, payload, retain));
    client.on("error", (error) => current() && this.#goDown(error));
    client.on("close", () => current() && this.#goDown(undefined));
  }

  #subscribe(client: MqttClient, filters: string[], then: () => void): void {
    if (filters.length === 0) return void then();
    client.subscribe(
      filters.map((filter) => this.#rooted(filter)),
      (error, _, answer) => {
        if (this.#client !== client) return;
        const denied = filters.filter((_, index) => Number(answer?.granted[index]) >= 0x80);
        const refused = denied.find((filter) => !this.options.optional?.includes(filter));
        if (refused !== undefined) {
          const { url, user = "" } = this.address;
          const message = `The broker ${url} does not let the user "${user}" read ${this.#rooted(refused)}. Log in as one who may.`;
          this.#goDown(error, { message, lasting: true });
        } else if (!error || denied.length > 0) then();
      },
    );
  }

  #deliver(rooted: string, payload: Buffer, retained: boolean): void {
    const topic = rooted.slice(this.address.root.length + 1);
    for (const filter of [topic, ...this.#wildFilters.filter((wild) => covers(wild, topic))]) {
      for (const handler of this.#handlers.get(filter) ?? []) handler(topic, payload, retained);
    }
  }

  #comeUp(): void {
    this.#upAtMs = this.clock.nowMs();
    this.#problem = undefined;
    for (const listener of [...this.#listeners]) listener.onUp?.();
  }

  #goDown(error: unknown, found = brokerProblem(this.address, error, this.up)): void {
    const upMs = this.clock.nowMs() - (this.#upAtMs ?? this.clock.nowMs());
    this.#flaps = this.up && upMs < FLAP_MS ? this.#flaps + 1 : 0;
    const flapping = ` That is ${this.#flaps} times in a row, soon after connecting: its log may show a refused topic, or another client with the id ${this.#id}.`;
    const problem = this.#flaps < FLAPS ? found : { ...found, message: found.message + flapping };
    const [client, known] = [this.#client, problem.message === this.problem];
    this.#client = undefined;
    this.#upAtMs = undefined;
    this.#problem = problem;
    client?.end(true);
    this.#retry = this.clock.after(this.#backOff.pauseMs(upMs), () => this.#connect());
    if (!known) for (const listener of [...this.#listeners]) listener.onDown?.(problem.message);
  }
}
