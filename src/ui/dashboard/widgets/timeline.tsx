/** Where a replay stands in its recording. */
import type { ReactNode } from "react";
import { clockTime } from "../../../core/base/text.js";
import type { Playback } from "../../../formats/recording/player.js";
import { span } from "../../text/styled.js";
import { Block } from "../drawing/block.js";
import type { Rect } from "../layout.js";

export function Timeline({ playback, rect }: { playback: Playback; rect: Rect }): ReactNode {
  const { atMs, startMs, endMs, speed, paused } = playback;
  const state = atMs >= endMs ? "■ ended" : paused ? "‖ paused" : "► playing";
  const end = clockTime(endMs);
  const before = span(
    ` ${state.padEnd(9)} ${`${speed}×`.padStart(6)}  ${clockTime(atMs).padStart(end.length)} `,
    "strong",
  );
  const track = rect.columns - before.width - end.length - 3;
  const done = Math.round((track * (atMs - startMs)) / Math.max(1, endMs - startMs));
  const bar = [span(`${"━".repeat(done)}●`, "accent"), span("─".repeat(track - done), "faint")];
  return <Block rect={rect} lines={[[before, ...bar, span(` ${end}`)]]} />;
}
