/** The library: plans and link budgets, an emulated testbed in virtual time, scenarios, and one's own policy. */
export type { TestbedEvent } from "./controller/events.js";
export type { OperatorCommand, Outcome } from "./controller/operator.js";
export type { Parents, Policy, PolicyView } from "./controller/policy.js";
export type { Snapshot } from "./controller/snapshot.js";
export { InputError, RunError } from "./core/errors.js";
export { paperNetwork } from "./core/paper-network.js";
export type { Plan, PlanLink, PlanNode, PlanScheme } from "./core/plan.js";
export { RainSeries } from "./core/rain-series.js";
export type { Scheme } from "./core/solver/problem.js";
export { syntheticStorm } from "./core/synthetic-storm.js";
export type { Testbed, TestbedInput } from "./core/testbed.js";
export type { WeatherPlan } from "./devices/emulated/weather.js";
export { readRain } from "./formats/rain/index.js";
export { readTestbed } from "./formats/testbed-file.js";
export type { Score } from "./harness/emulation.js";
export type { FaultInput as Fault } from "./harness/faults.js";
export type { ScenarioResult } from "./harness/scenario/play.js";
export {
  type EmulatedTestbed,
  type EmulatedWorld,
  emulatedTestbed,
  runScenario,
  type TestbedOptions,
} from "./library/emulated-testbed.js";
export { type LinkBudget, type LinkQuestion, linkBudget, type PlanQuestion, solve } from "./library/planning.js";
