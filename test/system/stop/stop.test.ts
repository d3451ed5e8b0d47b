/** `fso stop` against real processes. The units live in the test's own, so that it can read the truth. */

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, openSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { type AddressInfo, connect, createServer } from "node:net";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { statePathFor } from "../../../src/formats/state-file.js";
import { mqttToController } from "../../../src/transport/mqtt/transport.js";
import { ptyWiring } from "../../../src/transport/serial/pty.js";
import { scoreText } from "../../../src/ui/text/score.js";
import { FSO, fso, scratchFolder, startFso } from "../../support/cli.js";
import { freePort } from "../../support/host.js";
import { beamsOn, crash, emulateSmall, interrupt, SMALL_UNITS, smallFile } from "../../support/live.js";
import { Mosquitto, missingTool } from "../../support/mosquitto.js";
import { PseudoTerminal } from "../../support/terminal.js";
import { clock, closedAtEnd, readyClient, testBroker, until } from "../../transport/support.js";

const CONFIRMED = { code: 0, stdout: expect.stringContaining("confirmed by all 8 units") };

async function litOnBroker(env = {}) {
  const { address, broker } = await testBroker();
  const emulation = emulateSmall(mqttToController(address, clock));
  const args = ["run", smallFile(), "--remote", "--broker", address.url, "--headless"];
  const run = startFso(args, { env });
  await until(() => emulation.world.delivery.served === 2);
  return { address, broker, emulation, world: emulation.world, run, args };
}

async function onPorts(more = {}) {
  const wiring = closedAtEnd(await ptyWiring(clock, SMALL_UNITS));
  const hardware = Object.fromEntries(SMALL_UNITS.map((unit) => [unit, { via: "serial", path: wiring.pathOf(unit) }]));
  return { world: emulateSmall(wiring.unitSide).world, file: smallFile({ hardware, ...more }) };
}

test("it finds the units of a killed controller on their broker, and the next run keeps to the stop", async () => {
  const { world, run, args } = await litOnBroker();
  await crash(run);
  expect(await fso(["ctl", "stop"])).toMatchObject(CONFIRMED);
  expect(beamsOn(world)).toBe(0);
  await startFso(args).waitFor(/A stop is in force/);
  expect(await fso(["ctl", "resume"])).toMatchObject({ code: 0 });
  await until(() => world.delivery.served === 2);
});

test("it names a unit that has left the broker, and exits 1", async () => {
  const { address, emulation, run } = await litOnBroker();
  await crash(run);
  await emulation.units.get("a/transceiver-1")?.close();
  const { code, stdout } = await fso(["stop", "--broker", address.url, "--json"], {
    env: { FSO_SCOPE: scratchFolder() },
  });
  expect([code, JSON.parse(stdout).unconfirmed]).toEqual([1, ["a/transceiver-1"]]);
});

test("it stops two runs, one of them suspended with its ports and its note removed", async () => {
  const [wired, TMPDIR] = [await onPorts(), scratchFolder()];
  const suspended = startFso(["run", wired.file, "--headless"], { env: { TMPDIR } });
  const { world } = await litOnBroker();
  await until(() => beamsOn(wired.world) === 4);
  suspended.child.kill("SIGSTOP");
  for (const name of readdirSync(TMPDIR)) rmSync(join(TMPDIR, name), { recursive: true });
  const { code, stdout } = await fso(["stop"]);
  expect([code, stdout.match(/all 8 units/g)?.length, beamsOn(world), beamsOn(wired.world)]).toEqual([0, 2, 0, 0]);
  // The note comes back by itself.
  await until(() => readdirSync(TMPDIR).length > 0);
  expect(await fso(["ctl", "resume"], { env: { TMPDIR } })).toMatchObject({ code: 0 });
});

test("with no controller it goes through the ports of the file, and tells the state file", async () => {
  const { world, file } = await onPorts();
  const run = startFso(["run", file, "--headless"], { env: { FSO_SCOPE: scratchFolder(), TMPDIR: scratchFolder() } });
  await until(() => world.delivery.served === 2);
  await crash(run);
  expect(beamsOn(world)).toBe(4);
  expect(await fso(["stop", file])).toMatchObject(CONFIRMED);
  expect([beamsOn(world), JSON.parse(readFileSync(statePathFor(file), "utf8")).stop > 1]).toEqual([0, true]);
});

test.each([
  ["calibrate", (file: string) => ["calibrate", file, "--teach", "bb/1:a=78.69,0", "--teach", "a/1:bb=-101.31,0"]],
  ["send", (file: string) => ["send", file, "--unit", "a/transceiver-1", "beam", "on", "--hold", "60"]],
])("it stops the beams of fso %s, even when it is given a wrong file", async (_, args) => {
  const { world, file } = await onPorts();
  startFso(args(file));
  await until(() => beamsOn(world) > 0);
  const { code, stderr } = await fso(["stop", "no-such.yaml"]);
  expect([code, beamsOn(world)]).toEqual([2, 0]);
  expect(stderr).toMatch(/stopped, and confirmed.*no-such.yaml/s);
});

test("a run whose terminal is paused with Ctrl-S goes on obeying", async () => {
  const { world, file } = await onPorts();
  const terminal = new PseudoTerminal(process.execPath, [FSO, "run", file, "--headless"]);
  onTestFinished(() => terminal.pty.kill("SIGKILL"));
  await until(() => world.delivery.served === 2);
  terminal.type("\x13");
  expect(await fso(["ctl", "manual"])).toMatchObject({ code: 0 });
  expect(await fso(["ctl", "beam", "a/1", "off"])).toMatchObject({ code: 0, stdout: "The beam of a/1 is off.\n" });
  expect(await fso(["stop"])).toMatchObject(CONFIRMED);
  expect([beamsOn(world), terminal.tail.includes("Stopped")]).toEqual([0, false]);
  terminal.type("\x11");
  await until(() => terminal.tail.includes("Stopped"));
});

test("a trace that nobody reads holds nothing up", async () => {
  const fifo = join(scratchFolder(), "trace");
  execFileSync("mkfifo", [fifo]);
  const reader = openSync(fifo, "r+");
  onTestFinished(() => closeSync(reader));
  // The paper's network fills a pipe long before its nodes are served.
  await startFso(["run", "examples/paper.yaml", "--no-state", "--trace", fifo]).waitFor(/n\d is served/);
  expect(await fso(["stop"])).toMatchObject({ code: 0 });
});

test("the operate role stops the units with no controller, over TLS and 600 ms away", async ({ skip }) => {
  skip(missingTool !== undefined, `${missingTool} is not installed`);
  const port = await freePort();
  const mosquitto = closedAtEnd(new Mosquitto(join(scratchFolder(), "broker"), port));
  await mosquitto.start();
  const { world } = emulateSmall(mqttToController(mosquitto.address("unit"), clock));
  const run = startFso(["run", smallFile(), "--remote", ...mosquitto.options], {
    env: { ...mosquitto.login("control"), FSO_SCOPE: scratchFolder(), TMPDIR: scratchFolder() },
  });
  const far = createServer((near) => {
    const ends = [near, connect(port, "127.0.0.1")];
    for (const [from, to] of [ends, ends.toReversed()]) {
      from.on("data", (bytes) => setTimeout(() => to.write(bytes), 600));
      from.on("error", () => {}).on("close", () => to.destroy());
    }
  });
  await once(closedAtEnd(far).listen(0, "127.0.0.1"), "listening");
  const options = ["--broker", `mqtts://127.0.0.1:${(far.address() as AddressInfo).port}`, "--ca", mosquitto.caFile];
  const operate = (...args: string[]) => fso([...args, ...options], { env: mosquitto.login("operate") });
  await until(() => world.delivery.served === 2);
  expect(await operate("ctl", "stop")).toMatchObject(CONFIRMED);
  expect(await operate("ctl", "resume")).toMatchObject({ code: 0 });
  await until(() => world.delivery.served === 2);
  await crash(run);
  expect(await operate("stop")).toMatchObject(CONFIRMED);
  expect(beamsOn(world)).toBe(0);
}, 120_000);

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
