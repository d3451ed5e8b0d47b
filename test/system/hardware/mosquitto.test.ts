/** Several machines, played by separate processes round a Mosquitto with the shipped passwords, TLS and access rules. */
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { beforeEach, expect, test } from "vitest";
import { URAD_PER_DEGREE } from "../../../src/core/model/geometry.js";
import { encodeFrame } from "../../../src/protocol/frame.js";
import { ROLES, type Role, unitTopic } from "../../../src/transport/mqtt/topics.js";
import { mqttToController } from "../../../src/transport/mqtt/transport.js";
import { ptyWiring } from "../../../src/transport/serial/pty.js";
import { ZaberChain } from "../../devices/drivers/stand-ins/zaber.js";
import { onTcp, ZABER_AXES } from "../../devices/drivers/support.js";
import { fso, type Running, scratchFile, scratchFolder, startFso } from "../../support/cli.js";
import { freePort } from "../../support/host.js";
import {
  beamsOn,
  crash,
  emulateSmall,
  expectIdle,
  FULL_SERVICE,
  interrupt,
  SMALL_UNITS,
  smallFile,
} from "../../support/live.js";
import { Mosquitto, missingTool } from "../../support/mosquitto.js";
import { clock, closedAtEnd, End, readyClient, subscribed, until } from "../../transport/support.js";

beforeEach(({ skip }) => skip(missingTool !== undefined, `${missingTool} is not installed`));

const newMosquitto = async (): Promise<Mosquitto> =>
  closedAtEnd(new Mosquitto(join(scratchFolder(), "broker"), await freePort()));

async function startMosquitto(): Promise<Mosquitto> {
  const mosquitto = await newMosquitto();
  await mosquitto.start();
  return mosquitto;
}

const rainFile = (mmPerHour: number[]): string =>
  scratchFile(
    "rain.csv",
    ["time,rain_mm_per_h", ...mmPerHour.map((rate, minute) => `2024-01-01T00:0${minute}:00Z,${rate}`), ""].join("\n"),
  );

test("a storm runs with Mosquitto, fso emulate, fso bridge and fso run --remote as separate processes", async () => {
  const mosquitto = await startMosquitto();
  // The emulator's serial ports stand for the hardware on two roofs, each with a bridge of its own.
  const [file, ports] = ["examples/paper.yaml", join(scratchFolder(), "ports")];
  const weather = ["--weather", rainFile([2, 6, 8, 8, 8, 8, 4, 0]), "--speed", "8", "--lead-in", "35"];
  const emulate = startFso(["emulate", file, "--ports", ports, ...weather, "--json"]);
  await emulate.waitFor(/n9\/gimbal-1 is on/);
  const lines = (await emulate.waitFor(/[\s\S]+/))[0].matchAll(/(\S+) is on (\S+)/g);
  const hardware = Object.fromEntries([...lines].map(([, unit, path]) => [unit, { via: "serial", path }]));
  const wired = scratchFile("roofs.yaml", `${readFileSync(file, "utf8")}hardware: ${JSON.stringify(hardware)}\n`);
  const bridges = [
    ["bb", "n1", "n2"],
    ["n3", "n4", "n5", "n6", "n7", "n8", "n9"],
  ].map((nodes) => startFso(["bridge", wired, ...nodes, ...mosquitto.options], { env: mosquitto.login("unit") }));
  const recording = join(scratchFolder(), "run.jsonl");
  const run = startFso(["run", file, "--remote", "--no-state", "--record", recording, ...mosquitto.options], {
    env: mosquitto.login("control"),
  });

  const { code, stdout } = await emulate.finished;
  const { ideal, delivered, repoints, safetyViolations } = JSON.parse(stdout);
  expect([code, safetyViolations]).toEqual([0, 0]);
  expect(repoints).toBeGreaterThan(0);
  expect(delivered.nodeSeconds).toBeGreaterThan(0.75 * ideal.nodeSeconds);

  const ends = await Promise.all([run, ...bridges].map(interrupt));
  // The units went with the emulator, so none is left to confirm that its beam is shut.
  expect(ends).toMatchObject([
    { code: 1, stderr: expect.stringMatching(/^Beams may still be lit: [^\n]*\n$/) },
    { code: 0 },
    { code: 0 },
  ]);
  const written = JSON.stringify(ends) + readFileSync(recording, "utf8");
  for (const role of ROLES) expect(written).not.toContain(mosquitto.address(role).password);
}, 180_000);

test("one file serves all three: a bridged driver turns a real gimbal under the emulator's optics", async () => {
  const mosquitto = await startMosquitto();
  const stages = new ZaberChain(clock);
  const file = smallFile({ hardware: { "a/gimbal-1": { via: "zaber", ...(await onTcp(stages)), ...ZABER_AXES } } });
  // Its own TMPDIR gives the bridge a driver process of its own.
  const start = (role: Role, ...args: string[]): Running =>
    startFso([...args, file, ...mosquitto.options], { env: { ...mosquitto.login(role), TMPDIR: dirname(file) } });
  const [bridge, emulate, run] = [
    start("unit", "bridge"),
    start("unit", "emulate", "--json"),
    start("control", "run", "--remote"),
  ];
  await run.waitFor(/a\/gimbal-1 does not know where it is/);
  const homing = await fso(["ctl", "home", "a/1", ...mosquitto.options], { env: mosquitto.login("operate") });
  expect(homing).toMatchObject({ code: 0, stdout: expect.stringContaining("is sent to find its home") });
  await emulate.waitFor(FULL_SERVICE);
  // From a, the backbone lies at an azimuth of -101.3°.
  expect(stages.pointing.azimuthUrad / URAD_PER_DEGREE).toBeCloseTo(-101.3, 0);

  await crash(bridge);
  await run.waitFor(/a\/gimbal-1 is lost/);
  const again = start("unit", "bridge");
  await run.waitFor(/a\/gimbal-1 is ready/);
  for (const each of [run, again, emulate]) expect((await interrupt(each)).code).toBe(0);
}, 180_000);

test("fso emulate serves its units with a unit's rights, and a second copy of them is refused", async () => {
  const mosquitto = await startMosquitto();
  const [args, env] = [["emulate", smallFile(), ...mosquitto.options], mosquitto.login("unit")];
  await startFso(args, { env }).waitFor(/8 units are on/);
  expect(await fso(args, { env })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("already, from another process"),
  });
});

test("a broker that is killed and started again ends in full service, with no link broken", async () => {
  const mosquitto = await startMosquitto();
  const { world } = emulateSmall(mqttToController(mosquitto.address("unit"), clock));
  const run = startFso(["run", smallFile(), "--remote", ...mosquitto.options], { env: mosquitto.login("control") });
  await until(() => world.delivery.capacityGbps === 2);
  let leastServed = 2;
  const watch = clock.every(20, () => {
    leastServed = Math.min(leastServed, world.delivery.served);
  });
  closedAtEnd({ close: watch.cancel });

  await mosquitto.close();
  await run.waitFor(/b\/gimbal-1 is lost/);
  await expectIdle(run);
  await mosquitto.start();
  for (const unit of SMALL_UNITS) await run.waitFor(new RegExp(`${unit} is ready`));
  await until(() => world.delivery.capacityGbps === 2);
  expect(leastServed).toBe(2);

  await interrupt(run);
  expect([beamsOn(world), world.referee.violations]).toEqual([0, 0]);
}, 120_000);

test("a bridge waits for its broker, and passes on no retained command", async () => {
  const [mosquitto, unit] = [await newMosquitto(), "a/gimbal-1"];
  const wiring = closedAtEnd(await ptyWiring(clock, [unit]));
  const board = new End(wiring.unitSide, unit);
  // A silent board is taken to be booting, and gets nothing at all.
  closedAtEnd({ close: clock.every(20, () => board.say("awake\n")).cancel });
  const args = [
    "bridge",
    smallFile({ hardware: { [unit]: { via: "serial", path: wiring.pathOf(unit) } } }),
    ...mosquitto.options,
  ];
  const bridge = startFso(args, { env: mosquitto.login("unit") });
  await bridge.waitFor(/nothing listens there.*Waiting for it/);
  bridge.child.kill("SIGSTOP");
  await mosquitto.start();
  const control = await readyClient(mosquitto.address("control"));
  const heard = await subscribed(control, "units/#");
  control.publish(unitTopic(unit, "command"), encodeFrame({ t: "point", az: 1 }), { retain: true });
  await until(() => heard.length > 0);
  bridge.child.kill("SIGCONT");
  await until(() => heard.includes(`${unitTopic(unit, "presence")} online`));
  // This is asked as the bridge subscribes, so the line was open when the retained command came.
  await board.hears('"t":"who"');
  control.publish(unitTopic(unit, "command"), "fresh\n");
  await board.hears("fresh");
  expect(board.heard).not.toContain("point");
});

test("a unit's login cannot command a unit, nor a watcher's the console", async () => {
  const mosquitto = await startMosquitto();
  const heard = await subscribed(await readyClient(mosquitto.address("control")), "#");
  const tries = [
    ["unit", unitTopic("a/gimbal-1", "command"), unitTopic("a/gimbal-1", "report")],
    ["watch", "console/command", "console/hello"],
  ] as const;
  for (const [role, forbidden, allowed] of tries) {
    const client = await readyClient(mosquitto.address(role));
    client.publish(forbidden, "no");
    client.publish(allowed, "yes");
    await until(() => heard.includes(`${allowed} yes`));
  }
  expect(heard).toHaveLength(2);
});

test.each([["run", "--remote"], ["emulate"], ["bridge"]])(
  "%s names a wrong password and an untrusted certificate",
  async (command, ...more) => {
    const [mosquitto, stranger] = [await startMosquitto(), await newMosquitto()];
    const file = smallFile({
      hardware: { "a/gimbal-1": { via: "serial", path: join(dirname(mosquitto.caFile), "no-port") } },
    });
    const attempt = (caFile: string, env: NodeJS.ProcessEnv): ReturnType<typeof fso> =>
      fso([command, file, ...more, "--broker", mosquitto.url, "--ca", caFile], { env });
    expect(await attempt(mosquitto.caFile, stranger.login("unit"))).toMatchObject({
      code: 1,
      stderr: `The broker ${mosquitto.url} refused the password of the user "unit". Check FSO_USER and FSO_PASSWORD.\n`,
    });
    expect(await attempt(stranger.caFile, mosquitto.login("unit"))).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/has a certificate that is not trusted .* Give its authority with --ca FILE.\n$/),
    });
  },
);
