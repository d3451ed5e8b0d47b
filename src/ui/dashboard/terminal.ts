/** The terminal, taken over whole: keys come in, frames go out, and it is given back however the process ends. */
import { readFileSync, write, writeSync } from "node:fs";
import { emitKeypressEvents, type Interface, type Key } from "node:readline";
import { type Colours, coloursOf, type Size } from "../text/styled.js";

export interface Terminal {
  readonly colours: Colours;
  size(): Size;
  /** Never blocks. While the terminal is slow or frozen, only the newest frame waits. */
  paint(rows: readonly string[]): void;
  close(): Promise<void>;
}

export interface TerminalListener {
  /** A character, or a name such as `up`, `shift-tab` or `ctrl-c`. */
  onKey(key: string): void;
  onResize(): void;
  onHangUp(): void;
}

/** The alternate screen, with no cursor and no wrapping, and with pasted text marked. */
const ENTER = "\x1b[?1049h\x1b[?25l\x1b[?7l\x1b[?2004h";
/** It starts by cancelling whatever sequence a frame broke off in. */
const LEAVE = "\x18\x1b[?2026l\x1b[0m\x1b[?2004l\x1b[?7h\x1b[?25h\x1b[?1049l";
const atOnce = (text: string): string => `\x1b[?2026h${text}\x1b[?2026l`;
const ESCAPE_WAIT_MS = 40;
const RETRY_MS = 20;
const FOREGROUND_LOOK_MS = 100;

export function canShowDashboard(): boolean {
  return Boolean(process.stdin.isTTY && process.stdout.isTTY) && process.env.TERM !== "dumb";
}

function nameOf({ sequence = "", name = "", ctrl, shift }: Key): string {
  if (/^[^\p{C} ]$/u.test(sequence)) return sequence;
  return `${ctrl ? "ctrl-" : shift ? "shift-" : ""}${name === "return" ? "enter" : name}`;
}

/** `process.stdout` blocks the whole process while a terminal is frozen, so this writes from the thread pool. */
class Painter {
  #shown: readonly string[] = [];
  #wanted: readonly string[] | undefined;
  #writing: Promise<void> | undefined = writeAll(Buffer.from(ENTER)).then(() => {
    this.#writing = this.#wanted && this.#drain();
    return this.#writing;
  });

  paint(rows: readonly string[]): void {
    this.#wanted = rows;
    this.#writing ??= this.#drain();
  }

  /** The next frame is written whole. */
  forget(): void {
    this.#shown = [];
  }

  async finish(): Promise<void> {
    this.#wanted = undefined;
    await this.#writing;
  }

  async #drain(): Promise<void> {
    for (let rows = this.#wanted; rows; rows = this.#wanted) {
      const changes = rows.map((row, index) => (row === this.#shown[index] ? "" : `\x1b[${index + 1}H\x1b[2K${row}`));
      [this.#shown, this.#wanted] = [rows, undefined];
      await writeAll(Buffer.from(changes.some(Boolean) ? atOnce(changes.join("")) : ""));
    }
    this.#writing = undefined;
  }
}

/** A terminal that has gone takes nothing; its input says so. */
function writeAll(bytes: Buffer): Promise<void> {
  return new Promise((resolve) => {
    const from = (offset: number): void =>
      write(process.stdout.fd, bytes, offset, (error, count) => {
        if (error?.code === "EAGAIN") setTimeout(from, RETRY_MS, offset);
        else if (!error && offset + count < bytes.length) from(offset + count);
        else resolve();
      });
    from(0);
  });
}

function listenToKeys(onKey: (key: string) => void): () => void {
  const { stdin } = process;
  let pasting = false;
  // Space is taken from the bytes, so that no unfinished escape sequence or paste can swallow a stop.
  const onData = (bytes: Buffer): unknown => bytes.includes(" ") && onKey("space");
  const onKeypress = (_: unknown, key: Key): void => {
    const name = nameOf(key);
    if (name.startsWith("paste-")) pasting = name === "paste-start";
    else if (name !== "space" && (!pasting || name === "ctrl-c")) onKey(name);
  };
  emitKeypressEvents(stdin, { escapeCodeTimeout: ESCAPE_WAIT_MS } as unknown as Interface);
  // In this order, a stop comes after the keys that were typed with it, and so has the last word.
  stdin.on("keypress", onKeypress).on("data", onData).setRawMode(true).resume();
  return () => stdin.off("keypress", onKeypress).off("data", onData).pause().setRawMode(false);
}

/** Where the system says. A process that sets up its terminal from the background is suspended for it. */
function inBackground(): boolean {
  if (process.platform !== "linux") return false;
  const [, , group, , , foreground] = readFileSync("/proc/self/stat", "utf8")
    .replace(/^.*\) /s, "")
    .split(" ");
  return Number(foreground) > 0 && foreground !== group;
}

export function takeTerminal({ onKey, onResize, onHangUp }: TerminalListener): Terminal {
  const { stdin, stdout } = process;
  const painter = new Painter();
  let open = true;
  const redraw = (): void => {
    painter.forget();
    onResize();
  };
  // A shell takes the terminal back from a process that is suspended, and the stop key must not then wait for Enter.
  const retake = (): void => {
    if (!open) return;
    // `fso stop` wakes a run in the background, where it must stay awake.
    if (inBackground()) return void setTimeout(retake, FOREGROUND_LOOK_MS).unref();
    stdin.setRawMode(false).setRawMode(true);
    redraw();
  };
  process.on("SIGCONT", retake);
  stdin.on("end", onHangUp).on("error", onHangUp);
  stdout.on("resize", redraw);
  const stopKeys = listenToKeys((key) => (key === "ctrl-l" ? redraw() : onKey(key)));
  const giveBack = (): void => {
    process.off("exit", giveBack).off("SIGCONT", retake);
    stdout.off("resize", redraw);
    stopKeys();
    try {
      writeSync(stdout.fd, LEAVE);
    } catch {
      // It has hung up.
    }
  };
  process.on("exit", giveBack);
  return {
    colours: coloursOf(stdout),
    size: () => ({ columns: stdout.columns || 80, rows: stdout.rows || 24 }),
    paint: (rows) => open && painter.paint(rows),
    async close() {
      open = false;
      await painter.finish();
      giveBack();
    },
  };
}
