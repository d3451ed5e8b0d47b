import { expect, onTestFinished, test, vi } from "vitest";
import { availabilityText } from "../../src/ui/text/availability-table.js";
import { progressOf } from "../../src/ui/text/progress.js";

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
