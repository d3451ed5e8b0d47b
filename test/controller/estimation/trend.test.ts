import { expect, test } from "vitest";
import { Trend } from "../../../src/controller/estimation/trend.js";

/** The level after a steady 0 dB and then some more samples, in flickering light. */
function levelAfter(samplesDb: number[]): number {
  const trend = new Trend();
  trend.restart(0, 0.2, 0);
  for (const [index, db] of [...Array(40).fill(0), ...samplesDb].entries()) trend.add(db, 0.2, 500 * (index + 1), true);
  return trend.levelDb;
}

test("one deep fade hardly moves the level", () => {
  expect(levelAfter([-2])).toBeGreaterThan(-0.2);
});

test("a fall that stays is followed at its second sample", () => {
  expect(levelAfter([-2, -2])).toBeLessThan(-1.5);
});
