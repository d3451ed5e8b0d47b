import { setImmediate as nextTurn } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { problemOf, type Solution } from "../../src/core/solver/problem.js";
import { prepareSolver, solve } from "../../src/core/solver/solve.js";
import { threadSolver } from "../../src/runtime/solver-thread.js";
import { townNetwork } from "../core/solver/random-networks.js";

test("the solver's thread answers as the solver does, while this thread goes on working", async () => {
  const { solver, close } = threadSolver();
  onTestFinished(close);
  const network = townNetwork(1, 49, 6000);
  const problem = problemOf(network, network.lossesInRain(15));
  const options = { scheme: "lmmf", tieBreak: "none", timeLimitMs: 60_000 } as const;
  let answered = false;
  const answer = new Promise<Solution>((resolve) => solver(problem, options, resolve)).finally(() => {
    answered = true;
  });
  await nextTurn();
  expect(answered).toBe(false);
  await prepareSolver(49);
  expect(await answer).toEqual(solve(problem, options));
});
