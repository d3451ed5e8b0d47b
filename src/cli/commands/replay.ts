/** `fso replay`: a recording in the dashboard. */
import type { Command } from "commander";
import { withCleanup } from "../../core/base/cleanup.js";
import { InputError } from "../../core/base/errors.js";
import { clockTime } from "../../core/base/text.js";
import { Player, SPEEDS } from "../../formats/recording/player.js";
import { type IndexedRecording, indexRecording } from "../../formats/recording/seek.js";
import { untilQuit } from "../../runtime/quit.js";
import { realClock } from "../../transport/real-clock.js";
import { showDashboard } from "../../ui/dashboard/show.js";
import { canShowDashboard } from "../../ui/dashboard/terminal.js";
import { writeEvent } from "../../ui/text/event-lines.js";
import { examples, numberIn, timeOfRun } from "../options/common.js";

interface Options {
  speed: number;
  from?: number;
  paused?: boolean;
  headless?: boolean;
}

async function printAllEvents(recording: IndexedRecording, fromMs: number): Promise<void> {
  // A reader such as `head` may have seen enough.
  process.stdout.on("error", () => process.exit());
  for await (const item of recording.items(fromMs)) {
    if (item.type === "event" && item.atMs >= fromMs) writeEvent(item, process.stdout);
  }
}

async function replay(file: string, { speed, from: fromMs = 0, paused, headless }: Options): Promise<void> {
  const recording = await indexRecording(file);
  if (fromMs > recording.endMs) {
    throw new InputError(`${file} ends at ${clockTime(recording.endMs)}, before --from ${clockTime(fromMs)}.`);
  }
  if (headless || !canShowDashboard()) return await printAllEvents(recording, fromMs);
  await withCleanup(async (cleanup) => {
    const quit = untilQuit(cleanup);
    const player = cleanup.keep(new Player(recording, realClock(), { speed, fromMs, paused }));
    const dashboard = showDashboard({
      role: "replay",
      subscribe: player.subscribe.bind(player),
      steer: player.steer.bind(player),
    });
    await Promise.race([quit, cleanup.keep(dashboard).quit]);
  });
}

export function define(command: Command): void {
  command
    .argument("<file>", "a recording, made with --record")
    .option("--speed <factor>", "how fast it plays at first", numberIn(SPEEDS.min, SPEEDS.max), 1)
    .option("--from <time>", "start here: seconds, M:SS or H:MM:SS", timeOfRun)
    .option("--paused", "start paused")
    .option("--headless", "print every event at once, in place of the dashboard")
    .addHelpText("after", examples("fso replay storm.jsonl", "fso replay storm.jsonl --from 12:30 --speed 8"))
    .action(replay);
}
