/** An index of a recording, made in one quick pass, with which a replay can start anywhere. */
import type { FeedHeader, FeedItem } from "../../runtime/feed.js";
import { isObject } from "./changes.js";
import { spanOf } from "./codec.js";
import { type Line, linesOf, type Place } from "./lines.js";
import { jsonOf, openRecording } from "./reader.js";

/** Five days at a mark a minute. Beyond that the marks are thinned. */
const MAX_MARKS = 8192;

export interface IndexedRecording {
  readonly header: FeedHeader;
  readonly startMs: number;
  readonly endMs: number;
  /** Whether the run closed the file, rather than being cut short. */
  readonly closed: boolean;
  /** Starts early enough for a snapshot at or before `fromMs` to come, if the recording has one. */
  items(fromMs?: number): AsyncGenerator<FeedItem>;
}

/** The first line of a span, and the time of that span's first snapshot. */
interface Mark extends Place {
  snapshotMs: number;
}

export async function indexRecording(path: string): Promise<IndexedRecording> {
  const recording = await openRecording(path);
  let marks: Mark[] = [];
  let spansPerMark = 1;
  let startMs: number | undefined;
  let endMs = 0;
  let closed = false;
  let spanStart: Place | undefined;
  for await (const lines of linesOf(path, recording.body)) {
    for (const line of lines) {
      const head = headOf(line);
      if (!head) continue;
      startMs ??= head.atMs;
      closed = head.type === "end";
      const span = spanOf(head.atMs);
      if (span > spanOf(endMs)) spanStart = span % spansPerMark === 0 ? line : undefined;
      endMs = Math.max(endMs, head.atMs);
      if (!spanStart || head.type !== "snapshot") continue;
      marks.push({ offset: spanStart.offset, lineNumber: spanStart.lineNumber, snapshotMs: head.atMs });
      spanStart = undefined;
      if (marks.length < MAX_MARKS) continue;
      marks = marks.filter((_, index) => index % 2 === 1);
      spansPerMark *= 2;
    }
  }
  return {
    header: recording.header,
    startMs: startMs ?? 0,
    endMs,
    closed,
    items: (fromMs = 0) => recording.items(marks.findLast((mark) => mark.snapshotMs <= fromMs)),
  };
}

/** The writer puts the type and the time first, so most lines need no parsing. */
function headOf(line: Line): { type: unknown; atMs: number } | undefined {
  const match = line.whole && /^\{"type":"(\w+)","atMs":(\d+)[,}]/.exec(line.bytes.toString("latin1", 0, 48));
  if (match) return { type: match[1], atMs: Number(match[2]) };
  const value = jsonOf(line);
  return isObject(value) && typeof value.atMs === "number" ? { type: value.type, atMs: value.atMs } : undefined;
}
