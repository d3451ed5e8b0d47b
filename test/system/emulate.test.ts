import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { fso, scratchFile, scratchFolder, startFso } from "../support/cli.js";
import { FULL_SERVICE, interrupt, SMALL, smallFile } from "../support/live.js";

async function emulate(file: string, ...options: string[]) {
  const emulator = startFso(["emulate", file, "--listen", "127.0.0.1:0", ...options]);
  const [, url] = await emulator.waitFor(/--broker (mqtt:\S+)/);
  startFso(["run", smallFile(), "--remote", "--broker", url, "--headless", "--no-state"]);
  return emulator;
}

const status = async (...options: string[]) => JSON.parse((await fso(["ctl", ...options, "status"])).stdout);

test("an emulator takes rain and faults, is watched and is recorded, beside a controller's own console", async () => {
  const recording = join(scratchFolder(), "truth.jsonl");
  const emulator = await emulate(smallFile(), "--record", recording);
  await emulator.waitFor(FULL_SERVICE);
  const monitor = startFso(["monitor", "--emulator", "--headless"]);
  await monitor.waitFor(/Watching the truth of lab.json/);
  // The crane comes first: a step of rain in the middle of a peak can cost a lock for two seconds,
  // and a node that is out already is not told of again.
  expect((await fso(["ctl", "--emulator", "fault", "crane", "bb-a"])).code).toBe(0);
  await monitor.waitFor(/a crane is in the way.*1 of 2 nodes are served/s);
  expect((await fso(["ctl", "--emulator", "rain", "12"])).code).toBe(0);
  await expect
    .poll(() => status("--emulator"), { timeout: 20_000 })
    .toMatchObject({ policy: "external", truth: { rainMmPerHour: 12 } });
  expect((await status()).policy).toBe("adaptive");
  expect((await interrupt(emulator)).code).toBe(0);
  const page = join(scratchFolder(), "report.html");
  expect((await fso(["report", recording, "--out", page])).code).toBe(0);
  expect(readFileSync(page, "utf8")).toContain("crane");
}, 90_000);

test("a scenario's verdict is the emulator's exit code", async () => {
  const timeline = [
    { within: { seconds: 60, served: 2 } },
    { fault: { kind: "crane", target: "bb-a" } },
    { expect: { served: 2 } },
  ];
  const scenario = scratchFile("crane.json", JSON.stringify({ version: 1, testbed: SMALL, timeline }));
  const { code, stdout } = await (await emulate(scenario, "--json")).finished;
  expect(code).toBe(1);
  expect(JSON.parse(stdout).scenario.steps.map(({ outcome }) => outcome)).toEqual(["passed", "passed", "failed"]);
}, 90_000);
