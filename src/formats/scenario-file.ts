/** Scenario files, with the testbeds and rain records that they name. */
import { existsSync, readdirSync, statSync } from "node:fs";
import { dirname, isAbsolute, join, parse } from "node:path";
import { z } from "zod";
import { InputError } from "../core/base/errors.js";
import { Network } from "../core/testbed/network.js";
import { paperNetwork } from "../core/testbed/paper-network.js";
import { degreesWarning } from "../core/testbed/places.js";
import type { Complain } from "../core/testbed/testbed.js";
import { RainSeries } from "../core/weather/rain-series.js";
import { locatedIn } from "../devices/drivers/plan.js";
import { leadInOf } from "../devices/emulated/weather.js";
import type { Scenario } from "../harness/scenario/play.js";
import { type ScenarioFile, scenarioSchema } from "../harness/scenario/schema.js";
import { checkTimeline } from "../harness/scenario/steps.js";
import { readDocument } from "./document.js";
import { readTestbed } from "./testbed-file.js";
import { fileError } from "./text-file.js";
import { readWeather } from "./weather/index.js";

/** Reading the file again lets a check that needs other files name its line too. */
function readChecked(file: string, check: (scenario: ScenarioFile, complain: Complain) => void): ScenarioFile {
  const schema = scenarioSchema.superRefine(
    (scenario, context) => check(scenario, (path, message) => context.addIssue({ code: "custom", path, message })),
    { when: ({ issues }) => issues.length === 0 },
  );
  return readDocument(file, schema);
}

function keysOf(file: string): string[] {
  return Object.keys(Object(readDocument(file, z.unknown()))).map((key) => key.toLowerCase());
}

export const isScenarioFile = (file: string): boolean => keysOf(file).includes("timeline");

export async function readScenario(file: string): Promise<Scenario> {
  if (keysOf(file).includes("backbone")) {
    throw new InputError(`${file}: is a testbed, not a scenario. A scenario has a timeline; \`fso init\` writes one.`);
  }
  const beside = (path: string): string => (isAbsolute(path) ? path : join(dirname(file), path));
  const { testbed: given = paperNetwork } = readChecked(file, ({ testbed, weather }, complain) => {
    const named: [unknown, string[]][] = [
      [testbed, ["testbed"]],
      [weather.rain, ["weather", "rain"]],
    ];
    for (const [path, key] of named) {
      if (typeof path === "string" && !existsSync(beside(path))) {
        complain(key, `names ${beside(path)}, which does not exist. A path starts from the scenario's own folder`);
      }
    }
  });
  const [testbed, testbedFile] =
    typeof given === "string" ? [readTestbed(beside(given)), beside(given)] : [locatedIn(given, dirname(file))];
  const network = new Network(testbed);
  const written = readChecked(file, (scenario, complain) => checkTimeline(network, scenario, complain));
  const { name = parse(file).name, scheme, policy, seed, timeline, traffic } = written;
  const { rain: record, ...plan } = written.weather;
  const { rain, air, notes } =
    typeof record === "string"
      ? await readWeather(beside(record))
      : { rain: record && RainSeries.even(record.stepSeconds, record.mmPerHour), air: undefined, notes: [] };
  const warning = degreesWarning(testbed);
  return {
    name,
    file,
    testbed,
    testbedFile,
    scheme,
    policy,
    seed,
    timeline,
    weather: { ...plan, rain, air, leadInSeconds: leadInOf({ ...plan, rain }) },
    notes: warning ? [`${testbedFile ?? file}: warning: ${warning}`, ...notes] : notes,
    traffic,
  };
}

/** Testbeds and other files may lie among scenarios. One that cannot be read is kept, so that its fault is told. */
function mayBeScenario(file: string): boolean {
  if (!/\.(ya?ml|json)$/i.test(file)) return false;
  try {
    const keys = keysOf(file);
    return (
      keys.includes("timeline") ||
      keys.includes("testbed") ||
      (keys.includes("version") && keys.includes("name") && !/\.json$/i.test(file))
    );
  } catch {
    return !/\.json$/i.test(file);
  }
}

function scenariosUnder(folder: string): string[] {
  return readdirSync(folder, { withFileTypes: true })
    .filter(({ name }) => !name.startsWith(".") && name !== "node_modules")
    .sort((a, b) => a.name.localeCompare(b.name, "en", { numeric: true }))
    .flatMap((entry) => {
      const path = join(folder, entry.name);
      return entry.isDirectory() ? scenariosUnder(path) : mayBeScenario(path) ? [path] : [];
    });
}

/** A file itself, or the scenarios in a folder and below it. */
export function scenarioFilesAt(path: string): string[] {
  let files: string[];
  try {
    files = statSync(path).isDirectory() ? scenariosUnder(path) : [path];
  } catch (error) {
    throw fileError(path, error);
  }
  if (files.length > 0) return files;
  throw new InputError(`${path}: holds no scenario, which is a YAML or JSON file with a timeline.`);
}
