/** A study's means and differences as dots with their intervals, a panel for each weather. They read in grey. */
import { basename } from "node:path";
import { type Measure, type Row, type Summary, treatmentName } from "../../harness/study/summary.js";
import { LETTER_PX, MARGIN, plotSvg } from "./chart.js";

const FIGURES: readonly [name: string, Measure, label: string][] = [
  ["gigabits", "gigabitsPercent", "Gigabits, % of the ideal"],
  ["node-seconds", "nodeSecondsPercent", "Node-seconds, % of the ideal"],
  ["fairness", "fairness", "Jain's index"],
];

export const STUDY_FIGURES = FIGURES.flatMap(([name]) => [`${name}.svg`, `${name}-difference.svg`]);

const ROW_PX = 24;
const PANEL_PX = 380;

async function figureOf(rows: readonly Row[], measure: Measure, label: string, zeroLine: boolean): Promise<string> {
  const Plot = await import("@observablehq/plot");
  const points = rows.map((row) => ({ ...row[measure], weather: row.weather, name: treatmentName(row) }));
  const captions = new Map(
    rows.map(({ weather, samples, over }) => [weather, `${basename(weather)}\n${over}: ${samples}`]),
  );
  const names = [...new Set(points.map(({ name }) => name))];
  const widthOf = (lines: string[]): number => 20 + LETTER_PX * Math.max(...lines.map((line) => line.length));
  const [marginLeft, marginRight] = [widthOf(names), widthOf([...captions.values()].join("\n").split("\n"))];
  const place = { y: "name", fy: "weather" };
  return plotSvg({
    width: marginLeft + PANEL_PX + marginRight,
    height: MARGIN.bottom + 10 + captions.size * ROW_PX * (names.length + 1),
    marginTop: 10,
    marginLeft,
    marginRight,
    x: {
      label: `${label} (mean and 95% interval)`,
      labelAnchor: "center",
      labelArrow: "none",
      grid: true,
      inset: 12,
      ticks: 6,
    },
    y: { domain: names, label: null },
    fy: { domain: [...captions.keys()], label: null, tickFormat: (weather: string) => captions.get(weather) },
    marks: [
      Plot.frame({ stroke: "#888" }),
      zeroLine ? Plot.ruleX([0], { strokeDasharray: "3 3" }) : null,
      Plot.ruleY(
        points.filter(({ low }) => low !== null),
        { ...place, x1: "low", x2: "high", marker: "tick" },
      ),
      Plot.dot(points, { ...place, x: "mean", fill: "#000" }),
    ],
  });
}

/** By the file's name. */
export async function studyFigures({ means, baseline, differences }: Summary): Promise<Record<string, string>> {
  const figures: Record<string, string> = {};
  for (const [name, measure, label] of FIGURES) {
    figures[`${name}.svg`] = `${await figureOf(means, measure, label, false)}\n`;
    if (differences.length === 0) continue;
    const against = `${label}, less ${treatmentName(baseline)}`;
    figures[`${name}-difference.svg`] = `${await figureOf(differences, measure, against, true)}\n`;
  }
  return figures;
}
