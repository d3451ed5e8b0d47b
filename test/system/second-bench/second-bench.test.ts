/** The controller on a bench that shares no code with it: Python, written from the specification, with other optics. */
import { spawn } from "node:child_process";
import { on } from "node:events";
import { copyFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { describe, expect, onTestFinished, test } from "vitest";
import { notPassed } from "../../lab/conformance/support.js";
import { fso, ROOT, scratchFolder, startFso } from "../../support/cli.js";
import { needs } from "../../support/tools.js";

const SOURCES = join(ROOT, "test/system/second-bench");
const TRUTHS_PER_S = 5;

interface Truth {
  servedKbps: number;
  /** Of the worse direction, against a perfect aim at both ends. */
  belowBestDb: number;
  lit: string[];
  /** Every site that has ever had its beam on outside the safe cone. */
  litAstray: string[];
}

async function startBench() {
  const cwd = scratchFolder();
  copyFileSync(join(SOURCES, "testbed.yaml"), join(cwd, "testbed.yaml"));
  const bench = spawn("python3", ["-B", join(SOURCES, "bench.py"), cwd], { stdio: ["ignore", "pipe", "inherit"] });
  onTestFinished(() => void bench.kill());
  const lines = createInterface(bench.stdout);
  /** The truths from now on, up to the first after which `enough` holds. */
  async function watch(enough: (truths: Truth[]) => boolean): Promise<Truth[]> {
    const truths: Truth[] = [];
    for await (const [line] of on(lines, "line")) {
      truths.push(JSON.parse(line));
      if (enough(truths)) break;
    }
    return truths;
  }
  const now = async (): Promise<Truth> => (await watch((truths) => truths.length === 2))[1];
  await now();
  return { cwd, watch, now };
}

describe("a second bench", { timeout: 240_000 }, () => {
  test("conforms, and notes the beam that the check lights at nothing", async (context) => {
    needs(context, "python3");
    const { cwd, now } = await startBench();
    const conform = (port: string) => fso(["conform", join(cwd, port), "--allow-motion", "--allow-beam", "--json"]);
    const runs = await Promise.all(["n1-gimbal", "bb-transceiver"].map(conform));
    expect(runs.map(({ stdout }) => notPassed(JSON.parse(stdout)))).toEqual([[], []]);
    expect(await now()).toMatchObject({ lit: [], litAstray: ["bb"] });
  });

  test("is calibrated, and then held at its top rate from the saved state, with no beam astray", async (context) => {
    needs(context, "python3");
    const { cwd, watch, now } = await startBench();
    const calibration = await fso(["calibrate", "testbed.yaml"], { cwd });
    expect(calibration.code, calibration.stdout + calibration.stderr).toBe(0);
    expect(await now()).toMatchObject({ lit: [], litAstray: [] });
    for (const site of ["bb", "n1"]) await fso(["send", join(cwd, `${site}-gimbal`), "point", "az=0", "el=0"]);

    const run = startFso(["run", "testbed.yaml", "--headless"], { cwd });
    const atTopRate = ({ servedKbps }: Truth): boolean => servedKbps === 1_000_000;
    await watch((truths) => truths.some(atTopRate) || truths.length > 60 * TRUTHS_PER_S);
    const held = await watch((truths) => truths.length === 15 * TRUTHS_PER_S);
    run.child.kill("SIGINT");
    const { code, stdout, stderr } = await run.finished;
    expect(held.filter(atTopRate).length, stdout + stderr).toBe(held.length);
    expect(held.reduce((sum, { belowBestDb }) => sum + belowBestDb, 0) / held.length).toBeLessThan(1);
    expect([code, await now()]).toMatchObject([0, { lit: [], litAstray: [] }]);
  });
});
