/** A rig with no controller: the world and its units, with weather, faults and a feed, for a controller elsewhere. */
import type { Emit, TestbedEvent } from "../../controller/events.js";
import type { Outcome } from "../../controller/operator.js";
import type { Clock, Timer } from "../../core/base/clock.js";
import { InputError } from "../../core/base/errors.js";
import { Random } from "../../core/base/random.js";
import { validate } from "../../core/base/validate.js";
import type { Network } from "../../core/testbed/network.js";
import { unitsOf } from "../../core/testbed/unit-names.js";
import { WRAP } from "../../protocol/messages.js";
import type { Console } from "../../runtime/console.js";
import type { FeedHeader, FeedItem } from "../../runtime/feed.js";
import { Publisher } from "../../runtime/publisher.js";
import {
  type CheckedCommand,
  type ConsoleCommand,
  consoleCommandSchema,
  isWorldCommand,
  performInWorld,
} from "../commands.js";
import { Emulation, type EmulationOptions } from "../emulation.js";
import { FaultyTransport } from "../faults/faulty-transport.js";
import { Injector } from "../faults/injector.js";
import { FAULTS, unitsHitBy } from "../faults/kinds.js";
import { outOfReach } from "../faults/out-of-reach.js";
import type { Conditions } from "../scenario/schema.js";
import type { Stage } from "../scenario/stage.js";
import { lightOf, trueSnapshot } from "./truth.js";
import { UnitSockets } from "./unit-sockets.js";

export interface EmulatorOptions extends Omit<EmulationOptions, "random" | "onEvent" | "instance"> {
  seed: number;
  about: Pick<FeedHeader, "title" | "release" | "startedAt">;
}

const NEWS_MS = 500;
const ELSEWHERE = "The controller is another program";
/** All that its feed has. */
const EVENT_KINDS: readonly string[] = ["fault", "violation"];

export class Emulator implements Console<ConsoleCommand>, Stage {
  readonly header: FeedHeader;
  readonly network: Network;
  readonly clock: Clock;
  readonly emulation: Emulation;
  readonly faults: Injector;
  readonly emit: Emit;
  readonly controller = undefined;
  /** Resolves when a controller first holds a lease. */
  readonly claimed: Promise<void>;
  readonly #feed: Publisher;
  readonly #sockets: UnitSockets;
  readonly #stops: Random;
  readonly #newsTimer: Timer;

  constructor({ seed, about, transport, ...options }: EmulatorOptions) {
    const { network, clock } = options;
    this.network = network;
    this.clock = clock;
    this.header = { type: "header", version: 1, ...about, seed, emulated: true, testbed: network.testbed };
    const [feed, random] = [new Publisher(this.header, clock), new Random(seed)];
    const wire = new FaultyTransport(transport, clock, random.fork("wire"));
    const [sockets, { emit }] = [new UnitSockets(wire, clock), feed];
    const emulation = new Emulation({
      ...options,
      random,
      transport: sockets,
      instance: about.startedAt,
      onEvent: feed.publishEvent,
    });
    [this.#feed, this.#sockets, this.emit, this.emulation, this.claimed] = [
      feed,
      sockets,
      emit,
      emulation,
      sockets.claimed,
    ];
    this.#stops = random.fork(`stops ${about.startedAt}`);
    this.faults = new Injector({ network, clock, emulation, emit, wire, setControllerKilled() {} });
    const units = unitsOf(network.testbed);
    feed.addSource(() => emulation.truth());
    feed.addSource(() =>
      trueSnapshot(
        emulation,
        clock.nowMs(),
        options.scheme,
        units.flatMap((unit) => sockets.describe(unit)),
      ),
    );
    feed.start();
    let told = this.#serviceText();
    this.#newsTimer = clock.every(NEWS_MS, () => {
      if (this.#serviceText() === told) return;
      told = this.#serviceText();
      emit("notice", "info", "", told);
    });
  }

  subscribe(listener: (item: FeedItem) => void): () => void {
    return this.#feed.subscribe(listener);
  }

  onEvent(listener: (event: TestbedEvent) => void): () => void {
    return this.#feed.onEvent(listener);
  }

  pass(durationMs: number): Promise<void> {
    return new Promise((resolve) => this.clock.after(durationMs, resolve));
  }

  whyNotDone(command: CheckedCommand): string | undefined {
    if (command.do === "stop") return undefined;
    if (!isWorldCommand(command)) return `${ELSEWHERE}, which takes no commands from here.`;
    if (command.do === "fault" && command.fault.kind === "kill-controller") return `${ELSEWHERE}. Kill it yourself.`;
    return outOfReach(this.network, true, command) ?? this.#whyNotOnWire(command);
  }

  whyNotJudged(conditions: Conditions): string | undefined {
    const { mode, units, estimatedRainMmPerHour, event, sentGbps, receivedGbps, reachable } = conditions;
    if (sentGbps || receivedGbps || reachable) return "The emulator carries no traffic.";
    if (!this.emulation.safetyJudged)
      return `${ELSEWHERE}, and some units are real, so nothing here sees all of the truth.`;
    const isItsOwn =
      mode || units || estimatedRainMmPerHour !== undefined || (event && !EVENT_KINDS.includes(event.kind ?? ""));
    return isItsOwn ? `${ELSEWHERE}, whose beliefs and events are not known here.` : undefined;
  }

  async send(command: ConsoleCommand): Promise<Outcome> {
    return this.perform(command);
  }

  perform(written: ConsoleCommand): Outcome {
    this.#feed.flush();
    try {
      const command = validate(written, consoleCommandSchema, "command");
      const why = this.whyNotDone(command);
      if (why) return { ok: false, message: why };
      if (isWorldCommand(command)) return performInWorld(command, this);
      return this.#stop(command.do === "stop" ? command.token : undefined);
    } catch (error) {
      if (error instanceof InputError) return { ok: false, message: error.message };
      throw error;
    }
  }

  async close(): Promise<void> {
    this.#newsTimer.cancel();
    this.#feed.close();
    this.faults.close();
    await this.emulation.close();
  }

  /** The lines of real units do not pass through here. */
  #whyNotOnWire(command: CheckedCommand): string | undefined {
    if (command.do !== "fault" || FAULTS[command.fault.kind].place !== "wire") return undefined;
    const units = unitsHitBy(this.network, command.fault);
    const real = units.filter(({ name }) => !this.emulation.units.has(name));
    const isBarred = command.fault.kind === "swap" ? real.length > 0 : real.length === units.length;
    return isBarred ? `${real[0].name} is real, and its line does not pass through the emulator.` : undefined;
  }

  /** As a stop button that is wired to every emulated unit. */
  #stop(token = this.#stops.integer(2, WRAP - 1)): Outcome {
    this.#sockets.stop(token);
    const rest = this.emulation.safetyJudged ? "" : " The real units were not: use `fso stop FILE`.";
    const message = `The emulated units were sent a stop, which their controller must lift.${rest}`;
    this.emit("stopped", "warning", "", message);
    return { ok: rest === "", message };
  }

  #serviceText(): string {
    const { delivery, terminals } = this.emulation.world;
    const { served, capacityGbps } = delivery;
    if (served > 0)
      return `${served} of ${this.network.testbed.nodes.length} nodes are served, at ${+capacityGbps.toFixed(2)} Gbps in all.`;
    const lit = terminals.some((terminal) => lightOf(this.emulation, terminal).beam);
    return `No node is served, and ${lit ? "some beams are on" : "every beam is off"}.`;
  }
}
