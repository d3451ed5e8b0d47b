/** The figures of `fso measure`. */
import { type BeamPoint, type Profile, profileDbm, radiusUrad } from "../../lab/measure/beam-profile.js";
import type { BerCurve } from "../../lab/measure/ber.js";
import type { FadeTrace } from "../../lab/measure/fade.js";
import { type Chart, plotSvg } from "./chart.js";

const POWER = "Received power (dBm)";
const FIT_POINTS = 120;
const MAX_SPANS = 600;
const BINS = 40;

/** The range of some values, with a little room. */
function domainAround(values: readonly number[]): [number, number] {
  const [low, high] = values.reduce(([a, b], value) => [Math.min(a, value), Math.max(b, value)], [Infinity, -Infinity]);
  const room = (high - low) / 30 || 0.5;
  return [low - room, high + room];
}

/** Readings to the left of the top are drawn on the left. */
export function profileChart(points: readonly BeamPoint[], profile: Profile): Chart {
  const read = points
    .flatMap((point) => {
      const mrad = ((point.rightUrad < profile.rightUrad ? -1 : 1) * radiusUrad(profile, point)) / 1000;
      return point.dbm === null ? [] : [[mrad, point.dbm] as const];
    })
    .sort((a, b) => a[0] - b[0]);
  const [x, y] = [
    domainAround(read.map(([mrad]) => mrad)),
    domainAround([profile.peakDbm, ...read.map(([, dbm]) => dbm)]),
  ];
  const fitted = Array.from({ length: FIT_POINTS + 1 }, (_, index) => {
    const mrad = x[0] + ((x[1] - x[0]) * index) / FIT_POINTS;
    const dbm = profileDbm(profile, Math.abs(mrad) * 1000);
    return [mrad, dbm < y[0] ? null : dbm] as const;
  });
  return {
    title: "Beam profile",
    x: { label: "Angle from the top (mrad)", domain: x },
    y: { label: POWER, domain: y },
    series: [
      { label: "fit", points: fitted },
      { label: "readings", points: read, shape: "dots" },
    ],
  };
}

export async function rasterSvg(points: readonly BeamPoint[]): Promise<string> {
  const Plot = await import("@observablehq/plot");
  const at = { x: ({ rightUrad }: BeamPoint) => rightUrad / 1000, y: ({ upUrad }: BeamPoint) => upUrad / 1000 };
  const lit = points.filter(({ dbm }) => dbm !== null);
  const axis = { labelAnchor: "center", labelArrow: "none", inset: 18 } as const;
  const [dimmest, brightest] = domainAround(lit.map(({ dbm }) => dbm ?? 0));
  const key = `Received power: dark blue ${dimmest.toFixed(1)} dBm, yellow ${brightest.toFixed(1)} dBm, × no light`;
  return plotSvg({
    ...{ width: 560, height: 560, marginTop: 36 },
    x: { ...axis, label: "Right (mrad)" },
    y: { ...axis, label: "Up (mrad)" },
    color: { scheme: "viridis", domain: [dimmest, brightest] },
    marks: [
      Plot.frame({ stroke: "#888" }),
      Plot.dot(lit, { ...at, fill: "dbm", symbol: "square", r: 250 / Math.sqrt(Math.max(points.length, 200)) }),
      Plot.dot(
        points.filter(({ dbm }) => dbm === null),
        { ...at, symbol: "times", stroke: "#888" },
      ),
      Plot.text([key], { frameAnchor: "top-left", dy: -20 }),
    ],
  });
}

const countedOf = ({ points }: BerCurve): [number, number][] =>
  points
    .flatMap(({ powerDbm, ber }): [number, number][] => (ber === null ? [] : [[powerDbm, Math.log10(ber)]]))
    .reverse();

/** One receiver's curves, with the Poisson curve of its fastest rate. Undefined if no error was counted. */
export function berChart(curves: readonly BerCurve[]): Chart | undefined {
  const counted = curves.flatMap(countedOf);
  if (counted.length === 0) return undefined;
  const [fastest] = curves;
  const y = domainAround(counted.map(([, log10Ber]) => log10Ber));
  const poisson = fastest.points
    .map(({ powerDbm, poissonLog10Ber }) => [powerDbm, poissonLog10Ber] as const)
    .filter(([, log10Ber]) => log10Ber > y[0] && log10Ber < y[1])
    .reverse();
  return {
    title: `BER at ${fastest.receiver}`,
    x: { label: POWER, domain: domainAround([...counted, ...poisson].map(([dbm]) => dbm)) },
    y: { label: "log10 BER", domain: y },
    series: [
      ...(poisson.length > 1 ? [{ label: `Poisson, ${fastest.rate} Gbps`, points: poisson }] : []),
      ...curves.toReversed().map((curve) => ({ label: `${curve.rate} Gbps`, points: countedOf(curve) })),
    ],
  };
}

/** One receiver's counts with their intervals, its upper bounds, and the Poisson curve of each rate. */
export async function berSvg(curves: readonly BerCurve[]): Promise<string> {
  const Plot = await import("@observablehq/plot");
  const all = curves.flatMap(({ rate, points }) => points.map((point) => ({ ...point, rate })));
  const lowest = Math.min(...all.map(({ ber, berHigh, berLow }) => (ber === null ? berHigh : berLow))) / 3;
  const [counted, bounds] = [all.filter(({ ber }) => ber !== null), all.filter(({ ber }) => ber === null)];
  const [at, axis] = [
    { x: "powerDbm", stroke: "rate" },
    { labelAnchor: "center", labelArrow: "none", grid: true } as const,
  ];
  const decades = Array.from({ length: Math.floor(-Math.log10(lowest)) }, (_, index) => 10 ** -(index + 1));
  const ends = curves.flatMap(({ rate }) => counted.findLast((point) => point.rate === rate) ?? []);
  const key = `${curves[0].receiver}. Dots: counts, with 95% intervals. Triangles: upper bounds. Dashes: Poisson. Rates in Gbps.`;
  return plotSvg({
    ...{ width: 720, height: 480, marginTop: 36 },
    color: { type: "categorical" },
    x: { ...axis, label: POWER, inset: 20 },
    y: {
      ...axis,
      label: "BER",
      type: "log",
      domain: [lowest, 0.1],
      ticks: decades,
      tickFormat: (ber: number) => ber.toExponential(0),
    },
    marks: [
      Plot.frame({ stroke: "#888" }),
      Plot.line(all, {
        ...at,
        y: ({ poissonLog10Ber }) => 10 ** Math.max(-30, poissonLog10Ber),
        strokeDasharray: "4 3",
        strokeWidth: 1,
        clip: true,
      }),
      Plot.ruleX(counted, { ...at, y1: "berLow", y2: "berHigh" }),
      Plot.dot(counted, { ...at, y: "ber", fill: "rate", r: 2.5 }),
      Plot.dot(bounds, { ...at, y: "berHigh", symbol: "triangle", rotate: 180, r: 3 }),
      // Neighbouring rates can end at the same point, so their labels take turns at two heights.
      ends.map((end, index) =>
        Plot.text([end], { x: "powerDbm", y: "ber", text: "rate", fill: "rate", dy: -12 - 13 * (index % 2) }),
      ),
      Plot.text([key], { frameAnchor: "top-left", dy: -20 }),
    ],
  });
}

const labelOf = ({ sender, receiver }: FadeTrace): string => `${sender} to ${receiver}`;
const powersOf = ({ samples, floorDbm }: FadeTrace): number[] => samples.map(({ dbm }) => dbm ?? floorDbm);

/** Each span shows its lowest and its highest reading, so that no fade is averaged away. */
export function fadeChart(traces: readonly FadeTrace[]): Chart {
  const series = traces.map((trace) => {
    const [powersDbm, each] = [powersOf(trace), Math.ceil(trace.samples.length / MAX_SPANS)];
    const points: [number, number][] = [];
    for (let first = 0; first < powersDbm.length; first += each) {
      const [span, { seconds }] = [powersDbm.slice(first, first + each), trace.samples[first]];
      points.push([seconds, Math.max(...span)], [seconds, Math.min(...span)]);
    }
    return { label: labelOf(trace), points };
  });
  return {
    title: "Power over time",
    x: { label: "Time (s)" },
    y: { label: POWER, domain: domainAround(traces.flatMap(powersOf)) },
    series,
  };
}

export function distributionChart(traces: readonly FadeTrace[]): Chart {
  const [low, high] = domainAround(traces.flatMap(powersOf));
  // Readings come in hundredths of a dB, and bins that split those unevenly would make a comb.
  const binDb = Math.ceil((100 * (high - low)) / BINS) / 100;
  const series = traces.map((trace) => {
    const percents = new Array<number>(BINS + 1).fill(0);
    for (const dbm of powersOf(trace)) percents[Math.floor((dbm - low) / binDb)] += 100 / trace.samples.length;
    return {
      label: labelOf(trace),
      shape: "steps" as const,
      points: percents.map((percent, bin) => [low + bin * binDb, percent] as const),
    };
  });
  return {
    title: "Distribution",
    x: { label: POWER, domain: [low, low + BINS * binDb] },
    y: { label: "Readings (%)" },
    series,
  };
}
