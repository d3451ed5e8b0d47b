import { expect, test } from "vitest";
import { Random } from "../../src/core/base/random.js";
import { Network } from "../../src/core/testbed/network.js";
import { testbedSchema } from "../../src/core/testbed/schema.js";
import { Weather } from "../../src/devices/emulated/weather.js";
import { readWeather } from "../../src/formats/weather/index.js";
import { fso, scratchFile } from "../support/cli.js";

const LAB = { version: 1, backbone: { id: "bb", x: 0, y: 0 }, nodes: [{ id: "n1", x: 1000, y: 0 }] };
const network = new Network(testbedSchema.parse(LAB));
const [path] = network.paths;

const record = (header: string, ...rows: string[]): string =>
  scratchFile(
    "air.csv",
    `time,${header}\n${rows.map((row, minute) => `2024-01-05T10:0${minute}:00Z,${row}\n`).join("")}`,
  );

async function skyOf(file: string, choice = {}): Promise<Weather> {
  return new Weather(network, { ...(await readWeather(file, choice)), leadInSeconds: 0 }, 0, new Random(1));
}

/** At the middle of each of the first rows. */
async function lossesDb(file: string, rows: number, choice = {}): Promise<number[]> {
  const weather = await skyOf(file, choice);
  return Array.from({ length: rows }, (_, row) => {
    weather.advance((row + 0.5) * 60_000);
    return +weather.airLossDb(path).toFixed(1);
  });
}

test("fog follows a record of visibility, in any unit, across a row with no value", async () => {
  // Dense fog takes 13 dB over the optical range at any wavelength. Haze takes far less of infrared.
  expect(await lossesDb(record("visibility_m", "200", "", "100", "20000"), 4)).toEqual([65.1, 97.6, 130.2, 0.2]);
  expect(await lossesDb(record("Visibility (km)", "0.2", "0.1"), 2)).toEqual([65.1, 130.2]);
});

test("snow is played by its visibility, and rain in the same record is not counted twice", async () => {
  const file = record("visibility_m,precip_mm_per_h,weather_code", "1000,30,71", "2000,25,63", "1000,0,30");
  const [snow, rain, fog] = await lossesDb(file, 3);
  expect([snow, rain]).toEqual([13, +(1.58 * 25 ** 0.63).toFixed(1)]);
  expect(fog).toBeCloseTo((17 / 1.306) * (1550 / 550) ** -(0.16 * 1.306 + 0.34), 1);
});

test("a record of plain rain is played as rain, whatever its visibility", async () => {
  const { air, notes } = await readWeather(record("visibility_m,rain_mm_per_h", "800,25", "9000,0"));
  expect(air).toBeUndefined();
  expect(notes.join()).toContain("its visibility is not played");
});

test("the rain of an airfield's reports is found beside their visibility", async () => {
  const rows = [0, 1, 2].map((hour) => `JFK,2024-01-05 1${hour}:51,0.10,5.00`);
  const { rain } = await readWeather(scratchFile("metar.csv", ["station,valid,p01i,vsby", ...rows, ""].join("\n")));
  expect(rain.totalMm).toBeCloseTo(7.62);
});

test.each([
  ["precip_mm_per_h,weather_code", "1,73", "1,61"],
  ["precip_mm_per_h,wxcodes", "1,-SN BR", "1,-RA"],
  ["precip_mm_per_h,precip_type", "1,Light snow", "1,rain"],
])("snow with no visibility draws a warning: %s", async (header, ...rows) => {
  expect((await readWeather(record(header, ...rows))).notes.join()).toMatch(/0.017 of its 0.0333 mm fell as snow/);
});

test("fso rain says that a record is snow", async () => {
  const { stderr, code } = await fso(["rain", record("precip_mm_per_h,weather_code", "1,73", "1,73"), "--json"]);
  expect([code, stderr]).toEqual([0, expect.stringContaining("fell as snow")]);
});

test("fades deepen as a record of Cn² rises", async () => {
  const weather = await skyOf(record("cn2", "1e-15", "1e-15", "1e-13", "1e-13"));
  const spreadDb = (fromMs: number): number => {
    const fades = Array.from({ length: 4000 }, (_, step) => weather.advance(fromMs + step) && weather.airLossDb(path));
    return Math.sqrt(fades.map(Number).reduce((sum, db) => sum + db * db, 0) / fades.length);
  };
  // 0.21 dB at 1e-14, and in step with its root.
  expect(spreadDb(30_000)).toBeCloseTo(0.066, 2);
  expect(spreadDb(180_000)).toBeCloseTo(0.66, 1);
});

test("a column at fault beside the rain is remarked on, and the rain still plays", async () => {
  const { rain, air, notes } = await readWeather(record("rain_mm_per_h,cn2,visibility_m", "6,,far", "6,,200"));
  expect([rain.totalMm, air]).toEqual([0.2, undefined]);
  expect(notes.join()).toMatch(/"far".*Its visibility is not played.*no row has a value.*Its Cn² is not played/);
});

test("a cut plays only its own rows", async () => {
  const from = () => Date.UTC(2024, 0, 5, 10, 2) / 1000;
  expect(await lossesDb(record("visibility_m", "50", "50", "200", "100"), 3, { from })).toEqual([65.1, 130.2, 0]);
});

test.each([
  [["visibility", "200", "100"], /column 2 \("visibility"\) has no unit/],
  [["visibility_m", "200", "foggy"], /air.csv:3: "foggy" in column 2 .* is no visibility/],
  [["cn2", "-14.2", "-14.5"], /air.csv:2: "-14.2" .* is no Cn²/],
  [["vis_m,visibility_km", "200,1", "100,1"], /the visibility could be in column 2 .* or 3/],
])("a doubtful record is refused: %j", async ([header, ...rows], message) => {
  await expect(readWeather(record(header, ...rows))).rejects.toThrow(message);
});
