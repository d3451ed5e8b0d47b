/** Service in the rough worlds of examples/worlds, through each storm. `--world` chooses one. */
import { parseArgs } from "node:util";
import { simulate } from "../dist/harness/simulation.js";
import { networkWith, testbedAt } from "./support/rough.js";
import { inTurn, SCORE_COLUMNS, scoreCells, seeds, startTable, storms } from "./support/runs.js";

const { values } = parseArgs({ strict: false, options: { world: { type: "string" } } });
const LEAD_INS_S = { rooftop: 900, fibre: 900, tracked: 60 };

const row = startTable("World", "Storm", ...SCORE_COLUMNS, "All served after, s (worst)");
for (const [world, leadInSeconds] of Object.entries(LEAD_INS_S).filter(([name]) => (values.world ?? name) === name)) {
  const network = networkWith(testbedAt(`examples/worlds/${world}.yaml`));
  for (const { name, rain } of await storms()) {
    let slowestMs = 0;
    const scores = await inTurn(seeds(), (seed) =>
      simulate({
        ...{ network, seed, weather: { rain, leadInSeconds } },
        onStart({ clock, world: { delivery } }) {
          const timer = clock.every(250, () => {
            slowestMs = Math.max(slowestMs, clock.nowMs());
            if (delivery.served === network.testbed.nodes.length) timer.cancel();
          });
        },
      }),
    );
    row(world, name, ...scoreCells(scores), (slowestMs / 1000).toFixed(0));
  }
}
