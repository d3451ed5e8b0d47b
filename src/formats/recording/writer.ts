/** Writes a feed to a recording. No trouble with the disk ever reaches the run, except as a message. */
import type { Feed, FeedItem } from "../../runtime/feed.js";
import { Encoder, gapEvent } from "./codec.js";
import { type Output, openOutput } from "./output.js";

export class RecordingWriter {
  readonly #output: Output;
  #encoder = new Encoder();
  #unsubscribe: (() => void) | undefined;
  #lastMs = 0;
  /** When the stretch that is being dropped began. */
  #gapFromMs: number | undefined;
  #itemsLost = 0;

  /** Throws `InputError` if the file cannot be made, or exists and may not be overwritten. */
  constructor(
    readonly path: string,
    { overwrite = false } = {},
  ) {
    this.#output = openOutput(path, overwrite);
  }

  /** `onProblem` hears when writing starts to fail, and when it works again. */
  follow(feed: Feed, onProblem: (message: string) => void): void {
    // The message may come back as an event of this very feed, so it waits until the item in hand is written.
    const messages: string[] = [];
    const tell = (): void => {
      for (const message of messages.splice(0)) onProblem(message);
    };
    this.#output.start({
      // Virtual time can wait for the disk, and seldom lets a background write finish. Lasers cannot wait.
      blocking: feed.header.startedAt === undefined,
      onProblem: (problem) =>
        messages.push(
          problem ? `Cannot record to ${problem} The run goes on.` : `Recording to ${this.path} works again.`,
        ),
    });
    const { type, version, ...rest } = feed.header;
    this.#output.add(`${JSON.stringify({ type, version, ...rest })}\n`);
    this.#unsubscribe = feed.subscribe((item) => {
      const wasWhole = this.#gapFromMs === undefined;
      this.#write(item);
      if (wasWhole && this.#gapFromMs !== undefined) {
        messages.push(`${this.path} has fallen too far behind, so part of the run will be missing from it.`);
      }
      tell();
    });
  }

  /** Resolves with a message if the recording is not complete. */
  async close(): Promise<string | undefined> {
    this.#unsubscribe?.();
    if (this.#unsubscribe) this.#add(JSON.stringify({ type: "end", atMs: this.#lastMs }));
    const problem = await this.#output.close();
    if (problem) return `${problem} The recording is not complete.`;
    if (this.#itemsLost > 0) return `${this.path} lacks ${this.#itemsLost} items, which the disk did not take in time.`;
    return undefined;
  }

  #write(item: FeedItem): void {
    this.#lastMs = Math.round(item.atMs);
    if (this.#add(this.#encoder.line(item))) return;
    this.#itemsLost++;
    this.#gapFromMs ??= this.#lastMs;
    this.#encoder = new Encoder();
  }

  #add(line: string): boolean {
    const lines = [line];
    if (this.#gapFromMs !== undefined) {
      const seconds = ((this.#lastMs - this.#gapFromMs) / 1000).toFixed(1);
      const event = gapEvent(this.#lastMs, `The last ${seconds} s are missing: the disk was full or too slow.`);
      lines.unshift(this.#encoder.line(event));
    }
    if (!this.#output.add(`${lines.join("\n")}\n`)) return false;
    this.#gapFromMs = undefined;
    return true;
  }
}
