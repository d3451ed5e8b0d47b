/** Live commands keep a stop, keep to their limits, and say what they cannot vouch for. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, openSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { localControllers } from "../../../src/runtime/discovery.js";
import { scoreText } from "../../../src/ui/text/score.js";
import { FSO, fso, scratchFile, scratchFolder, startFso } from "../../support/cli.js";
import { beamsOn, interrupt, smallFile } from "../../support/live.js";
import { PseudoTerminal } from "../../support/terminal.js";
import { readyClient, testBroker, until } from "../../transport/support.js";
import { CONFIRMED, litOnBroker, onPorts } from "./support.js";

test("once a password is set, the port on loopback takes only a login, or the same user", async () => {
  const run = startFso(["run", smallFile(), "--headless"], { env: { FSO_OPERATE_PASSWORD: "secret" } });
  const [, port] = await run.waitFor(/mqtt:\/\/127\.0\.0\.1:(\d+)[\s\S]*Started/);
  const address = { url: `mqtt://127.0.0.1:${port}`, host: "127.0.0.1", port: Number(port), tls: false, root: "fso" };
  await expect(readyClient(address)).rejects.toThrow("demands a user and password");
  expect(await fso(["stop"])).toMatchObject(CONFIRMED);
  expect(await fso(["ctl", "resume"])).toMatchObject({ code: 0 });
});

test("a second run on one root is refused, though it shares no unit", async () => {
  const { address } = await testBroker();
  const args = () => ["run", smallFile(), "--transport", "serial", "--broker", address.url];
  await startFso(args()).waitFor(/Started/);
  const second = await fso(args());
  expect(second).toMatchObject({ code: 1, stdout: "", stderr: expect.stringContaining("a root of its own") });
});

test("a run says that its broker is lost, and then fails, since its beams are still lit", async () => {
  const { broker, world, run } = await litOnBroker();
  await broker.close();
  await run.waitFor(/No stop can come through the broker/);
  expect(await interrupt(run)).toMatchObject({ code: 1, stderr: expect.stringContaining("Beams may still be lit") });
  expect(beamsOn(world)).toBe(4);
});

test("a run says why it ends on a hang-up", async () => {
  const run = startFso(["run", smallFile()]);
  await run.waitFor(/Started/);
  run.child.kill("SIGHUP");
  expect((await run.finished).stderr).toContain("Ending, because the terminal hung up.");
});

test.each([["run"], ["solve", "--rain", "1"]])(
  "fso %s fails when its output cannot be written",
  async (name, ...rest) => {
    const full = openSync("/dev/full", "w");
    const child = spawn(process.execPath, [FSO, name, smallFile(), ...rest], { stdio: ["ignore", full, "pipe"] });
    onTestFinished(() => void child.kill("SIGKILL"));
    closeSync(full);
    const [[code], chunks] = await Promise.all([once(child, "close"), child.stderr.toArray()]);
    expect([code, chunks.join("")]).toEqual([1, expect.stringMatching(/output cannot be written.*ENOSPC/)]);
  },
);

test("fso send keeps to the travel and the zones of its file, in raw frames too", async () => {
  const limits = { travel: { azimuthDeg: [-5, 5] }, keepOut: [{ name: "door", azimuthDeg: [-1, 1] }] };
  const { file } = await onPorts({ terminals: { a: limits } });
  const send = (kind: string, ...words: string[]) => fso(["send", file, "--unit", `a/${kind}-1`, ...words]);
  const refused = (why: string) => ({ code: 1, stdout: "", stderr: expect.stringContaining(why) });
  expect(await send("gimbal", "point", "56deg", "0")).toMatchObject(refused("beyond the travel of a/1"));
  expect(await send("gimbal", '{"t":"point","az":900000,"el":0}')).toMatchObject(refused("beyond the travel"));
  expect(await send("transceiver", "beam", "on")).toMatchObject(refused('zone "door"'));
  expect(await send("gimbal", "point", "3deg", "0")).toMatchObject({ code: 0 });
  await startFso(["send", file, "--unit", "a/transceiver-1", "beam", "on", "--hold", "60"]).waitFor(/"beam":1/);
  expect(await send("gimbal", "point", "0", "0")).toMatchObject(refused("not known to be dark"));
});

test("a run on real units is not judged for safety", async () => {
  const { file } = await onPorts();
  const runs = startFso(["run", file, "--lead-in", "0", "--json", "--metrics", "0"]);
  const [url] = await runs.waitFor(/http:\S+\/metrics/);
  await runs.waitFor(/Started/);
  await expect.poll(async () => (await fetch(url)).text()).toMatch(/^fso_world_safety_judged 0$/m);
  const score = JSON.parse((await interrupt(runs)).stdout);
  expect(score).toMatchObject({ safetyViolations: 0, safetyJudged: false });
  expect(scoreText(score)).toContain("not judged");
});

test("a bridge whose broker is lost still takes a stop on its own machine", async () => {
  const [{ world, file }, { address, broker }] = [await onPorts(), await testBroker()];
  await startFso(["bridge", file, "--broker", address.url]).waitFor(/Bridging/);
  const elsewhere = { env: { FSO_SCOPE: scratchFolder(), TMPDIR: scratchFolder() } };
  startFso(["run", file, "--remote", "--broker", address.url], elsewhere);
  await until(() => world.delivery.served === 2);
  await broker.close();
  expect(await fso(["stop", file])).toMatchObject(CONFIRMED);
  expect(beamsOn(world)).toBe(0);
});

test("a scenario does not go on to lift a person's stop", async () => {
  const { world, file } = await onPorts();
  const scenario = {
    version: 1,
    testbed: file,
    timeline: [{ wait: 50 }, { operator: "resume" }, { expect: { served: 0 } }],
  };
  const played = startFso(["test", scratchFile("s.json", JSON.stringify(scenario)), "--transport", "serial"]);
  await until(() => beamsOn(world) > 0);
  expect(await fso(["stop"])).toMatchObject(CONFIRMED);
  expect(await played.finished).toMatchObject({ code: 1, stderr: expect.stringContaining("Stopped by `fso stop`") });
});

test("a dashboard that its shell has in the background is woken, and stays awake for the stop", async () => {
  const { world, file } = await onPorts();
  const shell = new PseudoTerminal("bash", ["--norc", "-i"], { env: { HISTFILE: "/dev/null" } });
  shell.type(`${process.execPath} ${FSO} run ${file}\n`);
  onTestFinished(() => shell.pty.kill("SIGKILL"));
  await until(() => world.delivery.served === 2);
  const [{ pid }] = localControllers();
  onTestFinished(() => void process.kill(pid, "SIGKILL"));
  process.kill(pid, "SIGSTOP");
  await until(() => shell.tail.includes("Stopped"));
  expect(await fso(["stop"])).toMatchObject(CONFIRMED);
  expect(beamsOn(world)).toBe(0);
});
