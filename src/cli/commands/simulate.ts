/** `fso simulate`: a storm in virtual time, and its score. */

import { basename } from "node:path";
import { type Command, Option } from "commander";
import type { TestbedEvent } from "../../controller/events.js";
import { POLICIES } from "../../controller/planning/policy.js";
import { withCleanup } from "../../core/base/cleanup.js";
import { InputError, RunError } from "../../core/base/errors.js";
import { SCHEMES, type Scheme } from "../../core/solver/problem.js";
import { Network } from "../../core/testbed/network.js";
import type { AirRecord } from "../../core/weather/air-record.js";
import { MAX_MM_PER_HOUR, RainSeries } from "../../core/weather/rain-series.js";
import { syntheticStorm } from "../../core/weather/synthetic-storm.js";
import { failuresOf, type SimulationOptions, type SimulationScore, simulate } from "../../harness/simulation.js";
import { openPolicy } from "../../runtime/policy/program.js";
import { eventLine } from "../../ui/text/event-lines.js";
import { progressOf } from "../../ui/text/progress.js";
import { nodesText, scoresText } from "../../ui/text/score.js";
import { examples, numberIn, parseSeed } from "../options/common.js";
import { policyOption } from "../options/policy.js";
import { addRecordOptions, type RecordOptions, recorderFor } from "../options/record.js";
import { openTestbed, tellOfUnusedHardware } from "../options/testbed.js";
import { addTraceOption, type TraceOptions, withTrace } from "../options/trace.js";
import {
  addWeatherOptions,
  DEFAULT_STORM_SECONDS,
  refuseChoiceWithoutRecord,
  type WeatherOptions,
  weatherOf,
  withAir,
} from "../options/weather.js";
import { RELEASE } from "../release.js";

const SIMPLEST_FIRST = POLICIES.toReversed();
const VIOLATIONS_SHOWN = 10;

interface Options extends WeatherOptions, RecordOptions, TraceOptions {
  rain?: number;
  synthetic?: boolean;
  seconds?: number;
  scheme: Scheme;
  policy: string;
  compare?: boolean;
  seed: number;
  chaos?: boolean;
  nodes?: boolean;
  events?: boolean;
  json?: boolean;
}

async function stormOf(options: Options): Promise<{ title: string; weather: SimulationOptions["weather"] }> {
  const { seconds = DEFAULT_STORM_SECONDS, seed } = options;
  const storm = (title: string, rain: RainSeries, air?: AirRecord): Awaited<ReturnType<typeof stormOf>> => ({
    title,
    weather: { rain, air, leadInSeconds: options.leadIn, wind: options.wind },
  });
  if (options.weather === undefined) refuseChoiceWithoutRecord(options);
  if (options.synthetic) return storm(`synthetic storm ${seed}`, syntheticStorm(seed, seconds));
  if (options.rain !== undefined) return storm(`steady ${options.rain} mm/h`, RainSeries.even(seconds, [options.rain]));
  const { rain, air } = await weatherOf(options);
  if (rain && options.weather) return storm(basename(options.weather), rain, air);
  throw new InputError("There is no weather to run. Give --weather RAIN, --rain MM_PER_H or --synthetic.");
}

async function run(file: string, options: Options): Promise<void> {
  const network = new Network(withAir(openTestbed(file), options));
  const { title, weather } = await stormOf(options);
  const { scheme, seed, chaos } = options;
  tellOfUnusedHardware(file, network.testbed);
  const recorder = recorderFor(options);
  const interrupt = new AbortController();
  for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => interrupt.abort());
  const scores: Record<string, SimulationScore> = {};
  try {
    for (const policy of options.compare ? SIMPLEST_FIRST : [options.policy]) {
      const progress = progressOf(policy);
      let violations = 0;
      const onEvent = (event: TestbedEvent): void => {
        if (!options.events && (event.kind !== "violation" || ++violations > VIOLATIONS_SHOWN)) return;
        progress.clear();
        console.error(eventLine(event));
      };
      scores[policy] = await withCleanup(async (cleanup) =>
        simulate({
          ...{ network, weather, scheme, seed, chaos, onEvent },
          policy: await openPolicy(policy, network, cleanup, interrupt),
          about: { title: `${basename(file)}, ${title}`, release: RELEASE },
          signal: interrupt.signal,
          tap: (transport, clock) => withTrace(transport, clock, options),
          onStart: (rig) => recorder.follow(rig),
          onProgress: progress.show,
        }),
      ).finally(progress.clear);
      if (interrupt.signal.aborted)
        throw new RunError(`Interrupted, ${Math.round(scores[policy].seconds)} s into the weather.`);
    }
  } finally {
    await recorder.close();
  }
  console.log(
    options.json
      ? JSON.stringify(options.compare ? scores : scores[options.policy], null, 2)
      : [scoresText(scores), ...(options.nodes ? [nodesText(scores)] : [])].join("\n\n"),
  );
  const failures = Object.entries(scores).flatMap(([policy, score]) => failuresOf(policy, score));
  if (failures.length > 0) throw new RunError(failures.join("\n"));
}

export function define(command: Command): void {
  addWeatherOptions(command.argument("<file>", "the testbed file"))
    .addOption(
      new Option("--rain <mm_per_h>", "steady rain, in place of a record")
        .argParser(numberIn(0, MAX_MM_PER_HOUR))
        .conflicts("weather"),
    )
    .addOption(new Option("--synthetic", "a storm made up from the seed").conflicts(["weather", "rain"]))
    .addOption(
      new Option("--seconds <seconds>", `how long --rain or --synthetic lasts (default: ${DEFAULT_STORM_SECONDS})`)
        .argParser(numberIn(1, 1e8))
        .conflicts("weather"),
    )
    .addOption(new Option("--scheme <scheme>", "what the best plan is").choices(SCHEMES).default("lmmf"))
    .addOption(policyOption("how the controller follows it").default("adaptive"))
    .addOption(
      new Option("--compare", "run each built-in policy through the same weather").conflicts(["policy", "record"]),
    )
    .option("--seed <number>", "the same seed gives the same run", parseSeed, 1)
    .option("--chaos", "throw random faults, heal them, and check the recovery")
    .option("--nodes", "show what each node was delivered")
    .option("--events", "print each event on standard error")
    .option("--json", "print the score as JSON");
  addTraceOption(addRecordOptions(command))
    .addHelpText(
      "after",
      examples(
        "fso simulate examples/paper.yaml --synthetic --compare",
        "fso simulate examples/paper.yaml --weather storm.csv --wind 10,270 --json",
        "fso simulate examples/paper.yaml --synthetic --chaos --seed 7 --events",
      ),
    )
    .action(run);
}
