/** Being told to quit. */
import type { Cleanup } from "../core/base/cleanup.js";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/**
 * Resolves on Ctrl-C, a termination, the end of the terminal or pipe that is written to, or an exception that nothing
 * caught, on any thread. The exception is thrown again when `cleanup` reaches this step, with the beams shut. Until then
 * a second signal changes nothing, since npm passes Ctrl-C on twice.
 */
export function untilQuit(cleanup: Cleanup): Promise<void> {
  return new Promise((resolve) => {
    const uncaught: unknown[] = [];
    const quit = (): void => resolve();
    const crash = (error: unknown): void => {
      uncaught[0] ??= error;
      quit();
    };
    for (const signal of SIGNALS) process.on(signal, quit);
    for (const stream of [process.stdout, process.stderr]) stream.on("error", quit);
    process.on("uncaughtException", crash);
    cleanup.defer(() => {
      for (const signal of SIGNALS) process.off(signal, quit);
      process.off("uncaughtException", crash);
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
