/** `fso run`: a controller in real time. */
import type { Command } from "commander";
import { statePathFor } from "../../formats/state-file.js";
import { addControlOptions, type ControlOptions, runLive } from "../live/run.js";
import { examples } from "../options/common.js";
import { addConnectionOptions, transportOf } from "../options/connections.js";
import { addLiveOptions } from "../options/live.js";
import { openTestbed } from "../options/testbed.js";
import { addWeatherOptions, titleOf, type WeatherOptions, weatherOf, withAir } from "../options/weather.js";

type Options = ControlOptions & WeatherOptions & { state?: string | false };

async function run(file: string, options: Options): Promise<void> {
  const { state = statePathFor(file) } = options;
  const transport = transportOf(options) ?? "serial";
  const testbed = withAir(openTestbed(file), options);
  const title = titleOf(file, options);
  const statePath = state === false ? undefined : state;
  await runLive({ testbed, title, file, statePath, weather: await weatherOf(options) }, { ...options, transport });
}

export function define(command: Command): void {
  addWeatherOptions(command.argument("<file>", "the testbed file"));
  addLiveOptions(command, "mqtt with --broker or --remote, else serial");
  addConnectionOptions(addControlOptions(command))
    .option("--state <file>", "where to keep what is learnt, and a stop (default: FILE's name with .state.json)")
    .option("--no-state", "start with nothing learnt, and keep nothing")
    .addHelpText(
      "after",
      examples(
        "fso run examples/paper.yaml",
        "fso run examples/paper.yaml --weather storm.csv --speed 10 --headless --json",
        "fso run lab.yaml --remote --broker mqtts://lab --ca ca.pem",
      ),
    )
    .action(run);
}
