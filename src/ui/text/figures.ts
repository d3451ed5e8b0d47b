/** How numbers are written, the same in every view. Null is a value that is not known. */

const UNKNOWN = "–";

export function fixed(value: number | null, decimals: number): string {
  return value === null ? UNKNOWN : value.toFixed(decimals).replace(/^-(?=[0.]+$)/, "");
}

/** Rounded down, so that 100 means that nothing was missed. The dust of a division does not cost a digit. */
export function flooredPercent(share: number, decimals: number): string {
  return (Math.floor(share * 10 ** (decimals + 2) + 1e-6) / 10 ** decimals).toFixed(decimals);
}

/** A length of time in the unit that suits it. */
export function duration(ms: number | null): string {
  if (ms === null) return UNKNOWN;
  if (ms < 9950) return `${(ms / 1000).toFixed(1)} s`;
  if (ms < 120_000) return `${Math.round(ms / 1000)} s`;
  return ms < 7_200_000 ? `${Math.round(ms / 60_000)} min` : `${Math.round(ms / 3_600_000)} h`;
}

/** Such as `2.5e-6`. Below 1e-15 no link would see an error in a day, so the digits say nothing. */
export function ber(log10Ber: number | null): string {
  if (log10Ber === null) return UNKNOWN;
  return log10Ber < -15 ? "<1e-15" : (10 ** log10Ber).toExponential(1);
}

export function distance(metres: number): string {
  return metres >= 1000 ? `${Number((metres / 1000).toPrecision(3))} km` : `${Number(metres.toPrecision(3))} m`;
}

/** Reads what `clockTime` writes, or plain seconds. Undefined for anything else. */
export function parseClockTime(text: string): number | undefined {
  if (!/^\d+(:[0-5]?\d){0,2}(\.\d+)?$/.test(text)) return undefined;
  return 1000 * text.split(":").reduce((seconds, part) => 60 * seconds + Number(part), 0);
}

/** A count of the referee's. Where it cannot see every unit, none is not "0". */
export function violationsText({
  safetyViolations,
  safetyJudged = true,
}: {
  safetyViolations: number;
  safetyJudged?: boolean;
}): string {
  if (safetyJudged) return String(safetyViolations);
  return safetyViolations > 0 ? `${safetyViolations} or more` : "not judged";
}
