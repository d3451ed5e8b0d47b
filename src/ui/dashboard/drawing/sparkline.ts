/** A history in one row of cells. */

import { type Line, span, type Tone } from "../../text/styled.js";
import type { Trend } from "../trend.js";

/** Short of the full cell, so that the rows of a table stay apart. */
const BARS = "▁▂▃▄▅▆▇";

/** `look` gives a value's height, from 0 to 1, and its tone. A height of 0 is drawn as a dot. */
export function sparkline(
  trend: Trend | undefined,
  toMs: number,
  width: number,
  look: (value: number) => [height: number, tone: Tone],
): Line {
  return (trend?.means(toMs, width) ?? []).map((value) => {
    if (value === null) return span(" ");
    const [height, tone] = look(value);
    return span(height <= 0 ? "·" : BARS[Math.ceil(Math.min(1, height) * BARS.length) - 1], tone);
  });
}
