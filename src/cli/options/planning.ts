/** What `solve`, `sweep` and `table` share: the testbed, and how hard to search. */
import { type Command, Option } from "commander";
import { PLAN_SCHEMES, type Plan, type PlanInRain, type PlanScheme, planOf } from "../../core/planning/plan.js";
import { type RainRange, rainRanges } from "../../core/planning/rain-ranges.js";
import { prepareSolver } from "../../core/solver/solve.js";
import { Network } from "../../core/testbed/network.js";
import { progressOf } from "../../ui/text/progress.js";
import { numberIn } from "./common.js";
import { openTestbed } from "./testbed.js";

export interface SearchOptions {
  timeLimit?: number;
  exact?: boolean;
}

export function schemeOption(): Option {
  return new Option("--scheme <scheme>", "what the best plan is").choices(PLAN_SCHEMES).default("lmmf");
}

export function addSearchOptions(command: Command): Command {
  return command
    .option("--time-limit <seconds>", "for each solve; then take the best plan so far", numberIn(0.001, 1e6))
    .option("--exact", "prove the BER tie-break above 14 nodes too");
}

/** Ready to be solved. */
export async function readNetwork(file: string): Promise<Network> {
  const network = new Network(openTestbed(file));
  await prepareSolver(network.testbed.nodes.length);
  return network;
}

export function plannerOf(network: Network, scheme: PlanScheme, { timeLimit, exact }: SearchOptions): PlanInRain {
  const options = { exact, timeLimitMs: timeLimit && timeLimit * 1000, nowMs: () => performance.now() };
  return (rainMmPerHour) => planOf(network, network.lossesInRain(rainMmPerHour), scheme, options);
}

/** A scheme's lookup table, with a line of progress while it is made. */
export function rangesOf(
  network: Network,
  scheme: PlanScheme,
  options: SearchOptions,
  maxMmPerHour: number,
): RainRange[] {
  const [planIn, progress] = [plannerOf(network, scheme, options), progressOf(scheme)];
  const shownPlanIn: PlanInRain = (rainMmPerHour) => {
    // Most changes of plan are in light rain.
    if (rainMmPerHour > 0) progress.show(Math.log1p(rainMmPerHour) / Math.log1p(maxMmPerHour));
    return planIn(rainMmPerHour);
  };
  const ranges = rainRanges(network, shownPlanIn, maxMmPerHour);
  progress.clear();
  warnIfUnproven(
    scheme,
    ranges.map(({ plan }) => plan),
  );
  return ranges;
}

/** Says so on standard error if any of the plans behind a result may not be the best. */
export function warnIfUnproven(scheme: PlanScheme, plans: readonly Pick<Plan, "proven">[]): void {
  const count = plans.filter(({ proven }) => proven === "none").length;
  if (count === 0) return;
  console.error(`${scheme}: the search reached a limit, so ${count} of ${plans.length} plans are not proven best.`);
}
