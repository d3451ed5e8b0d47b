/** How far apart a record's rows are. */

export interface Spacing {
  /** The most common time from one row to the next. */
  readonly stepSeconds: number;
  /** The part of all steps that are about that long. */
  readonly share: number;
  /** The longest time that (nearly) every step is a multiple of; 0 if the rows come at any time. */
  readonly gridSeconds: number;
}

const SAMPLED_STEPS = 50_000;
/** Steps within this ratio of one another are one step, stamped by an unsteady clock. */
const JITTER_RATIO = 1.25;

/** The mean of some steps, as a round number if that would stay within half a step of them all told. */
function rounded(steps: Float64Array): number {
  const mean = steps.reduce((sum, step) => sum + step, 0) / steps.length;
  if (steps[steps.length >> 2] === steps[(steps.length * 3) >> 2]) return steps[steps.length >> 1];
  const slack = Math.min(0.05, 0.5 / Math.sqrt(steps.length) / 10) * mean;
  const round = [3600, 60, 10, 1, 0.001].map((unit) => Math.round(mean / unit) * unit);
  return round.find((step) => Math.abs(step - mean) <= slack) ?? mean;
}

function greatestCommonDivisor(a: number, b: number): number {
  return b === 0 ? a : greatestCommonDivisor(b, a % b);
}

/** Undefined if all rows have one time. */
export function spacingOf(times: Float64Array): Spacing | undefined {
  const stride = Math.ceil(times.length / SAMPLED_STEPS);
  const all = Float64Array.from({ length: Math.ceil((times.length - 1) / stride) }, (_, index) => {
    return Math.round((times[index * stride + 1] - times[index * stride]) * 1000) / 1000;
  });
  const steps = all.filter((step) => step > 0).sort();
  if (steps.length === 0) return undefined;
  let common = steps.subarray(0, 0);
  for (let from = 0, to = 0; from < steps.length; from++) {
    while (to < steps.length && steps[to] <= steps[from] * JITTER_RATIO) to++;
    if (to - from > common.length) common = steps.subarray(from, to);
  }
  const stepSeconds = rounded(common);
  const divisor = steps.reduce((found, step) => greatestCommonDivisor(found, Math.round(step)), 0);
  const onGrid = steps.filter(
    (step) => Math.abs(step / stepSeconds - Math.max(1, Math.round(step / stepSeconds))) < 0.1,
  );
  const gridSeconds = divisor >= 30 ? divisor : onGrid.length >= 0.9 * steps.length ? stepSeconds : 0;
  return { stepSeconds, share: common.length / all.length, gridSeconds };
}

/** Moves each time that is a few seconds off the step onto it, so that jitter shows neither as gaps nor as peaks. */
export function steady(times: Float64Array, stepSeconds: number): void {
  const tolerance = Math.min(stepSeconds * 0.35, 30);
  for (let row = 1; row < times.length; row++) {
    const due = times[row - 1] + Math.max(1, Math.round((times[row] - times[row - 1]) / stepSeconds)) * stepSeconds;
    const isNearest = row + 1 === times.length || times[row + 1] > due + tolerance;
    if (Math.abs(times[row] - due) < tolerance && isNearest) times[row] = due;
  }
}

/** Such as `10 min` or `3 d 12 h`. */
export function durationText(exactSeconds: number): string {
  // Rounded before it is split, so that a carry reaches the larger units.
  const seconds = Math.round(exactSeconds * 1000) / 1000;
  const parts = [
    [Math.floor(seconds / 86_400), "d"],
    [Math.floor(seconds / 3600) % 24, "h"],
    [Math.floor(seconds / 60) % 60, "min"],
    [Number((seconds % 60).toFixed(3)), "s"],
  ] as const;
  const first = parts.findIndex(([count]) => count > 0);
  if (first < 0) return "0 s";
  return parts
    .slice(first, first + 2)
    .flatMap(([count, unit]) => (count > 0 ? `${count} ${unit}` : []))
    .join(" ");
}
