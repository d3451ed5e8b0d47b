/** What the rows mean: rates, depths, totals and tips, in any order and at any pace. The depth is always kept. */
import { describe, expect, test } from "vitest";
import { Random } from "../../../src/core/base/random.js";
import { read, TOTAL_MM, table } from "./storm.js";

const at = (minutes: number): string => new Date(Date.UTC(2024, 5, 22, 0, 0, minutes * 60)).toISOString().slice(0, 19);
const file = (header: string, rows: readonly string[]): string => `${[header, ...rows].join("\n")}\n`;
const byMinute = (header: string, values: Record<number, number | string>): string =>
  file(
    header,
    Object.entries(values).map(([minute, value]) => `${at(Number(minute))},${value}`),
  );
const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);

/** Three days of showers, as tips of a bucket in each five minutes. */
function showers(seed: number): number[] {
  const random = new Random(seed);
  let level = 0;
  return Array.from({ length: 864 }, (_, row) => {
    if (level > 0) level = Math.max(0, level + random.integer(-3, 2));
    else if (row > 0 && random.next() < 0.02) level = random.integer(1, 8);
    return level;
  });
}

describe.each([1, 2, 3, 4, 5])("showers from seed %i", (seed) => {
  const tips = showers(seed);
  const totalMm = expect.closeTo(0.2 * sum(tips), 6);
  const peakMmPerHour = expect.closeTo(0.2 * 12 * Math.max(...tips), 6);
  const mm = (count: number): string => (0.2 * count).toFixed(1);
  const depths = tips.map((count, row) => `${at(5 * row)},${mm(count)}`);
  /** A total that is zeroed after every so many rows. */
  const totals = (rows: number): string[] =>
    tips.map((_, row) => `${at(5 * row)},${mm(sum(tips.slice(row === 0 ? 0 : row - ((row - 1) % rows), row + 1)))}`);

  test("the newest row may come first", async () => {
    expect(await read(file("time,rain_mm", depths.toReversed()))).toMatchObject({ totalMm, peakMmPerHour });
  });

  test("dry rows may be left out", async () => {
    const wet = depths.filter((_, row) => tips[row] > 0);
    expect(await read(file("time,rain_mm", wet))).toMatchObject({ totalMm, peakMmPerHour });
  });

  test.each([12, 288, 1000])("a total that starts again every %i rows is never summed", async (rows) => {
    await expect(read(file("time,rain_mm", totals(rows)))).rejects.toThrow("--cumulative");
    expect(await read(file("time,rain_mm", totals(rows)), { cumulative: true })).toMatchObject({
      totalMm,
      peakMmPerHour,
    });
    expect(await read(file("time,accumulated rain (mm)", totals(rows).toReversed()))).toMatchObject({ totalMm });
  });

  test("a row for each tip needs the size of a tip, unless the rows give it", async () => {
    const times = tips.flatMap((count, row) =>
      Array.from({ length: count }, (_, tip) => at(5 * row + (4.9 * (tip + 0.3)) / count)),
    );
    await expect(read(file("time", times))).rejects.toThrow("--tip-mm");
    expect(await read(file("time", times), { tipMm: 0.2 })).toMatchObject({ totalMm, kind: "tips" });
    expect(
      await read(
        file(
          "time,rain_mm",
          times.map((time) => `${time},0.2`),
        ),
      ),
    ).toMatchObject({ totalMm });
    expect(
      await read(
        file(
          "time,tip",
          times.map((time) => `${time},1`),
        ),
        { tipMm: 0.2 },
      ),
    ).toMatchObject({ totalMm });
    const numbered = times.map((time, tip) => `${tip + 1},${time}`);
    expect(await read(file("#,time", numbered), { tipMm: 0.2 })).toMatchObject({ totalMm });
  });

  test("a logger's clock may be some seconds off", async () => {
    const random = new Random(seed);
    const rows = tips.map((count, row) => `${at(5 * row + random.integer(0, 9) / 60)},${(count * 2.4).toFixed(1)}`);
    expect(await read(file("time,rain (mm/h)", rows))).toMatchObject({ totalMm, peakMmPerHour, gaps: { count: 0 } });
  });
});

test("depths keep their total when the step changes, or is uneven", async () => {
  const changing = { 0: 1, 10: 2, 20: 0, 30: 1, 40: 0, 41: 0.5, 42: 0.1, 43: 0, 44: 0.3, 45: 0.2 };
  expect(await read(byMinute("time,rain_mm", changing))).toMatchObject({ totalMm: 5.1, peakMmPerHour: 30 });
  const uneven = { 0: 0, 7: 1, 9: 2.5, 22: 0, 26: 0.5, 51: 1 };
  expect(await read(byMinute("time,rain_mm", uneven))).toMatchObject({ totalMm: 5, stepSeconds: null });
});

test("a rate is not held across a gap, and the gap is reported", async () => {
  const rain = await read(byMinute("time,rain_mm_per_h", { 0: 6, 1: 6, 2: 6, 600: 12, 601: 12, 602: 12 }));
  expect(rain).toMatchObject({ totalMm: 0.9, gaps: { count: 1, seconds: 597 * 60 } });
});

test("every usual mark for a missing value is counted, and adds no rain", async () => {
  const marks = ["", "NA", "NaN", "NAN", "#N/A", "#DIV/0!", "null", "M", "-999", "-9999.0", "9999", "---", "-99.9"];
  const values = Object.fromEntries([1, ...marks, 2].map((value, row) => [row, value]));
  expect(await read(byMinute("time,rain_mm", values))).toMatchObject({ totalMm: 3, missing: marks.length });
});

test("a running total loses nothing over a missing value", async () => {
  const rain = await read(byMinute("time,cumulative_rain_mm", { 0: 5, 10: 6, 20: "NAN", 30: 8, 40: 8, 50: 9 }));
  expect(rain).toMatchObject({ totalMm: 4, missing: 1 });
});

test("offsets from UTC put rows on one clock", async () => {
  const rows = ["02:30:00+02:00,1", "02:45:00+02:00,4", "02:00:00+01:00,3", "01:15:00Z,2"].map(
    (row) => `2024-10-27T${row}`,
  );
  expect(await read(file("time,rain_mm", rows))).toMatchObject({ totalMm: 10, seconds: 3600, stepSeconds: 900 });
});

test("the hour that local time repeats in autumn is kept", async () => {
  const rows = ["01:00", "01:30", "02:00", "02:30", "02:00", "02:30", "03:00"].map(
    (time, row) => `2024-10-27 ${time},${row % 3}`,
  );
  expect(await read(file("time,rain_mm", rows))).toMatchObject({ totalMm: 6, seconds: 7 * 1800 });
});

describe("airport reports", () => {
  const reports = [
    "09:53,0.00",
    "10:20,0.05",
    "10:41,0.12",
    "10:53,0.20",
    "11:10,0.03",
    "11:53,0.10",
    "12:53,T",
    "13:53,M",
  ];
  const rows = reports.map((report) => `XYZ,2024-06-22 ${report}`);

  test("give each hour's rain once, though special reports repeat it", async () => {
    expect(await read(file("station,valid,p01i", rows))).toMatchObject({
      totalMm: 7.62,
      peakMmPerHour: 5.08,
      missing: 1,
    });
  });

  test("give the same when the options name the column and its unit", async () => {
    const options = { rainColumn: "p01i", unit: "in", cumulative: true } as const;
    expect(await read(file("station,valid,p01i", rows), options)).toMatchObject({ totalMm: 7.62 });
  });

  test("under other names, are asked about rather than summed", async () => {
    await expect(read(file("station,time,precip_1h (in)", rows))).rejects.toThrow("--cumulative");
  });
});

test("a HOBO export counts its tips, and passes over the logger's own events", async () => {
  const header =
    '\ufeff"Plot Title: Roof"\n"#","Date Time, GMT-06:00","Events (LGR S/N: 1)","Host Connected (LGR S/N: 1)"';
  const rows = [
    "11:30:21 AM,500,",
    "01:02:03.5 PM,501,",
    "01:02:40 PM,502,",
    "01:10:00 PM,,Logged",
    "02:15:09 PM,503,",
  ];
  const text = file(
    header,
    rows.map((row, index) => `${index + 1},06/22/24 ${row}`),
  ).replaceAll("\n", "\r\n");
  await expect(read(text)).rejects.toThrow("--tip-mm");
  expect(await read(text, { tipMm: 0.2 })).toMatchObject({ totalMm: 0.6, peakMmPerHour: 24, missing: 0 });
});

describe("encodings", () => {
  const storm = (header: string): string => table(header, (c) => `${c.at};18;${c.mm}`);
  const utf16 = (text: string): Buffer => Buffer.from(text, "utf16le");
  const withHeader = (hex: string): Buffer => Buffer.concat([Buffer.from(hex, "hex"), Buffer.from(`\n${storm("")}`)]);
  const german = storm("Zeit;Temperatur (°C);Niederschlagshöhe (mm)");

  test.each(
    Object.entries({
      "UTF-8 with a byte-order mark": Buffer.from(`\ufeff${german}`),
      "UTF-16 with a mark, and CRLF": utf16(`\ufeff${german.replaceAll("\n", "\r\n")}`),
      "UTF-16 with no mark": utf16(german),
      "UTF-16, high byte first": utf16(`\ufeff${german}`).swap16(),
      "Windows-1252, with CR alone": Buffer.from(german.replaceAll("\n", "\r"), "latin1"),
      "Windows-1251 (Время;Т;Осадки, мм)": withHeader("c2f0e5ecff3bd23bcef1e0e4eae82c20ecec"),
      "Shift JIS (日時;気温;降水量(mm))": withHeader("93fa8e9e3b8b4389b73b8d7e908597ca286d6d29"),
    }),
  )("%s", async (_, bytes) => {
    expect(await read(bytes)).toMatchObject({ totalMm: TOTAL_MM, rainColumn: 3 });
  });

  test("Windows-1251, with only the unit to go by", async () => {
    await expect(read(withHeader("c2f0e5ecff3bd23bd1ebeee92c20ecec"))).rejects.toThrow('3 ("Слой, мм")');
  });
});
