/** The policies other than the adaptive one, and the choice among them all. */

import { NO_PARENT, problemOf, type Solution, type Tree } from "../../core/solver/problem.js";
import { BACKBONE } from "../../core/testbed/network.js";
import { type ControllerState, levelsOn, type Planner, reroute } from "../state.js";
import { AdaptivePlanner } from "./adaptive.js";
import type { Parents, Policy, PolicyName } from "./policy.js";
import { degrees, pathsOf, routeOf } from "./trees.js";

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

function userPlanner(state: ControllerState, policy: Policy): Planner {
  const { network, estimator, clock, emit } = state;
  const { sites } = network;
  let lastComplaint = "";

  function siteNamed(id: string): number {
    const site = network.siteIndex(id);
    if (site < 0) throw new Error(`there is no node "${id}"`);
    return site;
  }

  function lossDb(a: string, b: string): number {
    const path = a === b ? undefined : network.path(siteNamed(a), siteNamed(b));
    if (!path || levelsOn(state, path).length === 0) return Infinity;
    return network.testbed.link.txPowerDbm - estimator.powerDbm(path);
  }

  function treeOf(parents: Parents): Tree {
    const tree = [...state.target];
    for (const [id, parent] of Object.entries(parents))
      tree[siteNamed(id)] = parent === null ? NO_PARENT : siteNamed(parent);
    const astray = tree.findIndex(
      (parent, site) => parent !== NO_PARENT && (site === BACKBONE || routeOf(tree, site).length === 0),
    );
    if (astray >= 0) throw new Error(`the way from ${sites[astray].id} does not lead to the backbone`);
    const crowded = degrees(network, pathsOf(network, tree)).findIndex(
      (links, site) => links > sites[site].transceivers,
    );
    if (crowded >= 0) throw new Error(`${sites[crowded].id} would have more links than transceivers`);
    return tree;
  }

  function plan(): void {
    const { scheme, target } = state;
    const parents = Object.fromEntries(sites.map(({ id }, site) => [id, sites[target[site]]?.id ?? null]).slice(1));
    try {
      const wish = policy.decide({
        atMs: clock.nowMs(),
        scheme,
        rainMmPerHour: estimator.rainMmPerHour,
        parents,
        lossDb,
      });
      if (wish) reroute(state, allSites(state), treeOf(wish), `the policy "${policy.name}" asks for it`);
      lastComplaint = "";
    } catch (error) {
      const complaint = `The policy "${policy.name}" is not followed: ${error instanceof Error ? error.message : error}.`;
      if (complaint !== lastComplaint) emit("notice", "error", "", complaint);
      lastComplaint = complaint;
    }
  }
  return { name: policy.name, plan };
}

export function plannerFor(state: ControllerState, policy: PolicyName | Policy): Planner {
  if (policy === "adaptive") return new AdaptivePlanner(state);
  if (policy === "table") return tablePlanner(state);
  return policy === "direct" ? directPlanner(state) : userPlanner(state, policy);
}
