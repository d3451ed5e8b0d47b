/**
 * The dashboard, as the rest of the program sees it. Ink draws on a thread of its own, and the stop key is obeyed on
 * this one, so neither a slow frame, a frozen terminal nor a bug in a widget can delay the controller or a stop.
 */
import { Worker } from "node:worker_threads";
import { messageOf } from "../../core/base/errors.js";
import type { ConsoleCommand } from "../../harness/commands.js";
import type { Console } from "../../runtime/console.js";
import { type Line, toAnsi } from "../text/styled.js";
import { type Input, type Output, type Setup, STOP_KEY } from "./messages.js";
import { type Source, sourceOf, type Update } from "./source.js";
import { type Terminal, type TerminalListener, takeTerminal } from "./terminal.js";
import { crashScreen, waitingScreen } from "./widgets/screens.js";

export interface Dashboard {
  /** Resolves when the user asks to quit. The dashboard stays up until it is closed. */
  readonly quit: Promise<void>;
  /** Gives the terminal back. */
  close(): Promise<void>;
}

type OpenTerminal = (listener: TerminalListener) => Terminal;

/** A thread cannot load TypeScript, so it runs the built file, also when this module runs from its source. */
const WORKER_FILE = new URL("../../../dist/ui/dashboard/worker.js", import.meta.url);
/** A view that runs away with memory ends by itself, and control goes on. */
const VIEW_HEAP_MB = 512;
/** What a new view must be told again. */
const STANDING: readonly Update["type"][] = ["header", "contact", "truth", "snapshot", "playback"];

class ThreadedDashboard implements Dashboard {
  readonly quit: Promise<void>;
  readonly #terminal: Terminal;
  readonly #unsubscribe: () => void;
  readonly #standing = new Map<Update["type"], Update>();
  #resolveQuit = (): void => {};
  #thread: Worker | undefined;
  /** While there is no thread: why, and the answer to the last stop. */
  #crash: { cause: string; outcome?: string } | undefined;
  #keys = 0;
  #lastStopKey = 0;

  constructor(
    private readonly source: Source,
    openTerminal: OpenTerminal,
  ) {
    this.quit = new Promise((resolve) => {
      this.#resolveQuit = resolve;
    });
    this.#terminal = openTerminal({
      onKey: (key) => this.#onKey(key),
      onResize: () => this.#post({ type: "size", size: this.#terminal.size() }),
      onHangUp: () => this.#quit(),
    });
    // Ink takes a moment to load.
    this.#paint(waitingScreen(source, this.#terminal.size()));
    this.#startThread();
    this.#unsubscribe = source.subscribe((update) => {
      if (update.type === "header") this.#standing.clear();
      if (STANDING.includes(update.type)) this.#standing.set(update.type, update);
      this.#thread?.postMessage(update);
    });
  }

  async close(): Promise<void> {
    this.#unsubscribe();
    await Promise.all([this.#thread?.terminate(), this.#terminal.close()]);
  }

  #startThread(): void {
    const setup: Setup = { role: this.source.role, colours: this.#terminal.colours, size: this.#terminal.size() };
    const thread = new Worker(WORKER_FILE, {
      workerData: setup,
      execArgv: [],
      // React's development build keeps every timing entry, which leaks megabytes a second.
      env: { NODE_ENV: "production" },
      resourceLimits: { maxOldGenerationSizeMb: VIEW_HEAP_MB },
    });
    thread.on("message", (output: Output) => this.#onOutput(output));
    thread.on("error", (error) => {
      [this.#thread, this.#crash] = [undefined, { cause: messageOf(error) }];
      this.#showCrash();
    });
    [this.#thread, this.#crash] = [thread, undefined];
    for (const update of this.#standing.values()) thread.postMessage(update);
  }

  #onKey(key: string): void {
    const serial = ++this.#keys;
    if (key === "ctrl-c" || (this.#crash && key === "q")) this.#quit();
    else if (this.#crash && key === "enter") this.#startThread();
    else this.#post({ type: "key", key, serial });
    if (key !== STOP_KEY) return;
    this.#lastStopKey = serial;
    void this.#send({ do: "stop" });
  }

  #onOutput(output: Output): void {
    if (output.type === "frame") this.#terminal.paint(output.rows);
    else if (output.type === "quit") this.#quit();
    else if (output.type === "move") "steer" in this.source && this.source.steer(output.move);
    // The stop has overtaken whatever was typed before it, which must not undo it.
    else if (output.serial > this.#lastStopKey) void this.#send(output.command);
  }

  async #send(command: ConsoleCommand): Promise<void> {
    if (!("send" in this.source)) return;
    const outcome = await this.source.send(command);
    // Whether the beams are off is for the units to say, and the banner shows what they do say.
    const message = command.do === "stop" && outcome.ok ? "The stop has gone out to every unit." : outcome.message;
    if (this.#crash) this.#crash.outcome = message;
    this.#post({ type: "outcome", ok: outcome.ok, message });
  }

  #quit(): void {
    this.#post({ type: "quitting" });
    this.#resolveQuit();
  }

  #post(input: Input): void {
    this.#thread?.postMessage(input);
    this.#showCrash();
  }

  #showCrash(): void {
    if (this.#crash) this.#paint(crashScreen({ ...this.#crash, role: this.source.role }, this.#terminal.size()));
  }

  #paint(lines: readonly Line[]): void {
    this.#terminal.paint(lines.map((line) => toAnsi(line, this.#terminal.colours)));
  }
}

/** Takes over the terminal. Ask `canShowDashboard` first. */
export function showDashboard(
  source: Console<ConsoleCommand> | Source,
  openTerminal: OpenTerminal = takeTerminal,
): Dashboard {
  return new ThreadedDashboard("role" in source ? source : sourceOf(source), openTerminal);
}
