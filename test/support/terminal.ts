/** Runs a program on a pseudo-terminal, and keeps the screen that the dashboard paints there. */
import { spawn } from "@lydell/node-pty";

/** The dashboard writes a frame at once, and each row of it whole. */
const FRAME_END = "\x1b[?2026l";
const ROW_START = /^(\d+)H$/;
const CLEARED = "\x1b[2K";
// biome-ignore lint/suspicious/noControlCharactersInRegex: escape sequences start with one
const STYLES = /\x1b\[[\d;]*m/g;
const KEPT_CHARACTERS = 8192;

export const unstyled = (text: string): string => text.replace(STYLES, "");

export interface TerminalOptions {
  columns?: number;
  rows?: number;
  env?: NodeJS.ProcessEnv;
}

export class PseudoTerminal {
  /** With their styles. */
  rows: string[] = [];
  /** The end of all that was written. */
  tail = "";
  readonly exitCode: Promise<number>;
  readonly pty: ReturnType<typeof spawn>;
  #unfinished = "";
  readonly #watchers = new Set<() => void>();

  constructor(file: string, args: string[], { columns = 80, rows = 24, env }: TerminalOptions = {}) {
    const { NO_COLOR: _, CI: __, ...inherited } = process.env;
    this.pty = spawn(file, args, { name: "xterm-256color", cols: columns, rows, env: { ...inherited, ...env } });
    this.pty.onData((text) => this.#take(text));
    this.exitCode = new Promise((resolve) => this.pty.onExit(({ exitCode }) => resolve(exitCode)));
  }

  get screen(): string {
    return unstyled(this.rows.join("\n"));
  }

  type(keys: string): void {
    this.pty.write(keys);
  }

  /** Waits until the screen matches, and fails if the program ends first. */
  shows(pattern: RegExp): Promise<void> {
    return new Promise((resolve, reject) => {
      const look = (): void => {
        if (pattern.test(this.screen) && this.#watchers.delete(look)) resolve();
      };
      this.#watchers.add(look);
      look();
      this.exitCode.then(() => reject(new Error(`It ended without showing ${pattern}:\n${unstyled(this.tail)}`)));
    });
  }

  #take(text: string): void {
    this.tail = (this.tail + text).slice(-KEPT_CHARACTERS);
    const frames = (this.#unfinished + text).split(FRAME_END);
    this.#unfinished = frames.pop() ?? "";
    for (const frame of frames) {
      // Each part but the last ends with the place of the next.
      const parts = frame.split(CLEARED).map((part) => part.split("\x1b["));
      const places = parts.slice(0, -1).map((part) => Number(ROW_START.exec(part.pop() ?? "")?.[1]));
      for (const [index, row] of places.entries()) this.rows[row - 1] = parts[index + 1].join("\x1b[");
      for (const look of this.#watchers) look();
    }
  }
}
