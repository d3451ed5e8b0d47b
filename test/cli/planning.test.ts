/** `fso solve`, `fso table` and `fso sweep`, as a user runs them. */
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { faultsOf } from "../core/solver/plan-checker.js";
import { paperNetwork } from "../core/solver/reference.js";
import { fso, scratchFile, scratchFolder } from "../support/cli.js";

const PAPER = "examples/paper.yaml";

test("solve --json prints a valid plan and nothing else", async () => {
  const { code, stdout, stderr } = await fso(["solve", PAPER, "--rain", "7", "--json"]);
  expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
  const plan = JSON.parse(stdout);
  expect(plan).toMatchObject({ capacityGbps: 5.5, dropped: 0, proven: "all" });
  expect(faultsOf(paperNetwork.testbed, 7, plan)).toEqual([]);
});

test("solve shows a map, the routes, the link budgets and the search space", async () => {
  const { stdout } = await fso(["solve", PAPER, "--rain", "7", "--scheme", "direct"]);
  expect(stdout).toContain("direct in 7 mm/h: 8 of 9 nodes served, capacity 6 Gbps");
  expect(stdout).toMatch(/○n9/);
  expect(stdout).toMatch(/^n9 +dropped +0$/m);
  expect(stdout).toMatch(/^bb–n5 +2\.55 km +3\/4 +22\.2 +13\.7 +0\.0 +36\.0 +-51\.0 +-51\.5 +0\.5 +2\.0e-5$/m);
  expect(stdout).toMatch(/model BER\nn1 +bb +1 +<1e-15$/m);
  expect(stdout).toContain("up to 1.6e15 configurations");
});

test("table writes the format that the file's name shows, and overwrites nothing unasked", async () => {
  const out = join(scratchFolder(), "table.csv");
  expect((await fso(["table", PAPER, "--out", out])).code).toBe(0);
  const [header, first, second] = readFileSync(out, "utf8").split("\n");
  expect(header).toMatch(/^from_mm_per_h,to_mm_per_h,capacity_gbps,dropped,fairness,proven,n1_parent,n1_gbps,/);
  expect(first).toMatch(/^0,2\.8038,9,0,1,all,bb,1,1,/);
  expect(second).toMatch(/^2\.8038,.*,bb,0\.75,0\.75$/);
  expect(await fso(["table", PAPER, "--out", out])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("--force"),
  });
});

test("sweep writes the four figures and their data", async () => {
  const out = join(scratchFolder(), "new", "figures");
  expect((await fso(["sweep", PAPER, "--rain", "0:200:10", "--out", out])).code).toBe(0);
  const figures = readdirSync(out).filter((name) => name.endsWith(".svg"));
  expect(figures).toHaveLength(4);
  for (const name of figures) {
    const svg = readFileSync(join(out, name), "utf8");
    for (const text of ["lmmf (22 ", "direct (18 ", "partial-relay (24 ", "full-relay (36 ", "Rain (mm/h"]) {
      expect(svg).toContain(text);
    }
    expect(svg).not.toContain("NaN");
  }
  const rows = readFileSync(join(out, "sweep.csv"), "utf8").trimEnd().split("\n");
  expect(rows).toHaveLength(1 + 5 * 21);
  // The paper's own numbers for 20 mm/h.
  for (const start of ["20,direct,18,6,", "20,partial-relay,24,3,", "20,lmmf,22,2,"]) {
    expect(rows.filter((row) => row.startsWith(start))).toHaveLength(1);
  }
});

test("without --out, sweep plots in the terminal", async () => {
  const { stdout } = await fso(["sweep", PAPER, "--rain", "0:30:1", "--scheme", "lmmf,direct"]);
  for (const title of ["Reliability", "Capacity", "Fairness", "Bit error rate"]) expect(stdout).toContain(title);
  expect(stdout).toContain("2 direct (18 transceivers)");
});

test("sweep --weather shows what the second transceivers buy, and what it counted as dry", async () => {
  const rain = scratchFile(
    "rain.csv",
    "time,rain_mm_per_h\n2024-06-01T00:00,7\n2024-06-01T00:01,7\n2024-06-01T00:02,NA\n",
  );
  const { stdout, stderr } = await fso(["sweep", PAPER, "--weather", rain, "--scheme", "lmmf,direct"]);
  expect(stderr).toContain("1 of 3 rows with no value, read as dry.");
  expect(stdout).toMatch(/^n9 +100\.0000 +3\d\.\d+$/m);
});

test.each([
  [["solve", PAPER, "--rain", "-1"], "Give a number from 0 to 3000"],
  [["sweep", PAPER, "--rain", "9:1:1"], "Give FROM:TO:STEP"],
  [["sweep", PAPER, "--rain", "0:200:0.00001"], "Take a larger step"],
  [["sweep", PAPER, "--out", PAPER], "is a file. Give a folder"],
  [["table", PAPER, "--out", "table.xlsx"], "the name shows no format"],
])("%j is refused", async (args, cause) => {
  expect(await fso(args)).toEqual({ code: 2, stdout: "", stderr: expect.stringContaining(cause) });
});

test("sweep ranks first the site where a transceiver would make a relay", async () => {
  const nodes = [
    { id: "aside", x: -900, y: 0 },
    { id: "middle", x: 1200, y: 0 },
    { id: "far", x: 2400, y: 0 },
  ];
  const file = scratchFile("line.json", JSON.stringify({ version: 1, backbone: { id: "bb", x: 0, y: 0 }, nodes }));
  const rain = scratchFile("rain.csv", "time,rain_mm_per_h\n2024-01-01T00:00:00,18\n2024-01-01T00:01:00,18\n");
  const { stdout } = await fso(["sweep", file, "--weather", rain, "--scheme", "lmmf", "--rank", "--json"]);
  const [{ sites }] = JSON.parse(stdout).upgrades;
  expect(sites.map(({ site, nodeSeconds }) => `${site} ${nodeSeconds}`)).toEqual([
    "middle 120",
    "bb 0",
    "aside 0",
    "far 0",
  ]);
});
