/** What solves cost a run in virtual time, and what the score says of those that are cut short. */
import { expect, test } from "vitest";
import { VirtualClock } from "../../src/core/base/virtual-clock.js";
import { problemOf } from "../../src/core/solver/problem.js";
import { solve, solverOn } from "../../src/core/solver/solve.js";
import { RainSeries } from "../../src/core/weather/rain-series.js";
import { simulate } from "../../src/harness/simulation.js";
import { townNetwork } from "../core/solver/random-networks.js";

test("an answer comes later for a larger network, and as late each time", () => {
  const delayMs = (nodeCount: number): number => {
    const [clock, network] = [new VirtualClock(), townNetwork(1, nodeCount, 6000)];
    let answeredAtMs = Number.NaN;
    solverOn(clock)(
      problemOf(network, network.lossesInRain(10)),
      { scheme: "lmmf", tieBreak: "none", quick: true },
      () => {
        answeredAtMs = clock.nowMs();
      },
    );
    clock.advance(1000);
    return answeredAtMs;
  };
  expect(delayMs(9)).toBeGreaterThan(0);
  expect(delayMs(36)).toBeGreaterThan(5 * delayMs(9));
  expect(delayMs(36)).toBe(delayMs(36));
});

test("the score says for how long its ideal is not proven, and how far off it may be", async () => {
  const run = { network: townNetwork(1, 2, 2000), weather: { rain: RainSeries.even(10, [0]), leadInSeconds: 5 } };
  const idealSolver = (problem, options, done) =>
    done({ ...solve(problem, options), gap: { goal: 0, reached: 1, bound: 2 } });
  expect(await simulate(run)).not.toHaveProperty("idealDoubt");
  expect((await simulate({ ...run, idealSolver })).idealDoubt).toEqual({
    seconds: 10,
    goal: "nodes served",
    reached: 1,
    bound: 2,
  });
});
