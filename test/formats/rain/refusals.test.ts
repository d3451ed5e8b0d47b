/** Files that are in doubt or at fault. Each refusal names the place, the cause and what settles it. */
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { InputError } from "../../../src/core/base/errors.js";
import { read } from "./storm.js";

const rows = (header: string, ...values: string[]): string =>
  `${header}\n${values.map((value, row) => `2024-06-22 10:0${row},${value}\n`).join("")}`;

test.each<[string, string | Uint8Array, RegExp]>([
  ["an empty file", "", /is empty/],
  ["a header alone", "time,rain_mm\n", /no rows of data/],
  ["a compressed file", gzipSync(rows("time,rain_mm", "1", "2")), /compressed\. Unpack it/],
  ["a workbook", Buffer.from("504b030414000000", "hex"), /workbook.*CSV/],
  ["no unit", rows("time,rain", "1", "2"), /unit of column 2 \("rain"\).*--unit/],
  [
    "two rain columns",
    rows("time,north_mm,south_mm", "1,2", "0,1"),
    /2 \("north_mm"\) or 3 \("south_mm"\).*--rain-column/,
  ],
  ["a rate with the unit of a depth", rows("time,rain intensity (mm)", "1", "2"), /named as a rate.*--unit/],
  ["a word for a value", rows("time,rain_mm", "1", "wet", "2"), /:3: "wet" is not a number.*--missing/],
  ["negative rain", rows("time,rain_mm", "1", "-0.5", "2"), /:3: "-0.5" is no amount of rain/],
  ["more rain than ever fell", rows("time,rain_mm", "1", "400", "2"), /:3: .*24000 mm\/h/],
  ["no value at all", rows("time,rain_mm", "NA", "NA"), /no row has a rain value/],
  ["decimal commas between commas", rows("time,rain_mm", "0,2", "1,4"), /:2: the row has 3 cells/],
  ["an open quotation mark", rows("time,rain_mm", "1", '"2', "3", "4"), /:3: a quotation mark opens/],
  ["two stations", rows("time,station,rain_mm", "a,1", "b,2"), /:3: .*one station/],
  ["one row", rows("time,rain_mm", "1"), /only one time.*--step/],
  ["a time that is none", `${rows("time,rain_mm", "1", "2", "3")}2024-06-31 10:03,4\n`, /:5: "2024-06-31 10:03"/],
  ["two values for one time", `${rows("time,rain_mm", "1", "2", "0")}2024-06-22 10:01,4\n`, /:5: .*time of line 3/],
  ["day or month first", "time,rain_mm\n03/04/2024 10:00,1\n03/04/2024 10:10,2\n", /:2: .*--date-order dmy .* or mdy/],
])("%s", async (_, content, message) => {
  const error = await read(content).catch((thrown: unknown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(String(error)).toMatch(message);
  expect(String(error)).toContain("rain.csv");
});

test("--date-order settles a date, and is held to every row", async () => {
  const text = "time,rain_mm\n03/04/2024 10:00,1\n03/04/2024 10:10,2\n";
  expect(await read(text, { dateOrder: "mdy" })).toMatchObject({ from: "2024-03-04T10:00:00" });
  await expect(read(`${text}13/04/2024 10:20,0\n`, { dateOrder: "mdy" })).rejects.toThrow(
    /:4: "13\/04\/2024" is no date/,
  );
});

test("a mistyped column is met with the nearest name", async () => {
  await expect(read(rows("time,north,south", "1,2", "0,1"), { rainColumn: "nroth" })).rejects.toThrow(
    'Did you mean "north"?',
  );
});
