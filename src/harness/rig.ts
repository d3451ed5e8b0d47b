/** A runtime in an emulated world, with weather to set and faults to inject, on any clock and any wiring. */
import type { Emit, TestbedEvent } from "../controller/events.js";
import type { OperatorCommand, Outcome } from "../controller/operator.js";
import type { Clock } from "../core/base/clock.js";
import { InputError } from "../core/base/errors.js";
import { Random } from "../core/base/random.js";
import { validate } from "../core/base/validate.js";
import type { Solver } from "../core/solver/problem.js";
import { solveNow } from "../core/solver/solve.js";
import type { Network } from "../core/testbed/network.js";
import type { Firmware } from "../devices/emulated/unit.js";
import type { WeatherPlan } from "../devices/emulated/weather.js";
import type { Transport } from "../protocol/transport.js";
import type { Console } from "../runtime/console.js";
import type { FeedHeader, FeedItem } from "../runtime/feed.js";
import { Publisher } from "../runtime/publisher.js";
import { type RunningController, Runtime, type RuntimeOptions } from "../runtime/runtime.js";
import { routedAround } from "../transport/routed.js";
import {
  type CheckedCommand,
  type ConsoleCommand,
  consoleCommandSchema,
  isWorldCommand,
  performInWorld,
} from "./commands.js";
import { Emulation } from "./emulation.js";
import { FaultyTransport } from "./faults/faulty-transport.js";
import { Injector } from "./faults/injector.js";
import { outOfReach } from "./faults/out-of-reach.js";
import { Traffic, type TrafficPlan } from "./traffic/traffic.js";

export interface RigOptions extends Omit<RuntimeOptions, "transport" | "random" | "feed" | "routeAll"> {
  /** Without a `unitSide`, nothing is emulated: the units are out there already. The rig closes neither side. */
  wiring: { controllerSide: Transport; unitSide?: Transport };
  /** Reaches the real units, if `wiring` does not. */
  real?: Transport;
  seed?: number;
  /** For the ideal, so that its solves do not hold up the controller's. */
  idealSolver?: Solver;
  weather?: WeatherPlan;
  /** For the feed's header. A run in real time must give `startedAt`, which also makes its tokens its own. */
  about?: Pick<FeedHeader, "title" | "release" | "startedAt">;
  onEvent?(event: TestbedEvent): void;
  /** What runs in each emulated unit, if not the unit server. */
  firmware?: Firmware;
  /** Carries real packets through the emulated world. It needs the real clock. */
  traffic?: TrafficPlan;
}

export class Rig implements Console<ConsoleCommand> {
  readonly header: FeedHeader;
  readonly network: Network;
  readonly clock: Clock;
  readonly emulation: Emulation | undefined;
  readonly traffic: Traffic | undefined;
  readonly runtime: Runtime;
  /** Puts an event of the harness's own on the feed. */
  readonly emit: Emit;
  readonly #feed: Publisher;
  readonly #random: Random;
  #faults: Injector | undefined;
  #closing: Promise<void> | undefined;

  constructor(options: RigOptions) {
    const { network, clock, wiring, real, seed = 1, scheme = "lmmf", about = { title: "", release: "" } } = options;
    const { testbed } = network;
    this.network = network;
    this.clock = clock;
    this.header = { type: "header", version: 1, ...about, seed, emulated: wiring.unitSide !== undefined, testbed };
    const [feed, random] = [new Publisher(this.header, clock), new Random(seed)];
    this.#feed = feed;
    this.#random = random;
    this.emit = feed.emit;
    if (options.onEvent) feed.onEvent(options.onEvent);
    // This throws if its firmware cannot be built, so it comes before any timer, which would keep the process alive.
    this.emulation =
      wiring.unitSide &&
      new Emulation({
        network,
        clock,
        scheme,
        random,
        transport: wiring.unitSide,
        solver: options.idealSolver ?? options.solver ?? solveNow,
        weather: options.weather,
        firmware: options.firmware,
        instance: about.startedAt,
        real: { transport: real ?? wiring.controllerSide, savedState: options.savedState },
        onEvent: feed.publishEvent,
      });
    feed.addSource(() => this.emulation?.truth());
    const referee = this.emulation?.world.referee;
    if (referee) referee.unreachable = (unit) => this.#faults?.cutsOff(unit) ?? false;
    if (options.savedState?.stop) referee?.operatorStopped();
    const lines = routedAround(testbed, wiring.controllerSide, this.emulation?.loop?.transport ?? real);
    const world = this.emulation?.world;
    this.traffic =
      world &&
      options.traffic &&
      new Traffic({ network, clock, emit: feed.emit }, world, random.fork("routers"), options.traffic);
    const transport = this.traffic?.around(lines) ?? lines;
    this.runtime = new Runtime({ ...options, transport, random, feed, routeAll: this.traffic !== undefined });
  }

  /** Absent while it is killed. */
  get controller(): RunningController | undefined {
    return this.runtime.controller;
  }

  /** Until this is first asked for, nothing stands between the controller and its units. */
  get faults(): Injector {
    const { network, clock, emulation, traffic, emit, runtime } = this;
    this.#faults ??= new Injector({
      ...{ network, clock, emulation, traffic, emit },
      wire: runtime.lines.divert((lines) => new FaultyTransport(lines, clock, this.#random.fork("wire"))),
      setControllerKilled: (killed) => (killed ? runtime.kill() : runtime.start()),
    });
    return this.#faults;
  }

  subscribe(listener: (item: FeedItem) => void): () => void {
    return this.#feed.subscribe(listener);
  }

  /** Hears events without the cost of snapshots. Returns how to stop. */
  onEvent(listener: (event: TestbedEvent) => void): () => void {
    return this.#feed.onEvent(listener);
  }

  /** Sends a truth and a snapshot now, ahead of their pace. */
  publishState(): void {
    this.#feed.publishState();
  }

  /** Lets time pass, on whichever clock the rig has. */
  pass(durationMs: number): Promise<void> {
    return new Promise((resolve) => this.clock.after(durationMs, resolve));
  }

  /** Why a command cannot be carried out on this testbed, if it cannot. */
  whyNotDone(command: CheckedCommand): string | undefined {
    return outOfReach(this.network, this.header.emulated, command);
  }

  /** A person's command. A stop goes round every fault. */
  async send(command: ConsoleCommand): Promise<Outcome> {
    return this.#carryOut(command, "person");
  }

  /** A test's command. Its stop goes through the faults, since that is what is tested. */
  perform(command: ConsoleCommand): Outcome {
    return this.#carryOut(command, "test");
  }

  /** Shuts every beam, releases the leases and ends the emulation. It takes up to 5 s of the clock. */
  close(): Promise<void> {
    this.#closing ??= this.#close();
    return this.#closing;
  }

  async #close(): Promise<void> {
    this.#feed.flush();
    // The runtime goes round the faults on the wire. Those inside an emulated unit must end for it to hear.
    this.#faults?.heal();
    this.#faults?.close();
    await this.runtime.close();
    await Promise.all([this.emulation?.close(), this.traffic?.close()]);
  }

  #carryOut(written: ConsoleCommand, from: "person" | "test"): Outcome {
    if (this.#closing) return { ok: false, message: "The testbed is shutting down." };
    this.#feed.flush();
    try {
      const command = validate(written, consoleCommandSchema, "command");
      const why = this.whyNotDone(command);
      if (why) return { ok: false, message: why };
      const outcome = isWorldCommand(command) ? performInWorld(command, this) : this.#operate(command, from);
      this.#feed.publishState();
      return outcome;
    } catch (error) {
      if (error instanceof InputError) return { ok: false, message: error.message };
      throw error;
    }
  }

  #operate(command: OperatorCommand, from: "person" | "test"): Outcome {
    const { runtime, emulation } = this;
    const urgent = command.do === "stop" && from === "person";
    // A stop is owed whatever the controller answers.
    if (urgent || (command.do === "stop" && runtime.controller)) emulation?.world.referee.operatorStopped();
    const outcome = urgent ? runtime.stop(command.token) : runtime.operate(command);
    if (outcome.ok && command.do === "resume") emulation?.world.referee.operatorResumed();
    if (outcome.ok && command.do === "scheme") emulation?.setScheme(command.scheme);
    return outcome;
  }
}
