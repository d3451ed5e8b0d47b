/** The nearest value within a range. If the range is empty, its least. */
export const clamp = (value: number, least: number, most: number): number => Math.max(least, Math.min(most, value));
