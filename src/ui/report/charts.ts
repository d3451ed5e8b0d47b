/** The report's charts. All have the run's clock across, and the same margins, so that one reads under another. */
import * as Plot from "@observablehq/plot";
import { clockTime } from "../../core/base/text.js";
import type { Bin, Bins, Stretch } from "../../formats/report/bins.js";
import type { Digest } from "../../formats/report/digest.js";
import type { ParentRun } from "../../formats/report/parents.js";
import { type Axis, chartSvg, MARGIN, plotSvg, type Series } from "../charts/chart.js";
import { Markup } from "./html.js";

const WIDTH = 1000;
const STRIP_ROW_PX = 22;
const STRIP = { x1: "fromMs", x2: "toMs", y: "node", shapeRendering: "crispEdges" };
const MAP_PX = 420;
const TICK_SECONDS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200];
const DAY_MS = 86_400_000;

/** Okabe and Ito's vermilion, and blues that darken with the rate. */
export const NO_SERVICE = "#d55e00";
export const SOME_SERVICE = "#f0b48a";
export const RATE_COLOURS = ["#d4e6f4", "#a9cce6", "#7aaed6", "#4d8fc3", "#2a6fab", "#124f8a"];
const DIRECT = "#e2e2e2";
const RELAY_COLOURS = ["#56b4e9", "#e69f00", "#5fc9a9", "#f0e442", "#cc79a7"];

function timeAxis({ fromMs, toMs }: Stretch, tickCount: number): Axis & { domain: [number, number] } {
  const roughMs = (toMs - fromMs) / tickCount;
  const stepMs = TICK_SECONDS.map((s) => s * 1000).find((ms) => ms >= roughMs) ?? Math.ceil(roughMs / DAY_MS) * DAY_MS;
  const first = Math.ceil(fromMs / stepMs);
  return {
    label: toMs < 3_600_000 ? "Time (min:s)" : "Time (h:min:s)",
    domain: [fromMs, Math.max(toMs, fromMs + 1)],
    ticks: Array.from({ length: Math.floor(toMs / stepMs) - first + 1 }, (_, index) => (first + index) * stepMs),
    format: clockTime,
  };
}

export type Curve = readonly [label: string, bins: Bins, of?: "mean" | "least"];

function seriesOf([label, bins, of = "mean"]: Curve): Series {
  const points = bins.all().flatMap((bin, index, all): Series["points"] => {
    if (!bin) return [[0, null]];
    // The last of a row of bins is drawn to its end, so that one alone still shows.
    return (all[index + 1] ? [bin.fromMs] : [bin.fromMs, bin.toMs]).map((atMs) => [atMs, bin[of]]);
  });
  return { label, points };
}

/** A curve with no sample is left out. */
export async function lineChart(
  stretch: Stretch,
  y: Axis,
  curves: readonly Curve[],
  { width = WIDTH, height = 260 } = {},
): Promise<Markup> {
  const series = curves.filter(([, bins]) => bins.whole()).map(seriesOf);
  const chart = { title: y.label, x: timeAxis(stretch, Math.max(5, width / 100)), y, series };
  return new Markup(await chartSvg(chart, { width, height, hideTitle: true }));
}

function colourOf({ mean, least, most }: Bin, topGbps: number): string {
  if (least === 0) return most === 0 ? NO_SERVICE : SOME_SERVICE;
  return RATE_COLOURS[Math.min(RATE_COLOURS.length - 1, Math.floor((mean / topGbps) * RATE_COLOURS.length))];
}

/** A row for each node, coloured by its rate. However long the run, the shortest outage shows. */
export async function serviceChart(stretch: Stretch, nodes: Digest["nodes"], topGbps: number): Promise<Markup> {
  const runs: { node: string; fromMs: number; toMs: number; fill: string }[] = [];
  for (const [node, { rates, startedAtMs }] of nodes) {
    for (const bin of rates.all()) {
      if (!bin || (bin.fromMs < startedAtMs && bin.least === 0)) continue;
      const [last, fill] = [runs.at(-1), colourOf(bin, topGbps)];
      if (last?.node === node && last.fill === fill && last.toMs === bin.fromMs) last.toMs = bin.toMs;
      else runs.push({ node, fromMs: bin.fromMs, toMs: bin.toMs, fill });
    }
  }
  return stripChart(stretch, [...nodes.keys()], [Plot.barX(runs, { ...STRIP, fill: "fill" })]);
}

/** A row for each node, with the site that it sends to named in each run that has room. */
export function routesChart({ stretch, nodes, parents, header }: Digest): Promise<Markup> {
  const runs = parents.runs();
  const relays = [...new Set(runs.map(({ parent }) => parent))].filter((id) => id !== header.testbed.backbone.id);
  const fill = ({ parent }: ParentRun): string =>
    RELAY_COLOURS[relays.indexOf(parent) % RELAY_COLOURS.length] ?? DIRECT;
  const pxPerMs = (WIDTH - MARGIN.left - MARGIN.right) / (stretch.toMs - stretch.fromMs);
  const roomy = runs.filter(({ fromMs, toMs, parent }) => (toMs - fromMs) * pxPerMs > 7 * parent.length + 2);
  return stripChart(
    stretch,
    [...nodes.keys()],
    [
      Plot.barX(runs, { ...STRIP, fill }),
      Plot.text(roomy, { x: ({ fromMs, toMs }) => (fromMs + toMs) / 2, y: "node", text: "parent" }),
    ],
  );
}

/** The sites to scale, and each link that carried traffic, wider the longer it did. */
export async function mapChart({ header: { testbed }, links, stretch }: Digest): Promise<Markup> {
  const sites = [testbed.backbone, ...testbed.nodes];
  const used = [...links.values()].flatMap(({ between, carryingMs }) => {
    const [from, to] = between.map((end) => sites.find(({ id }) => id === end));
    const part = carryingMs / Math.max(1, stretch.toMs - stretch.fromMs);
    return from && to && part > 0 ? [{ x1: from.x, y1: from.y, x2: to.x, y2: to.y, widthPx: 0.7 + 4 * part }] : [];
  });
  const [xs, ys] = [sites.map(({ x }) => x), sites.map(({ y }) => y)];
  const halfM = 0.58 * Math.max(1, ...[xs, ys].map((all) => Math.max(...all) - Math.min(...all)));
  const axis = (label: string, all: number[]): Plot.ScaleOptions => {
    const middleM = (Math.max(...all) + Math.min(...all)) / 2;
    return { label, domain: [middleM - halfM, middleM + halfM], ticks: 6, labelAnchor: "center", labelArrow: "none" };
  };
  const svg = await plotSvg({
    width: MAP_PX + MARGIN.left + MARGIN.right,
    height: MAP_PX + MARGIN.bottom + 4,
    marginTop: 4,
    x: axis("East (m)", xs),
    y: axis("North (m)", ys),
    marks: [
      Plot.frame({ stroke: "#888" }),
      Plot.link(used, { x1: "x1", y1: "y1", x2: "x2", y2: "y2", strokeWidth: "widthPx", stroke: RATE_COLOURS[3] }),
      Plot.dot(testbed.nodes, { x: "x", y: "y", r: 4, fill: "#000" }),
      Plot.dot([testbed.backbone], { x: "x", y: "y", r: 6, fill: "#000", symbol: "diamond2" }),
      Plot.text(sites, { x: "x", y: "y", text: "id", dy: -14, fill: "#000", stroke: "#fff", strokeWidth: 4 }),
    ],
  });
  return new Markup(svg);
}

async function stripChart(stretch: Stretch, names: readonly string[], marks: Plot.Markish[]): Promise<Markup> {
  const { label, domain, ticks, format } = timeAxis(stretch, WIDTH / 100);
  const svg = await plotSvg({
    width: WIDTH,
    height: names.length * STRIP_ROW_PX + MARGIN.bottom + 4,
    marginTop: 4,
    marginLeft: Math.max(MARGIN.left, 16 + 7 * Math.max(...names.map((name) => name.length))),
    x: { label, domain, ticks, tickFormat: format, labelAnchor: "center", labelArrow: "none" },
    y: { type: "band", domain: names, label: null, tickSize: 0 },
    color: { type: "identity" },
    marks,
  });
  return new Markup(svg);
}
