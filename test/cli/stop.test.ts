import { symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { portIn } from "../../src/transport/serial/port-names.js";
import { ptyWiring } from "../../src/transport/serial/pty.js";
import { fso, scratchFolder, startFso } from "../support/cli.js";
import { emulateSmall, SMALL_UNITS, smallFile } from "../support/live.js";
import { clock, closedAtEnd, testBroker } from "../transport/support.js";

test("with nothing to reach, fso stop claims no success, and says what else to try", async () => {
  const { code, stdout, stderr } = await fso(["stop", "--json"]);
  expect([code, JSON.parse(stdout).ok]).toEqual([1, false]);
  expect(stderr).toMatch(/No controller runs on this machine.*fso stop FILE/);
});

test("a bridge does not answer for the units of its file that are on MQTT", async () => {
  const [wiring, { address }] = [closedAtEnd(await ptyWiring(clock, SMALL_UNITS)), await testBroker()];
  emulateSmall(wiring.unitSide);
  const wired = { via: "serial", path: wiring.pathOf("a/gimbal-1") };
  const file = smallFile({ hardware: { "a/gimbal-1": wired, "a/transceiver-1": { via: "mqtt" } } });
  await startFso(["bridge", file, "--broker", address.url]).waitFor(/a\/gimbal-1 is on /);
  const { code, stdout } = await fso(["stop", file, "--json"]);
  expect(JSON.parse(stdout)).toMatchObject({ ok: false, unconfirmed: expect.arrayContaining(["a/transceiver-1"]) });
  expect(code).toBe(1);
});

/** A bridge of `bridged`, for a file that has both units of the node `a` on serial ports. */
async function bridging(...bridged: string[]) {
  const [wiring, { address }] = [closedAtEnd(await ptyWiring(clock, SMALL_UNITS)), await testBroker()];
  emulateSmall(wiring.unitSide);
  const real = ["a/gimbal-1", "a/transceiver-1"];
  const hardware = Object.fromEntries(real.map((unit) => [unit, { via: "serial", path: wiring.pathOf(unit) }]));
  const file = smallFile({ hardware });
  const bridge = startFso(["bridge", file, ...bridged, "--broker", address.url]);
  for (const unit of bridged) await bridge.waitFor(new RegExp(`${unit} is on `));
  return { wiring, file, hardware };
}

/** A folder such as `fso emulate --ports` makes. */
function portsOf(wiring): string {
  const ports = scratchFolder();
  for (const unit of SMALL_UNITS) symlinkSync(wiring.pathOf(unit), portIn(ports, unit).path);
  return ports;
}

test.each([true, false])("a run of the file answers for the emulated ports only if it has them: %s", async (has) => {
  const wiring = closedAtEnd(await ptyWiring(clock, SMALL_UNITS));
  emulateSmall(wiring.unitSide);
  const [file, ports] = [smallFile(), portsOf(wiring)];
  await startFso(["run", file, "--headless", ...(has ? ["--ports", ports] : [])]).waitFor(/Route a/);
  const { ok, places } = JSON.parse((await fso(["stop", file, "--ports", ports, "--json"])).stdout);
  expect(ok).toBe(true);
  const direct = places.filter(({ place }) => place === file).map(({ confirmed }) => confirmed.sort());
  expect(direct).toEqual(has ? [] : [SMALL_UNITS.toSorted()]);
});

test("the emulated ports are stopped though a bridge has every real unit of the file", async () => {
  const { wiring, file } = await bridging("a/gimbal-1", "a/transceiver-1");
  const { ok, places } = JSON.parse((await fso(["stop", file, "--ports", portsOf(wiring), "--json"])).stdout);
  expect([ok, places.at(-1).confirmed.sort()]).toEqual([true, SMALL_UNITS.toSorted()]);
});

test("a bridge's word counts for the ports that it holds, but not for another file's units of the same name", async () => {
  const { file, hardware } = await bridging("a/gimbal-1");
  expect(JSON.parse((await fso(["stop", file, "--json"])).stdout)).toMatchObject({ ok: true, unconfirmed: [] });
  const other = await fso(["stop", smallFile({ hardware }), "--json"]);
  expect(JSON.parse(other.stdout)).toMatchObject({ ok: false, unconfirmed: ["a/gimbal-1"] });
});
