/** The control loop: telemetry, estimate, plan, links, rates. It learns of the world through messages alone. */

import type { Clock, Timer } from "../core/base/clock.js";
import type { Random } from "../core/base/random.js";
import { NO_PARENT, type Scheme, type Solver } from "../core/solver/problem.js";
import type { Network } from "../core/testbed/network.js";
import type { Transport } from "../protocol/transport.js";
import type { Context } from "./context.js";
import { describe } from "./describe.js";
import { Estimator } from "./estimation/estimator.js";
import type { Emit, TestbedEvent } from "./events.js";
import { adoptLinks } from "./links/adoption.js";
import { home } from "./links/homing.js";
import { LinkManager } from "./links/link-manager.js";
import { Manual, refused } from "./links/manual.js";
import { RateAllocator } from "./links/rate-allocator.js";
import { UsablePaths } from "./links/usable-paths.js";
import type { OperatorCommand, Outcome } from "./operator.js";
import { plannerFor } from "./planning/planners.js";
import type { Policy, PolicyName } from "./planning/policy.js";
import { employSpares } from "./planning/spares.js";
import { isInTree } from "./planning/trees.js";
import { wire } from "./planning/wiring.js";
import { Routers } from "./routers/routers.js";
import { recallPaths, saveState } from "./save-restore.js";
import type { SavedState } from "./saved-state.js";
import type { Snapshot } from "./snapshot.js";
import type { ControllerState, Planner } from "./state.js";
import { Fleet } from "./units/fleet.js";

export interface ControllerOptions {
  readonly network: Network;
  readonly clock: Clock;
  readonly transport: Transport;
  readonly random: Random;
  readonly scheme: Scheme;
  readonly policy: PolicyName | Policy;
  readonly solver: Solver;
  /** Who runs it, as a second controller will be told. */
  readonly holder: string;
  readonly savedState?: SavedState;
  /** Whether every site has a router, and not only those that the testbed file lists. */
  readonly routeAll?: boolean;
  onEvent(event: TestbedEvent): void;
}

const TICK_MS = 250;
/** Units report twice a second. The slower jobs each take their own tick, so that none delays another. */
const TICKS_PER_ESTIMATE = 2;
const TICKS_PER_PLAN = 4;
const TICKS_PER_CHORE = 8;
/** After links are adopted or a stop is lifted, units and estimates get this long before a plan rests on them. */
const WARM_UP_MS = 2000;

export class Controller {
  readonly #state: ControllerState;
  readonly #planner: Planner;
  readonly #routers: Routers;
  readonly #timer: Timer;
  #life: "starting" | "running" | "ending" = "starting";
  #manual: Manual | undefined;
  #ticks = 0;
  #planFromMs = 0;
  #sightedAtMs = 0;

  constructor(private readonly options: ControllerOptions) {
    const { network, clock, solver, scheme } = options;
    const emit: Emit = (kind, severity, subject, message, numbers) =>
      options.onEvent({ type: "event", atMs: Math.round(clock.nowMs()), kind, severity, subject, message, numbers });
    const context: Context = { network, clock, emit };
    const fleet = new Fleet(context, {
      ...options,
      onForeignStop: (unit, token) => this.#stop(`Stopped, because ${unit} was stopped by somebody else.`, token),
    });
    const usablePaths = new UsablePaths(context, fleet);
    const estimator = new Estimator(context);
    const linkManager = new LinkManager(context, usablePaths, estimator, {
      onUp: () => this.#serve(),
      carriesTraffic: (link) => this.#state.allocator.carries(link),
    });
    const allocator = new RateAllocator(context, linkManager, estimator, usablePaths);
    const target = network.sites.map(() => NO_PARENT);
    this.#state = {
      ...context,
      fleet,
      usablePaths,
      estimator,
      linkManager,
      allocator,
      solver,
      scheme,
      target,
      reasons: [],
      onReroute: () => clock.after(0, () => this.#followTarget()),
    };
    recallPaths(this.#state);
    this.#planner = plannerFor(this.#state, options.policy);
    this.#routers = new Routers(this.#state, options);
    this.#timer = clock.every(TICK_MS, () => this.#tick());
  }

  snapshot(): Snapshot {
    const running = this.#manual ? "manual" : "automatic";
    const mode = this.#state.fleet.stop.engaged ? "stopped" : this.#life === "starting" ? "starting" : running;
    return this.#routers.describe(describe(this.#state, mode, this.#planner.name));
  }

  savedState(): SavedState {
    const { savedState } = this.options;
    const manual = this.#life === "starting" ? savedState?.manual : this.#manual?.memory;
    return { ...saveState(this.#state, savedState), ...(manual && { manual }) };
  }

  operate(command: OperatorCommand): Outcome {
    if (command.do === "stop")
      return this.#stop("Stopped: every beam is off until an operator resumes.", command.token);
    if (this.#life !== "running") return refused(`the controller is ${this.#life}`);
    if (command.do === "resume") return this.#resume();
    const outcome = this.#obey(command);
    this.#state.emit(
      "operator",
      outcome.ok ? "info" : "warning",
      "terminal" in command ? command.terminal : "",
      outcome.message,
    );
    this.#serve(true);
    return outcome;
  }

  /** Shuts every beam and gives up the leases. Gives the units that did not confirm it. */
  async shutdown(): Promise<string[]> {
    const { fleet } = this.#state;
    this.#life = "ending";
    this.#closeLinks();
    const unconfirmed = await fleet.release();
    this.#timer.cancel();
    await Promise.all([fleet.close(), this.#routers.close(true)]);
    return unconfirmed;
  }

  /** Falls silent, as in a crash. Locked links carry on. */
  kill(): void {
    this.#life = "ending";
    this.#timer.cancel();
    void this.#state.fleet.close();
    void this.#routers.close(false);
  }

  #tick(): void {
    const state = this.#state;
    const { fleet, linkManager, estimator, usablePaths, clock } = state;
    fleet.check();
    this.#routers.check();
    if (this.#life === "starting" && fleet.phase === "gathered") this.#start();
    if (this.#life !== "running" || fleet.stop.engaged) return;
    const tick = this.#ticks++;
    this.#manual?.watch();
    for (const link of linkManager.links) link.wake();
    linkManager.closeOrphans(fleet.cutOffAtMs);
    if (tick % TICKS_PER_ESTIMATE !== 0) return;
    usablePaths.refresh();
    this.#estimate();
    if (tick % TICKS_PER_CHORE === 2) estimator.clearAir.learn(linkManager.links);
    estimator.noteGains(fleet.terminalsAt, linkManager.links, (terminal) => {
      const path = linkManager.of(terminal)?.path;
      return !path || !isInTree(state.target, path);
    });
    if (!this.#manual) {
      const warm = clock.nowMs() >= this.#planFromMs;
      if (warm && tick % TICKS_PER_PLAN === 0) this.#planner.plan();
      const wired = wire(state, state.target);
      if (warm && wired && tick % TICKS_PER_CHORE === 6) employSpares(state, this.#planner.standby ?? []);
    }
    this.#serve();
  }

  #followTarget(): void {
    if (this.#life !== "running" || this.#state.fleet.stop.engaged || this.#manual) return;
    wire(this.#state, this.#state.target);
    this.#serve();
  }

  #estimate(): void {
    const { estimator, usablePaths, linkManager, clock } = this.#state;
    const wasBlind = !estimator.sighted;
    estimator.update(linkManager.links);
    // What failed while no link at all saw light was not the fault of its path.
    if (wasBlind && estimator.sighted) usablePaths.forgive(this.#sightedAtMs);
    if (estimator.sighted) this.#sightedAtMs = clock.nowMs();
  }

  #serve(force = false): void {
    const { allocator, fleet, scheme, target, dictated, askedLevels } = this.#state;
    const anyLink = this.#manual !== undefined;
    const stopped = fleet.stop.engaged;
    const orders = anyLink
      ? { scheme, target, anyLink, stopped }
      : { scheme, target, anyLink, stopped, dictated, askedLevels };
    allocator.update(orders, force);
    this.#routers.follow();
  }

  #start(): void {
    const state = this.#state;
    const { network, fleet, linkManager, clock, emit } = state;
    this.#life = "running";
    const found = fleet.units.filter((unit) => unit.leased).length;
    const message = `Started with ${found} of ${fleet.units.length} units, under ${state.scheme}.`;
    emit("started", "info", "", message, { found, units: fleet.units.length });
    for (const { name, ruledOut } of network.paths) {
      if (ruledOut) emit("link-ruled-out", "info", name, `${name} is never planned: ${ruledOut}.`);
    }
    if (fleet.stop.engaged)
      emit("notice", "warning", "", "A stop is in force. Nothing is lit until an operator resumes.");
    else state.target = adoptLinks(state, fleet.terminals, linkManager);
    if (linkManager.links.length > 0) this.#planFromMs = clock.nowMs() + WARM_UP_MS;
    const { manual } = this.options.savedState ?? {};
    if (manual) {
      this.#manual = new Manual(state, manual);
      emit(
        "notice",
        "warning",
        "",
        "Manual mode is in force. No beam is lit until an operator lights it, or chooses automatic mode.",
      );
    }
    for (const terminal of fleet.terminals) terminal.driven = true;
  }

  #stop(message: string, token?: number): Outcome {
    const { fleet, emit } = this.#state;
    const isNews = !fleet.stop.engaged;
    fleet.stop.engage(token);
    for (const unit of fleet.units) unit.check();
    this.#closeLinks();
    if (isNews) emit("stopped", "warning", "", message);
    this.#serve();
    return { ok: true, message };
  }

  #resume(): Outcome {
    const { fleet, clock, emit } = this.#state;
    if (!fleet.stop.engaged) return refused("the testbed is not stopped");
    const others = fleet.stop.handOver();
    if (others.length > 0) {
      const message = `Still stopped: somebody else has also stopped ${others.join(", ")}. Once they agree, resume again.`;
      emit("operator", "warning", "", message);
      return { ok: false, message };
    }
    fleet.stop.lift();
    this.#planFromMs = clock.nowMs() + WARM_UP_MS;
    const message = this.#manual ? "Resumed, in manual mode and with every beam off." : "Resumed.";
    emit("resumed", "info", "", message);
    return { ok: true, message };
  }

  #closeLinks(): void {
    const { linkManager, fleet } = this.#state;
    for (const link of linkManager.links) linkManager.close(link);
    for (const terminal of fleet.terminals) terminal.rest();
  }

  #obey(command: Exclude<OperatorCommand, { do: "stop" | "resume" }>): Outcome {
    switch (command.do) {
      case "scheme":
        this.#state.scheme = command.scheme;
        return { ok: true, message: `The scheme is ${command.scheme}.` };
      case "manual":
        this.#manual ??= new Manual(this.#state);
        return { ok: true, message: "Manual mode: nothing is re-pointed or tracked. Rates still follow the weather." };
      case "automatic":
        this.#manual?.leave();
        if (this.#manual) this.#state.usablePaths.forgive();
        this.#manual = undefined;
        return { ok: true, message: "Automatic mode." };
      case "home":
        return this.#state.fleet.stop.engaged ? refused("the testbed is stopped") : home(this.#state, command.terminal);
      case "point":
      case "jog":
      case "rate":
      case "beam":
        if (this.#state.fleet.stop.engaged) return refused("the testbed is stopped");
        return this.#manual?.obey(command) ?? refused(`"${command.do}" needs manual mode`);
    }
  }
}
