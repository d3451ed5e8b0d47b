/** Being told to quit. */
import type { Cleanup } from "../core/base/cleanup.js";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
const STREAM_NAMES = { stdout: "standard output", stderr: "standard error" } as const;

/**
 * Resolves on Ctrl-C, a termination, a hang-up, a write that fails, or an exception that nothing caught, on any thread.
 * It gives the reason, if that was not a person's wish. The reason is told, and the exception thrown again, when
 * `cleanup` reaches this step, with the beams shut. Until then a second signal changes nothing, since npm passes Ctrl-C
 * on twice.
 */
export function untilQuit(cleanup: Cleanup): Promise<string | undefined> {
  return new Promise((resolve) => {
    const uncaught: unknown[] = [];
    let reason: string | undefined;
    const quit = (why?: string): void => {
      reason ??= why && `Ending, because ${why}.`;
      resolve(reason);
    };
    const onSignal = (signal: string): void => quit(signal === "SIGHUP" ? "the terminal hung up" : undefined);
    const crash = (error: unknown): void => {
      uncaught[0] ??= error;
      quit();
    };
    for (const signal of SIGNALS) process.on(signal, onSignal);
    for (const stream of ["stdout", "stderr"] as const) {
      process[stream].on("error", ({ message }: Error) => {
        process.exitCode ||= 1;
        quit(`${STREAM_NAMES[stream]} cannot be written (${message})`);
      });
    }
    process.on("uncaughtException", crash);
    cleanup.defer(() => {
      for (const signal of SIGNALS) process.off(signal, onSignal);
      process.off("uncaughtException", crash);
      if (reason) console.error(reason);
      if (uncaught.length > 0) throw uncaught[0];
    });
  });
}

/** The same, for work that takes a signal. */
export function quitSignal(cleanup: Cleanup): AbortSignal {
  const controller = new AbortController();
  void untilQuit(cleanup).then(() => controller.abort());
  return controller.signal;
}
