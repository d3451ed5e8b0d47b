import { expect, test } from "vitest";
import { fitProfile } from "../../src/lab/measure/beam-profile.js";
import { berOf, sensitivityOf } from "../../src/lab/measure/ber-curve.js";
import { fadeStatistics } from "../../src/lab/measure/fade.js";
import { fso, scratchFile } from "../support/cli.js";

const FAR = { version: 1, backbone: { id: "bb", x: 0, y: 0 }, nodes: [{ id: "n9", x: 2500, y: 2500 }] };

test("fade finds the scintillation that the air was given", async () => {
  const { code, stdout } = await fso([
    "measure",
    "fade",
    scratchFile("far.json", JSON.stringify(FAR)),
    "--link",
    "bb,n9",
    "--scintillation",
    "1e-14",
    "--seconds",
    "20",
    "--interval-ms",
    "20",
    "--json",
  ]);
  expect(code).toBe(0);
  // 3.5 km and a 200 mm aperture: a spread of 1.34 dB.
  expect(
    JSON.parse(stdout).directions.map(({ receiver, scintillationIndex }) => [receiver, scintillationIndex]),
  ).toEqual([
    ["bb/1", expect.closeTo(0.1, 1.6)],
    ["n9/1", expect.closeTo(0.1, 1.6)],
  ]);
});

test("a measurement finds its link in the testbed that `fso init` writes", async () => {
  const words = ["measure", "fade", "examples/starter/testbed.yaml", "--link", "bb,n1", "--seconds", "2"];
  expect(await fso(words)).toMatchObject({ code: 0, stdout: expect.stringContaining("Scintillation index") });
});

test("a count has Poisson's interval, and no errors are an upper bound", () => {
  // The exact bounds for a count of 10 are 4.795 and 18.39.
  expect(berOf(10, 1)).toEqual({ ber: 10, berLow: expect.closeTo(4.795, 1), berHigh: expect.closeTo(18.39, 1) });
  expect(berOf(0, 1e9)).toEqual({ ber: null, berLow: 0, berHigh: expect.closeTo(3e-9, 10) });
});

test("a sensitivity beyond the counts is marked, and one count gives none", () => {
  // Q is 3 and 4, and in step with the power. It is 6 at 1e-9.
  const points = [1_349_898, 31_671].map((errors, index) => ({
    powerDbm: -40 + 10 * Math.log10(3 + index),
    errors,
    bits: 1e9,
  }));
  expect(sensitivityOf(points, 1e-9)).toEqual({ dbm: expect.closeTo(-40 + 10 * Math.log10(6), 2), extrapolated: true });
  expect(sensitivityOf(points, 1e-4)?.extrapolated).toBe(false);
  expect(sensitivityOf(points.slice(1), 1e-4)).toBeUndefined();
});

test("a beam that was seen on one side only gets no width", () => {
  const raster = Array.from({ length: 121 }, (_, index) => {
    const [rightUrad, upUrad] = [(index % 11) * 100 - 500, Math.floor(index / 11) * 100 - 500];
    return { rightUrad, upUrad, dbm: -20 - 8.686 * (Math.hypot(rightUrad - 30, upUrad) / 400) ** 3 };
  });
  expect(fitProfile(raster)).toMatchObject({ halfWidthUrad: expect.closeTo(400, 1), order: expect.closeTo(3, 2) });
  expect(fitProfile(raster.filter(({ upUrad }) => upUrad <= 0))).toBeUndefined();
});

test("fades are counted from the median, and darkness is the deepest", () => {
  const samples = [-30, -30, -34, null, -30, -30, -35, -30, -30].map((dbm, index) => ({ seconds: index / 2, dbm }));
  expect(fadeStatistics({ samples, floorDbm: -60 }, 3)).toMatchObject({
    darkSamples: 1,
    fades: { count: 2, seconds: 1.5, longestSeconds: 1, deepestDb: 30 },
  });
  const ramp = [0, 1, 2, 3].map((seconds) => ({ seconds, dbm: -30 - seconds / 100 }));
  expect(fadeStatistics({ samples: ramp, floorDbm: -60 }, 3).driftDbPerHour).toBeCloseTo(-36);
});
