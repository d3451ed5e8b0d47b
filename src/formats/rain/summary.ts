/** What was understood of a rain record, for a program and for a person. */
import { listOf } from "../../core/base/spelling.js";
import { counted } from "../../core/base/text.js";
import { textTable } from "../../core/base/text-table.js";
import { timeText } from "./cells/stamps.js";
import { type Column, columnText } from "./columns/head.js";
import type { RainKind, RainRecord } from "./index.js";
import { durationText } from "./spacing.js";
import { stormsOf } from "./storms.js";

const STORMS_SHOWN = 10;
const KIND_TEXTS: Record<RainKind, string> = {
  rate: "a rate",
  depth: "a depth for each row",
  cumulative: "a running total",
  tips: "a row for each tip",
};

const missingText = (kind: RainKind): string => (kind === "cumulative" ? "passed over" : "read as dry");
const sourceText = ({ rainColumn, kind, unit }: RainRecord): string =>
  `${rainColumn ? `${columnText(rainColumn)}, ` : ""}${KIND_TEXTS[kind]}, in ${unit}`;
const gapSecondsOf = ({ gaps }: RainRecord): number => gaps.reduce((sum, { from, to }) => sum + to - from, 0);

interface Amounts {
  readonly seconds: number;
  readonly totalMm: number;
  readonly peakMmPerHour: number;
}

export interface RainSummary extends Amounts {
  readonly missing: number;
  readonly rows: number;
  readonly from: string;
  readonly to: string;
  /** Null for uneven steps. */
  readonly stepSeconds: number | null;
  readonly gaps: { readonly count: number; readonly seconds: number };
  /** Columns count from 1. */
  readonly timeColumns: readonly number[];
  readonly rainColumn: number | null;
  readonly unit: string;
  readonly kind: RainKind;
  readonly notes: readonly string[];
  readonly storms: readonly (Amounts & { readonly from: string; readonly to: string })[];
}

/** Without the dust that sums of decimal fractions gather. */
function amountsOf({ seconds, totalMm, peakMmPerHour }: Amounts): Amounts {
  const clean = (value: number): number => Number(value.toPrecision(10));
  return { seconds: Number(seconds.toFixed(3)), totalMm: clean(totalMm), peakMmPerHour: clean(peakMmPerHour) };
}

export function summaryOf(record: RainRecord): RainSummary {
  const { series, start, stepSeconds, gaps } = record;
  const time = (seconds: number): string => timeText(seconds, record.offsetSeconds);
  const number = ({ index }: Column): number => index + 1;
  return {
    ...amountsOf(series),
    missing: record.missingTimes.length,
    rows: record.rows,
    from: time(start + stepSeconds / 2),
    to: time(start + series.seconds - stepSeconds / 2),
    stepSeconds: record.isEven ? stepSeconds : null,
    gaps: { count: gaps.length, seconds: gapSecondsOf(record) },
    timeColumns: record.timeColumns.map(number),
    rainColumn: record.rainColumn ? number(record.rainColumn) : null,
    unit: record.unit,
    kind: record.kind,
    notes: record.notes,
    storms: stormsOf(record).map((storm) => ({ from: time(storm.from), to: time(storm.to), ...amountsOf(storm) })),
  };
}

export function understoodText(record: RainRecord, summary: RainSummary): string {
  const { layout, missingTimes, gaps, offsetSeconds } = record;
  const step = `${record.isEven ? "in steps of" : "in uneven steps, often"} ${durationText(record.stepSeconds)}`;
  const facts = [
    ["File", `${record.encoding}, split by ${record.separator}${layout ? `, ${layout} layout` : ""}`],
    ["Time", listOf(record.timeColumns.map(columnText), "and")],
    ["Rain", sourceText(record)],
    ["Span", `${summary.from} to ${summary.to} (${durationText(summary.seconds)})`],
    ["Rows", `${summary.rows.toLocaleString("en")}, ${step}`],
    ["Total", `${summary.totalMm.toFixed(2)} mm, with a peak of ${summary.peakMmPerHour.toFixed(1)} mm/h`],
  ];
  if (missingTimes.length > 0) {
    const first = timeText(missingTimes[0], offsetSeconds);
    const reading = missingText(record.kind);
    facts.push(["Missing", `${counted(missingTimes.length, "row")} with no value, ${reading}; the first at ${first}`]);
  }
  if (gaps.length > 0) {
    const longest = gaps.reduce((a, b) => (b.to - b.from > a.to - a.from ? b : a));
    const from = timeText(longest.from + record.stepSeconds / 2, offsetSeconds);
    facts.push(
      [
        "Gaps",
        `${counted(gaps.length, "gap")} with no rows, read as dry; ${durationText(summary.gaps.seconds)} in all`,
      ],
      ["", `the longest is ${durationText(longest.to - longest.from)}, from ${from}`],
    );
  }
  facts.push(...record.notes.map((note) => ["Note", note]));
  return facts.map(([name, text]) => `${name.padEnd(9)}${text}`).join("\n");
}

/** For a command that plays a record: one line of what was read, and one for each note. */
export function readingLines(record: RainRecord): string[] {
  const { path, kind, series, rows, missingTimes, gaps } = record;
  const amounts = `${series.totalMm.toFixed(2)} mm in ${durationText(series.seconds)}, peak ${series.peakMmPerHour.toFixed(1)} mm/h`;
  const lacks = [
    missingTimes.length > 0 &&
      `${missingTimes.length.toLocaleString("en")} of ${counted(rows, "row")} with no value, ${missingText(kind)}`,
    gaps.length > 0 &&
      `${counted(gaps.length, "gap")} with no rows (${durationText(gapSecondsOf(record))}), read as dry`,
  ];
  const line = `${sourceText(record)}: ${amounts}; ${lacks.filter(Boolean).join("; ") || "nothing missing"}.`;
  return [line, ...record.notes].map((text) => `${path}: ${text}`);
}

export function stormsText({ storms }: RainSummary): string {
  if (storms.length === 0) return "No rain fell.";
  const wettest = new Set(storms.toSorted((a, b) => b.totalMm - a.totalMm).slice(0, STORMS_SHOWN));
  const rows = storms
    .filter((storm) => wettest.has(storm))
    .map(({ from, to, seconds, totalMm, peakMmPerHour }) => [
      from,
      to,
      durationText(seconds),
      totalMm.toFixed(1),
      peakMmPerHour.toFixed(1),
    ]);
  const title = `${counted(storms.length, "storm")}${storms.length > rows.length ? `; the ${rows.length} wettest` : ""}:`;
  return `${title}\n${textTable([["--from", "--to", "lasts", "mm", "peak mm/h"], ...rows], 2)}`;
}
