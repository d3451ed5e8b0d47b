/** Controllers and emulators as separate processes, which are killed, started again and started twice. */
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { statePathFor } from "../../../src/formats/state-file.js";
import { encodeFrame } from "../../../src/protocol/frame.js";
import { unitTopic } from "../../../src/transport/mqtt/topics.js";
import { mqttToController } from "../../../src/transport/mqtt/transport.js";
import { fso, scratchFolder, startFso } from "../../support/cli.js";
import { freePort } from "../../support/host.js";
import { beamsOn, crash, emulateSmall, expectIdle, FULL_SERVICE, interrupt, smallFile } from "../../support/live.js";
import { clock, readyClient, testBroker, until } from "../../transport/support.js";

/** The options of the emulator and of its controller. On MQTT the broker is in the emulator, and dies with it. */
const LINES: Record<string, () => Promise<[string[], string[]]>> = {
  async serial() {
    const ports = ["--ports", join(scratchFolder(), "ports")];
    return [ports, ports];
  },
  async mqtt() {
    const port = String(await freePort());
    return [
      ["--listen", port],
      ["--remote", "--broker", `mqtt://127.0.0.1:${port}`],
    ];
  },
};

describe.each(Object.keys(LINES))("on %s", (kind) => {
  test("an emulator that is killed and started again ends in full service, and a rival is refused", async () => {
    const [file, [serve, reach]] = [smallFile(), await LINES[kind]()];
    const first = startFso(["emulate", file, ...serve]);
    await first.waitFor(/b\/gimbal-1 is on|8 units are on/);
    const run = startFso(["run", file, ...reach]);
    await first.waitFor(FULL_SERVICE);

    const rival = await fso(["run", file, ...reach]);
    expect([rival.code, rival.stderr]).toEqual([
      1,
      expect.stringMatching(`pid ${run.child.pid} on .* holds the lease`),
    ]);

    await crash(first);
    await run.waitFor(/b\/gimbal-1 is lost/);
    await expectIdle(run);
    const second = startFso(["emulate", file, ...serve, "--json"]);
    await second.waitFor(FULL_SERVICE);

    expect((await interrupt(run)).code).toBe(0);
    await second.waitFor(/every beam is off/);
    // The referee counts each command that was carried out late, twice or for another controller.
    const { code, stdout } = await interrupt(second);
    expect([code, JSON.parse(stdout).safetyViolations]).toEqual([0, 0]);
  }, 120_000);

  test("a scenario runs in real time", async () => {
    const { code, stdout } = await fso(["test", "examples/scenarios/manual-mode.yaml", "--transport", kind]);
    expect([code, stdout]).toEqual([0, expect.stringContaining("1 passed, 0 failed, 0 skipped")]);
  });
});

test("a rival is told who holds the lease, a crash frees the lease, and a stop outlives the crash", async () => {
  const { address } = await testBroker();
  const { world, units } = emulateSmall(mqttToController(address, clock));
  const file = smallFile();
  const args = ["run", file, "--remote", "--broker", address.url];
  const first = startFso(args);
  await until(() => world.delivery.served === 2);

  const rival = await fso(args);
  expect([rival.code, rival.stderr]).toEqual([1, expect.stringContaining(`pid ${first.child.pid} on `)]);
  expect(world.delivery.served).toBe(2);

  (await readyClient(address)).publish(unitTopic("a/gimbal-1", "command"), encodeFrame({ t: "stop" }));
  await until(() => existsSync(statePathFor(file)) && beamsOn(world) === 0);
  await crash(first);
  // A unit forgets a stop when it loses power, so now only the state file knows of it.
  for (const unit of units.values()) unit.setPowered(true);
  const second = startFso(args);
  await second.waitFor(/A stop is in force/);
  expect((await interrupt(second)).code).toBe(0);
  expect(JSON.parse(readFileSync(statePathFor(file), "utf8"))).toMatchObject({ version: 1, stop: expect.any(Number) });

  for (const unit of units.values()) unit.setPowered(true);
  const third = startFso([...args, "--no-state"]);
  await until(() => world.delivery.served === 2);
  expect((await interrupt(third)).code).toBe(0);
  expect([beamsOn(world), world.referee.violations]).toEqual([0, 0]);
}, 120_000);

test("two runs of one file do not both write its state", async () => {
  const file = smallFile();
  const first = startFso(["run", file]);
  await first.waitFor(/Monitors can attach/);
  const second = startFso(["run", file]);
  await second.waitFor(new RegExp(`in use by pid ${first.child.pid} .* saves nothing`));
  await interrupt(second);
  expect(existsSync(statePathFor(file))).toBe(false);
  await interrupt(first);
  expect(existsSync(statePathFor(file))).toBe(true);
});
