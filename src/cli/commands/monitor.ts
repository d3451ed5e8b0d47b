/** `fso monitor`: the dashboard of a controller that runs elsewhere. */
import type { Command } from "commander";
import { withCleanup } from "../../core/base/cleanup.js";
import { InputError } from "../../core/base/errors.js";
import { untilQuit } from "../../runtime/quit.js";
import type { RemoteConsole } from "../../runtime/remote/client.js";
import { showDashboard } from "../../ui/dashboard/show.js";
import type { Source } from "../../ui/dashboard/source.js";
import { canShowDashboard } from "../../ui/dashboard/terminal.js";
import { writeEvent } from "../../ui/text/event-lines.js";
import { type AttachOptions, attach, EMULATOR_OPTION } from "../live/attach.js";
import { addLoginOptions } from "../options/broker.js";
import { examples } from "../options/common.js";

interface Options extends AttachOptions {
  operate?: boolean;
  headless?: boolean;
}

function printUpdates(remote: RemoteConsole): void {
  let atMs = 0;
  const say = (severity: "info" | "warning", message: string): void =>
    writeEvent({ type: "event", atMs, kind: "monitor", severity, subject: "", message }, process.stdout);
  remote.subscribe((update) => {
    if ("atMs" in update) ({ atMs } = update);
    if (update.type === "event" && update.severity !== "detail") writeEvent(update, process.stdout);
    else if (update.type === "contact") say(update.problem ? "warning" : "info", update.problem ?? "In contact again.");
    else if (update.type === "header") {
      atMs = 0;
      say("info", `Watching ${update.title}.`);
    }
  });
}

/** A watcher's source has no `send`, so no key and no bug can operate through it. */
function sourceFor(remote: RemoteConsole, { operate }: Options): Source {
  const subscribe: Source["subscribe"] = (listener) => remote.subscribe(listener);
  return operate
    ? { role: "operator", subscribe, send: (command) => remote.send(command) }
    : { role: "watcher", subscribe };
}

async function monitor(url: string | undefined, options: Options): Promise<void> {
  const asLines = options.headless || !canShowDashboard();
  if (asLines && options.operate) throw new InputError("--operate needs the dashboard. In a script, use fso ctl.");
  await withCleanup(async (cleanup) => {
    const remote = cleanup.keep(attach(url, options, { follow: true }));
    await remote.ready();
    const quit = untilQuit(cleanup);
    if (asLines) printUpdates(remote);
    await (asLines ? quit : Promise.race([quit, cleanup.keep(showDashboard(sourceFor(remote, options))).quit]));
  });
}

export function define(command: Command): void {
  command
    .argument("[url]", "the controller's broker (default: that of the controller on this machine)")
    .option(...EMULATOR_OPTION)
    .option("--operate", "allow the keys that stop and steer the testbed")
    .option("--headless", "print event lines in place of the dashboard");
  addLoginOptions(command)
    .addHelpText("after", examples("fso monitor", "FSO_USER=operate fso monitor mqtt://roof-pi:1883 --operate"))
    .action(monitor);
}
