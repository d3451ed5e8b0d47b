/** Line charts as SVG, drawn by Observable Plot. Series differ in pattern and width too, so they read in grey. */
import type { Markish, PlotOptions } from "@observablehq/plot";

export interface Axis {
  /** With the unit, such as `Rain (mm/h)`. */
  readonly label: string;
  /** By default, all the values and 0. Points must lie within it. */
  readonly domain?: readonly [number, number];
  /** `sqrt` spreads out the low end. */
  readonly scale?: "linear" | "sqrt";
  readonly ticks?: readonly number[];
  readonly format?: (value: number) => string;
}

export interface Series {
  readonly label: string;
  /** Ascending in x. A null leaves a gap. */
  readonly points: readonly (readonly [x: number, y: number | null])[];
  /** With `steps`, a value holds until the next point. `dots` are not joined. */
  readonly shape?: "line" | "steps" | "dots";
}

export interface Chart {
  readonly title: string;
  readonly x: Axis;
  readonly y: Axis;
  /** Later ones are drawn on top. More than one get a legend. */
  readonly series: readonly Series[];
}

export interface ChartLayout {
  readonly width?: number;
  readonly height?: number;
  /** For a chart whose title is in the caption or heading beside it. */
  readonly hideTitle?: boolean;
}

/** The little that is used of the DOM, whose types the project does not load. */
interface SvgElement {
  readonly outerHTML: string;
  querySelector(selector: string): { remove(): void } | null;
  setAttribute(name: string, value: string): void;
  insertAdjacentHTML(where: "afterbegin", html: string): void;
}

/**
 * Okabe and Ito's colours, which stay apart for colour-blind readers. The last series takes the first style; the
 * ones under it are wider and paler, so that curves which coincide all show.
 */
const STYLES = [
  { stroke: "#000000", strokeWidth: 1.3 },
  { stroke: "#d55e00", strokeWidth: 2.6, strokeDasharray: "6 4" },
  { stroke: "#0072b2", strokeWidth: 2.2, strokeDasharray: "1.5 3" },
  { stroke: "#009e73", strokeWidth: 1.6, strokeDasharray: "10 3 2 3" },
  { stroke: "#b9def5", strokeWidth: 5 },
  { stroke: "#cc79a7", strokeWidth: 2, strokeDasharray: "3 2" },
];

export const MARGIN = { left: 62, right: 22, bottom: 46 };
const ROW_PX = 20;
const SWATCH_PX = 34;
export const LETTER_PX = 6.8;

/** The range of an axis: as given, or one that holds all the values and 0. */
export function domainOf(chart: Chart, axis: "x" | "y"): readonly [number, number] {
  let [low, high] = [0, 0];
  for (const { points } of chart.series) {
    for (const point of points) {
      const value = point[axis === "x" ? 0 : 1] ?? 0;
      [low, high] = [Math.min(low, value), Math.max(high, value)];
    }
  }
  return chart[axis].domain ?? [low, high > low ? high : low + 1];
}

/** Where each entry of the legend starts, in rows that wrap. */
function legendPlaces(series: readonly Series[], widthPx: number): { leftPx: number; row: number }[] {
  let [nextPx, row] = [0, 0];
  return series.map(({ label }) => {
    const entryPx = SWATCH_PX + 6 + label.length * LETTER_PX + 14;
    if (nextPx > 0 && nextPx + entryPx > widthPx) [nextPx, row] = [0, row + 1];
    nextPx += entryPx;
    return { leftPx: nextPx - entryPx, row };
  });
}

/** One `<svg>` element with a white ground, for a file of its own or a place in a page. Text is escaped. */
export async function chartSvg(chart: Chart, layout: ChartLayout = {}): Promise<string> {
  // Loaded late: it takes a third of a second, and most commands draw nothing.
  const Plot = await import("@observablehq/plot");
  const { width = 720, height = 420, hideTitle = false } = layout;
  const { series } = chart;
  const styleOf = (index: number): (typeof STYLES)[number] => STYLES[(series.length - 1 - index) % STYLES.length];
  const legend = series.length > 1 ? legendPlaces(series.toReversed(), width - MARGIN.left) : [];
  const legendRows = (legend.at(-1)?.row ?? -1) + 1;
  const marginTop = 16 + (legendRows + (hideTitle ? 0 : 1)) * ROW_PX;
  const above = (row: number, dx: number) =>
    ({ frameAnchor: "top-left", dx, dy: (row - legendRows) * ROW_PX, lineAnchor: "middle" }) as const;
  const scaleOf = (axis: "x" | "y"): object => ({
    type: chart[axis].scale ?? "linear",
    domain: domainOf(chart, axis),
    nice: axis === "y" && !chart.y.domain,
    label: chart[axis].label,
    labelAnchor: "center",
    labelArrow: "none",
    ticks: chart[axis].ticks,
    tickFormat: chart[axis].format,
    grid: true,
  });

  const marks: Markish[] = [
    Plot.frame({ stroke: "#888" }),
    series.map(({ points, shape }, index) =>
      shape === "dots"
        ? Plot.dot(points, { fill: styleOf(index).stroke, r: 1.6 })
        : Plot.line(points, {
            ...styleOf(index),
            curve: shape === "steps" ? "step-after" : "linear",
            strokeLinecap: "butt",
          }),
    ),
    hideTitle ? null : Plot.text([chart.title], { ...above(-1, 0), fontWeight: "bold", fontSize: 14 }),
    legend.map(({ leftPx, row }, place) => {
      const index = series.length - 1 - place;
      const swatch = { length: SWATCH_PX, rotate: 90, anchor: "start", shape: { draw: drawSwatch } } as const;
      return [
        Plot.vector([0], { ...above(row, leftPx), ...styleOf(index), ...swatch, strokeLinecap: "butt" }),
        Plot.text([series[index].label], above(row, leftPx + SWATCH_PX + 6)),
      ];
    }),
  ];
  return await plotSvg({ width, height, marginTop, x: scaleOf("x"), y: { ...scaleOf("y"), inset: 6 }, marks });
}

/** Any plot as one `<svg>` element, in the type and with the margins of the line charts. */
export async function plotSvg(options: PlotOptions): Promise<string> {
  const [Plot, { parseHTML }] = await Promise.all([import("@observablehq/plot"), import("linkedom")]);
  const svg = Plot.plot({
    document: parseHTML("<html></html>").document,
    marginLeft: MARGIN.left,
    marginRight: MARGIN.right,
    marginBottom: MARGIN.bottom,
    ...options,
  }) as unknown as SvgElement;
  // Attributes in place of Plot's style sheet, which drawing programs ignore and strict pages forbid.
  svg.querySelector("style")?.remove();
  const attributes = { xmlns: "http://www.w3.org/2000/svg", color: "#000", "font-size": "12" };
  for (const [name, value] of Object.entries(attributes)) svg.setAttribute(name, value);
  svg.setAttribute("font-family", "Helvetica, Arial, sans-serif");
  svg.insertAdjacentHTML("afterbegin", '<rect width="100%" height="100%" fill="#fff"></rect>');
  return svg.outerHTML;
}

function drawSwatch(path: Record<"moveTo" | "lineTo", (x: number, y: number) => void>, length: number): void {
  path.moveTo(0, 0);
  path.lineTo(0, -length);
}
