/** Ten years of one-minute rows, in layouts from the plainest to the dearest. */
import { statSync } from "node:fs";
import { measureFso } from "./support/command.js";
import { startTable } from "./support/runs.js";
import { minuteRecord } from "./support/scratch.js";

const DAYS = 3653;
const TOA5 =
  '"TOA5","Roof"\n"TIMESTAMP","RECORD","BattV","AirTC","Rain_Tot"\n"TS","RN","V","Deg C","mm"\n"","","","","Tot"';
const withSlashes = (time: string): string => time.replace(/(.{4})-(..)-(..)T(.{5}).*/, "$3/$2/$1 $4");

let soFarMm = 0;
const LAYOUTS: [string, string, Parameters<typeof minuteRecord>[2], ...options: string[]][] = [
  ["The plain form", "time,rain_mm_per_h", (time, mm) => `${time},${(mm * 60).toFixed(1)}`],
  ["TOA5, five columns", TOA5, (time, mm, row) => `"${time.replace("T", " ")}",${row},12.71,18.25,${mm}`],
  [
    "A running total, with decimal commas",
    "Zeit;Regen (mm)",
    (time, mm) => {
      soFarMm += mm;
      return `${withSlashes(time)};${soFarMm.toFixed(2).replace(".", ",")}`;
    },
    "--cumulative",
  ],
];

const row = startTable("Layout", "File, MB", "Rows", "Wall, s", "CPU, s", "Peak, MB", "Total is right");
for (const [name, header, rowOf, ...options] of LAYOUTS) {
  const { path, totalMm } = minuteRecord(DAYS, header, rowOf);
  const { stdout, wallMs, cpuMs, peakMb } = measureFso("rain", path, "--json", ...options);
  const read = JSON.parse(stdout);
  const right = Math.abs(read.totalMm - totalMm) < 0.01;
  if (!right) process.exitCode = 1;
  const seconds = [wallMs, cpuMs].map((ms) => (ms / 1000).toFixed(1));
  row(name, (statSync(path).size / 1e6).toFixed(0), read.rows, ...seconds, peakMb.toFixed(0), right ? "yes" : "NO");
}
