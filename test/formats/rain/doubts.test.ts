/** Files that look plain and are not. Each must give the right rain or a question, and the answer must then give it. */
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import type { RainOptions } from "../../../src/formats/rain/options.js";
import { read } from "./storm.js";

const caseOf = (name: string): Buffer => readFileSync(new URL(`cases/${name}`, import.meta.url));
const at = (seconds: number): string => new Date(Date.UTC(2024, 5, 22, 10, 0, seconds)).toISOString().slice(0, 19);
const every = (seconds: number, header: string, values: readonly (number | string)[]): string =>
  `${header}\n${values.map((value, row) => `${at(row * seconds)},${value}\n`).join("")}`;
const amounts = (totalMm: number, peak?: number) => ({
  totalMm: expect.closeTo(totalMm, 6),
  ...(peak !== undefined && { peakMmPerHour: expect.closeTo(peak, 6) }),
});
const SHOWER = [0, 2, 6, 18, 4, 0];

test.each<[string, RainOptions, number, number, RegExp?]>([
  ["scaled-c.csv", {}, 3.556, 1.778],
  ["marked-a.csv", { unit: "in" }, 10.414, 5.334, /flag \("s"\).*2 rows from line 5/],
  ["marked-b.csv", { rainColumn: "Rain", unit: "in" }, 4.318, 13.716],
  ["marked-b.csv", {}, 4.318, 13.716],
  ["dropout-a.csv", {}, 8.8, 19.2, /drops from 49.8 mm to 0 mm in lines 18 to 19/],
  ["spike-a.csv", {}, 8.8, 19.2, /spikes from 18.8 mm to 96 mm in line 20/],
  ["fast-a.csv", {}, 1.2, 12, /summed by clock minute/],
])("%s with %j is read", async (name, options, totalMm, peak, note = /^/) => {
  const rain = await read(caseOf(name), options);
  expect(rain).toMatchObject(amounts(totalMm, peak));
  expect(rain.notes.join()).toMatch(note);
});

test.each<[string, RainOptions, RegExp, RainOptions?, number?]>([
  ["per-hour-a.csv", {}, /"stunde".*--unit mm\/h/, { unit: "mm/h" }, 8.8],
  ["window-a.csv", {}, /"derniere heure".*last hour's rain/, { unit: "mm/h" }, 8.8],
  ["rate-a.csv", {}, /named as a rate.*--unit mm\/h/, { unit: "mm/h" }, 8.8],
  ["scaled-a.csv", {}, /"decimas".*0.1mm/, { unit: "0.1mm" }, 8.8],
  ["legend-a.txt", {}, /"RH".*legend.*Give --unit 0.1mm/, { unit: "0.1mm", missing: ["-1"] }, 18.4],
  ["legend-a.txt", { rainColumn: "RH", unit: "mm", missing: ["-1"] }, /as 0.1 mm, not mm/, { unit: "1mm" }, 184],
  ["idcol-a.dat", { unit: "in", cumulative: true }, /column 9 .*--rain-column/, { rainColumn: "9" }, 3.048],
  ["absurd-a.csv", {}, /:4: .*8888 mm in 1 d.*--missing/, { missing: ["8888"] }, 64],
  ["stations-a.csv", {}, /:3: column 2 .*one station/],
  ["notrain-a.csv", {}, /no column looks like rain/],
  ["year-a.csv", {}, /:10: 2124-06-13T15:20:00 lies 100 years/],
])("%s with %j is a question", async (name, options, question, answer, totalMm = 0) => {
  await expect(read(caseOf(name), options)).rejects.toThrow(question);
  if (answer) expect(await read(caseOf(name), { ...options, ...answer })).toMatchObject(amounts(totalMm));
});

describe("a label", () => {
  test.each([
    ...["Pioggia oraria (mm)", "Rain per hour (mm)", "Regenstunde (mm)", "Neerslag (tienden mm)", "Rain (10 mm)"],
    ...[
      "Осадки за час (мм)",
      "時間雨量(mm)",
      "rain_mm_x10",
      "Max rain rate (mm/h)",
      "rain_normal_mm",
      "Precip (0.2 mm)",
    ],
    ...["rain_24h (mm)", "Rain_24h_mm_Tot", "rain_1min_mm", "Regenintensität (mm)", "Lluvia (centésimas de mm/h)"],
  ])("such as %s is asked about, even in the column that the user names", async (label) => {
    await expect(read(every(600, `time,${label}`, SHOWER), { rainColumn: "2" })).rejects.toThrow(/--unit|--step|--cum/);
  });

  test.each(Object.entries({ "1/10 mm": 3, "tenths of a mm": 3, "0,01 mm": 0.3, "1/100 in": 7.62, "0.1 mm/h": 0.5 }))(
    "in %s is scaled",
    async (unit, totalMm) => {
      expect(await read(every(600, `time,"Rain (${unit})"`, SHOWER))).toMatchObject(amounts(totalMm));
    },
  );

  test("with a scale over values that are not whole may give the gauge's resolution", async () => {
    await expect(read(every(600, "time,Rain (0.01 in)", [0, 0.03, 0.01]))).rejects.toThrow(/resolution.*--unit 1in/);
  });

  test.each(["value", "depth (mm)", "ET0 (mm),x (mm/h)"])("%s does not make a column the rain", async (labels) => {
    const values = SHOWER.map((value) => labels.replace(/[^,]+/g, String(value)));
    await expect(read(every(600, `time,${labels}`, values), { unit: "mm" })).rejects.toThrow("--rain-column");
  });

  test("of another quantity beside rows of tips is not taken for their count", async () => {
    const text = every(100, "time,mV", [12, 12, 11]);
    await expect(read(text, { tipMm: 0.2 })).rejects.toThrow("--rain-column none");
    expect(await read(text, { tipMm: 0.2, rainColumn: "none" })).toMatchObject(amounts(0.6));
  });
});

describe("a value", () => {
  test("is read with any flag or unit mark", async () => {
    const values = ["0.1E", "0.1 *", "0.1)", "0.1in", '"0.1"""', "0.1″", "Ts", "-999M"];
    expect(await read(every(600, "time,rain (in)", values))).toMatchObject({ ...amounts(15.24), missing: 1 });
  });

  test.each([
    [["1 mm", "0.1 in"], /:3: "0.1 in" is in in/],
    [["1", "4MPH"], /:3: "4MPH" is not a number/],
  ])("in another unit is refused: %j", async (values, message) => {
    await expect(read(every(600, "time,rain (mm)", values))).rejects.toThrow(message);
  });

  test.each([
    [600, 250, 120],
    [3600, 555.5, 300],
    [86_400, 2222, 1800],
  ])("for %i s is refused at %d mm, and read at %d", async (seconds, absurd, extreme) => {
    await expect(read(every(seconds, "time,rain_mm", [0, absurd, 1]))).rejects.toThrow(/:3: .*any rain on record/);
    expect(await read(every(seconds, "time,rain_mm", [0, extreme, 1]))).toMatchObject(amounts(extreme + 1));
  });

  test("of 90,000 digits in another column does no harm", async () => {
    const values = Array(3).fill(`0.2,${"1".repeat(90_000)}x`);
    expect(await read(every(60, "time,rain_mm,raw", values))).toMatchObject(amounts(0.6, 12));
  });
});

describe("a second station", () => {
  const rows = (name: string, offset: number, count: number): string[] =>
    Array.from({ length: count }, (_, row) => `${at(600 * row + offset)},${name},${SHOWER[row % 6]}`);

  test.each([
    ["in turns", [...rows("Dach", 0, 6), ...rows("Mast", 300, 6)].sort(), ":3:"],
    ["in turns, by number", [...rows("101", 0, 6), ...rows("102", 0, 6), ...rows("103", 60, 6)].sort(), ":3:"],
    ["far down the file", [...rows("Dach", 0, 900), ...rows("Mast", 300, 900)], ":902:"],
  ])("is found under any name: %s", async (_, lines, place) => {
    const text = `time,Messstelle,rain_mm\n${lines.join("\n")}\n`;
    await expect(read(text)).rejects.toThrow(new RegExp(`${place} column 2 .*one station`));
  });

  test("is not seen in minutes, winds or weather", async () => {
    const values = Array.from({ length: 48 }, (_, row) =>
      [SHOWER[row % 6], (row % 6) * 10, "NESW"[((row * row * row) % 7) % 4], row % 24 < 12 ? "dry" : "wet"].join(),
    );
    expect(await read(every(600, "time,rain_mm,m,wind,sky", values))).toMatchObject(amounts(240));
  });
});

describe("a running total", () => {
  const total = (...values: number[]) => read(every(600, "time,rain_mm", values), { cumulative: true });

  test.each([
    ["drops out for hours", [40, 41, ...Array(30).fill(0), 41.4, 42], 2],
    ["drops out while it rains", [40, 41, 0, 0, 44, 45], 5],
    ["drops part of the way", [40, 41, 30, 30, 41, 42], 2],
    ["drops out while it is small", [2, 3, 0, 0, 3, 4], 2],
    ["spikes for three rows", [12, 13, 25, 25, 25, 13.2, 14], 2],
    ["spikes while it is small", [2, 3, 9, 3, 3, 4], 2],
  ])("that %s loses and gains nothing, and names the line", async (_, values, totalMm) => {
    expect(await total(...values)).toMatchObject({
      ...amounts(totalMm),
      notes: [expect.stringMatching(/in lines? 4/)],
    });
  });

  test.each([
    ["may have started again", [4, 5, 0, 0, 12, 13], /:4: .*drops from 5 mm to 0 mm in lines 4 to 5/],
    ["starts from a dropout", [0, 0, 49.8, 49.8, 50, 51], /:4: .*jumps from 0 mm to 49.8 mm/],
    ["ends in a spike", [10, 11, 12, 13, 13, 96], /:7: .*jumps/],
  ])("that %s is a question", (_, values, question) => expect(total(...values)).rejects.toThrow(question));

  test("that starts again and then spikes is not taken for one that dropped out", async () => {
    await expect(total(39, 40, 0, 0, 0, 0, 0, 0, 0, 45, 0, 1)).rejects.toThrow(/:11: .*spikes from 0 mm to 45 mm/);
  });

  test("that starts again keeps the rain after that", async () => {
    expect(await total(4, 5, 0, 1, 3, 6, 8)).toMatchObject(amounts(9));
  });
});

describe("times years apart", () => {
  const text = every(600, "time,rain_mm", [...SHOWER, ...SHOWER]);
  const moved = (year: number, lines: number[]): string =>
    text
      .split("\n")
      .map((row, index) => (lines.includes(index + 1) ? row.replace("2024", String(year)) : row))
      .join("\n");

  test.each([
    [2023, [2]],
    [2025, [13]],
    [2025, [5, 6, 7, 8]],
    [1970, [2, 3, 4, 5, 6]],
  ])("are refused: %i in lines %j", (year, lines) =>
    expect(read(moved(year, lines))).rejects.toThrow(new RegExp(`:${lines[0]}: ${year}.* years? from`)),
  );

  test("are read if they are whole storms, one after another", async () => {
    expect(await read(moved(2021, [2, 3, 4, 5, 6, 7]))).toMatchObject(amounts(60));
  });
});

describe("one tip is no cloudburst", () => {
  test("in depths that are seconds apart", async () => {
    const values = Array.from({ length: 120 }, (_, row) => (row % 36 === 20 ? 0.2 : 0));
    expect(await read(every(5, "time,rain_mm", values))).toMatchObject(amounts(0.6, 12));
  });

  test("in a row that follows another closely", async () => {
    const text = `${every(600, "time,rain_mm", [0, 0.2, 0.4, 0, 0, 0])}${at(603)},0.2\n`;
    expect(await read(text)).toMatchObject(amounts(0.8, 2.4));
  });
});
