/**
 * What the benchmarks of the closed loop share: their options, their storms, and the way that scores are told.
 * They run the build, as users do: through tsx, which names each closure as it is made, the loop is far slower.
 */
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { Network } from "../../dist/core/testbed/network.js";
import { paperNetwork } from "../../dist/core/testbed/paper-network.js";
import type { RainSeries } from "../../dist/core/weather/rain-series.js";
import { syntheticStorm } from "../../dist/core/weather/synthetic-storm.js";
import { readRain } from "../../dist/formats/rain/index.js";
import type { Score } from "../../dist/harness/emulation.js";

const { values } = parseArgs({ strict: false, options: { storms: { type: "string" }, seeds: { type: "string" } } });

export const paper = new Network(paperNetwork);

/** From 1 to `--seeds`. */
export function seeds(byDefault = 5): number[] {
  return Array.from({ length: Number(values.seeds ?? byDefault) }, (_, index) => index + 1);
}

export interface Storm {
  readonly name: string;
  readonly rain: RainSeries;
}

/** The records in the folder `--storms`, or else synthetic ones. The shortest comes first. */
export async function storms(): Promise<Storm[]> {
  const folder = values.storms;
  if (typeof folder !== "string") {
    return [1, 2].map((seed) => ({ name: `synthetic ${seed}`, rain: syntheticStorm(seed, 1800 * seed) }));
  }
  const files = readdirSync(folder).filter((name) => name.endsWith(".csv"));
  const all = await Promise.all(files.map(async (name) => ({ name, rain: await readRain(join(folder, name)) })));
  return all.sort((a, b) => a.rain.seconds - b.rain.seconds);
}

export function reference<T>(name: string): T {
  return JSON.parse(readFileSync(new URL(`../../test/reference/${name}.json`, import.meta.url), "utf8"));
}

export const mean = (numbers: readonly number[]): number => numbers.reduce((a, b) => a + b, 0) / numbers.length;

/** Where the ideal is nothing, nothing is all of it. */
export function percentOfIdeal({ delivered, ideal }: Score, measure: keyof Score["ideal"]): number {
  return ideal[measure] === 0 ? 100 : (100 * delivered[measure]) / ideal[measure];
}

export const SCORE_COLUMNS = ["Gigabits, % (worst)", "Node-seconds, % (worst)", "Re-points", "Violations"];

/** The mean of some runs, with the worst of them. A violation fails the benchmark. */
export function scoreCells(scores: readonly Score[], digits = 1): string[] {
  const share = (measure: keyof Score["ideal"]): string => {
    const percents = scores.map((score) => percentOfIdeal(score, measure));
    return `${mean(percents).toFixed(digits)} (${Math.min(...percents).toFixed(digits)})`;
  };
  const violations = scores.reduce((sum, score) => sum + score.safetyViolations, 0);
  if (violations > 0) process.exitCode = 1;
  return [share("gigabits"), share("nodeSeconds"), mean(scores.map((s) => s.repoints)).toFixed(0), `${violations}`];
}

/** Prints the head of a Markdown table, and returns the function that prints a row. */
export function startTable(...columns: string[]): (...cells: (string | number)[]) => void {
  const row = (...cells: (string | number)[]): void => console.log(`| ${cells.join(" | ")} |`);
  console.log();
  row(...columns);
  console.log(`|${"---|".repeat(columns.length)}`);
  return row;
}

export async function inTurn<T, R>(items: readonly T[], run: (item: T) => Promise<R>): Promise<R[]> {
  const results: R[] = [];
  for (const item of items) results.push(await run(item));
  return results;
}
