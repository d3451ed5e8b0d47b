/** The policies other than the adaptive one, and the choice among them all. */

import { NO_PARENT, problemOf, type Solution } from "../../core/solver/problem.js";
import { BACKBONE } from "../../core/testbed/network.js";
import { type ControllerState, type Planner, reroute } from "../state.js";
import { AdaptivePlanner } from "./adaptive.js";
import type { Policy, PolicyName } from "./policy.js";
import { UserPlanner } from "./user-planner.js";

const ROWS_PER_MM_PER_HOUR = 10;

const allSites = ({ network }: ControllerState): number[] => [...network.sites.keys()];

/** The paper's controller: the best plan for the estimated rain, applied at once. Rows are solved when first needed. */
function tablePlanner(state: ControllerState): Planner {
  const { network, estimator, solver } = state;
  const rows = new Map<string, Solution>();
  let solving = false;
  function plan(): void {
    const { scheme } = state;
    const rainMmPerHour = Math.ceil((estimator.rainMmPerHour ?? 0) * ROWS_PER_MM_PER_HOUR) / ROWS_PER_MM_PER_HOUR;
    const key = `${scheme} ${rainMmPerHour}`;
    const apply = (row: Solution): void => {
      solving = false;
      rows.set(key, row);
      state.dictated = row;
      reroute(state, allSites(state), row.parents, `the table's plan for ${rainMmPerHour} mm/h`, {
        rainMmPerHour,
      });
    };
    const row = rows.get(key);
    if (solving) return;
    solving = true;
    if (row) apply(row);
    else solver(problemOf(network, network.lossesInRain(rainMmPerHour)), { scheme, tieBreak: "ber" }, apply);
  }
  return { name: "table", plan };
}

/** Every node straight to the backbone; the best paths first, if the backbone has too few terminals. */
function directPlanner(state: ControllerState): Planner {
  const { paths, sites } = state.network;
  const chosen = paths
    .filter(({ a, blocked }) => a === BACKBONE && !blocked)
    .sort((x, y) => x.clearLossDb - y.clearLossDb)
    .slice(0, sites[BACKBONE].transceivers);
  const tree = sites.map((_, site) => (chosen.some(({ b }) => b === site) ? BACKBONE : NO_PARENT));
  return { name: "direct", plan: () => reroute(state, allSites(state), tree, "every link is direct") };
}

export function plannerFor(state: ControllerState, policy: PolicyName | Policy): Planner {
  if (policy === "adaptive") return new AdaptivePlanner(state);
  if (policy === "table") return tablePlanner(state);
  return policy === "direct" ? directPlanner(state) : new UserPlanner(state, policy);
}
