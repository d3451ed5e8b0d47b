/** The emulated half of a testbed: the world, a unit server before each of its units, and the score. */
import type { Emit, TestbedEvent } from "../controller/events.js";
import type { Clock, Timer } from "../core/base/clock.js";
import type { Random } from "../core/base/random.js";
import type { Scheme, Solver } from "../core/solver/problem.js";
import type { Network } from "../core/testbed/network.js";
import { isReal } from "../core/testbed/reach.js";
import type { NodeTotals, Totals } from "../devices/emulated/delivery-score.js";
import { EmulatedUnit, type Firmware } from "../devices/emulated/unit.js";
import type { WeatherPlan } from "../devices/emulated/weather.js";
import { World } from "../devices/emulated/world.js";
import { firmwareInTheLoop } from "../devices/firmware/in-the-loop.js";
import { FirmwarePrograms } from "../devices/firmware/programs.js";
import { UnitServer } from "../devices/unit-server.js";
import { portToController } from "../protocol/port.js";
import type { Transport } from "../protocol/transport.js";
import type { Truth } from "../runtime/feed.js";
import { HardwareLoop, type HardwareLoopOptions } from "./hardware-loop.js";
import { Ideal, type IdealDoubt } from "./ideal.js";

export interface Score {
  /** Of the clock, from the end of the lead-in to the end of the weather. */
  seconds: number;
  ideal: Totals;
  /** Only if the ideal is not proven throughout, which can happen above 14 nodes. */
  idealDoubt?: IdealDoubt;
  delivered: Totals;
  /** What each node was delivered. */
  nodes: NodeTotals[];
  repoints: number;
  /** Over the whole run, the lead-in included. */
  safetyViolations: number;
  /** False if any terminal has a real unit. The referee cannot see those, so no violation is then no verdict. */
  safetyJudged: boolean;
}

export interface EmulationOptions {
  network: Network;
  clock: Clock;
  /** The units' side of the wiring. */
  transport: Transport;
  random: Random;
  /** The scheme and the solver of the ideal. */
  scheme: Scheme;
  solver: Solver;
  weather?: WeatherPlan;
  onEvent?(event: TestbedEvent): void;
  /** What runs in each unit, if not the unit server. */
  firmware?: Firmware;
  /** Puts the real units in the loop. */
  real?: HardwareLoopOptions;
  /** Tells one process from another with the same seed, so that their units' boot ids differ. */
  instance?: string;
}

/** A timer of the real clock cannot wait longer than 24 days. */
const MAX_WAIT_MS = 86_400_000;

/** Drops the last digits, which are only the rounding errors of a long sum. */
const rounded = (value: number): number => Math.round(value * 1000) / 1000;
const roundedTotals = ({ gigabits, nodeSeconds, fairness }: Totals): Totals => ({
  gigabits: rounded(gigabits),
  nodeSeconds: rounded(nodeSeconds),
  fairness: Math.round(fairness * 1e6) / 1e6,
});

export class Emulation {
  readonly world: World;
  /** By name: every unit that is not real. */
  readonly units = new Map<string, EmulatedUnit>();
  /** Absent if no unit is real. */
  readonly loop: HardwareLoop | undefined;
  /** Resolves when the weather is over, which without a rain record is never. */
  readonly ended: Promise<void>;
  readonly #clock: Clock;
  readonly #ideal: Ideal;
  readonly #programs: FirmwarePrograms;
  #weatherTimer: Timer | undefined;
  #closedAtMs = Infinity;

  constructor(options: EmulationOptions) {
    const { network, clock, transport, random, firmware = (unit) => new UnitServer(unit) } = options;
    const emit: Emit = (kind, severity, subject, message, numbers) =>
      options.onEvent?.({
        type: "event",
        atMs: clock.nowMs(),
        kind,
        severity,
        subject,
        message,
        ...(numbers && { numbers }),
      });
    this.#clock = clock;
    this.#programs = new FirmwarePrograms(network.testbed);
    this.world = new World({
      network,
      clock,
      random: random.fork("world"),
      weather: options.weather,
      onAir: () => this.#ideal.update(clock.nowMs()),
      onViolation: ({ rule, unit, message }) => emit("violation", "error", unit, message, { rule }),
    });
    this.#ideal = new Ideal(network, this.world.weather, options.scheme, options.solver);
    this.#ideal.update(clock.nowMs());
    const { referee, terminals } = this.world;
    for (const { spec, transceiver, gimbal } of terminals) {
      for (const hardware of [transceiver, gimbal]) {
        const name = spec.units[hardware.kind];
        if (isReal(network.testbed, name)) continue;
        const openPort = portToController(transport, name);
        const boots = random.fork(`${name} ${options.instance ?? ""}`);
        const commandLine = this.#programs.commandLines.get(name);
        const own = commandLine && firmwareInTheLoop(commandLine, (problem) => emit("notice", "error", name, problem));
        const unit = { name, hardware, clock, random: boots, openPort, referee, firmware: own ?? firmware };
        this.units.set(name, new EmulatedUnit(unit));
      }
    }
    if (options.real && Object.keys(network.testbed.hardware).some((unit) => isReal(network.testbed, unit))) {
      const tokens = random.fork(`loop ${options.instance ?? ""}`);
      this.loop = new HardwareLoop({ network, clock, emit }, this.world, tokens, options.real);
    }
    const { startMs, endMs } = this.world.weather;
    this.ended = new Promise((resolve) => {
      if (endMs === Infinity) return;
      this.#at(startMs, () => {
        emit("notice", "info", "", "The weather starts.");
        this.#at(endMs, resolve);
      });
    });
  }

  /** Whether the referee sees every transceiver and gimbal. */
  get safetyJudged(): boolean {
    const { network, terminals } = this.world;
    return terminals.every(({ spec: { units } }) =>
      [units.transceiver, units.gimbal].every((unit) => !isReal(network.testbed, unit)),
    );
  }

  /** From now on the ideal is that of another scheme. */
  setScheme(scheme: Scheme): void {
    this.#ideal.setScheme(scheme, this.#clock.nowMs());
  }

  truth(): Truth {
    const { network, delivery, weather, referee } = this.world;
    const atMs = this.#clock.nowMs();
    return {
      type: "truth",
      atMs,
      rainMmPerHour: weather.rainMmPerHour,
      idealGbps: this.#ideal.optimum.gbps,
      idealServed: this.#ideal.optimum.served,
      deliveredGbps: Object.fromEntries(
        network.testbed.nodes.map(({ id }, index) => [id, delivery.branches[index + 1].deliveredGbps]),
      ),
      safetyViolations: referee.violations,
      safetyJudged: this.safetyJudged,
      scored: atMs >= weather.startMs && atMs < weather.endMs,
    };
  }

  /** The score so far. It waits for the ideal, if that is solved on another thread. */
  async score(): Promise<Score> {
    const { delivery, weather, referee } = this.world;
    const nowMs = Math.min(this.#clock.nowMs(), this.#closedAtMs);
    const delivered = roundedTotals(delivery.totals(nowMs));
    const nodes = delivery
      .nodeTotals(nowMs)
      .map(({ id, gigabits, seconds }) => ({ id, gigabits: rounded(gigabits), seconds: rounded(seconds) }));
    const counts = {
      repoints: delivery.repoints,
      safetyViolations: referee.violations,
      safetyJudged: this.safetyJudged,
    };
    const ideal = roundedTotals(await this.#ideal.totals(nowMs));
    const { doubt } = this.#ideal;
    return {
      seconds: rounded(weather.scoredMs(0, nowMs) / 1000),
      ideal,
      ...(doubt && { idealDoubt: doubt }),
      delivered,
      nodes,
      ...counts,
    };
  }

  async close(): Promise<void> {
    this.#weatherTimer?.cancel();
    const closing = [this.loop, ...this.units.values()].map((part) => part?.close());
    this.world.close();
    this.#closedAtMs = Math.min(this.#closedAtMs, this.#clock.nowMs());
    await Promise.all(closing);
    this.#programs.close();
  }

  #at(atMs: number, action: () => void): void {
    const leftMs = atMs - this.#clock.nowMs();
    if (leftMs <= 0.001) action();
    else this.#weatherTimer = this.#clock.after(Math.min(leftMs, MAX_WAIT_MS), () => this.#at(atMs, action));
  }
}
