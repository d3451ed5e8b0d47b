/** A controller and its emulated units in virtual time, for tests and experiments written in code. */

import { z } from "zod";
import type { TestbedEvent } from "../controller/events.js";
import type { OperatorCommand, Outcome } from "../controller/operator.js";
import { POLICIES, type Policy, type PolicyName } from "../controller/planning/policy.js";
import type { Snapshot } from "../controller/snapshot.js";
import { InputError, RunError } from "../core/base/errors.js";
import { validate } from "../core/base/validate.js";
import { SCHEMES, type Scheme } from "../core/solver/problem.js";
import { pathBetween } from "../core/testbed/path-names.js";
import type { TestbedInput } from "../core/testbed/testbed.js";
import { RainSeries } from "../core/weather/rain-series.js";
import { leadInOf, type WeatherPlan } from "../devices/emulated/weather.js";
import { readScenario } from "../formats/scenario-file.js";
import type { ConsoleCommand } from "../harness/commands.js";
import type { Score } from "../harness/emulation.js";
import type { FaultInput } from "../harness/faults/kinds.js";
import { playScenario, type ScenarioResult } from "../harness/scenario/play.js";
import { seedSchema, weatherSchema } from "../harness/scenario/schema.js";
import { VirtualRig } from "../harness/virtual-rig.js";
import { networkOf } from "./planning.js";

export interface TestbedOptions {
  /** Default `lmmf`. */
  scheme?: Scheme;
  /** A built-in policy's name, or one's own. Default `adaptive`. */
  policy?: PolicyName | Policy;
  /** The same seed gives the same run. Default 1. */
  seed?: number;
  /** Default: clear air, scored from the start. */
  weather?: WeatherPlan;
}

/** What really happens. The controller never sees it. */
export interface EmulatedWorld {
  /** At the backbone. */
  readonly rainMmPerHour: number;
  readonly served: number;
  readonly capacityGbps: number;
  readonly beamsOn: number;
  readonly safetyViolations: number;
  /** What a node is delivered. */
  rateGbps(node: string): number;
  /** The sites on a node's way, ending with the backbone; empty when it is not served. */
  route(node: string): string[];
  /** Between two sites, with perfect pointing. */
  lossDb(a: string, b: string): number;
  /** The same rain everywhere, at once or by a steady change. Null gives the sky back to the record. */
  setRain(mmPerHour: number | null, change?: { overSeconds: number }): void;
  /** Null lifts the fog. */
  setFog(visibilityKm: number | null): void;
}

export interface EmulatedTestbed {
  readonly world: EmulatedWorld;
  /** Virtual time since the start. */
  readonly seconds: number;
  /** Oldest first. Only the latest 10,000 are sure to be here; `onEvent` hears all. */
  readonly events: readonly TestbedEvent[];
  /** Returns how to stop listening. */
  onEvent(listener: (event: TestbedEvent) => void): () => void;
  advance(span: { seconds: number }): Promise<void>;
  /** Advances until the condition holds, and gives the seconds that it took. Throws `RunError` if the limit comes first. */
  until(condition: () => boolean, limit: { seconds: number }): Promise<number>;
  /** Advances to the end of the rain record, and gives the score. */
  finishWeather(): Promise<Score>;
  inject(fault: FaultInput): void;
  /** Ends every fault that can end. */
  heal(): void;
  /** An operator's command, which the controller may refuse. */
  operate(command: OperatorCommand): Outcome;
  /** What the controller believes; undefined while it is killed. */
  status(): Snapshot | undefined;
  /** From the end of the lead-in until now. */
  score(): Promise<Score>;
  /** Shuts down as Ctrl-C would. A testbed holds no port or timer, so one that is left open leaks nothing. */
  close(): Promise<void>;
}

const EVENTS_KEPT = 10_000;
const EVENTS_IN_ERROR = 8;
const LOOK_MS = 50;

const optionsSchema = z.strictObject({
  scheme: z.enum(SCHEMES).optional(),
  policy: z
    .custom<PolicyName | Policy>(
      (policy) => POLICIES.some((name) => name === policy) || typeof (policy as Policy | null)?.decide === "function",
      `must be one of ${POLICIES.join(", ")}, or an object with a name and a decide function`,
    )
    .optional(),
  seed: seedSchema.optional(),
  weather: weatherSchema
    .extend({ rain: z.instanceof(RainSeries, { error: "must be a RainSeries, as readRain gives" }).optional() })
    .optional(),
});

/** The policy is passed on as it is, since a copy would lose its state. */
function checked(options: TestbedOptions, caller: string): TestbedOptions {
  const valid = validate(options, optionsSchema, caller);
  return typeof options.policy === "object" ? { ...valid, policy: options.policy } : valid;
}

function millisecondsOf(span: { seconds: number }, caller: string): number {
  if (span?.seconds >= 0 && span.seconds < Infinity) return span.seconds * 1000;
  throw new InputError(`${caller}: give the time as { seconds: 30 }, with a finite number of 0 or more.`);
}

function carryOut(rig: VirtualRig, command: ConsoleCommand): void {
  const { ok, message } = rig.perform(command);
  if (!ok) throw new InputError(message);
}

function worldOf(rig: VirtualRig): EmulatedWorld {
  const { world, network } = rig;
  return {
    get rainMmPerHour() {
      return world.weather.rainMmPerHour;
    },
    get served() {
      return world.delivery.served;
    },
    get capacityGbps() {
      // Thirds do not add up exactly.
      return Math.round(world.delivery.capacityGbps * network.ladder.partsPerGbps) / network.ladder.partsPerGbps;
    },
    get beamsOn() {
      return world.terminals.filter(({ transceiver }) => transceiver.beam).length;
    },
    get safetyViolations() {
      return world.referee.violations;
    },
    rateGbps: (node) => world.rateGbps(node),
    route: (node) => world.route(node),
    lossDb: (a, b) => world.weather.meanLossDb(pathBetween(network, a, b)),
    setRain: (mmPerHour, change) => carryOut(rig, { do: "rain", mmPerHour, ...change }),
    setFog: (visibilityKm) => carryOut(rig, { do: "fog", visibilityKm }),
  };
}

/** Starts a testbed from cold. Emulated units stand in for any hardware that it lists. */
export async function emulatedTestbed(testbed: TestbedInput, options: TestbedOptions = {}): Promise<EmulatedTestbed> {
  const { weather = {}, ...settings } = checked(options, "emulatedTestbed");
  const rig = await VirtualRig.start({
    ...settings,
    network: networkOf(testbed),
    weather: { ...weather, leadInSeconds: leadInOf(weather) },
  });
  const { clock, emulation } = rig;
  const events: TestbedEvent[] = [];
  rig.onEvent((event) => events.push(event) >= 2 * EVENTS_KEPT && events.splice(0, EVENTS_KEPT));
  return {
    world: worldOf(rig),
    events,
    get seconds() {
      return clock.nowMs() / 1000;
    },
    onEvent: (listener) => rig.onEvent(listener),
    advance: async (span) => rig.pass(millisecondsOf(span, "advance")),
    async until(condition, limit) {
      const [startMs, limitMs] = [clock.nowMs(), millisecondsOf(limit, "until")];
      for (let leftMs = limitMs; !condition(); leftMs -= LOOK_MS) {
        if (leftMs <= 0) {
          const last = events.filter(({ severity }) => severity !== "detail").slice(-EVENTS_IN_ERROR);
          const lines = last.map(({ atMs, message }) => `\n  ${(atMs / 1000).toFixed(1)} s: ${message}`);
          throw new RunError(`${condition} was not true within ${limit.seconds} s. The last events:${lines.join("")}`);
        }
        await rig.pass(Math.min(LOOK_MS, leftMs));
      }
      return (clock.nowMs() - startMs) / 1000;
    },
    async finishWeather() {
      if (!weather.rain)
        throw new InputError("finishWeather: this weather has no end. Give emulatedTestbed a weather.rain.");
      await rig.pass(rig.world.weather.endMs - clock.nowMs());
      return emulation.score();
    },
    inject: (fault) => carryOut(rig, { do: "fault", fault }),
    heal: () => carryOut(rig, { do: "heal" }),
    operate: (command) => rig.perform(command),
    status: () => rig.controller?.snapshot(),
    score: () => emulation.score(),
    close: () => rig.close(),
  };
}

/** Runs a scenario file in virtual time. The options take the place of the file's own settings. */
export async function runScenario(
  file: string,
  options: Omit<TestbedOptions, "weather"> = {},
): Promise<ScenarioResult> {
  const scenario = await readScenario(file);
  const { scheme = scenario.scheme, policy = scenario.policy, seed = scenario.seed } = checked(options, "runScenario");
  const rig = await VirtualRig.start({
    network: networkOf(scenario.testbed),
    weather: scenario.weather,
    scheme,
    policy,
    seed,
  });
  return playScenario(scenario, rig);
}
