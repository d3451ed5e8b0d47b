/** A solver on a thread of its own, so that a long solve never delays a heartbeat or a stop. */
import { setImmediate as nextTurn } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import type { Problem, Solution, SolveOptions, Solver } from "../core/solver/problem.js";

/** A problem as data that can cross to another thread. */
export interface SolveRequest extends Omit<Problem, "log10Ber"> {
  /** By path, then by level. */
  readonly log10Bers: Float64Array;
  readonly options: Omit<SolveOptions, "nowMs">;
}

/** A thread cannot load TypeScript, so it runs the built file, also when this module runs from its source. */
const WORKER_FILE = new URL("../../dist/runtime/solver-worker.js", import.meta.url);

/** For a problem that brings no time limit of its own. Rain seldom changes the best plan faster than this. */
const LIVE_TIME_LIMIT_MS = 1000;

/** A few milliseconds' work. */
const BERS_PER_TURN = 2000;

async function requestOf(problem: Problem, { nowMs: _, ...options }: SolveOptions): Promise<SolveRequest> {
  const { ladder, log10MaxBer, transceivers } = problem;
  const { timeLimitMs = LIVE_TIME_LIMIT_MS } = options;
  const levels = ladder.parts.length;
  const log10Bers = new Float64Array(((transceivers.length * (transceivers.length - 1)) / 2) * levels);
  for (let index = 0; index < log10Bers.length; index++) {
    if (index > 0 && index % BERS_PER_TURN === 0) await nextTurn();
    log10Bers[index] = problem.log10Ber(Math.floor(index / levels), index % levels);
  }
  return { ladder, log10MaxBer, transceivers, log10Bers, options: { ...options, timeLimitMs } };
}

/** Problems are solved one after another. After `close`, none is answered. */
export function threadSolver(): { solver: Solver; close(): Promise<void> } {
  const worker = new Worker(WORKER_FILE, { execArgv: [] });
  const waiting: ((solution: Solution) => void)[] = [];
  let closed = false;
  worker.on("message", (solution: Solution) => waiting.shift()?.(solution));
  return {
    solver(problem, options, done) {
      void requestOf(problem, options).then((request) => {
        if (closed) return;
        waiting.push(done);
        worker.postMessage(request);
      });
    },
    async close() {
      closed = true;
      waiting.length = 0;
      await worker.terminate();
    },
  };
}
