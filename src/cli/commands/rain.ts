/** `fso rain`: shows what a rain record holds, and cuts a part of it into the plain form. */
import { type Command, InvalidArgumentError, Option } from "commander";
import { InputError } from "../../core/base/errors.js";
import { counted } from "../../core/base/text.js";
import { DATE_ORDERS, type RainOptions, UNIT_OPTION } from "../../formats/rain/options.js";
import { cutOf, writePlain } from "../../formats/rain/plain.js";
import { stormsText, summaryOf, understoodText } from "../../formats/rain/summary.js";
import { type CutEnd, readRainAlone, snowWarning } from "../../formats/weather/index.js";
import { DOTS_ACROSS } from "../../ui/charts/dot-grid.js";
import { rainChart } from "../../ui/charts/rain.js";
import { plotLines } from "../../ui/charts/terminal-plot.js";
import { printed } from "../../ui/text/styled.js";
import { examples, numberIn } from "../options/common.js";
import { parseFrom, parseTo } from "../options/cut.js";

const PLOT_ROWS = 8;
const COMMON_UNITS = ["mm", "in", "mm/h", "in/h", "cm", "0.1mm", "0.01mm", "0.01in"];

interface Options extends RainOptions {
  from?: CutEnd;
  to?: CutEnd;
  out?: string;
  force?: boolean;
  json?: boolean;
}

function parseUnit(text: string): string {
  if (UNIT_OPTION.test(text)) return text;
  throw new InvalidArgumentError(`Give ${COMMON_UNITS.join(", ")}, or another of the same form, such as 0.1mm/10min.`);
}

async function show(path: string, options: Options): Promise<void> {
  const { from, to, out, force, json } = options;
  const { record: whole, snow } = await readRainAlone(path, options);
  if (from && to && from(whole) > to(whole)) throw new InputError("--from is later than --to.");
  const record = from || to || out !== undefined ? cutOf(whole, from?.(whole), to?.(whole)) : whole;
  const warning = snowWarning(record, snow);
  if (warning) console.error(warning);
  if (out !== undefined) await writePlain(record, out, { overwrite: force });
  const summary = summaryOf(record);
  if (json) return console.log(JSON.stringify(summary, null, 2));
  const size = { columns: Math.min(120, process.stdout.columns || 80), rows: PLOT_ROWS };
  const plot = summary.totalMm > 0 ? [printed(plotLines(rainChart(record, size.columns * DOTS_ACROSS), size))] : [];
  console.log([understoodText(record, summary), ...plot, stormsText(summary)].join("\n\n"));
  if (out !== undefined) console.log(`\nWrote ${counted(record.rows, "row")} to ${out}.`);
}

export function define(command: Command): void {
  command
    .argument("<file>", "a table of times and rain, as its logger or service saved it")
    .option("--from <time>", "cut: the first row, as 2024-06-02T17:30 or a date alone", parseFrom)
    .option("--to <time>", "cut: the last row", parseTo)
    .option("--out <file>", "write the record, or the cut, as time,rain_mm_per_h")
    .option("--force", "let --out overwrite a file")
    .option("--json", "print one JSON document")
    .optionsGroup("Only where an error asks for them:")
    .option("--time-column <column>", "a name, or a number from 1; several for a split time, as 1,2")
    .option("--rain-column <column>", "a name, or a number from 1; none if each row is one tip")
    .addOption(
      new Option("--unit <unit>", "of the rain column; others of the same form too, such as 0.1mm/10min")
        .choices(COMMON_UNITS)
        .argParser(parseUnit)
        .conflicts("tipMm"),
    )
    .option("--cumulative", "the rain column is a running total")
    .option("--no-cumulative", "each row has only its own rain")
    .option("--tip-mm <mm>", "the rain of one bucket tip, where rows or values count tips", numberIn(0.001, 10))
    .addOption(new Option("--date-order <order>", "of day, month and year").choices(DATE_ORDERS))
    .option("--step <seconds>", "how long one row lasts; longer breaks are dry", numberIn(0.001))
    .option("--missing <mark>", "a further mark for a missing value; may be repeated", (mark, marks: string[] = []) => [
      ...marks,
      mark,
    ])
    .addHelpText(
      "after",
      examples(
        "fso rain gauge.csv",
        "fso rain gauge.csv --from 2024-06-02T17:30 --to 2024-06-02T21:30 --out storm.csv",
      ),
    )
    .action(show);
}
