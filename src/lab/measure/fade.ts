/** The power at both ends of a link over time, with both gimbals still. */
import { pause, type Script } from "../../controller/pointing/script.js";
import { meanOf } from "../../core/base/statistics.js";
import { dbmOf, milliwatts } from "../../core/model/power.js";
import { type Bench, type Experiment, lookOnTop, shutText } from "./experiment.js";

export interface FadePlan {
  readonly seconds: number;
  readonly intervalMs: number;
  /** A fade is a spell this far under the median. */
  readonly depthDb: number;
}

export interface FadeSample {
  readonly seconds: number;
  /** Null if no light was read. */
  readonly dbm: number | null;
}

/** A reading with no light counts as the least that the meter can see. */
export interface FadeStatistics {
  readonly samples: number;
  readonly darkSamples: number;
  /** Of the power in watts. */
  readonly meanDbm: number;
  readonly sigmaDb: number;
  /** The power that so many percent of the readings are under. */
  readonly percentilesDbm: Readonly<Record<string, number>>;
  /** The variance of the power over its mean squared, the meter's noise included. */
  readonly scintillationIndex: number;
  readonly fades: {
    readonly count: number;
    readonly seconds: number;
    readonly longestSeconds: number;
    readonly deepestDb: number;
  };
  /** The slope of a straight line through the readings, and its 95% half width if they are independent. */
  readonly driftDbPerHour: number;
  readonly driftDoubtDbPerHour: number;
}

export interface FadeResult {
  readonly seconds: number;
  readonly depthDb: number;
  /** What the noise that the file gives for a meter adds to an index. */
  readonly meterIndex: number;
  readonly directions: readonly (FadeStatistics & { readonly sender: string; readonly receiver: string })[];
  readonly notes: readonly string[];
}

export interface FadeTrace {
  readonly sender: string;
  readonly receiver: string;
  readonly floorDbm: number;
  readonly samples: FadeSample[];
}

const PERCENTILES = [1, 10, 50, 90, 99];
const MIN_SAMPLES = 3;
/** Light must be seen every few seconds for a beam to stay lit. */
export const MAX_INTERVAL_MS = 2000;

/** Each reading stands for the mean time between two. */
function fadesOf(
  powersDbm: readonly number[],
  medianDbm: number,
  depthDb: number,
  stepSeconds: number,
): FadeStatistics["fades"] {
  let [count, total, longest, spell, deepestDb] = [0, 0, 0, 0, 0];
  for (const dbm of powersDbm) {
    spell = dbm < medianDbm - depthDb ? spell + 1 : 0;
    count += Number(spell === 1);
    total += Number(spell > 0);
    longest = Math.max(longest, spell);
    deepestDb = Math.max(deepestDb, medianDbm - dbm);
  }
  return { count, seconds: total * stepSeconds, longestSeconds: longest * stepSeconds, deepestDb };
}

function covariance(a: readonly number[], b: readonly number[]): number {
  const [meanA, meanB] = [meanOf(a), meanOf(b)];
  return meanOf(a.map((value, index) => (value - meanA) * (b[index] - meanB)));
}

export function fadeStatistics(
  { samples, floorDbm }: Pick<FadeTrace, "samples" | "floorDbm">,
  depthDb: number,
): FadeStatistics {
  const [times, powersDbm] = [samples.map(({ seconds }) => seconds), samples.map(({ dbm }) => dbm ?? floorDbm)];
  const [sorted, powersMw, { length }] = [powersDbm.toSorted((a, b) => a - b), powersDbm.map(milliwatts), samples];
  const percentile = (percent: number): number => sorted[Math.round((percent / 100) * (length - 1))];
  const [timeVariance, variance] = [covariance(times, times), covariance(powersDbm, powersDbm)];
  const slope = covariance(times, powersDbm) / timeVariance;
  const scatter = Math.max(0, variance - slope ** 2 * timeVariance);
  return {
    samples: length,
    darkSamples: samples.filter(({ dbm }) => dbm === null).length,
    meanDbm: dbmOf(meanOf(powersMw)),
    sigmaDb: Math.sqrt(variance),
    percentilesDbm: Object.fromEntries(PERCENTILES.map((percent) => [percent, percentile(percent)])),
    scintillationIndex: covariance(powersMw, powersMw) / meanOf(powersMw) ** 2,
    fades: fadesOf(powersDbm, percentile(50), depthDb, (times[length - 1] - times[0]) / (length - 1)),
    driftDbPerHour: 3600 * slope,
    driftDoubtDbPerHour: 3600 * 1.96 * Math.sqrt(scatter / timeVariance / (length - 2)),
  };
}

export class FadeExperiment implements Experiment<FadeResult> {
  traces: readonly FadeTrace[] = [];

  constructor(
    private readonly plan: FadePlan,
    private readonly meterNoiseDb: number,
  ) {}

  get result(): FadeResult {
    const { depthDb, intervalMs } = this.plan;
    const traces = this.traces.filter(({ samples }) => samples.length >= MIN_SAMPLES);
    const samples = traces[0]?.samples ?? [];
    const seconds = samples.at(-1)?.seconds ?? 0;
    const paceMs = (1000 * seconds) / samples.length;
    const directions = traces.map((trace) => ({
      sender: trace.sender,
      receiver: trace.receiver,
      ...fadeStatistics(trace, depthDb),
    }));
    const notes = [
      ...(paceMs > 1.2 * intervalMs ? [`The units gave a reading only every ${Math.round(paceMs)} ms.`] : []),
      ...directions.flatMap(({ receiver, darkSamples }) =>
        darkSamples > 0
          ? [`${receiver} read no light ${darkSamples} times, so its fades were deeper than these figures say.`]
          : [],
      ),
    ];
    return { seconds, depthDb, meterIndex: Math.expm1(((this.meterNoiseDb * Math.LN10) / 10) ** 2), directions, notes };
  }

  *run(bench: Bench): Script<string | undefined> {
    const { clock, ends } = bench;
    const { seconds, intervalMs } = this.plan;
    this.traces = ends.map(({ terminal, peer }) => ({
      ...{ sender: peer.name, receiver: terminal.name },
      ...{ floorDbm: terminal.thresholdDbm, samples: [] },
    }));
    const startMs = clock.nowMs();
    for (let dueMs = startMs; dueMs < startMs + seconds * 1000; dueMs = Math.max(dueMs + intervalMs, clock.nowMs())) {
      yield* pause(clock, dueMs - clock.nowMs());
      yield* lookOnTop(bench);
      // A beam that is off would pass for a fade.
      const dark = ends.find(({ terminal }) => !terminal.lit)?.terminal;
      if (dark) return dark.problem ?? shutText(dark);
      const atSeconds = (clock.nowMs() - startMs) / 1000;
      for (const [index, { terminal }] of ends.entries())
        this.traces[index].samples.push({ seconds: atSeconds, dbm: terminal.lightDbm ?? null });
      bench.onProgress(Math.min(1, atSeconds / seconds));
    }
    return this.traces[0].samples.length < MIN_SAMPLES ? "too few readings came. Give more --seconds" : undefined;
  }
}
