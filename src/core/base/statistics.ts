/** The sum and the mean of a sample, and how sure the mean is. */

/** With a 95% interval, which a single value cannot give. */
export interface Estimate {
  readonly mean: number;
  readonly low: number | null;
  readonly high: number | null;
}

/** The chance that Student's t lies within ±t: Abramowitz and Stegun, 26.7.3 and 26.7.4. */
function chanceWithin(t: number, degrees: number): number {
  const angle = Math.atan(t / Math.sqrt(degrees));
  const odd = degrees % 2;
  let series = 0;
  for (let power = odd, term = Math.cos(angle) ** odd; power <= degrees - 2; power += 2) {
    series += term;
    term *= (Math.cos(angle) ** 2 * (power + 1)) / (power + 2);
  }
  return odd ? (2 / Math.PI) * (angle + Math.sin(angle) * series) : Math.sin(angle) * series;
}

function t95(degrees: number): number {
  let [low, high] = [1, 13];
  while (high - low > 1e-10) {
    const middle = (low + high) / 2;
    if (chanceWithin(middle, degrees) < 0.95) low = middle;
    else high = middle;
  }
  return high;
}

export function sum(values: Iterable<number>): number {
  let total = 0;
  for (const value of values) total += value;
  return total;
}

export const meanOf = (values: readonly number[]): number => sum(values) / values.length;

export function estimateOf(values: readonly number[]): Estimate {
  const [mean, degrees] = [meanOf(values), values.length - 1];
  if (degrees < 1) return { mean, low: null, high: null };
  const halfWidth = t95(degrees) * Math.sqrt(meanOf(values.map((value) => (value - mean) ** 2)) / degrees);
  return { mean, low: mean - halfWidth, high: mean + halfWidth };
}
