/** Files that a benchmark makes for itself. They are removed when it ends. */
import { appendFileSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Random } from "../../src/core/base/random.js";

const folder = mkdtempSync(join(tmpdir(), "fso-bench-"));
process.on("exit", () => rmSync(folder, { recursive: true }));

export function scratchFile(name: string, content: string): string {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

/** A made-up record of one-minute rows from 2014 on, with showers in about one minute of twenty. */
export function minuteRecord(
  days: number,
  header: string,
  rowOf: (isoTime: string, mm: number, row: number) => string,
): { path: string; totalMm: number } {
  const path = scratchFile("rain.csv", `${header}\n`);
  const random = new Random(1);
  let [hundredths, totalHundredths] = [0, 0];
  for (let day = 0; day < days; day++) {
    const rows = Array.from({ length: 1440 }, (_, minute) => {
      if (hundredths === 0) hundredths = random.next() < 0.001 ? random.integer(1, 30) : 0;
      else hundredths = Math.max(0, Math.min(300, hundredths + random.integer(-5, 4)));
      totalHundredths += hundredths;
      const time = new Date(Date.UTC(2014, 0, 1 + day, 0, minute)).toISOString().slice(0, 19);
      return `${rowOf(time, hundredths / 100, day * 1440 + minute)}\n`;
    });
    appendFileSync(path, rows.join(""));
  }
  return { path, totalMm: totalHundredths / 100 };
}
