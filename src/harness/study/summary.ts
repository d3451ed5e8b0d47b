/** The means of a study's runs, and the differences between runs that share their weather and seed. */
import { type Estimate, estimateOf, meanOf } from "../../core/base/statistics.js";
import { type Case, type Run, SYNTHETIC } from "./design.js";

/** The name of the rows that pool the rain records. */
export const ALL_RECORDS = "all records";

/** Where the ideal is nothing, nothing is all of it. */
const percent = (part: number, whole: number): number => (whole === 0 ? 100 : (100 * part) / whole);

const MEASURES = {
  gigabits: ({ delivered }: Run) => delivered.gigabits,
  gigabitsPercent: ({ delivered, ideal }: Run) => percent(delivered.gigabits, ideal.gigabits),
  nodeSeconds: ({ delivered }: Run) => delivered.nodeSeconds,
  nodeSecondsPercent: ({ delivered, ideal }: Run) => percent(delivered.nodeSeconds, ideal.nodeSeconds),
  fairness: ({ delivered }: Run) => delivered.fairness,
  repoints: ({ repoints }: Run) => repoints,
};
export type Measure = keyof typeof MEASURES;
export const MEASURE_NAMES = Object.keys(MEASURES) as Measure[];

/** A policy under a scheme. */
export type Treatment = Pick<Case, "policy" | "scheme">;

export interface Row extends Treatment, Record<Measure, Estimate> {
  readonly weather: string;
  /** What differs between the samples, and so what the intervals range over. */
  readonly over: "seeds" | "synthetic storms" | "records";
  readonly samples: number;
}

export interface Summary {
  readonly means: readonly Row[];
  /** The first policy under the first scheme. */
  readonly baseline: Treatment;
  /** Of each other treatment, less the baseline. */
  readonly differences: readonly Row[];
}

export const treatmentName = ({ policy, scheme }: Treatment): string => `${policy}, ${scheme}`;

function grouped(runs: readonly Run[], keyOf: (run: Run) => string): Run[][] {
  const groups = new Map<string, Run[]>();
  for (const run of runs) {
    const group = groups.get(keyOf(run)) ?? [];
    groups.set(keyOf(run), group);
    group.push(run);
  }
  return [...groups.values()];
}

function rowsOf(runs: readonly Run[], read: (run: Run, measure: Measure) => number): Row[] {
  /** Each sample is the mean of some runs. */
  const row = (weather: string, over: Row["over"], samples: readonly Run[][]): Row => {
    const [[{ policy, scheme }]] = samples;
    const estimates = MEASURE_NAMES.map((measure) => [
      measure,
      estimateOf(samples.map((sample) => meanOf(sample.map((run) => read(run, measure))))),
    ]);
    return { weather, policy, scheme, over, samples: samples.length, ...Object.fromEntries(estimates) };
  };
  const byWeather = grouped(runs, (run) => JSON.stringify([run.weather, treatmentName(run)])).map((group) => {
    const [{ weather }] = group;
    return row(
      weather,
      weather === SYNTHETIC ? "synthetic storms" : "seeds",
      group.map((run) => [run]),
    );
  });
  // The seeds of one record are not independent storms, so each record counts once.
  const pooled = grouped(
    runs.filter(({ weather }) => weather !== SYNTHETIC),
    treatmentName,
  )
    .map((group) => grouped(group, ({ weather }) => weather))
    .filter((records) => records.length > 1);
  return [...byWeather, ...pooled.map((records) => row(ALL_RECORDS, "records", records))];
}

export function summaryOf(runs: readonly Run[], baseline: Treatment): Summary {
  const isBaseline = (run: Run): boolean => treatmentName(run) === treatmentName(baseline);
  const pairOf = ({ weather, seed }: Run): string => `${seed} ${weather}`;
  const baselines = new Map(runs.filter(isBaseline).map((run) => [pairOf(run), run]));
  const paired = runs.filter((run) => !isBaseline(run) && baselines.has(pairOf(run)));
  return {
    means: rowsOf(runs, (run, measure) => MEASURES[measure](run)),
    baseline,
    differences: rowsOf(
      paired,
      (run, measure) => MEASURES[measure](run) - MEASURES[measure](baselines.get(pairOf(run)) as Run),
    ),
  };
}
