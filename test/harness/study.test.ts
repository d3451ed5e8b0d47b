/** `fso study`, and the statistics behind it. */
import { expect, test } from "vitest";
import { estimateOf } from "../../src/core/base/statistics.js";
import { summaryOf } from "../../src/harness/study/summary.js";
import { fso, scratchFile } from "../support/cli.js";

const PAIR = JSON.stringify({ version: 1, backbone: { id: "bb", x: 0, y: 0 }, nodes: [{ id: "n1", x: 0, y: 2000 }] });

test.each([
  [2, 12.706],
  [3, 4.303],
  [6, 2.571],
  [31, 2.042],
])("the interval of %i values has Student's t of %f", (count, t) => {
  const values = Array.from({ length: count }, (_, index) => index);
  const { mean, high } = estimateOf(values);
  expect((high - mean) / Math.sqrt((count + 1) / 12)).toBeCloseTo(t, 3);
});

test("differences are paired, and a record counts once however many seeds it has", () => {
  const run = (weather, policy, seed, gigabits) => {
    const totals = { gigabits, nodeSeconds: 1, fairness: 1 };
    return { weather, policy, scheme: "lmmf", seed, delivered: totals, ideal: totals, repoints: 0 };
  };
  const runs = [100, 900].flatMap((size) =>
    [1, 2, 3].flatMap((seed) => [
      run(`${size}`, "old", seed, size + seed),
      run(`${size}`, "new", seed, size + seed + 2),
    ]),
  );
  const { means, differences } = summaryOf(runs, { policy: "old", scheme: "lmmf" });
  expect(means.at(-1)).toMatchObject({ over: "records", samples: 2, gigabits: { mean: 504 } });
  expect(differences.map(({ over, gigabits }) => [over, gigabits])).toEqual(
    ["seeds", "seeds", "records"].map((over) => [over, { mean: 2, low: 2, high: 2 }]),
  );
});

test("a study gives the scores of simulate", async () => {
  const common = [scratchFile("pair.json", PAIR), "--synthetic", "--seconds", "60", "--json"];
  const { runs, summary } = JSON.parse((await fso(["study", ...common, "--seeds", "2", "--jobs", "1"])).stdout);
  const score = JSON.parse((await fso(["simulate", ...common, "--seed", "2"])).stdout);
  expect(runs[1]).toEqual({ weather: "synthetic", policy: "adaptive", scheme: "lmmf", seed: 2, ...score });
  expect(summary.means).toMatchObject([{ over: "synthetic storms", samples: 2 }]);
});
