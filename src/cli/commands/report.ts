/** `fso report`: a recording as an HTML page, or as CSV. */
import { extname } from "node:path";
import { type Command, Option } from "commander";
import { InputError } from "../../core/base/errors.js";
import { clockTime } from "../../core/base/text.js";
import { writeOutput } from "../../formats/output-file.js";
import { indexRecording } from "../../formats/recording/seek.js";
import type { Stretch } from "../../formats/report/bins.js";
import { CSV_KINDS, type CsvKind, csvOf } from "../../formats/report/csv.js";
import { Digest } from "../../formats/report/digest.js";
import type { FeedItem } from "../../runtime/feed.js";
import { type Progress, progressOf } from "../../ui/text/progress.js";
import { examples, numberIn, timeOfRun } from "../options/common.js";

interface Options {
  out: string;
  from?: number;
  to?: number;
  every?: number;
  only?: CsvKind[];
  force?: boolean;
}

const FORMATS: Record<string, "html" | "csv"> = { ".html": "html", ".htm": "html", ".csv": "csv" };

async function* within(items: AsyncIterable<FeedItem>, stretch: Stretch, progress: Progress): AsyncGenerator<FeedItem> {
  const { fromMs, toMs } = stretch;
  for await (const item of items) {
    if (item.atMs > toMs) return;
    if (item.atMs < fromMs) continue;
    progress.show((item.atMs - fromMs) / Math.max(1, toMs - fromMs));
    yield item;
  }
}

async function* reportText(
  file: string,
  format: "html" | "csv",
  options: Options,
  progress: Progress,
): AsyncGenerator<string> {
  const recording = await indexRecording(file);
  const { header, startMs, endMs, closed } = recording;
  const stretch = { fromMs: Math.max(options.from ?? 0, startMs), toMs: Math.min(options.to ?? Infinity, endMs) };
  if (stretch.fromMs > stretch.toMs) {
    throw new InputError(
      `${file} runs from ${clockTime(startMs)} to ${clockTime(endMs)}, and --from and --to leave none of it.`,
    );
  }
  const items = within(recording.items(stretch.fromMs), stretch, progress);
  const siteIds = [header.testbed.backbone, ...header.testbed.nodes].map(({ id }) => id);
  if (format === "csv")
    return yield* csvOf(items, { everyMs: 1000 * (options.every ?? 0), kinds: options.only, siteIds });
  const digest = new Digest(header, stretch);
  for await (const item of items) digest.add(item);
  // Loaded late, since the charting library takes a while, and help and CSV do without it.
  const { reportPage } = await import("../../ui/report/page.js");
  yield await reportPage(digest, { cutShort: !closed });
}

async function report(file: string, options: Options): Promise<void> {
  const { out, force, every, only } = options;
  const format = FORMATS[extname(out).toLowerCase()];
  if (!format) throw new InputError(`${out}: a report's name must end in .html or .csv.`);
  if (format === "html" && (every !== undefined || only)) {
    throw new InputError("--every and --only shape a CSV report. Leave them out, or end --out in .csv.");
  }
  const progress = progressOf("report");
  const text = reportText(file, format, options, progress);
  await writeOutput(out, text, { overwrite: force, source: file }).finally(progress.clear);
  console.error(`Wrote ${out}.`);
}

export function define(command: Command): void {
  command
    .argument("<file>", "a recording, made with --record")
    .requiredOption("--out <file>", "the report: .html for a page, .csv for a table")
    .option("--from <time>", "start here: seconds, M:SS or H:MM:SS", timeOfRun)
    .option("--to <time>", "end here", timeOfRun)
    .option("--every <seconds>", "CSV: at most one sample in each such span", numberIn(0.001, 1e6))
    .addOption(new Option("--only <kinds...>", "CSV: only rows of these kinds").choices(CSV_KINDS))
    .option("--force", "overwrite the report if it exists")
    .addHelpText(
      "after",
      examples(
        "fso report storm.jsonl --out storm.html",
        "fso report storm.jsonl --out links.csv --every 10 --only link world",
      ),
    )
    .action(report);
}
