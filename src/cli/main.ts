#!/usr/bin/env node
/** The `fso` command. Only the command that is asked for is loaded, so that help comes at once. */
import { Command, CommanderError } from "commander";
import { InputError, RunError } from "../core/base/errors.js";
import { RELEASE } from "./release.js";

/** Each has a file in `commands/` that exports `define`. */
const SUMMARIES: Record<string, string> = {
  demo: "watch the paper's network ride out a synthetic storm",
  run: "control a testbed in real time",
  stop: "shut every beam and brake every gimbal, with or without a controller",
  simulate: "run a storm in virtual time, and score it",
  study: "compare policies and schemes over storms and seeds",
  emulate: "serve the emulated units, with no controller",
  test: "run scenario files",
  monitor: "watch a running controller",
  ctl: "operate a running controller from a script",
  exec: "run a command inside a site of a run that carries traffic",
  routes: "print the commands that a site's router would run",
  replay: "show a recording in the dashboard",
  report: "turn a recording into an HTML page or CSV",
  solve: "find the best plan for a rain rate",
  sweep: "compare the schemes over rain rates or a rain record",
  table: "export the best plan for each range of rain",
  rain: "read, show and cut a rain record",
  init: "write a testbed and a scenario to start from",
  check: "validate a testbed and reach each of its units",
  calibrate: "find each terminal's bearings and clear-air losses",
  measure: "measure a beam, errors against power, or fading",
  bridge: "put this machine's units on an MQTT broker",
  scan: "list serial ports, and identify units",
  send: "send one command to a unit",
  conform: "check a unit against the protocol, rule by rule",
};

// React's development build keeps every timing entry, which leaks megabytes a second under a live view.
process.env.NODE_ENV = "production";

// `console.log` hides a write that fails. A reader that has seen enough, such as `head`, is no failure.
process.stdout.once("error", ({ code, message }: NodeJS.ErrnoException) => {
  process.stdout.on("error", () => {});
  if (code === "EPIPE") return;
  console.error(`Standard output cannot be written: ${message}.`);
  process.exitCode ||= 1;
});

const program = new Command("fso")
  .description("Hardware-in-the-loop testbed controller for free-space optical networks")
  .version(RELEASE)
  .addHelpText("after", "\nExample:\n  fso demo")
  .exitOverride();

const asked = process.argv.slice(2).find((word) => Object.hasOwn(SUMMARIES, word));
for (const [name, summary] of Object.entries(SUMMARIES)) {
  const command = program.command(name).description(summary);
  if (name !== asked) continue;
  const { define }: { define: (command: Command) => void } = await import(`./commands/${name}.js`);
  define(command);
}

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
  else if (error instanceof InputError || error instanceof RunError) {
    console.error(error.message);
    process.exitCode = error instanceof InputError ? 2 : 1;
  } else throw error;
}
