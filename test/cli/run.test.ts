/** `fso run` as a process, on real lines. */
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { dirname } from "node:path";
import { expect, test } from "vitest";
import { statePathFor } from "../../src/formats/state-file.js";
import { mqttToController } from "../../src/transport/mqtt/transport.js";
import { fso, scratchFile, startFso } from "../support/cli.js";
import { beamsOn, emulateSmall, interrupt, smallFile } from "../support/live.js";
import { clock, closedAtEnd, testBroker, until } from "../transport/support.js";

test("a storm over serial ports ends with the weather, and prints the score and nothing else", async () => {
  const rain = scratchFile("rain.csv", "time,rain_mm_per_h\n2024-01-01T00:00:00Z,1\n2024-01-01T00:01:00Z,2\n");
  const file = smallFile();
  const { code, stdout } = await fso(["run", file, "--weather", rain, "--speed", "15", "--lead-in", "2", "--json"]);
  const score = JSON.parse(stdout);
  expect([code, score]).toMatchObject([0, { seconds: 8, ideal: { nodeSeconds: 16 }, safetyViolations: 0 }]);
  expect(score.delivered.nodeSeconds).toBeGreaterThan(0);
  expect(readdirSync(dirname(file))).toEqual(["lab.json", "lab.state.json"]);
});

test("Ctrl-C shuts every beam", async () => {
  const { address } = await testBroker();
  const { world } = emulateSmall(mqttToController(address, clock));
  const run = startFso(["run", smallFile(), "--remote", "--broker", address.url, "--json"]);
  await until(() => world.delivery.served > 0);
  expect(await interrupt(run)).toMatchObject({ code: 0, stdout: "{}\n" });
  expect([beamsOn(world), world.referee.violations]).toEqual([0, 0]);
});

/** Takes the pseudo-terminals away, as on a platform for which their package has no binary. */
const NO_PTY = `
  const Module = require("node:module");
  const load = Module._load;
  Module._load = (name, ...rest) => load(name.includes("node-pty") ? "no-such-package" : name, ...rest);`;

test("with no pseudo-terminals the demo uses MQTT, and Ctrl-C frees its port, even when it comes twice", async () => {
  const demo = startFso(["demo", "--json"], {
    env: { NODE_OPTIONS: `--require ${scratchFile("no-pty.cjs", NO_PTY)}` },
  });
  const [, port] = await demo.waitFor(
    /synthetic storm[\s\S]*so the units use MQTT[\s\S]*mqtt:\/\/127.0.0.1:(\d+)[\s\S]*Started with 44 of 44/,
  );
  demo.child.kill("SIGINT");
  const { code, stdout } = await interrupt(demo);
  expect([code, JSON.parse(stdout).safetyViolations]).toEqual([0, 0]);
  await new Promise<void>((resolve, reject) =>
    closedAtEnd(createServer()).on("error", reject).listen(Number(port), "127.0.0.1", resolve),
  );
});

test("a damaged state file stops the run and is left as it is", async () => {
  const file = smallFile();
  writeFileSync(statePathFor(file), '{"version": 1, "stop": 4');
  const { code, stderr } = await fso(["run", file]);
  expect([code, stderr]).toEqual([
    2,
    expect.stringMatching(/lab.state.json:1:\d+: .*\nThe state file is left as it is/),
  ]);
  expect(readFileSync(statePathFor(file), "utf8")).toBe('{"version": 1, "stop": 4');
});
