/** `fso study`: storms × policies × schemes × seeds, on all cores. */
import { existsSync, rmSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { type Command, InvalidArgumentError, Option } from "commander";
import { type Cleanup, withCleanup } from "../../core/base/cleanup.js";
import { InputError, RunError } from "../../core/base/errors.js";
import { counted } from "../../core/base/text.js";
import { SCHEMES, type Scheme } from "../../core/solver/problem.js";
import { writeOutput } from "../../formats/output-file.js";
import { makeStudyFolder, RUNS_FOLDER, RunFiles } from "../../formats/study-folder.js";
import { fileError } from "../../formats/text-file.js";
import { failuresOf, type SimulationScore } from "../../harness/simulation.js";
import { type Case, casesOf, type Design, type Run, type Storm, SYNTHETIC } from "../../harness/study/design.js";
import { runCases } from "../../harness/study/pool.js";
import { ALL_RECORDS, type Summary, summaryOf } from "../../harness/study/summary.js";
import { quitSignal } from "../../runtime/quit.js";
import { STUDY_FIGURES, studyFigures } from "../../ui/charts/study.js";
import { progressOf } from "../../ui/text/progress.js";
import { studyCsvs, studyText } from "../../ui/text/study.js";
import { examples, numberIn } from "../options/common.js";
import { parsePolicy, policyOption } from "../options/policy.js";
import { openTestbed, tellOfUnusedHardware } from "../options/testbed.js";
import {
  addAirOptions,
  addLeadInOption,
  DEFAULT_STORM_SECONDS,
  openWeather,
  refuseChoiceWithoutRecord,
  type WeatherOptions,
  withAir,
} from "../options/weather.js";
import { RELEASE } from "../release.js";

const FAILURES_SHOWN = 10;
const RESULT_FILES = ["study.json", "runs.csv", "nodes.csv", "means.csv", "differences.csv", ...STUDY_FIGURES];

interface Options extends Omit<WeatherOptions, "weather"> {
  weather?: string[];
  synthetic?: boolean;
  seconds?: number;
  policy?: string[];
  scheme?: Scheme[];
  seeds: number;
  jobs?: number;
  shard?: { index: number; count: number };
  merge?: string[];
  out?: string;
  force?: boolean;
  json?: boolean;
}

function parseShard(text: string): Options["shard"] {
  const [index, count] = /^(\d+)\/(\d+)$/.exec(text)?.slice(1).map(Number) ?? [0, 0];
  if (index >= 1 && index <= count) return { index, count };
  throw new InvalidArgumentError("Give I/N, with I from 1 to N, such as 2/8.");
}

async function designOf(file: string, options: Options): Promise<Design> {
  const { weather = [], synthetic, seconds, policy = ["adaptive"], scheme = ["lmmf"], seeds, wind } = options;
  const testbed = withAir(openTestbed(file), options);
  if (seconds !== undefined && !synthetic) throw new InputError("--seconds is the length of --synthetic storms.");
  if (weather.length === 0) refuseChoiceWithoutRecord(options);
  const storms = new Map<string, Storm>();
  for (const path of weather) {
    const { rain, air } = await openWeather(path, options);
    const { seconds, edgesSeconds, ratesMmPerHour } = rain;
    const name = [SYNTHETIC, ALL_RECORDS].includes(path) ? `./${path}` : path;
    storms.set(name, { seconds, edgesSeconds, ratesMmPerHour, ...(air && { air }) });
  }
  if (synthetic) storms.set(SYNTHETIC, { seconds: seconds ?? DEFAULT_STORM_SECONDS });
  if (storms.size === 0) throw new InputError("There is no weather to run. Give --weather RAIN... or --synthetic.");
  const [policies, schemes] = [[...new Set(policy)], [...new Set(scheme)]];
  return { testbed, storms, leadInSeconds: options.leadIn, wind, policies, schemes, seeds };
}

/** A folder with runs in it is a study's, and so are the results beside them. */
function claimFolder(folder: string, { force }: Options): void {
  const taken = RESULT_FILES.map((name) => join(folder, name)).find(existsSync);
  if (taken && !force && !existsSync(join(folder, RUNS_FOLDER))) throw fileError(taken, { code: "EEXIST" });
  makeStudyFolder(folder);
}

/** Takes the runs that are on file, and makes the rest. */
async function runsOf(design: Design, cases: readonly Case[], options: Options, cleanup: Cleanup): Promise<Run[]> {
  const { out, merge = [], force, jobs = availableParallelism() } = options;
  const files = new RunFiles(design, RELEASE);
  const scores = new Map<Case, SimulationScore>();
  const keep = async (finished: Case, score: SimulationScore): Promise<void> => {
    scores.set(finished, score);
    if (out !== undefined) await files.write(out, finished, score);
  };
  for (const each of cases) {
    const own = out === undefined || force ? undefined : files.read(out, each);
    const merged = merge.map((folder) => files.read(folder, each)).find((score) => score);
    if (merged) await keep(each, merged);
    // A policy that failed gets another try.
    else if (own && !own.policyError) scores.set(each, own);
  }
  const missing = cases.filter((each) => !scores.has(each));
  if (merge.length > 0 && missing.length > 0) {
    throw new RunError(
      `${missing.length} of ${counted(cases.length, "run")} are in none of the folders, such as ${caseText(missing[0])}. ` +
        "Give every shard's folder, and the files and options that the shards had.",
    );
  }
  if (merge.length === 0 && scores.size > 0) console.error(`${out} holds ${scores.size} of the ${cases.length} runs.`);

  const [signal, progress] = [quitSignal(cleanup), progressOf(counted(missing.length, "run"))];
  await runCases(design, missing, { jobs, signal, onScore: keep, onProgress: progress.show }).finally(progress.clear);
  if (signal.aborted) {
    const next = out === undefined ? "With --out DIR, a study can resume." : "The same command resumes.";
    throw new RunError(`Interrupted after ${scores.size} of ${counted(cases.length, "run")}. ${next}`);
  }
  return cases.map((each) => ({ ...each, ...(scores.get(each) as SimulationScore) }));
}

const caseText = ({ weather, policy, scheme, seed }: Case): string => `${weather}, ${policy}, ${scheme}, seed ${seed}`;

async function writeResults(folder: string, json: string, runs: readonly Run[], summary: Summary): Promise<void> {
  const results: Record<string, string> = {
    "study.json": `${json}\n`,
    ...studyCsvs(runs, summary),
    ...(await studyFigures(summary)),
  };
  for (const name of RESULT_FILES) {
    // What an earlier study in this folder left would pass for a result of this one.
    if (name in results) await writeOutput(join(folder, name), [results[name]], { overwrite: true });
    else rmSync(join(folder, name), { force: true });
  }
}

async function study(file: string, options: Options, cleanup: Cleanup): Promise<void> {
  const { out, shard } = options;
  const design = await designOf(file, options);
  tellOfUnusedHardware(file, design.testbed);
  const stray = options.merge?.find((folder) => !existsSync(join(folder, RUNS_FOLDER)));
  if (stray !== undefined) throw new InputError(`${stray}: is not the --out folder of a study.`);
  if (out !== undefined) claimFolder(out, options);
  const cases = casesOf(design).filter((_, place) => !shard || place % shard.count === shard.index - 1);
  const runs = await runsOf(design, cases, options, cleanup);
  const summary = summaryOf(runs, { policy: design.policies[0], scheme: design.schemes[0] });
  const json = JSON.stringify({ version: 1, runs, summary }, null, 2);
  if (out !== undefined && !shard) await writeResults(out, json, runs, summary);

  if (options.json) console.log(json);
  else if (!shard)
    console.log(studyText(summary) + (out === undefined ? "" : `\n\nThe CSV and figures are in ${out}.`));
  else
    console.log(
      `Shard ${shard.index}/${shard.count} has its ${counted(runs.length, "run")}. --merge joins the shards.`,
    );
  const doubted = runs.filter(({ idealDoubt }) => idealDoubt).length;
  if (doubted > 0)
    console.error(`The ideal is not proven throughout ${counted(doubted, "run")}: see idealDoubt in the JSON.`);
  const failures = runs.flatMap((run) => failuresOf(run.policy, run).map((failure) => `${caseText(run)}: ${failure}`));
  const more = failures.length > FAILURES_SHOWN ? [`... and ${failures.length - FAILURES_SHOWN} more.`] : [];
  if (failures.length > 0) throw new RunError([...failures.slice(0, FAILURES_SHOWN), ...more].join("\n"));
}

export function define(command: Command): void {
  command
    .argument("<file>", "the testbed file")
    .option("--weather <rain...>", "records of rain, visibility or Cn² to play")
    .option("--synthetic", "also, or instead, a storm made up from each seed")
    .option(
      "--seconds <seconds>",
      `how long a synthetic storm lasts (default: ${DEFAULT_STORM_SECONDS})`,
      numberIn(1, 1e8),
    )
    .addOption(
      policyOption("the first is the baseline (default: adaptive)", "--policy <policy...>").argParser(
        (word, earlier: string[] = []) => [...earlier, parsePolicy(word)],
      ),
    )
    .addOption(new Option("--scheme <scheme...>", "the first is the baseline (default: lmmf)").choices(SCHEMES))
    .option("--seeds <count>", "run seeds 1 to this", numberIn(1, 100_000, { whole: true }), 5)
    .option("--jobs <count>", "runs at a time (default: one for each core)", numberIn(1, 1024, { whole: true }))
    .option("--out <folder>", "keep each run there, to resume from, and write CSV and figures")
    .option("--force", "make every run anew, and overwrite files in --out")
    .option("--shard <i/n>", "make only the i-th of n parts of the runs", parseShard)
    .addOption(
      new Option("--merge <folder...>", "take the runs from the shards' folders, and make none").conflicts("shard"),
    )
    .option("--json", "print every run and the summary as JSON");
  addAirOptions(addLeadInOption(command))
    .addHelpText(
      "after",
      examples(
        "fso study examples/paper.yaml --synthetic --seeds 20 --policy adaptive table --out results",
        "fso study lab.yaml --weather storms/*.csv --scheme lmmf lmmcf --shard 2/8 --out part-2",
        "fso study lab.yaml --weather storms/*.csv --scheme lmmf lmmcf --merge part-* --out results",
      ),
    )
    .action((file: string, options: Options) => {
      if (options.shard && options.out === undefined && !options.json) {
        throw new InputError("A shard's runs would be lost. Add --out DIR or --json.");
      }
      return withCleanup((cleanup) => study(file, options, cleanup));
    });
}
