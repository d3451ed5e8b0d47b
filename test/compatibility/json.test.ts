/** The JSON of the commands that need no unit. `live.test.ts` has the others. */
import { join } from "node:path";
import { onTestFinished, test, vi } from "vitest";
import { scratchFile, scratchFolder } from "../support/cli.js";
import { commandNamed, expectFields, released } from "./support.js";

const TESTBED = released("testbed.yaml");
const PAIR = "version: 1\nbackbone: { id: bb, x: 0, y: 0 }\nnodes: [{ id: n1, x: 0, y: 500 }]\n";
const SHORT = ["--rain", "10", "--seconds", "3", "--lead-in", "10"];

const scratchPath = (name: string): string => join(scratchFolder(), name);
const rainFile = (): string =>
  scratchFile(
    "rain.csv",
    "time,rain_mm_per_h\n2024-06-02T17:30,0\n2024-06-02T17:31,30\n2024-06-02T17:32,12\n2024-06-02T17:33,0\n",
  );
const failingScenario = (): string =>
  scratchFile(
    "fails.json",
    JSON.stringify({
      version: 1,
      name: "fails",
      testbed: TESTBED,
      timeline: [{ within: { seconds: 2, capacityGbps: 2 } }],
    }),
  );

const ARGUMENTS: Record<string, () => string[]> = {
  calibrate: () => [scratchFile("pair.yaml", PAIR)],
  check: () => [TESTBED, "--state", released("state.json")],
  init: () => [scratchFolder()],
  rain: () => [rainFile()],
  simulate: () => [TESTBED, ...SHORT],
  "simulate --compare": () => [TESTBED, ...SHORT],
  solve: () => [TESTBED, "--rain", "10"],
  sweep: () => [TESTBED, "--rain", "0:10:10"],
  "sweep --weather": () => [rainFile(), TESTBED, "--out", scratchFolder()],
  table: () => [TESTBED],
  "table --out": () => [scratchPath("table.json"), TESTBED],
  test: () => [failingScenario()],
};

test.each(Object.keys(ARGUMENTS))("fso %s prints every released JSON field", async (line) => {
  const [name, ...flags] = line.split(" ");
  const command = await commandNamed(name);
  const log = vi.spyOn(console, "log").mockImplementation(() => {});
  vi.spyOn(console, "error").mockImplementation(() => {});
  vi.spyOn(process.stderr, "write").mockReturnValue(true);
  const { exitCode } = process;
  onTestFinished(() => {
    vi.restoreAllMocks();
    process.exitCode = exitCode;
  });
  await command.parseAsync([...flags, ...ARGUMENTS[line](), "--json"], { from: "user" });
  expectFields(line, log.mock.calls.join("\n"));
});
