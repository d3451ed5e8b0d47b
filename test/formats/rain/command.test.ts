/** `fso rain`, and `--weather`, as a user runs them. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { fso, scratchFile, scratchFolder } from "../../support/cli.js";
import { read, TOTAL_MM, table } from "./storm.js";

const gauge = (header = "time,rain_mm"): string =>
  scratchFile(
    "gauge.csv",
    table(header, (c) => `${c.at},${c.mm}`),
  );

test("it shows what it understood, a plot and the storms", async () => {
  const { code, stdout } = await fso(["rain", gauge()]);
  expect(code).toBe(0);
  expect(stdout).toContain('column 2 ("rain_mm"), a depth for each row, in mm');
  expect(stdout).toMatch(/30 ┤.*[⠁-⣿]/);
  expect(stdout).toMatch(/^2024-06-22T23:20:00 +2024-06-23T00:40:00 +1 h 30 min +11\.4 +30\.5$/m);
});

test("a cut is written in the plain form, with the depth that it was shown to have", async () => {
  const out = join(scratchFolder(), "storm.csv");
  const cut = ["--from", "2024-06-22T23:20", "--to", "2024-06-23T00:00", "--out", out, "--json"];
  const { stdout } = await fso(["rain", gauge("time,rain"), "--unit", "mm", ...cut]);
  const amounts = { seconds: 3000, totalMm: expect.closeTo(TOTAL_MM - 1.016, 6), peakMmPerHour: 30.48, missing: 0 };
  expect(JSON.parse(stdout)).toMatchObject(amounts);
  const text = readFileSync(out, "utf8");
  expect(text).toMatch(/^time,rain_mm_per_h\n2024-06-22T23:20:00,1\.524\n/);
  expect(await read(text)).toMatchObject(amounts);
});

test("--weather sends a file that needs an option to `fso rain`", async () => {
  const { code, stdout, stderr } = await fso(["sweep", "examples/paper.yaml", "--weather", gauge("time,rain")]);
  expect({ code, stdout }).toEqual({ code: 2, stdout: "" });
  expect(stderr).toMatch(/--unit.*\nThese are options of "fso rain"/);
});

test("a command that plays a record says what it read", async () => {
  const lab = scratchFile("lab.yaml", "version: 1\nbackbone: { id: bb, x: 0, y: 0 }\nnodes: [{ id: a, x: 500, y: 0 }]");
  const file = "test/formats/rain/cases/untold-a.csv";
  expect((await fso(["simulate", lab, "--weather", file, "--json"])).stderr).toBe(
    `${file}: column 2 ("rain_mm_per_h"), a rate, in mm/h: 0.07 mm in 7 min, peak 2.0 mm/h; ` +
      "3 of 5 rows with no value, read as dry; 1 gap with no rows (2 min), read as dry.\n",
  );
});
