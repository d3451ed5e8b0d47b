import { expect, test } from "vitest";
import { paperNetwork } from "../../src/core/testbed/paper-network.js";
import { chartSvg } from "../../src/ui/charts/chart.js";
import { sweepCharts } from "../../src/ui/charts/sweep.js";

test("dropped nodes are drawn as steps, on an axis of whole numbers", async () => {
  const points = [0, 3, 6].map((dropped) => ({
    ...{ rainMmPerHour: 5 * dropped, dropped, capacityGbps: 9 - dropped, fairness: 1, log10MeanBer: -9 },
    proven: "all" as const,
  }));
  const charts = sweepCharts([{ scheme: "lmmf", transceivers: 22, points }], paperNetwork);
  const svg = await chartSvg(charts["figure-5-dropped.svg"]);
  const path = svg.match(/aria-label="line".*? d="M([^"]+)"/)?.[1] ?? "";
  const corners = path.split("L").map((corner) => corner.split(","));
  expect(corners).toHaveLength(5);
  expect(corners.slice(1).filter(([x, y], before) => x !== corners[before][0] && y !== corners[before][1])).toEqual([]);
  expect(svg).toContain(">6</text>");
  expect(svg).not.toContain(">6.0</text>");
});
