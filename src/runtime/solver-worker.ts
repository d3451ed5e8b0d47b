/** The far side of `threadSolver`. */
import { on } from "node:events";
import { parentPort } from "node:worker_threads";
import { prepareSolver, solve } from "../core/solver/solve.js";
import type { SolveRequest } from "./solver-thread.js";

if (!parentPort) throw new Error("solver-worker.js runs only as a worker thread");

for await (const [request] of on(parentPort, "message")) {
  const { log10Bers, options, ...rest }: SolveRequest = request;
  const levels = rest.ladder.parts.length;
  await prepareSolver(rest.transceivers.length - 1);
  const log10Ber = (path: number, level: number): number => log10Bers[path * levels + level];
  parentPort.postMessage(solve({ ...rest, log10Ber }, { ...options, nowMs: () => performance.now() }));
}
