/** One made-up storm, and the means to write it in any layout and read it back. */
import { readRainRecord } from "../../../src/formats/rain/index.js";
import type { RainOptions } from "../../../src/formats/rain/options.js";
import { type RainSummary, summaryOf } from "../../../src/formats/rain/summary.js";
import { scratchFile } from "../../support/cli.js";

/** In tips of 0.254 mm, so that it is round in inches too. */
const TIPS = [0, 0, 1, 7, 20, 11, 2, 0, 0, 3, 1, 0];
export const TOTAL_MM = 11.43;
export const WETTEST_ROW_MM = 5.08;
/** The storm crosses midnight into the 23rd, a day that no month could be taken for. */
export const START = "2024-06-22T23:00:00";

export interface Cells {
  /** The row's number, from 0. */
  n: number;
  date: Date;
  /** As `2024-06-22T23:00:00`. */
  iso: string;
  /** As `2024-06-22 23:00:00`. */
  at: string;
  Y: string;
  M: string;
  D: string;
  h: string;
  m: string;
  /** The hour on a clock of twelve, and AM or PM. */
  h12: number;
  half: string;
  tips: number;
  mm: number;
  inch: string;
  mmPerHour: number;
  tipsSoFar: number;
  mmSoFar: number;
}

const round = (value: number): number => Number(value.toFixed(4));
export const comma = (value: number | string): string => String(value).replace(".", ",");

/** The storm's rows under a header. A row may be several lines, or none. */
export function table(header: string, row: (cells: Cells) => string | string[], stepMinutes = 10): string {
  let tipsSoFar = 0;
  const rows = TIPS.flatMap((tips, n) => {
    const date = new Date(Date.parse(`${START}Z`) + n * stepMinutes * 60_000);
    const iso = date.toISOString().slice(0, 19);
    const [Y, M, D, h, m] = iso.split(/\D/);
    tipsSoFar += tips;
    const time = { n, date, iso, at: iso.replace("T", " "), Y, M, D, h, m };
    const clock = { h12: Number(h) % 12 || 12, half: Number(h) < 12 ? "AM" : "PM" };
    const [mm, mmPerHour, mmSoFar] = [tips, (tips * 60) / stepMinutes, tipsSoFar].map((count) => round(count * 0.254));
    return row({ ...time, ...clock, tips, mm, inch: (tips / 100).toFixed(2), mmPerHour, tipsSoFar, mmSoFar });
  });
  return `${[...(header ? [header] : []), ...rows].join("\n")}\n`;
}

export async function read(content: string | Uint8Array, options?: RainOptions): Promise<RainSummary> {
  return summaryOf(await readRainRecord(scratchFile("rain.csv", content), options));
}
