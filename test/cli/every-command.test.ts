/** Each command runs at least once in `npm test`. Those that have no tests of their own run here. */
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import config from "../../vitest.config.js";
import { fso, ROOT, scratchFile, scratchFolder, startFso } from "../support/cli.js";
import { commandNames } from "../support/command-names.js";

const PAIR = { version: 1, backbone: { id: "bb", x: 0, y: 0 }, nodes: [{ id: "n1", x: 0, y: 500 }] };

const pairFile = (more: object = {}): string => scratchFile("pair.json", JSON.stringify({ ...PAIR, ...more }));
const says = (text: RegExp) => ({ code: 0, stdout: expect.stringMatching(text) });

test("every command is started by some test of npm test", async () => {
  const { exclude } = config.test.projects.find((project) => project.test.name === "main").test;
  const apart = exclude.map((pattern: string) => pattern.replace(/\*.*/, ""));
  const text = readdirSync(join(ROOT, "test"), { recursive: true })
    .map((path) => `test/${path}`)
    .filter((path) => /\.test\.tsx?$/.test(path) && !apart.some((folder: string) => path.startsWith(folder)))
    .map((path) => readFileSync(join(ROOT, path), "utf8"))
    .join("\n");
  const names = await commandNames();
  expect(names).toContain("demo");
  expect(names.filter((name) => !new RegExp(`(fso|startFso)\\(\\s*\\[\\s*"${name}"(?!, "--help")`).test(text))).toEqual(
    [],
  );
});

test("init writes a testbed that check accepts", async () => {
  const options = { cwd: scratchFolder() };
  expect(await fso(["init"], options)).toMatchObject(says(/Wrote testbed.yaml/));
  expect(await fso(["check", "testbed.yaml"], options)).toMatchObject(says(/is valid: 2 nodes and 10 units/));
});

test("init prints commands that a shell takes as they are", async () => {
  expect((await fso(["init", "$lab"], { cwd: scratchFolder() })).stdout).toContain("fso check '$lab/testbed.yaml'");
});

test("calibrate stores what it finds", async () => {
  const state = join(scratchFolder(), "state.json");
  expect(await fso(["calibrate", pairFile(), "--state", state])).toMatchObject(says(/n1\/1 to bb: azimuth/));
  expect(Object.keys(JSON.parse(readFileSync(state, "utf8")).terminals).sort()).toEqual(["bb/1", "n1/1"]);
});

test("simulate scores light rain", async () => {
  const result = await fso(["simulate", pairFile(), "--rain", "1", "--seconds", "5", "--lead-in", "20"]);
  expect(result).toMatchObject(says(/adaptive +5\.0 +100\.0%/));
});

test("a unit that emulate serves on a port is found by scan, and answers send through bridge", async () => {
  const onPorts = startFso(["emulate", pairFile(), "--ports", join(scratchFolder(), "ports")]);
  const [, path] = await onPorts.waitFor(/n1\/gimbal-1 is on (\S+)\n/);
  const wired = pairFile({ hardware: { "n1/gimbal-1": { via: "serial", path } } });
  const onBroker = startFso(["emulate", wired, "--listen", "127.0.0.1:0"]);
  expect(await fso(["scan", path])).toMatchObject(says(/^n1\/gimbal-1 on /));

  const [url] = await onBroker.waitFor(/mqtt:\/\/127\.0\.0\.1:\d+/);
  await startFso(["bridge", wired, "--broker", url]).waitFor(/n1\/gimbal-1 is on /);
  expect(await fso(["send", url, "--unit", "n1/gimbal-1", "stop"])).toMatchObject(says(/"t":"pose".*"stop":[1-9]/));
});

test("exec says how to get a run that carries traffic", async () => {
  const result = await fso(["exec", "n1", "--", "true"]);
  expect(result).toMatchObject({ code: 1, stderr: expect.stringContaining("fso run FILE --traffic") });
});

test("routes prints a router's commands for its own interfaces and table", async () => {
  const file = pairFile({ hardware: { "n1/router": { via: "linux", interfaces: ["eth7"], table: 9, scale: 0.5 } } });
  const result = await fso(["routes", file, "n1"]);
  expect(result).toMatchObject(says(/route replace 10.77.0.0\/16 via 10.77.0.1 dev eth7 onlink table 9\n/));
  expect(result).toMatchObject(says(/dev eth7 .* htb rate 500000000bit/));
});
