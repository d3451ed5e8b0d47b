/** What each site's router must know of a plan. */
import type { Tree } from "../../core/solver/problem.js";
import type { Route } from "../../protocol/routes.js";
import { routeOf } from "../planning/trees.js";

/** By site. `terminalToward` gives the number, from 1, of the terminal at one site that faces another. */
export function routingTables(
  parents: Tree,
  sharesKbps: readonly number[],
  terminalToward: (site: number, peer: number) => number | undefined,
): Route[][] {
  const tables = parents.map((): Route[] => []);
  for (const [site, shareKbps] of sharesKbps.entries()) {
    const way = [site, ...routeOf(parents, site)];
    if (!(shareKbps > 0) || way.length === 1) continue;
    for (const [hop, at] of way.entries()) {
      const via = way[hop === 0 ? 1 : hop - 1];
      const terminal = terminalToward(at, via);
      if (terminal !== undefined) tables[at].push({ site, via, terminal, shareKbps });
    }
  }
  return tables;
}
