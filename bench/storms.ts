/** Service through storms on the paper's network: each policy, with wind, and over a bad wire. */
import { SCHEMES, type Scheme } from "../dist/core/solver/problem.js";
import type { Score } from "../dist/harness/emulation.js";
import { type SimulationOptions, simulate } from "../dist/harness/simulation.js";
import { inTurn, paper, reference, SCORE_COLUMNS, scoreCells, seeds, startTable, storms } from "./support/runs.js";

const WIND = { metresPerSecond: 10, fromDegrees: 270 };
const known = reference<Record<string, { ideal: Record<Scheme, Score["ideal"]> } | undefined>>("storms");

const spoilWire: SimulationOptions["onStart"] = (rig) => {
  for (const kind of ["loss", "corruption"] as const) {
    rig.perform({ do: "fault", fault: { kind, target: "all", fraction: 0.01 } });
  }
};

const row = startTable("Storm", "Scheme", "Run", ...SCORE_COLUMNS);
const idealErrors: number[] = [];
for (const { name, rain } of await storms()) {
  for (const scheme of SCHEMES) {
    const measure = async (run: string, options: Partial<SimulationOptions>): Promise<Score> => {
      const scores = await inTurn(seeds(), (seed) =>
        simulate({ network: paper, weather: { rain }, scheme, seed, ...options }),
      );
      row(name, scheme, run, ...scoreCells(scores));
      return scores[0];
    };
    const { ideal } = await measure("adaptive", {});
    await measure("table", { policy: "table" });
    await measure("adaptive, wind", { weather: { rain, wind: WIND } });
    if (scheme === "lmmf") await measure("adaptive, bad wire", { onStart: spoilWire });
    const right = known[name]?.ideal[scheme];
    if (right) idealErrors.push(ideal.gigabits / right.gigabits - 1, ideal.nodeSeconds / right.nodeSeconds - 1);
  }
}
if (idealErrors.length > 0) {
  const worstPercent = 100 * Math.max(...idealErrors.map(Math.abs));
  console.log(`\nThe ideal is within ${worstPercent.toFixed(3)}% of the independent solver's.`);
}
