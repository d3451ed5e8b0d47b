/** `fso table`: the paper's lookup table, for a controller that tracks the rain. */
import { extname } from "node:path";
import { type Command, Option } from "commander";
import { InputError } from "../../core/base/errors.js";
import type { PlanScheme } from "../../core/planning/plan.js";
import { MAX_MM_PER_HOUR } from "../../core/weather/rain-series.js";
import { writeOutput } from "../../formats/output-file.js";
import { TABLE_FORMATS } from "../../ui/text/lookup-table.js";
import { examples, numberIn } from "../options/common.js";
import { addSearchOptions, rangesOf, readNetwork, type SearchOptions, schemeOption } from "../options/planning.js";

type Format = keyof typeof TABLE_FORMATS;

const EXTENSIONS: Record<string, Format> = { ".txt": "text", ".json": "json", ".csv": "csv", ".h": "c" };

interface Options extends SearchOptions {
  scheme: PlanScheme;
  to: number;
  format?: Format;
  json?: boolean;
  out?: string;
  force?: boolean;
}

function formatOf({ format, json, out }: Options): Format {
  if (json) return "json";
  if (format || out === undefined) return format ?? "text";
  const named = EXTENSIONS[extname(out).toLowerCase()];
  if (!named) throw new InputError(`${out}: the name shows no format. End it in .json, .csv or .h, or give --format.`);
  return named;
}

async function exportTable(file: string, options: Options): Promise<void> {
  const { scheme, to, out, force } = options;
  const format = TABLE_FORMATS[formatOf(options)];
  const network = await readNetwork(file);
  function* text(): Generator<string> {
    yield format({ network, scheme, ranges: rangesOf(network, scheme, options, to) });
  }
  if (out === undefined) return console.log([...text()].join("").trimEnd());
  await writeOutput(out, text(), { overwrite: force, source: file });
  console.log(options.json ? JSON.stringify({ files: [out] }) : `Wrote ${out}.`);
}

export function define(command: Command): void {
  command
    .argument("<file>", "the testbed file")
    .addOption(schemeOption())
    .option("--to <mm_per_h>", "where to end, if a node is still served", numberIn(0, MAX_MM_PER_HOUR), 1000)
    .addOption(new Option("--format <format>", "by default, as --out ends").choices(Object.keys(TABLE_FORMATS)))
    .addOption(new Option("--json", "the same as --format json").conflicts("format"))
    .option("--out <file>", "write the table to a .json, .csv or .h file")
    .option("--force", "let --out overwrite a file");
  addSearchOptions(command)
    .addHelpText(
      "after",
      examples("fso table examples/paper.yaml", "fso table examples/paper.yaml --scheme lmmcf --out fso_table.h"),
    )
    .action(exportTable);
}
