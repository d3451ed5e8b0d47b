import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readTestbed, runScenario } from "../../src/index.js";
import { fso, scratchFolder } from "../support/cli.js";
import { released, stoppedTestbed } from "./support.js";

const RECORDING = released("recording.jsonl");
const [HEADER, ...ITEMS] = readFileSync(RECORDING, "utf8")
  .trimEnd()
  .split("\n")
  .map((line) => JSON.parse(line));
const MESSAGES: string[] = ITEMS.filter(({ type }) => type === "event").map(({ message }) => message);

test("a released testbed means what it meant, defaults and all", () => {
  // A recording's header has the testbed as the release understood it.
  expect(JSON.parse(JSON.stringify(readTestbed(released("testbed.yaml"))))).toMatchObject(HEADER.testbed);
});

test("a released scenario passes, every step of it", async () => {
  const { outcome, steps } = await runScenario(released("scenario.yaml"));
  expect([outcome, ...steps.map((step) => step.outcome)]).toEqual(Array(8).fill("passed"));
});

test("a released stop keeps calibration from lighting a beam", async () => {
  const { testbed, state } = stoppedTestbed();
  expect(await fso(["calibrate", testbed])).toMatchObject({ code: 1, stderr: expect.stringContaining("stop") });
  expect(readFileSync(state, "utf8")).toBe(readFileSync(released("state.json"), "utf8"));
});

test("a released recording replays every event", async () => {
  const { code, stdout } = await fso(["replay", RECORDING, "--headless"]);
  expect(code).toBe(0);
  expect(stdout.trimEnd().split("\n")).toEqual(MESSAGES.map((message) => expect.stringContaining(message)));
});

async function report(name: string): Promise<string> {
  const out = join(scratchFolder(), name);
  expect(await fso(["report", RECORDING, "--out", out])).toMatchObject({ code: 0 });
  return readFileSync(out, "utf8");
}

test("a released recording gives every row of the released CSV report", async () => {
  const rows = new Set((await report("report.csv")).split(/\r?\n/));
  const promised = readFileSync(released("report.csv"), "utf8").split(/\r?\n/);
  expect(promised.filter((row) => !rows.has(row))).toEqual([]);
});

test("a released recording gives an HTML report", async () => {
  const page = await report("report.html");
  for (const text of [HEADER.title, "<svg", "n2 is dropped"]) expect(page).toContain(text);
});
