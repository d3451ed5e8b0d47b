/** `fso stop`: shuts every beam and brakes every gimbal that it can reach, through a controller or without one. */
import type { Command } from "commander";
import { type StopOptions, stopEverything } from "../live/stop.js";
import { addBrokerOption } from "../options/broker.js";
import { examples } from "../options/common.js";

export function define(command: Command): void {
  addBrokerOption(command.argument("[file]", "a testbed file, whose ports and drivers are used if no run has them"))
    .option("--ports <folder>", "also the file's units on the serial ports of `fso emulate --ports`")
    .option("--state <file>", "where the next run is told of the stop (default: FILE's name with .state.json)")
    .option("--json", "print the outcome as JSON")
    .addHelpText("after", examples("fso stop", "fso stop lab.yaml", "FSO_USER=operate fso stop --broker mqtt://lab"))
    .action((file: string | undefined, options: StopOptions) => stopEverything({ ...options, file }));
}
