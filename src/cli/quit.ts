/** Being told to quit. */
import type { Cleanup } from "./cleanup.js";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/**
 * Resolves on Ctrl-C, a termination, or the end of the terminal or pipe that is written to. Until `cleanup` reaches this
 * step a second signal changes nothing, since npm passes Ctrl-C on twice and the beams must still be shut.
 */
export function untilQuit(cleanup: Cleanup): Promise<void> {
  return new Promise((resolve) => {
    const quit = (): void => resolve();
    for (const signal of SIGNALS) process.on(signal, quit);
    for (const stream of [process.stdout, process.stderr]) stream.on("error", quit);
    cleanup.defer(() => {
      for (const signal of SIGNALS) process.off(signal, quit);
    });
  });
}

/** The same, for work that takes a signal. */
export function quitSignal(cleanup: Cleanup): AbortSignal {
  const controller = new AbortController();
  void untilQuit(cleanup).then(() => controller.abort());
  return controller.signal;
}
