/** `fso calibrate`: finds, or is taught, each terminal's bearings, and measures the clear-air losses. */

import { accessSync, constants } from "node:fs";
import { dirname, resolve } from "node:path";
import { type Command, Option } from "commander";
import type { Bearing, Measurement } from "../../controller/calibration/findings.js";
import { furtherPairings, type Pairing, pairingsOf } from "../../controller/calibration/pairs.js";
import type { SavedState } from "../../controller/saved-state.js";
import { Cleanup, withCleanup } from "../../core/base/cleanup.js";
import type { Clock } from "../../core/base/clock.js";
import { InputError, RunError } from "../../core/base/errors.js";
import { Network } from "../../core/testbed/network.js";
import type { TerminalSpec } from "../../core/testbed/unit-names.js";
import { statePathFor, writeState } from "../../formats/state-file.js";
import { fileError } from "../../formats/text-file.js";
import { unitsNamed } from "../../harness/faults/kinds.js";
import { localControllers } from "../../runtime/discovery.js";
import { degrees } from "../../ui/text/unit.js";
import { type BenchOptions, benchClock, isLive, openBench, readBenchState } from "../live/bench.js";
import { confirmBeams, learn, parseTaughtBearing, type TaughtBearing } from "../live/teaching.js";
import { examples, numberIn, parseSeed } from "../options/common.js";
import { addConnectionOptions } from "../options/connections.js";
import { openTestbed } from "../options/testbed.js";

interface Options extends BenchOptions {
  teach?: string[];
  teachOnly?: boolean;
  only?: string[];
  state?: string;
  json?: boolean;
}

interface Job {
  readonly file: string;
  readonly network: Network;
  readonly clock: Clock;
  readonly taughtBearings: readonly TaughtBearing[];
  readonly pairings: readonly Pairing[];
  readonly statePath: string;
  readonly savedState: SavedState | undefined;
}

const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];

const bearingText = ({ terminal, peer, azimuthUrad, elevationUrad }: Bearing): string =>
  `${terminal} to ${peer}: azimuth ${degrees(azimuthUrad)}, elevation ${degrees(elevationUrad)}`;

function measurementText(measurement: Measurement): string {
  if ("problem" in measurement)
    return `${measurement.path}  FAILED for ${measurement.terminals.join(" and ")}: ${measurement.problem}.`;
  const lines = measurement.ends.map(
    (end) => `  ${bearingText(end)}; receives ${end.receivedDbm.toFixed(1)} dBm, a loss of ${end.lossDb.toFixed(1)} dB`,
  );
  return [
    `${measurement.path}  modelled loss ${measurement.modelLossDb.toFixed(1)} dB`,
    ...lines,
    ...measurement.warnings.map((warning) => `  warning: ${warning}`),
  ].join("\n");
}

async function calibrate(job: Job, options: Options, cleanup: Cleanup): Promise<void> {
  const { file, network, clock, taughtBearings, pairings, statePath, savedState } = job;
  const interrupted = "Interrupted. What was done until now is stored.";
  // It is saved last, after the beams are shut.
  const saving = cleanup.keep(new Cleanup());
  const plan = { title: `fso calibrate ${file}`, file, network, clock, savedState, interrupted };
  const { calibrator, waitFor, signal } = await openBench(plan, options, cleanup);
  const [taught, measurements]: [Bearing[], Measurement[]] = [[], []];
  const say = (text: string): unknown => options.json || console.log(text);
  let saved = JSON.stringify(calibrator.savedState);
  const save = async (): Promise<void> => {
    if (saved === JSON.stringify(calibrator.savedState)) return;
    saved = JSON.stringify(calibrator.savedState);
    await writeState(statePath, calibrator.savedState);
  };
  saving.defer(save);

  await waitFor(calibrator.gather());
  for (const given of taughtBearings) {
    const bearing = await learn(calibrator, given, signal);
    taught.push(bearing);
    say(`Taught ${bearingText(bearing)}.`);
    await save();
  }
  const steered = taughtBearings.some(({ direction }) => direction === "by keys");
  const declined = steered && pairings.length > 0 && !(await confirmBeams(signal));
  for (const pairing of declined ? [] : calibrator.worthTrying(pairings)) {
    const measurement = await waitFor(calibrator.measure(pairing));
    measurements.push(measurement);
    say(measurementText(measurement));
    await save();
  }
  const failed = measurements.filter((measurement) => "problem" in measurement).length;
  if (options.json) console.log(JSON.stringify({ stateFile: statePath, taught, measurements }, null, 2));
  if (taught.length > 0 || failed < measurements.length) say(`Stored in ${statePath}.`);
  if (failed > 0) {
    throw new RunError(
      `${failed} of ${measurements.length} pairs failed. Where no light came, aim better with --teach.`,
    );
  }
}

async function run(file: string, options: Options): Promise<void> {
  const network = new Network(openTestbed(file));
  const statePath = options.state ?? statePathFor(file);
  const savedState = readBenchState(statePath);
  try {
    accessSync(dirname(statePath), constants.W_OK);
  } catch (error) {
    throw fileError(dirname(statePath), error);
  }
  const writer = localControllers().find((other) => other.statePath === resolve(statePath));
  if (writer) throw new RunError(`${statePath} is in use by ${writer.holder}. Quit that controller first.`);
  const taughtBearings = (options.teach ?? []).map((text) => parseTaughtBearing(text, network));
  const chosen = options.only?.flatMap((name) => unitsNamed(network, name).map(({ terminal }) => terminal.name));
  const wanted = chosen && (({ name }: TerminalSpec): boolean => chosen.includes(name));
  const needed = options.teachOnly ? [] : pairingsOf(network, wanted);
  const pairings = [...needed, ...furtherPairings(network, needed, wanted)];
  if (taughtBearings.length + pairings.length === 0) {
    const advice = options.teachOnly ? "Add --teach" : "`fso check` says which paths are ruled out, and why";
    throw new InputError(`There is nothing to calibrate. ${advice}.`);
  }
  const live = isLive(network, options) || taughtBearings.length > 0;
  const job = {
    file,
    network,
    clock: benchClock(file, live, options),
    taughtBearings,
    pairings,
    statePath,
    savedState,
  };
  await withCleanup((cleanup) => calibrate(job, options, cleanup));
}

export function define(command: Command): void {
  command
    .argument("<file>", "the testbed file")
    .option(
      "--teach <terminal:peer[=az,el|=here]>",
      "a rough bearing to a node (bb) or a terminal (bb/2), in degrees; with no value, steer by keys",
      collect,
    )
    .addOption(new Option("--teach-only", "store what is taught, and light no beam").conflicts("only"))
    .option("--only <name>", "only this terminal or node (default: those with a real unit)", collect)
    .option("--attenuation <dB>", "what the attenuators are set to meanwhile", numberIn(0, 200), 0)
    .option("--state <file>", "where to store the results (default: FILE's name with .state.json)")
    .option("--seed <number>", "of the emulated mounting errors", parseSeed, 1)
    .option("--json", "print the results as JSON");
  addConnectionOptions(command)
    .addHelpText(
      "after",
      examples(
        "fso calibrate lab.yaml --teach bb/1:n1 --teach n1/1:bb",
        "fso calibrate lab.yaml --teach n1/1:bb=-92.5,0.3 --only n1",
        "fso calibrate lab.yaml",
      ),
    )
    .action(run);
}
