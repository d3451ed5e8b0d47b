/** `fso report` on a day's recording of the paper's network: its time and peak memory. `--hours N` changes the length. */
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { Network } from "../src/core/testbed/network.js";
import { paperNetwork } from "../src/core/testbed/paper-network.js";
import { syntheticStorm } from "../src/core/weather/synthetic-storm.js";
import { RecordingWriter } from "../src/formats/recording/writer.js";
import { simulate } from "../src/harness/simulation.js";

const { values } = parseArgs({ options: { hours: { type: "string", default: "24" } }, strict: false });
const hours = Number(values.hours);
const FSO = fileURLToPath(new URL("../dist/cli/main.js", import.meta.url));
const TELL_PEAK = "data:text/javascript,process.on('exit', () => console.log(process.resourceUsage().maxRSS))";

const megabytes = (path: string): string => (statSync(path).size / 1e6).toFixed(1);

/** With two snapshots a second, as a live run has. */
async function record(path: string): Promise<void> {
  const writer = new RecordingWriter(path);
  await simulate({
    network: new Network(paperNetwork),
    weather: { rain: syntheticStorm(1, 3600 * hours) },
    feedMs: 500,
    onStart: (rig) => writer.follow(rig, console.error),
  });
  const problem = await writer.close();
  if (problem) throw new Error(problem);
}

const folder = mkdtempSync(join(tmpdir(), "fso-bench-"));
try {
  const recording = join(folder, "day.jsonl");
  await record(recording);
  console.log(`A recording of ${hours} h of synthetic storms: ${megabytes(recording)} MB`);
  for (const name of ["day.html", "day.csv"]) {
    const [out, startMs] = [join(folder, name), performance.now()];
    const args = ["--import", TELL_PEAK, FSO, "report", recording, "--out", out];
    const { status, stdout, stderr } = spawnSync(process.execPath, args, { encoding: "utf8" });
    if (status !== 0) throw new Error(stderr);
    const [seconds, peakMb] = [(performance.now() - startMs) / 1000, (Number(stdout) * 1024) / 1e6];
    console.log(
      `${name}: ${megabytes(out)} MB in ${seconds.toFixed(0)} s, with a peak of ${peakMb.toFixed(0)} MB resident`,
    );
  }
} finally {
  rmSync(folder, { recursive: true });
}
