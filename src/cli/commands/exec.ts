/** `fso exec`: a command inside one site of a run that carries traffic. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { constants } from "node:os";
import type { Command } from "commander";
import { InputError, messageOf, RunError } from "../../core/base/errors.js";
import { printable } from "../../core/base/text.js";
import { adminPath } from "../../devices/drivers/base/shell.js";
import { type Sites, siteCommand } from "../../harness/traffic/site-command.js";
import { localControllers } from "../../runtime/discovery.js";
import { examples, numberIn } from "../options/common.js";

function sitesOfRun(pid: number | undefined): Sites {
  const runs = localControllers().filter((note) => note.sites && (pid ?? note.pid) === note.pid);
  if (runs.length > 1) {
    const lines = runs.map((run) => printable(`  --run ${run.pid}  ${run.title}`));
    throw new InputError(`${runs.length} runs carry traffic on this machine. Choose one:\n${lines.join("\n")}`);
  }
  if (runs[0]?.sites) return runs[0].sites;
  const which =
    pid === undefined ? "No run of this user carries traffic" : `Process ${pid} is no run that carries traffic`;
  throw new RunError(`${which}. Start one with \`fso run FILE --traffic\`.`);
}

async function exec(id: string, words: string[], { run }: { run?: number }): Promise<void> {
  const wanted = words.length > 0 ? words : [process.env.SHELL || "sh"];
  const [command, ...args] = siteCommand(sitesOfRun(run), id, wanted, process.cwd());
  // A terminal sends these to the command too, which decides what they mean.
  if ([process.stdin, process.stdout, process.stderr].some(({ isTTY }) => isTTY)) {
    for (const signal of ["SIGINT", "SIGQUIT"]) process.on(signal, () => {});
  }
  const child = spawn(command, args, { stdio: "inherit", env: { ...process.env, PATH: adminPath() } });
  const [code, signal]: (number | NodeJS.Signals | null)[] = await once(child, "exit").catch((error) => {
    throw new RunError(`The site cannot be entered: ${messageOf(error)}. Install util-linux.`);
  });
  process.exitCode = typeof signal === "string" ? 128 + constants.signals[signal] : Number(code);
}

export function define(command: Command): void {
  command
    .argument("<site>", "the id of a node or the backbone")
    .argument("[command...]", "after --: the command and its arguments (default: your shell)")
    .option("--run <pid>", "which run, if several carry traffic", numberIn(1, 2 ** 31 - 1, { whole: true }))
    .addHelpText("after", examples("fso exec n9 -- ping bb", "fso exec bb -- iperf3 --server --daemon", "fso exec n4"))
    .action(exec);
}
