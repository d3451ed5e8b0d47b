import { expect, test } from "vitest";
import { ptyWiring } from "../../src/transport/serial/pty.js";
import { fso, startFso } from "../support/cli.js";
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
