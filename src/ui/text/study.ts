/** A study as tables: for people, and as tidy CSV. */
import type { Estimate } from "../../core/base/statistics.js";
import { textTable } from "../../core/base/text-table.js";
import { csvOf } from "../../formats/csv.js";
import type { Run } from "../../harness/study/design.js";
import { MEASURE_NAMES, type Measure, type Row, type Summary, treatmentName } from "../../harness/study/summary.js";
import { fixed, flooredPercent } from "./figures.js";

const COLUMNS: readonly [Measure, heading: string, decimals: number][] = [
  ["gigabits", "gigabits", 0],
  ["gigabitsPercent", "% of ideal", 2],
  ["nodeSeconds", "node-seconds", 0],
  ["nodeSecondsPercent", "% of ideal", 2],
  ["fairness", "fairness", 3],
  ["repoints", "re-points", 1],
];

const OVER: Record<Row["over"], string> = {
  seeds: "seeds of this one storm, which vary the mounts and the noise, and say nothing of other storms",
  "synthetic storms": "synthetic storms, one from each seed",
  records: "records, each as the mean of its seeds",
};

/** What the intervals of a row range over. */
const rangeText = ({ samples, over }: Row): string =>
  samples > 1 ? `95% intervals over ${samples} ${OVER[over]}` : "one run each, so no intervals";

function cell({ mean, high }: Estimate, decimals: number, signed: boolean, isPercent: boolean): string {
  const nearest = fixed(mean, decimals);
  const roundsUpTo100 = isPercent && mean < 100 && Number(nearest) === 100;
  const value = (signed && mean > 0 ? "+" : "") + (roundsUpTo100 ? flooredPercent(mean / 100, decimals) : nearest);
  return high === null ? value : `${value} ±${fixed(high - mean, decimals)}`;
}

export function studyText({ means, baseline, differences }: Summary): string {
  const blocks = [...new Set(means.map(({ weather }) => weather))].map((weather) => {
    const [own, paired] = [means, differences].map((rows) => rows.filter((row) => row.weather === weather));
    const cells = (row: Row, signed: boolean): string[] => [
      treatmentName(row),
      ...COLUMNS.map(([measure, , decimals]) => cell(row[measure], decimals, signed, measure.endsWith("Percent"))),
    ];
    const table = textTable([
      ["", ...COLUMNS.map(([, heading]) => heading)],
      ...own.map((row) => cells(row, false)),
      ...paired.map((row) => cells(row, true)),
    ]).split("\n");
    if (paired.length > 0) table.splice(1 + own.length, 0, `Less ${treatmentName(baseline)}, run by run:`);
    return [`${weather}: ${rangeText(own[0])}.`, ...table].join("\n");
  });
  return blocks.join("\n\n");
}

const snakeCase = (name: string): string => name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);

function estimatesCsv(rows: readonly Row[], more: Record<string, string> = {}): string {
  return csvOf(
    rows.flatMap((row) =>
      MEASURE_NAMES.map((measure) => {
        const { weather, policy, scheme, over, samples } = row;
        return { weather, policy, scheme, ...more, measure: snakeCase(measure), ...row[measure], over, samples };
      }),
    ),
  );
}

/** By the file's name. */
export function studyCsvs(runs: readonly Run[], { means, baseline, differences }: Summary): Record<string, string> {
  const caseOf = ({ weather, policy, scheme, seed }: Run) => ({ weather, policy, scheme, seed });
  const against = { baseline_policy: baseline.policy, baseline_scheme: baseline.scheme };
  return {
    "runs.csv": csvOf(
      runs.map((run) => ({
        ...caseOf(run),
        seconds: run.seconds,
        gigabits: run.delivered.gigabits,
        node_seconds: run.delivered.nodeSeconds,
        fairness: run.delivered.fairness,
        ideal_gigabits: run.ideal.gigabits,
        ideal_node_seconds: run.ideal.nodeSeconds,
        ideal_fairness: run.ideal.fairness,
        ideal_unproven_seconds: run.idealDoubt?.seconds ?? 0,
        repoints: run.repoints,
        safety_violations: run.safetyViolations,
        policy_error: run.policyError ?? null,
      })),
    ),
    "nodes.csv": csvOf(
      runs.flatMap((run) =>
        run.nodes.map(({ id, gigabits, seconds }) => ({ ...caseOf(run), node: id, gigabits, seconds })),
      ),
    ),
    "means.csv": estimatesCsv(means),
    ...(differences.length > 0 && { "differences.csv": estimatesCsv(differences, against) }),
  };
}
