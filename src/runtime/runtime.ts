/** A controller at work: its lines, its feed, its operator, its saved state and its shutdown. */
import { Controller, type ControllerOptions } from "../controller/controller.js";
import type { OperatorCommand, Outcome } from "../controller/operator.js";
import type { SavedState } from "../controller/saved-state.js";
import type { Clock, Timer } from "../core/base/clock.js";
import type { Random } from "../core/base/random.js";
import type { Scheme, Solver } from "../core/solver/problem.js";
import { solveNow } from "../core/solver/solve.js";
import type { Network } from "../core/testbed/network.js";
import type { Transport } from "../protocol/transport.js";
import type { Publisher } from "./publisher.js";
import { UnitLines } from "./unit-lines.js";

export type RunningController = Pick<Controller, "snapshot" | "operate" | "savedState" | "shutdown" | "kill">;

export interface RuntimeOptions {
  network: Network;
  clock: Clock;
  /** Reaches every unit. The runtime does not close it. */
  transport: Transport;
  random: Random;
  feed: Publisher;
  /** How often subscribers get a snapshot. */
  feedMs?: number;
  scheme?: Scheme;
  policy?: ControllerOptions["policy"];
  solver?: Solver;
  holder?: string;
  routeAll?: boolean;
  savedState?: SavedState;
  /** Called every half minute, at each command of an operator, and on closing. A restarted controller gets the last of these. */
  onSave?(savedState: SavedState): void;
  /** What controls the units, if not the default. */
  startController?(options: ControllerOptions): RunningController;
}

const SAVE_MS = 30_000;
/** What a person has shut must not wait for the next save. */
const SAVED_AT = ["home-lost", "home-found", "stopped", "resumed", "operator"];

export class Runtime {
  readonly lines: UnitLines;
  /** Absent between `kill` and `start`. */
  controller: RunningController | undefined;
  readonly #saveTimer: Timer;
  #scheme: Scheme;
  #saved: SavedState | undefined;
  #starts = 0;
  #closing: Promise<string[]> | undefined;

  constructor(private readonly options: RuntimeOptions) {
    const { clock, feed, scheme = "lmmf" } = options;
    this.lines = new UnitLines(options.transport);
    this.#scheme = scheme;
    this.#saved = options.savedState;
    feed.addSource(() => this.controller?.snapshot());
    feed.start(options.feedMs);
    this.#saveTimer = clock.every(SAVE_MS, () => this.#save());
    this.start();
  }

  /** A person's stop. It needs no controller to be running, and takes no detour until it is lifted. */
  stop(token?: number): Outcome {
    this.lines.bypass(true);
    this.start();
    const outcome = this.operate({ do: "stop", token });
    // A second stop is no event, but its token must be known after a restart.
    this.#save();
    return outcome;
  }

  operate(command: OperatorCommand): Outcome {
    if (!this.controller) return { ok: false, message: "The controller is not running." };
    const outcome = this.controller.operate(command);
    if (outcome.ok && command.do === "resume") this.lines.bypass(false);
    if (outcome.ok && command.do === "scheme") this.#scheme = command.scheme;
    return outcome;
  }

  /** Starts a controller from the state that was last saved, unless one runs. */
  start(): void {
    if (this.controller) return;
    const { network, clock, feed, random, policy = "adaptive", solver = solveNow, holder = "fso" } = this.options;
    const { startController = (options) => new Controller(options) } = this.options;
    this.controller = startController({
      network,
      clock,
      policy,
      solver,
      holder,
      routeAll: this.options.routeAll,
      transport: this.lines,
      random: random.fork(`controller ${holder} ${feed.header.startedAt ?? ""} ${this.#starts++}`),
      scheme: this.#scheme,
      savedState: structuredClone(this.#saved),
      onEvent: (event) => {
        if (SAVED_AT.includes(event.kind)) this.#save();
        feed.publishEvent(event);
      },
    });
  }

  /** The controller falls silent, as in a crash. */
  kill(): void {
    if (this.#closing) return;
    this.controller?.kill();
    this.controller = undefined;
  }

  /** Shuts every beam and releases the leases, within 5 s of the clock. Gives the units that did not confirm it. */
  close(): Promise<string[]> {
    this.#closing ??= this.#close();
    return this.#closing;
  }

  async #close(): Promise<string[]> {
    const { feed } = this.options;
    feed.close();
    this.#saveTimer.cancel();
    this.lines.bypass(true);
    this.#save();
    this.start();
    const unconfirmed = (await this.controller?.shutdown()) ?? [];
    if (unconfirmed.length > 0) {
      const message = `The shutdown is not confirmed by ${unconfirmed.join(", ")}. A beam that has its lock stays lit.`;
      feed.emit("notice", "warning", "", message);
    }
    return unconfirmed;
  }

  #save(): void {
    if (!this.controller) return;
    const savedState = structuredClone(this.controller.savedState());
    this.#saved = savedState;
    this.options.onSave?.(savedState);
  }
}
