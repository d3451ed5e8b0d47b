/** The plain formulation, for comparison: a column for each feasible set of nodes, and a HiGHS solve for each goal. */

import { listBranches } from "../../src/core/solver/branches/list.js";
import { reachOf } from "../../src/core/solver/branches/reach.js";
import { branchGoals, worthOf } from "../../src/core/solver/packing/goal-search.js";
import { chooseColumns, type Row } from "../../src/core/solver/packing/milp.js";
import type { Problem, Scheme } from "../../src/core/solver/problem.js";
import { BACKBONE } from "../../src/core/testbed/network.js";

/** Stops at `limitMs`, unfinished. It gets the solver's own quick listing, with only the pruning switched off. */
export function solvePlainly(
  problem: Problem,
  scheme: Scheme,
  limitMs: number,
): { columns: number; finished: boolean } {
  const endMs = performance.now() + limitMs;
  // A backbone that is short of transceivers makes every set of nodes worth listing.
  const short = { ...problem, transceivers: problem.transceivers.with(BACKBONE, 1) };
  const { branches } = listBranches(short, { scheme, tieBreak: "none" }, reachOf(problem), () => true);
  const rows = problem.transceivers.map(
    (count, site): Row => ({ least: -Infinity, most: site === BACKBONE ? count : 1 }),
  );
  const columns = branches.map((branch) => {
    const used = [BACKBONE, ...branch.nodes];
    return { branch, worth: 0, rows: used, values: used.map(() => 1) };
  });
  for (const goal of branchGoals(problem, scheme)) {
    for (const column of columns) column.worth = goal(column.branch);
    const { chosen, complete } = chooseColumns(rows, columns, 0, endMs - performance.now());
    if (!complete) return { columns: columns.length, finished: false };
    for (const column of columns.filter(({ worth }) => worth !== 0)) {
      column.rows.push(rows.length);
      column.values.push(column.worth);
    }
    rows.push({
      least: worthOf(
        goal,
        chosen.map(({ branch }) => branch),
      ),
      most: Infinity,
    });
  }
  return { columns: columns.length, finished: true };
}
