/** `fso sweep`: the schemes compared over a span of rain rates, or over a rain record. */
import { existsSync, mkdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { type Command, InvalidArgumentError, Option } from "commander";
import { InputError } from "../../core/base/errors.js";
import { listOf } from "../../core/base/spelling.js";
import { availabilityOf } from "../../core/planning/availability.js";
import { PLAN_SCHEMES, type PlanScheme, transceiversFor } from "../../core/planning/plan.js";
import { rankUpgrades } from "../../core/planning/upgrades.js";
import { SCHEMES, type Scheme } from "../../core/solver/problem.js";
import type { Network } from "../../core/testbed/network.js";
import { MAX_MM_PER_HOUR } from "../../core/weather/rain-series.js";
import { writeOutput } from "../../formats/output-file.js";
import { withoutOptions } from "../../formats/rain/index.js";
import { readingLines } from "../../formats/rain/summary.js";
import { fileError } from "../../formats/text-file.js";
import { readRainAlone, snowWarning } from "../../formats/weather/index.js";
import { chartSvg } from "../../ui/charts/chart.js";
import { FIGURES, type SchemeSweep, sweepCharts, sweepCsv, sweepPoint } from "../../ui/charts/sweep.js";
import { plotLines } from "../../ui/charts/terminal-plot.js";
import {
  availabilityCsv,
  availabilityText,
  schemeAvailability,
  upgradesCsv,
  upgradesText,
} from "../../ui/text/availability-table.js";
import { progressOf } from "../../ui/text/progress.js";
import { printed } from "../../ui/text/styled.js";
import { examples } from "../options/common.js";
import {
  addSearchOptions,
  plannerOf,
  rangesOf,
  readNetwork,
  type SearchOptions,
  warnIfUnproven,
} from "../options/planning.js";

const MAX_RATES = 20_001;
const PLOT_ROWS = 12;

interface Options extends SearchOptions {
  rain: readonly number[];
  weather?: string;
  scheme: readonly PlanScheme[];
  rank?: boolean;
  out?: string;
  force?: boolean;
  json?: boolean;
}

/** One result, in each of its forms. */
interface Comparison {
  readonly json: object;
  text(): string;
  /** What goes into each file, by its name. */
  files(): Promise<Record<string, string>>;
}

function parseRates(text: string): number[] {
  const parts = text.split(":").map((part) => (part.trim() === "" ? Number.NaN : Number(part)));
  const [from, to, step = 1] = parts;
  if (parts.length > 3 || !(from >= 0 && from <= to && to <= MAX_MM_PER_HOUR && step > 0 && step < Infinity)) {
    throw new InvalidArgumentError(`Give FROM:TO:STEP, rising, from 0 to ${MAX_MM_PER_HOUR} mm/h, such as 0:200:1.`);
  }
  const count = Math.floor((to - from) / step + 1e-9) + 1;
  if (count > MAX_RATES) throw new InvalidArgumentError(`That is over ${MAX_RATES} rates. Take a larger step.`);
  return Array.from({ length: count }, (_, index) => Number((from + index * step).toPrecision(12)));
}

function parseSchemes(text: string): PlanScheme[] {
  const names = new Set(text.split(",").map((name) => name.trim()));
  const schemes = PLAN_SCHEMES.filter((scheme) => names.has(scheme));
  if (schemes.length < names.size) throw new InvalidArgumentError(`Choose from ${listOf(PLAN_SCHEMES, "and")}.`);
  return schemes;
}

function overRates(network: Network, options: Options): Comparison {
  const schemes = options.scheme.map((scheme): SchemeSweep => {
    const [planIn, progress] = [plannerOf(network, scheme, options), progressOf(scheme)];
    const points = options.rain.map((rainMmPerHour, index) => {
      progress.show((index + 1) / options.rain.length);
      return sweepPoint(rainMmPerHour, planIn(rainMmPerHour));
    });
    progress.clear();
    warnIfUnproven(scheme, points);
    return { scheme, transceivers: transceiversFor(network, scheme), points };
  });
  const charts = sweepCharts(schemes, network.testbed);
  const size = { columns: Math.min(120, process.stdout.columns || 80), rows: PLOT_ROWS };
  return {
    json: { schemes },
    text: () => FIGURES.map((name) => printed(plotLines(charts[name], size))).join("\n\n"),
    async files() {
      const figures = await Promise.all(FIGURES.map(async (name) => [name, `${await chartSvg(charts[name])}\n`]));
      return { ...Object.fromEntries(figures), "sweep.csv": sweepCsv(schemes) };
    },
  };
}

/** The static networks have no use for another transceiver at a node. */
const rankedSchemes = ({ scheme }: Options): Scheme[] => SCHEMES.filter((each) => scheme.includes(each));

async function overRecord(network: Network, path: string, options: Options): Promise<Comparison> {
  const { record, snow } = await withoutOptions(readRainAlone(path));
  const [{ series, missingTimes, gaps }, warning] = [record, snowWarning(record, snow)];
  console.error([...readingLines(record), ...(warning ? [warning] : [])].join("\n"));
  const { seconds, totalMm, peakMmPerHour } = series;
  const gapSeconds = gaps.reduce((sum, { from, to }) => sum + to - from, 0);
  const under = (scheme: PlanScheme) => (sites: Network) =>
    availabilityOf(series, rangesOf(sites, scheme, options, peakMmPerHour));
  const schemes = options.scheme.map((scheme) =>
    schemeAvailability(scheme, transceiversFor(network, scheme), under(scheme)(network)),
  );
  const upgrades = options.rank
    ? rankedSchemes(options).map((scheme) => ({ scheme, sites: rankUpgrades(network, scheme, under(scheme)) }))
    : undefined;
  return {
    json: { seconds, totalMm, peakMmPerHour, missing: missingTimes.length, gapSeconds, schemes, upgrades },
    text: () => [availabilityText(schemes), ...(upgrades ? ["", upgradesText(upgrades)] : [])].join("\n"),
    files: async () => ({
      "availability.csv": availabilityCsv(schemes),
      ...(upgrades && { "upgrades.csv": upgradesCsv(upgrades) }),
    }),
  };
}

/** Before the work starts, so that a wrong name costs no waiting and no set of files is left half new. */
function checkFree(folder: string, { weather, rank, force }: Options): void {
  if (existsSync(folder) && !statSync(folder).isDirectory())
    throw new InputError(`${folder}: is a file. Give a folder.`);
  const names =
    weather === undefined ? [...FIGURES, "sweep.csv"] : ["availability.csv", ...(rank ? ["upgrades.csv"] : [])];
  const taken = names.map((name) => join(folder, name)).find(existsSync);
  if (taken && !force) throw fileError(taken, { code: "EEXIST" });
}

async function writeFiles(folder: string, comparison: Comparison, options: Options): Promise<string[]> {
  try {
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    throw fileError(folder, error);
  }
  const files = Object.entries(await comparison.files()).map(([name, text]) => ({ path: join(folder, name), text }));
  for (const { path, text } of files)
    await writeOutput(path, [text], { overwrite: options.force, source: options.weather });
  return files.map(({ path }) => path);
}

async function sweep(file: string, options: Options): Promise<void> {
  const { weather, out, json } = options;
  if (options.rank && weather === undefined) throw new InputError("--rank needs a rain record. Add --weather RAIN.");
  if (options.rank && rankedSchemes(options).length === 0) {
    throw new InputError(`--rank needs a scheme that relays. Add ${listOf(SCHEMES, "or")} to --scheme.`);
  }
  const network = await readNetwork(file);
  if (out !== undefined) checkFree(out, options);
  const comparison = weather === undefined ? overRates(network, options) : await overRecord(network, weather, options);
  const files = out === undefined ? undefined : await writeFiles(out, comparison, options);
  if (json) console.log(JSON.stringify({ ...comparison.json, files }, null, 2));
  else console.log(files?.map((path) => `Wrote ${path}.`).join("\n") ?? comparison.text());
}

export function define(command: Command): void {
  command
    .argument("<file>", "the testbed file")
    .addOption(
      new Option("--rain <from:to:step>", "the rain rates, in mm/h")
        .argParser(parseRates)
        .default(parseRates("0:200:1"), "0:200:1"),
    )
    .addOption(new Option("--weather <rain>", "a rain record: give each node's availability over it").conflicts("rain"))
    .addOption(
      new Option("--scheme <schemes>", `some of ${PLAN_SCHEMES.join(",")}`)
        .argParser(parseSchemes)
        .default(PLAN_SCHEMES, "all"),
    )
    .option("--rank", "with --weather: rank the sites by what one more transceiver would gain")
    .option("--out <folder>", "write the figures as SVG, and the data as CSV")
    .option("--force", "let --out overwrite files")
    .option("--json", "print the data as JSON");
  addSearchOptions(command)
    .addHelpText(
      "after",
      examples(
        "fso sweep examples/paper.yaml --rain 0:200:1 --out figures",
        "fso sweep examples/paper.yaml --weather gauge.csv --rank",
      ),
    )
    .action(sweep);
}
