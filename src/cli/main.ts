#!/usr/bin/env node
/** The `fso` command. Only the command that is asked for is loaded, so that help comes at once. */
import { Command, CommanderError } from "commander";
import { InputError, RunError } from "../core/base/errors.js";
import { RELEASE } from "./release.js";

/** Summaries, by use and by name. Each command has a file in `commands/` that exports `define`. */
const GROUPS: Record<string, Record<string, string>> = {
  "Start here": {
    demo: "watch the paper's network ride out a synthetic storm",
    init: "write a testbed and a scenario to start from",
    check: "validate a testbed and reach each of its units",
  },
  "Drive a testbed": {
    run: "control a testbed in real time",
    stop: "shut every beam and brake every gimbal, with or without a controller",
    calibrate: "find each terminal's bearings and clear-air losses",
    measure: "measure a beam, errors against power, or fading",
    bridge: "put this machine's units on an MQTT broker",
  },
  "Watch and operate": {
    monitor: "watch a running controller",
    ctl: "operate a running controller from a script",
    replay: "show a recording in the dashboard",
    report: "turn a recording into an HTML page or CSV",
  },
  "Test on emulated hardware": {
    test: "run scenario files",
    simulate: "run a storm in virtual time, and score it",
    study: "compare policies and schemes over storms and seeds",
    emulate: "serve the emulated units, with no controller",
  },
  "Plan a network": {
    solve: "find the best plan for a rain rate",
    sweep: "compare the schemes over rain rates or a rain record",
    table: "export the best plan for each range of rain",
    rain: "read, show and cut a rain record",
  },
  "Carry traffic": {
    exec: "run a command inside a site of a run that carries traffic",
    routes: "print the commands that a site's router would run",
  },
  "Bring up a unit": {
    scan: "list serial ports, and identify units",
    send: "send one command to a unit",
    conform: "check a unit against the protocol, rule by rule",
  },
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
  .commandsGroup("Help:")
  .helpCommand("help [command]", "show a command's options, with examples")
  .addHelpText("after", "\nExample:\n  fso demo")
  .exitOverride();

const commands = Object.entries(GROUPS).flatMap(([group, summaries]) =>
  Object.entries(summaries).map(([name, summary]) => ({ group, name, summary })),
);
const asked = process.argv.slice(2).find((word) => commands.some(({ name }) => name === word));
for (const { group, name, summary } of commands) {
  const command = program.command(name).description(summary).helpGroup(`${group}:`);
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
