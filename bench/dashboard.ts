/**
 * The dashboard at 200×50 through a storm, on a pseudo-terminal, with a user at the keys: its heap, its share of a core,
 * and the time from the stop key to the last beam off. `--minutes N` changes its length from 20.
 */
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { PseudoTerminal } from "../test/support/terminal.js";
import type { Cpu, Finding } from "./support/dashboard-run.js";

const { values } = parseArgs({ options: { minutes: { type: "string", default: "20" } }, strict: false });
const seconds = 60 * Number(values.minutes);
/** Each round is this many seconds of looking around, a key each two seconds, and then a stop. */
const ROUND_SECONDS = 30;
const KEYS = [..."jjj2jj4j5dkd6", "6", "1"];
/** Before every fifth stop, the terminal takes no output for this long. */
const FROZEN_MS = 8000;

const folder = mkdtempSync(join(tmpdir(), "fso-bench-"));
const log = join(folder, "findings.jsonl");
const script = fileURLToPath(new URL("support/dashboard-run.ts", import.meta.url));
const args = [...process.execArgv, script, log, String(seconds)];
const terminal = new PseudoTerminal(process.execPath, args, { columns: 200, rows: 50 });

const presses: { atMs: number; frozen: boolean }[] = [];
await terminal.shows(/automatic/);
for (const endMs = performance.now() + 1000 * seconds; performance.now() < endMs; ) {
  for (const key of KEYS) {
    await sleep((1000 * ROUND_SECONDS) / KEYS.length);
    terminal.type(key);
  }
  const frozen = presses.length % 5 === 4;
  if (frozen) terminal.pty.pause();
  await sleep(frozen ? FROZEN_MS : 1000);
  presses.push({ atMs: Number(process.hrtime.bigint()) / 1e6, frozen });
  terminal.type(" ");
  await sleep(1000);
  terminal.pty.resume();
  await terminal.shows(/Every beam is off/);
  terminal.type("ry");
}
terminal.type("q");
if ((await terminal.exitCode) !== 0) throw new Error(`The run failed:\n${terminal.tail}`);

const findings: Finding[] = readFileSync(log, "utf8")
  .trim()
  .split("\n")
  .map((line) => JSON.parse(line));
rmSync(folder, { recursive: true });
const samples = findings.filter((finding) => finding.type === "sample");
const stops = findings.filter((finding) => finding.type === "stop");
if (stops.length !== presses.length) throw new Error(`${presses.length} stop keys gave ${stops.length} stops.`);

console.log("Heap after collection, MB");
console.table(
  Object.fromEntries(
    samples.map(({ seconds, heapMb: { main, view } }) => [
      `${(seconds / 60).toFixed(1)} min`,
      { controller: Number(main.toFixed(1)), dashboard: Number(view.toFixed(1)) },
    ]),
  ),
);

const [first, last] = [samples[0], samples[samples.length - 1]];
function share(used: (cpu: Cpu) => number | undefined): string {
  const part = (Number(used(last.cpuSeconds)) - Number(used(first.cpuSeconds))) / (last.seconds - first.seconds);
  return Number.isNaN(part) ? "not known on this system" : `${(100 * part).toFixed(1)}% of a core`;
}
console.log(`The drawing thread: ${share((cpu) => cpu.view)}`);
console.log(`All threads but the controller's: ${share((cpu) => cpu.process - Number(cpu.main))}`);
console.log(`The whole process, with 44 emulated units: ${share((cpu) => cpu.process)}`);

for (const frozen of [false, true]) {
  const timed = stops.flatMap((stop, index) =>
    presses[index].frozen === frozen && stop.beams > 0 ? { ...stop, ms: stop.darkAtMs - presses[index].atMs } : [],
  );
  if (timed.length === 0) continue;
  const [times, beams] = [timed.map(({ ms }) => ms).sort((a, b) => a - b), timed.map((stop) => stop.beams)];
  console.log(
    `Stop key to last beam off, terminal ${frozen ? "frozen" : "live"}: median ${times[times.length >> 1].toFixed(0)} ms, ` +
      `worst ${Math.max(...times).toFixed(0)} ms, in ${times.length} stops of ${Math.min(...beams)} to ${Math.max(...beams)} beams`,
  );
}
