/** The schemes side by side over a span of rain rates: the paper's Figures 5 to 8, and their data. */
import { MIN_LOG10_BER } from "../../controller/snapshot.js";
import { log10MeanBer, type Plan, type PlanScheme } from "../../core/planning/plan.js";
import type { Testbed } from "../../core/testbed/testbed.js";
import { csvOf } from "../../formats/csv.js";
import type { Axis, Chart, Series } from "./chart.js";

/** The names of their files. */
export const FIGURES = [
  "figure-5-dropped.svg",
  "figure-6-capacity.svg",
  "figure-7-fairness.svg",
  "figure-8-ber.svg",
] as const;
type Figure = (typeof FIGURES)[number];

export interface SweepPoint extends Pick<Plan, "dropped" | "capacityGbps" | "fairness" | "proven"> {
  readonly rainMmPerHour: number;
  /** Of the served nodes; null if there are none. */
  readonly log10MeanBer: number | null;
}

export interface SchemeSweep {
  readonly scheme: PlanScheme;
  readonly transceivers: number;
  readonly points: readonly SweepPoint[];
}

/** A span that goes well beyond this is drawn on a square-root axis, since most changes happen below it. */
const BUSY_MM_PER_HOUR = 30;
const RAIN_TICKS = [0, 1, 2, 5, 10, 15, 20, 30, 50, 75, 100, 150, 200, 300, 500, 1000, 2000, 3000];

export function sweepPoint(rainMmPerHour: number, plan: Plan): SweepPoint {
  const { dropped, capacityGbps, fairness, proven } = plan;
  return { rainMmPerHour, dropped, capacityGbps, fairness, log10MeanBer: log10MeanBer(plan), proven };
}

export function sweepCsv(sweeps: readonly SchemeSweep[]): string {
  return csvOf(
    sweeps.flatMap(({ scheme, transceivers, points }) =>
      points.map((point) => ({
        rain_mm_per_h: point.rainMmPerHour,
        scheme,
        transceivers,
        dropped: point.dropped,
        capacity_gbps: point.capacityGbps,
        fairness: point.fairness,
        log10_mean_ber: point.log10MeanBer,
        proven: point.proven,
      })),
    ),
  );
}

function rainAxis(points: readonly SweepPoint[]): Axis {
  const [low, high] = [points[0].rainMmPerHour, points[points.length - 1].rainMmPerHour];
  const domain = [low, high > low ? high : low + 1] as const;
  if (low >= BUSY_MM_PER_HOUR / 2 || high <= 1.5 * BUSY_MM_PER_HOUR) return { label: "Rain (mm/h)", domain };
  const ticks: number[] = [];
  for (const tick of RAIN_TICKS.filter((tick) => tick >= low && tick <= high)) {
    const hasRoom = ticks.every((other) => Math.sqrt(tick) - Math.sqrt(other) > Math.sqrt(high) / 35);
    if (hasRoom) ticks.push(tick);
  }
  return { label: "Rain (mm/h, square-root scale)", domain, scale: "sqrt", ticks };
}

function berAxis(log10MaxBer: number): Axis & { domain: readonly [number, number] } {
  const top = Math.min(0, 2 * Math.floor(log10MaxBer / 2) + 2);
  const bottom = Math.min(MIN_LOG10_BER, top - 10);
  return {
    label: "Mean modelled BER of served nodes",
    domain: [bottom, top],
    ticks: Array.from({ length: (top - bottom) / 2 + 1 }, (_, index) => bottom + 2 * index),
    format: (log10) => `${log10 === bottom ? "≤" : ""}1e${log10}`,
  };
}

export function sweepCharts(sweeps: readonly SchemeSweep[], { nodes, link }: Testbed): Record<Figure, Chart> {
  const chart = (
    title: string,
    y: Axis,
    read: (point: SweepPoint) => number | null,
    shape: Series["shape"] = "steps",
  ): Chart => ({
    title,
    x: rainAxis(sweeps[0].points),
    y,
    series: sweeps.toReversed().map(({ scheme, transceivers, points }) => ({
      label: `${scheme} (${transceivers} transceivers)`,
      shape,
      points: points.map((point) => [point.rainMmPerHour, read(point)]),
    })),
  });
  const ticks = nodes.length <= 10 ? Array.from({ length: nodes.length + 1 }, (_, count) => count) : undefined;
  const ber = berAxis(Math.log10(link.maxBer));
  return {
    "figure-5-dropped.svg": chart(
      "Reliability",
      { label: "Dropped nodes", domain: [0, nodes.length], ticks, format: String },
      (point) => point.dropped,
    ),
    "figure-6-capacity.svg": chart("Capacity", { label: "Sum of node rates (Gbps)" }, (point) => point.capacityGbps),
    "figure-7-fairness.svg": chart("Fairness", { label: "Jain's index", domain: [0, 1] }, (point) => point.fairness),
    "figure-8-ber.svg": chart(
      "Bit error rate",
      ber,
      (point) => point.log10MeanBer && Math.max(ber.domain[0], point.log10MeanBer),
      "line",
    ),
  };
}
