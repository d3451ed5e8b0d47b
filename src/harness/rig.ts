/** A whole testbed: the controller, the emulated units and the faults between them, on any clock and any wiring. */
import { Controller } from "../controller/controller.js";
import type { Emit, TestbedEvent } from "../controller/events.js";
import type { Knowledge } from "../controller/knowledge.js";
import type { OperatorCommand, Outcome } from "../controller/operator.js";
import { InputError } from "../core/errors.js";
import type { Network } from "../core/network.js";
import { Random } from "../core/random.js";
import type { Scheme, Solver } from "../core/solver/problem.js";
import { solveNow } from "../core/solver/solve.js";
import { validate } from "../core/validate.js";
import type { Firmware } from "../devices/emulated/unit.js";
import type { WeatherPlan } from "../devices/emulated/weather.js";
import type { Clock, Timer } from "../protocol/clock.js";
import { routedAround } from "../protocol/routed-transport.js";
import type { Transport } from "../protocol/transport.js";
import { type Console, type ConsoleCommand, consoleCommandSchema } from "./console.js";
import { Emulation } from "./emulation.js";
import { FaultyTransport } from "./faulty-transport.js";
import type { FeedHeader, FeedItem } from "./feed.js";
import { Injector } from "./injector.js";
import { outOfReach } from "./out-of-reach.js";

type ControllerOptions = ConstructorParameters<typeof Controller>[0];
export type RigController = Pick<Controller, "snapshot" | "operate" | "knowledge" | "shutdown" | "kill">;

export interface RigOptions {
  network: Network;
  clock: Clock;
  /** Without a `unitSide`, nothing is emulated: the units are out there already. The rig closes neither side. */
  wiring: { controllerSide: Transport; unitSide?: Transport };
  /** Reaches the real units, if `wiring` does not. */
  real?: Transport;
  seed?: number;
  scheme?: Scheme;
  policy?: ControllerOptions["policy"];
  solver?: Solver;
  /** For the ideal, so that its solves do not hold up the controller's. */
  idealSolver?: Solver;
  weather?: WeatherPlan;
  holder?: string;
  /** For the feed's header. A run in real time must give `startedAt`, which also makes its tokens its own. */
  about?: Pick<FeedHeader, "title" | "release" | "startedAt">;
  /** How often subscribers get a truth and a snapshot. */
  feedMs?: number;
  knowledge?: Knowledge;
  /** Called every half minute, at a stop or a resume, and on closing. A restarted controller gets the last of these. */
  onSave?(knowledge: Knowledge): void;
  onEvent?(event: TestbedEvent): void;
  /** What runs in each emulated unit, and what controls them, if not the usual. */
  firmware?: Firmware;
  startController?(options: ControllerOptions): RigController;
}

const SAVE_MS = 30_000;

export class Rig implements Console {
  readonly header: FeedHeader;
  readonly network: Network;
  readonly clock: Clock;
  readonly emulation: Emulation | undefined;
  readonly faults: Injector;
  /** Absent while it is killed. */
  controller: RigController | undefined;
  readonly #random: Random;
  readonly #wire: FaultyTransport;
  readonly #listeners = new Set<(item: FeedItem) => void>();
  readonly #eventListeners = new Set<(event: TestbedEvent) => void>();
  readonly #timers: Timer[];
  /** Events wait here until whoever made the rig has had the chance to subscribe. */
  #early: TestbedEvent[] | undefined = [];
  #scheme: Scheme;
  #saved: Knowledge | undefined;
  #starts = 0;
  #closing: Promise<void> | undefined;

  constructor(private readonly options: RigOptions) {
    const { network, clock, wiring, real, seed = 1, scheme = "lmmf", about = { title: "", release: "" } } = options;
    const { testbed } = network;
    this.network = network;
    this.clock = clock;
    this.header = { type: "header", version: 1, ...about, seed, emulated: wiring.unitSide !== undefined, testbed };
    this.#random = new Random(seed);
    this.#scheme = scheme;
    this.#saved = options.knowledge;
    if (options.onEvent) this.onEvent(options.onEvent);
    this.emulation =
      wiring.unitSide &&
      new Emulation({
        network,
        clock,
        scheme,
        transport: wiring.unitSide,
        random: this.#random,
        solver: options.idealSolver ?? options.solver ?? solveNow,
        weather: options.weather,
        firmware: options.firmware,
        instance: about.startedAt,
        real: { transport: real ?? wiring.controllerSide, knowledge: options.knowledge },
        onEvent: (event) => this.#publishEvent(event),
      });
    const transport = routedAround(testbed, wiring.controllerSide, this.emulation?.loop?.transport ?? real);
    this.#wire = new FaultyTransport(transport, clock, this.#random.fork("wire"));
    // Only now, since the emulation throws if its firmware cannot be built, and a timer would keep the process alive.
    this.#timers = [
      clock.after(0, () => this.#releaseEarlyEvents()),
      clock.every(options.feedMs ?? 500, () => this.#publishState()),
      clock.every(SAVE_MS, () => this.#save()),
    ];
    this.faults = new Injector({
      network,
      clock,
      wire: this.#wire,
      emulation: this.emulation,
      emit: this.emit,
      setControllerKilled: (killed) => (killed ? this.#killController() : this.#startController()),
    });
    if (this.emulation) this.emulation.world.referee.unreachable = (unit) => this.faults.cutsOff(unit);
    if (options.knowledge?.stop) this.emulation?.world.referee.operatorStopped();
    this.#startController();
  }

  /** Puts an event of the harness's own on the feed. */
  readonly emit: Emit = (kind, severity, subject, message, numbers) => {
    const event = { type: "event", atMs: this.clock.nowMs(), kind, severity, subject, message } as const;
    this.#publishEvent(numbers ? { ...event, numbers } : event);
  };

  subscribe(listener: (item: FeedItem) => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  /** Hears events without the cost of snapshots. Returns how to stop. */
  onEvent(listener: (event: TestbedEvent) => void): () => void {
    this.#eventListeners.add(listener);
    return () => this.#eventListeners.delete(listener);
  }

  /** Lets time pass, on whichever clock the rig has. */
  pass(durationMs: number): Promise<void> {
    return new Promise((resolve) => this.clock.after(durationMs, resolve));
  }

  async send(command: ConsoleCommand): Promise<Outcome> {
    return this.perform(command);
  }

  /** As `send`, but at once. */
  perform(command: ConsoleCommand): Outcome {
    if (this.#closing) return { ok: false, message: "The testbed is shutting down." };
    this.#releaseEarlyEvents();
    try {
      const outcome = this.#perform(command);
      this.#publishState();
      return outcome;
    } catch (error) {
      if (error instanceof InputError) return { ok: false, message: error.message };
      throw error;
    }
  }

  /** Shuts every beam, releases the leases and ends the emulation. It takes up to 2.5 s of the clock. */
  close(): Promise<void> {
    this.#closing ??= this.#close();
    return this.#closing;
  }

  async #close(): Promise<void> {
    this.#releaseEarlyEvents();
    for (const timer of this.#timers) timer.cancel();
    // A fault that was put on a wire must not keep a real beam from being shut.
    this.faults.heal();
    this.faults.close();
    this.#save();
    await this.controller?.shutdown();
    await this.emulation?.close();
  }

  #perform(written: ConsoleCommand): Outcome {
    const command = validate(written, consoleCommandSchema, "command");
    const why = outOfReach(this.network, this.header.emulated, command);
    if (why) return { ok: false, message: why };
    const done = (message: string): Outcome => {
      this.emit("operator", "info", "", message);
      return { ok: true, message };
    };
    switch (command.do) {
      case "rain":
        this.emulation?.world.setRain(command.mmPerHour, command.overSeconds);
        if (command.mmPerHour === null) return done("The rain follows the record again.");
        return done(
          `Rain is set to ${command.mmPerHour} mm/h${command.overSeconds ? ` over ${command.overSeconds} s` : ""}.`,
        );
      case "fog":
        this.emulation?.world.setFog(command.visibilityKm);
        return done(
          command.visibilityKm === null ? "The fog has lifted." : `Fog limits sight to ${command.visibilityKm} km.`,
        );
      case "fault":
        return { ok: true, message: this.faults.inject(command.fault) };
      case "heal": {
        const healed = this.faults.heal();
        return { ok: true, message: `Healed ${healed} ${healed === 1 ? "fault" : "faults"}.` };
      }
      default:
        return this.#operate(command);
    }
  }

  #operate(command: OperatorCommand): Outcome {
    if (!this.controller) return { ok: false, message: "The controller is not running." };
    const referee = this.emulation?.world.referee;
    // A stop is owed whatever the controller answers.
    if (command.do === "stop") referee?.operatorStopped();
    const outcome = this.controller.operate(command);
    if (outcome.ok && command.do === "resume") referee?.operatorResumed();
    if (outcome.ok && command.do === "scheme") {
      this.#scheme = command.scheme;
      this.emulation?.setScheme(command.scheme);
    }
    return outcome;
  }

  #startController(): void {
    const { network, clock, policy = "adaptive", solver = solveNow, holder = "fso" } = this.options;
    const { startController = (options) => new Controller(options) } = this.options;
    this.controller = startController({
      network,
      clock,
      policy,
      solver,
      holder,
      transport: this.#wire,
      random: this.#random.fork(`controller ${holder} ${this.header.startedAt ?? ""} ${this.#starts++}`),
      scheme: this.#scheme,
      knowledge: structuredClone(this.#saved),
      onEvent: (event: TestbedEvent) => {
        if (event.kind === "stopped" || event.kind === "resumed") this.#save();
        this.#publishEvent(event);
      },
    });
  }

  #killController(): void {
    this.controller?.kill();
    this.controller = undefined;
  }

  #save(): void {
    if (!this.controller) return;
    const knowledge = structuredClone(this.controller.knowledge());
    this.#saved = knowledge;
    this.options.onSave?.(knowledge);
  }

  #releaseEarlyEvents(): void {
    const early = this.#early ?? [];
    this.#early = undefined;
    for (const event of early) this.#publishEvent(event);
  }

  #publishEvent(event: TestbedEvent): void {
    if (this.#early) {
      this.#early.push(event);
      return;
    }
    for (const listener of this.#eventListeners) listener(event);
    for (const listener of this.#listeners) listener(event);
  }

  #publishState(): void {
    if (this.#listeners.size === 0) return;
    this.#releaseEarlyEvents();
    for (const item of [this.emulation?.truth(), this.controller?.snapshot()]) {
      if (item) for (const listener of this.#listeners) listener(item);
    }
  }
}
