/** Line charts in braille dots, for commands that print a plot and end. */

import { fit, gap, type Line, type Size, span, type Tone, widthOf } from "../text/styled.js";
import { type Axis, type Chart, domainOf, type Series } from "./chart.js";
import { DOTS_ACROSS, DOTS_DOWN, type Dot, DotGrid } from "./dot-grid.js";

/** From the last series, which is drawn on top, to the first. */
const TONES: readonly Tone[] = ["accent", "warn", "good", "truth", "faint"];

/** Round values within a range, about as many as asked for. */
function roundTicks([low, high]: readonly [number, number], count: number): number[] {
  const rough = (high - low) / Math.max(1, count);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, index) => (first + index) * step);
}

/** From a value to its place along an axis, from 0 to 1. */
function scaleOf({ scale }: Axis, [low, high]: readonly [number, number]): (value: number) => number {
  const warp = scale === "sqrt" ? Math.sqrt : (value: number): number => value;
  return (value) => (warp(value) - warp(low)) / (warp(high) - warp(low));
}

const tickText = ({ format }: Axis, value: number): string => format?.(value) ?? String(Number(value.toPrecision(6)));

/** Returns the dots where the curve crosses each column. */
function drawSeries(grid: DotGrid, { points, shape }: Series, dotAt: (x: number, y: number) => Dot, tone: Tone): Dot[] {
  const crossings: Dot[] = [];
  const stroke = (from: Dot, to: Dot): void => {
    grid.stroke(from, to, tone);
    for (let column = Math.ceil(from.x / DOTS_ACROSS); column * DOTS_ACROSS < to.x; column++) {
      const x = column * DOTS_ACROSS;
      crossings[column] = { x, y: from.y + ((to.y - from.y) * (x - from.x)) / (to.x - from.x) };
    }
  };
  let last: Dot | undefined;
  for (const [x, y] of points) {
    const dot = y === null ? undefined : dotAt(x, y);
    if (dot) {
      const corner = last && shape === "steps" ? { x: dot.x, y: last.y } : dot;
      stroke(last ?? dot, corner);
      stroke(corner, dot);
    }
    last = shape === "dots" ? undefined : dot;
  }
  return crossings;
}

function wrapEntries(entries: readonly Line[], columns: number): Line[] {
  const lines: Line[] = [];
  for (const entry of entries) {
    const last = lines.at(-1);
    if (last && widthOf(last) + 3 + widthOf(entry) <= columns) lines[lines.length - 1] = [...last, gap(3), ...entry];
    else lines.push(entry);
  }
  return lines;
}

/** `size.rows` is the height of the plotting area. The title, the axis and the legend come on top of that. */
export function plotLines(chart: Chart, size: Size): Line[] {
  const [xDomain, yDomain] = [domainOf(chart, "x"), domainOf(chart, "y")];
  const [xScale, yScale] = [scaleOf(chart.x, xDomain), scaleOf(chart.y, yDomain)];
  const rowOf = (dotY: number): number => Math.floor(Math.round(dotY) / DOTS_DOWN);
  const dotY = (y: number): number => (1 - yScale(y)) * (size.rows * DOTS_DOWN - 1);
  const yTicks = chart.y.ticks ?? roundTicks(yDomain, size.rows / 2);
  const yLabels = new Map(yTicks.map((tick) => [rowOf(dotY(tick)), tickText(chart.y, tick)]));
  const left = Math.max(...[...yLabels.values()].map((label) => label.length), 1) + 1;
  const columns = Math.max(10, size.columns - left - 1);
  const dotAt = (x: number, y: number): Dot => ({ x: xScale(x) * (columns * DOTS_ACROSS - 1), y: dotY(y) });

  const grid = new DotGrid({ columns, rows: size.rows });
  const count = chart.series.length;
  const legend = chart.series.map((series, index): Line => {
    const place = count - 1 - index;
    const tone = TONES[place % TONES.length];
    const crossings = drawSeries(grid, series, dotAt, tone);
    // Each curve carries its number, in columns of its own, since a pipe or a printout has no colour.
    for (let column = 2 * place + 1; count > 1 && column < columns; column += 2 * count + 2) {
      if (crossings[column]) grid.write(column, rowOf(crossings[column].y), String(place + 1), tone);
    }
    return [span(`${place + 1} ${series.label}`, tone)];
  });

  const rule = Array.from({ length: columns }, () => "─");
  let xLabels = "";
  for (const tick of chart.x.ticks ?? roundTicks(xDomain, columns / 10)) {
    const [column, text] = [Math.round(xScale(tick) * (columns - 1)), tickText(chart.x, tick)];
    const start = Math.min(left + 1 + column - (text.length >> 1), left + 1 + columns - text.length);
    if (start <= xLabels.length && xLabels !== "") continue;
    rule[column] = "┬";
    xLabels = xLabels.padEnd(start) + text;
  }
  return [
    [span(chart.title, "strong")],
    [span(chart.y.label, "faint")],
    ...grid.lines().map((line, row) => {
      const label = yLabels.get(row);
      return [span(`${(label ?? "").padStart(left - 1)} ${label ? "┤" : "│"}`, "faint"), ...line];
    }),
    [gap(left), span(`└${rule.join("")}`, "faint")],
    [span(xLabels, "faint")],
    fit([span(chart.x.label, "faint")], left + 1 + columns, "right"),
    ...(count > 1 ? wrapEntries(legend.reverse(), size.columns) : []),
  ];
}
