/** A line on the terminal that shows how far a long job has come. */

const REDRAW_MS = 100;
const BAR_COLUMNS = 24;
const CLEAR_LINE = "\r\x1b[K";

export interface Progress {
  /** `done` runs from 0 to 1. */
  show(done: number): void;
  clear(): void;
}

/** Shows nothing unless standard error is a terminal. */
export function progressOf(label: string): Progress {
  const { stderr } = process;
  const shown = stderr.isTTY && process.env.TERM !== "dumb";
  const startedMs = performance.now();
  let drawnMs = startedMs;
  return {
    show(done) {
      const nowMs = performance.now();
      if (!shown || nowMs - drawnMs < REDRAW_MS) return;
      drawnMs = nowMs;
      const bar = "#".repeat(Math.round(done * BAR_COLUMNS)).padEnd(BAR_COLUMNS, ".");
      const leftSeconds = Math.ceil(((nowMs - startedMs) * (1 - done)) / done / 1000);
      const line = `${label} [${bar}] ${Math.floor(done * 100)}%${done > 0 ? `, ${leftSeconds} s left` : ""}`;
      stderr.write(CLEAR_LINE + line.slice(0, (stderr.columns || 80) - 1));
    },
    clear() {
      if (drawnMs !== startedMs) stderr.write(CLEAR_LINE);
    },
  };
}
