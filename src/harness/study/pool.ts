/** Runs the cases of a study on several threads. */
import { on, setMaxListeners } from "node:events";
import { Worker } from "node:worker_threads";
import { InputError } from "../../core/base/errors.js";
import type { SimulationScore } from "../simulation.js";
import type { Case, Design } from "./design.js";
import type { News, Order } from "./worker.js";

/** A thread cannot load TypeScript, so it runs the built file, also when this module runs from its source. */
const WORKER_FILE = new URL("../../../dist/harness/study/worker.js", import.meta.url);

export interface PoolOptions {
  readonly jobs: number;
  /** Drops the runs that are under way, and starts no more. */
  readonly signal: AbortSignal;
  onScore(finished: Case, score: SimulationScore): Promise<void>;
  /** From 0 to 1. */
  onProgress(done: number): void;
}

export async function runCases(design: Design, cases: readonly Case[], options: PoolOptions): Promise<void> {
  const secondsOf = ({ weather }: Case): number => design.leadInSeconds + (design.storms.get(weather)?.seconds ?? 0);
  // The longest first, so that the threads end together.
  const waiting = cases.toSorted((a, b) => secondsOf(b) - secondsOf(a));
  const allSeconds = cases.reduce((sum, each) => sum + secondsOf(each), 0);
  const failure = new AbortController();
  const signal = AbortSignal.any([options.signal, failure.signal]);
  let doneSeconds = 0;

  async function scoreOf(next: Case, inbox: AsyncIterator<News[]>): Promise<SimulationScore> {
    for (let done = 0; ; ) {
      const [news]: News[] = (await inbox.next()).value;
      if ("score" in news) return news.score;
      if ("refusal" in news) throw new InputError(news.refusal);
      doneSeconds += (news.done - done) * secondsOf(next);
      done = news.done;
      options.onProgress(Math.min(1, doneSeconds / allSeconds));
    }
  }

  async function work(): Promise<void> {
    const worker = new Worker(WORKER_FILE, { workerData: design, execArgv: [] });
    const inbox = on(worker, "message");
    const order = (next: Order): void => worker.postMessage(next);
    // The thread is asked, not ended, since it may have a policy's process to end first.
    signal.addEventListener("abort", () => order("abort"));
    try {
      for (let next = waiting.shift(); next && !signal.aborted; next = waiting.shift()) {
        order(next);
        const score = await scoreOf(next, inbox);
        if (!signal.aborted) await options.onScore(next, score);
      }
    } catch (error) {
      if (!signal.aborted) failure.abort(error);
    } finally {
      await worker.terminate();
    }
  }

  setMaxListeners(0, signal);
  await Promise.all(Array.from({ length: Math.min(options.jobs, cases.length) }, work));
  failure.signal.throwIfAborted();
}
