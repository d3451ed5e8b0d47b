import { expect, onTestFinished, test, vi } from "vitest";
import { durationText } from "../../src/formats/rain/spacing.js";
import type { SimulationScore } from "../../src/harness/simulation.js";
import { MEASURE_NAMES, type Summary } from "../../src/harness/study/summary.js";
import { availabilityText } from "../../src/ui/text/availability-table.js";
import { progressOf } from "../../src/ui/text/progress.js";
import { nodesText } from "../../src/ui/text/score.js";
import { studyText } from "../../src/ui/text/study.js";

test("a job that has done nothing yet gives no time left", () => {
  const write = vi.fn();
  vi.stubEnv("TERM", "xterm");
  vi.spyOn(process, "stderr", "get").mockReturnValue({ isTTY: true, write } as unknown as typeof process.stderr);
  const now = vi.spyOn(performance, "now").mockReturnValue(0);
  onTestFinished(() => void vi.restoreAllMocks().unstubAllEnvs());
  const progress = progressOf("report");
  now.mockReturnValue(1000);
  progress.show(0);
  now.mockReturnValue(2000);
  progress.show(0.5);
  expect(write.mock.calls.map(([line]) => line.split("] ")[1])).toEqual(["0%", "50%, 2 s left"]);
});

test.each([
  [1 - 7 / 100, "93.0000"],
  [1 - 1e-9, "99.9999"],
  [1, "100.0000"],
])("an availability of %s is shown as %s", (availability, shown) => {
  const nodes = [{ id: "n1", availability, outageSeconds: 0, meanRateGbps: 1 }];
  const text = availabilityText([{ scheme: "lmmf", transceivers: 2, availability, meanCapacityGbps: 1, nodes }]);
  expect(text).toContain(shown);
});

test.each([
  [0, "0 s"],
  [0.0001, "0 s"],
  [0.25, "0.25 s"],
  [61.1, "1 min 1.1 s"],
  [119.9999, "2 min"],
  [86_399.9999, "1 d"],
])("%s seconds are written as %s", (seconds, text) => {
  expect(durationText(seconds)).toBe(text);
});

test.each([
  [99.96, "99.9%"],
  [100 - 1e-12, "100.0%"],
])("a node that is served for %s s of 100 shows %s", (seconds, shown) => {
  const score = { seconds: 100, nodes: [{ id: "n1", gigabits: 1, seconds }] } as unknown as SimulationScore;
  expect(nodesText({ score })).toContain(shown);
});

test("a study does not round a share of the ideal up to 100", () => {
  const measures = Object.fromEntries(MEASURE_NAMES.map((name) => [name, { mean: 99.999, low: null, high: null }]));
  const row = { weather: "storm", policy: "reactive", scheme: "lmmf", samples: 1, ...measures };
  const text = studyText({ means: [row], baseline: row, differences: [] } as unknown as Summary);
  expect(text).toMatch(/ 100 +99\.99 +100 +99\.99 /);
});
