/** Visibility and turbulence over time. Plain data, which can cross to another thread. */

/** Values at rising times. Straight lines join them, and the first and the last hold beyond. */
export interface Samples {
  readonly seconds: readonly number[];
  readonly values: readonly number[];
}

/** Its times count from the start of the rain record that it is played with. */
export interface AirRecord {
  /** One over the meteorological optical range. Loss is about in step with this, not with the range. */
  readonly perVisibilityKm?: Samples;
  /** 1 while snow or rain is what limits the sight, and 0 while it is fog or haze. */
  readonly precipitating?: Samples;
  readonly cn2?: Samples;
}

export function sampleAt({ seconds, values }: Samples, at: number): number {
  let [low, high] = [0, seconds.length - 1];
  if (at <= seconds[low]) return values[low];
  if (at >= seconds[high]) return values[high];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (seconds[middle] <= at) low = middle;
    else high = middle;
  }
  return values[low] + ((values[high] - values[low]) * (at - seconds[low])) / (seconds[high] - seconds[low]);
}
