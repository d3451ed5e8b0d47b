/** Capacity, served nodes, fairness and rain, each over its history. In an emulation, the truth shows behind them. */
import type { ReactNode } from "react";
import { type Vital, vitalsOf } from "../../../runtime/vitals.js";
import { DOTS_ACROSS, DOTS_DOWN, DotGrid } from "../../charts/dot-grid.js";
import { fixed } from "../../text/figures.js";
import { type Line, type Size, span, type Tone, widthOf } from "../../text/styled.js";
import { Block } from "../drawing/block.js";
import { framed, inside } from "../drawing/frame.js";
import type { Rect } from "../layout.js";
import { type Scene, SPANS } from "../run.js";
import type { View } from "../view.js";

interface Gauge {
  readonly title: string;
  readonly vital: Vital;
  readonly truth?: { readonly vital: Vital; readonly name: string };
  readonly decimals: number;
  readonly tone: Tone;
  unit(scene: Scene): string;
  /** The top of the graph, if it does not follow the values. */
  full?(scene: Scene): number;
}

const nodeCount = ({ snapshot }: Scene): number => snapshot.nodes.length;

const GAUGES: readonly Gauge[] = [
  {
    ...{ title: "Capacity", vital: "capacityGbps", decimals: 2, tone: "accent" },
    truth: { vital: "idealGbps", name: "ideal" },
    unit: () => " Gbps",
  },
  {
    ...{ title: "Served", vital: "served", decimals: 0, tone: "good" },
    truth: { vital: "idealServed", name: "ideal" },
    unit: (scene) => ` of ${nodeCount(scene)}`,
    full: nodeCount,
  },
  { title: "Fairness", vital: "fairness", decimals: 2, tone: "good", unit: () => "", full: () => 1 },
  {
    ...{ title: "Rain", vital: "rainMmPerHour", decimals: 1, tone: "accent" },
    truth: { vital: "trueRainMmPerHour", name: "true" },
    unit: () => " mm/h",
  },
];

/** A young run fills its graphs sooner over these. */
const EARLY_SPANS = [5, 10, 15, 20, 30, 45, 60, 90, 120, 180, 240].map((seconds) => ({
  label: seconds % 60 === 0 ? `${seconds / 60} min` : `${seconds} s`,
  ms: 1000 * seconds,
}));

type Values = readonly (number | null)[];

/** A round number that holds all the values, and does not make much of noise around zero. */
function roundTop(values: Values): number {
  const most = Math.max(1, ...values.map((value) => value ?? 0));
  const decade = 10 ** Math.floor(Math.log10(most));
  return decade * ([1, 2, 3, 4, 5, 6, 8].find((step) => step * decade >= most) ?? 10);
}

/** The values as an area, and the truth as a line wherever it shows above them. */
function graph(size: Size, values: Values, truths: Values, top: number, tone: Tone): Line[] {
  const grid = new DotGrid(size);
  const floor = size.rows * DOTS_DOWN - 1;
  const dotAt = (x: number, value: number) => ({ x, y: floor * (1 - Math.min(1, value / top)) });
  truths.forEach((value, x) => {
    if (value !== null) grid.dot(dotAt(x, value), "truth");
  });
  values.forEach((value, x) => {
    if (value !== null) grid.stroke(dotAt(x, 0), dotAt(x, Math.max(0, value)), tone);
  });
  return grid.lines();
}

function gaugeLines(gauge: Gauge, view: View, scene: Scene, size: Size): Line[] {
  const { vital, truth, decimals, tone } = gauge;
  const room = inside(size);
  const shown = EARLY_SPANS.find(({ ms }) => view.span === 0 && view.nowMs <= ms) ?? SPANS[view.span];
  const history = (of?: Vital): Values =>
    (of && scene.graph(of, view.span)?.means(view.nowMs, room.columns * DOTS_ACROSS, shown.ms)) ?? [];
  const [values, truths] = [history(vital), history(truth?.vital)];
  const top = gauge.full?.(scene) ?? roundTop([...values, ...truths]);
  const now = vitalsOf(scene.snapshot, scene.truth);
  const named = [span(`${gauge.title} `), span(fixed(now[vital], decimals), "strong")];
  const withUnit = [...named, span(gauge.unit(scene))];
  const actual =
    truth && now[truth.vital] !== null ? [span(`${truth.name} ${fixed(now[truth.vital], decimals)}`, "truth")] : [];
  const title = widthOf(withUnit) <= room.columns ? withUnit : named;
  const scale = [span(`0-${top}, ${shown.label}`, "faint")];
  const roomy = widthOf(title) + widthOf(actual) + 3 <= room.columns;
  const trim = roomy || actual.length === 0 ? { title, note: actual, footnote: scale } : { title, footnote: actual };
  return framed(size, trim, graph(room, values, truths, top, tone));
}

export function VitalsRow({ view, scene, rect }: { view: View; scene: Scene; rect: Rect }): ReactNode {
  // Capacity has the longest title, which counts in a narrow terminal.
  const edges = [0, 0.28, 0.52, 0.74, 1].map((part) => Math.round(part * rect.columns));
  return GAUGES.map((gauge, index) => {
    const place = { ...rect, left: rect.left + edges[index], columns: edges[index + 1] - edges[index] };
    return <Block key={gauge.vital} rect={place} lines={gaugeLines(gauge, view, scene, place)} />;
  });
}
