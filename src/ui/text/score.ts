/** Scores as tables for people. */

import { textTable } from "../../core/base/text-table.js";
import type { Totals } from "../../devices/emulated/delivery-score.js";
import type { IdealDoubt } from "../../harness/ideal.js";
import type { SimulationScore as Score } from "../../harness/simulation.js";
import { flooredPercent, violationsText } from "./figures.js";

const figure = (value: number): string => value.toFixed(1);
const percent = (part: number, whole: number): string => (whole > 0 ? `${flooredPercent(part / whole, 1)}%` : "-");

const headings = (seconds: number): string[] => [
  `${Math.round(seconds)} s scored`,
  "gigabits",
  "of ideal",
  "node-seconds",
  "of ideal",
  "fairness",
];

function row(
  name: string,
  { gigabits, nodeSeconds, fairness }: Totals,
  ideal: Totals,
  ...counts: (number | string)[]
): string[] {
  const shares = [percent(gigabits, ideal.gigabits), percent(nodeSeconds, ideal.nodeSeconds)];
  return [
    name,
    figure(gigabits),
    shares[0],
    figure(nodeSeconds),
    shares[1],
    fairness.toFixed(3),
    ...counts.map(String),
  ];
}

const doubtText = ({ seconds, reached, bound, goal }: IdealDoubt): string =>
  `For ${figure(seconds)} s the ideal is not proven. At worst it has ${reached} of at most ${bound} ${goal}.`;

/** Several runs through the same weather, by name, under their ideal. */
export function scoresText(scores: Readonly<Record<string, Score>>): string {
  const [{ seconds, ideal, idealDoubt, faults }] = Object.values(scores);
  const chaosOf = (score: Score): (number | string)[] =>
    score.faults === undefined
      ? []
      : [score.faults, score.recovered === undefined ? "-" : score.recovered ? "yes" : "no"];
  const rows = [
    [...headings(seconds), "re-points", "violations", ...(faults === undefined ? [] : ["faults", "recovered"])],
    row("ideal", ideal, ideal),
    ...Object.entries(scores).map(([name, score]) =>
      row(name, score.delivered, ideal, score.repoints, violationsText(score), ...chaosOf(score)),
    ),
  ];
  return textTable(rows) + (idealDoubt ? `\n${doubtText(idealDoubt)}` : "");
}

/** Each node's gigabits, and the share of the time in which it was served, under each name. */
export function nodesText(scores: Readonly<Record<string, Score>>): string {
  const all = Object.values(scores);
  const names = all.length > 1 ? [["", ...Object.keys(scores).flatMap((name) => [name, ""])]] : [];
  const rows = all[0].nodes.map(({ id }, node) => [
    id,
    ...all.flatMap(({ nodes, seconds }) => [figure(nodes[node].gigabits), percent(nodes[node].seconds, seconds)]),
  ]);
  return textTable([...names, ["node", ...all.flatMap(() => ["gigabits", "served"])], ...rows]);
}

/** One run, in 80 columns. */
export function scoreText(score: Score): string {
  const { seconds, ideal, idealDoubt, delivered, repoints } = score;
  const rows = [headings(seconds), row("ideal", ideal, ideal), row("delivered", delivered, ideal)];
  const counts = `Re-points: ${repoints}. Safety violations: ${violationsText(score)}.`;
  return [textTable(rows), counts, ...(idealDoubt ? [doubtText(idealDoubt)] : [])].join("\n");
}
