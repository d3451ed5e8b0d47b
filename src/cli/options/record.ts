/** `--record` and `--force`, as every command that runs a testbed takes them. */
import type { Command } from "commander";
import { RecordingWriter } from "../../formats/recording/writer.js";
import type { Feed } from "../../runtime/feed.js";

export interface RecordOptions {
  record?: string;
  force?: boolean;
}

export interface Recorder {
  /** `onProblem` hears of a full disk. A command that draws on the terminal must pass its own. */
  follow(feed: Feed, onProblem?: (message: string) => void): void;
  /** A recording that is not complete is reported, and makes the command exit 1. */
  close(): Promise<void>;
}

export function addRecordOptions(command: Command): Command {
  return command
    .option("--record <file>", "write a recording, for fso replay and fso report")
    .option("--force", "let --record overwrite a file");
}

/** Call it before anything starts, since it refuses a file that exists. Without `--record`, it records nothing. */
export function recorderFor({ record, force }: RecordOptions): Recorder {
  const writer = record === undefined ? undefined : new RecordingWriter(record, { overwrite: force });
  return {
    follow: (feed, onProblem = console.error) => writer?.follow(feed, onProblem),
    async close() {
      const problem = await writer?.close();
      if (problem === undefined) return;
      console.error(problem);
      process.exitCode ||= 1;
    },
  };
}
