/** The library: plans and link budgets, an emulated testbed in virtual time, scenarios, and one's own policy. */
// For its types: the settings of each driver, within `Testbed`.
import "./devices/drivers/catalogue.js";

export type { TestbedEvent } from "./controller/events.js";
export type { OperatorCommand, Outcome } from "./controller/operator.js";
export type { Decision, Parents, Policy, PolicyView } from "./controller/planning/policy.js";
export type { Snapshot } from "./controller/snapshot.js";
export { InputError, RunError } from "./core/base/errors.js";
export type { Plan, PlanLink, PlanNode, PlanScheme } from "./core/planning/plan.js";
export type { Scheme } from "./core/solver/problem.js";
export { paperNetwork } from "./core/testbed/paper-network.js";
export type { Testbed, TestbedInput } from "./core/testbed/testbed.js";
export { RainSeries } from "./core/weather/rain-series.js";
export { syntheticStorm } from "./core/weather/synthetic-storm.js";
export type { WeatherPlan } from "./devices/emulated/weather.js";
export { readRain } from "./formats/rain/index.js";
export { readTestbed } from "./formats/testbed-file.js";
export type { Score } from "./harness/emulation.js";
export type { FaultInput as Fault } from "./harness/faults/kinds.js";
export type { ScenarioResult } from "./harness/scenario/play.js";
export {
  type EmulatedTestbed,
  type EmulatedWorld,
  emulatedTestbed,
  runScenario,
  type TestbedOptions,
} from "./library/emulated-testbed.js";
export { type LinkBudget, type LinkQuestion, linkBudget, type PlanQuestion, solve } from "./library/planning.js";
