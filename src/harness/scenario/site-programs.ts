/** The commands that a scenario runs inside its sites. */
import { spawn } from "node:child_process";
import { printable } from "../../core/base/text.js";
import { adminPath } from "../../devices/drivers/base/shell.js";
import { type Sites, siteCommand } from "../traffic/site-command.js";
import type { Finding } from "./condition-checker.js";
import type { Exec } from "./schema.js";

const KEPT_CHARACTERS = 1_000_000;
const SHOWN_CHARACTERS = 300;
/** What a command has left running may keep its pipes open after it. */
const LAST_WORDS_MS = 500;

export class SiteProgram {
  /** Its exit code, or the signal that ended it. Undefined while it runs. */
  ending: number | string | undefined;
  #output = "";
  readonly #kill: () => void;

  constructor(
    readonly exec: Exec,
    sites: Sites,
    folder: string,
  ) {
    const [command, ...args] = siteCommand(sites, exec.in, ["sh", "-c", exec.command], folder);
    const env = { ...process.env, PATH: adminPath() };
    const child = spawn(command, args, { stdio: ["ignore", "pipe", "pipe"], env, detached: true });
    for (const stream of [child.stdout, child.stderr]) {
      stream.setEncoding("utf8").on("data", (text: string) => {
        this.#output = (this.#output + text).slice(-KEPT_CHARACTERS);
      });
    }
    child.on("error", ({ message }) => {
      this.ending = message;
    });
    child.on("exit", (code, signal) => {
      const end = (): void => {
        this.ending = code ?? `ended by ${signal}`;
      };
      child.on("close", end);
      setTimeout(end, LAST_WORDS_MS).unref();
    });
    this.#kill = () => child.kill("SIGKILL");
  }

  /** What is not as the step expects, once it has ended. */
  get misses(): Finding[] {
    const { exitCode = 0, output } = this.exec;
    const codeHolds =
      exitCode === "failure" ? typeof this.ending === "number" && this.ending !== 0 : this.ending === exitCode;
    const outputHolds = output === undefined || new RegExp(output, "m").test(this.#output);
    if (codeHolds && outputHolds) return [];
    const code = { about: "exitCode", expected: `${exitCode}`, actual: `${this.ending ?? "none yet"}`, holds: false };
    const last = printable(this.#output.trim().slice(-SHOWN_CHARACTERS).replaceAll("\n", " | "));
    return [
      ...(codeHolds ? [] : [code]),
      { about: "output", expected: output ?? "anything", actual: last || "nothing", holds: outputHolds },
    ];
  }

  /** Whatever it has left running ends with the namespaces. */
  close(): void {
    this.#kill();
  }
}
