/** `fso demo`: the paper's network in a synthetic storm, with nothing to set up. */
import type { Command } from "commander";
import { paperNetwork } from "../../core/testbed/paper-network.js";
import { demoStorm } from "../../core/weather/synthetic-storm.js";
import { hasPseudoTerminals } from "../../transport/serial/pty.js";
import { addControlOptions, type ControlOptions, runLive } from "../live/run.js";
import { addListenOption } from "../options/broker.js";
import { examples } from "../options/common.js";
import { addLiveOptions } from "../options/live.js";
import { addTraceOption } from "../options/trace.js";
import { addLeadInOption } from "../options/weather.js";

/** Long enough for the links to come up. */
const LEAD_IN_SECONDS = 25;

const NEXT_STEPS = `Next:
  fso init                        start a testbed file of your own
  fso demo --record storm.jsonl   keep a run, for fso replay and fso report
  fso --help                      list every command`;

async function demo(options: ControlOptions & { leadIn: number }): Promise<void> {
  const { leadIn: leadInSeconds, speed, transport = hasPseudoTerminals() ? "serial" : "mqtt" } = options;
  const notices = [`A synthetic storm, not a measured one, starts in ${leadInSeconds} s. Every unit is emulated.`];
  if (transport === "mqtt" && !options.transport)
    notices.push("This platform has no pseudo-terminals, so the units use MQTT.");
  const weather = { rain: demoStorm(), leadInSeconds, speed };
  await runLive(
    { testbed: paperNetwork, title: "paper's network, synthetic storm", weather, notices },
    { ...options, transport },
  );
  if (process.stderr.isTTY) console.error(NEXT_STEPS);
}

export function define(command: Command): void {
  addLiveOptions(addLeadInOption(command, LEAD_IN_SECONDS), "serial");
  addTraceOption(addListenOption(addControlOptions(command)))
    .addHelpText("after", examples("fso demo", "fso demo --scheme lmmcf --speed 4 --headless"))
    .action(demo);
}
