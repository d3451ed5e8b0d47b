/** `fso stop` against real processes. */
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { closeSync, openSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { type AddressInfo, connect, createServer } from "node:net";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { statePathFor } from "../../../src/formats/state-file.js";
import { mqttToController } from "../../../src/transport/mqtt/transport.js";
import { FSO, fso, scratchFolder, startFso } from "../../support/cli.js";
import { freePort } from "../../support/host.js";
import { beamsOn, crash, emulateSmall, smallFile } from "../../support/live.js";
import { Mosquitto, missingTool } from "../../support/mosquitto.js";
import { PseudoTerminal } from "../../support/terminal.js";
import { clock, closedAtEnd, until } from "../../transport/support.js";
import { CONFIRMED, litOnBroker, onPorts } from "./support.js";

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
