/** Service on 40 random networks of 3 to 11 nodes, through the shortest storm. */

import { SCHEMES } from "../dist/core/solver/problem.js";
import { Network } from "../dist/core/testbed/network.js";
import { testbedSchema } from "../dist/core/testbed/schema.js";
import { simulate } from "../dist/harness/simulation.js";
import { inTurn, reference, SCORE_COLUMNS, scoreCells, seeds, startTable, storms } from "./support/runs.js";

const networks = reference<{ testbed: unknown }[]>("small-networks").map(
  ({ testbed }) => new Network(testbedSchema.parse(testbed)),
);
const [{ name, rain }] = await storms();
const row = startTable("Storm", "Scheme", "Runs", ...SCORE_COLUMNS);
for (const scheme of SCHEMES) {
  const runs = networks.flatMap((network) => seeds().map((seed) => ({ network, seed })));
  const scores = await inTurn(runs, (run) => simulate({ ...run, scheme, weather: { rain } }));
  row(name, scheme, scores.length, ...scoreCells(scores));
}
