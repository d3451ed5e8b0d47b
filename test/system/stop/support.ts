/** Runs whose units live in the test's own process, so that it can read the truth. */
import { expect } from "vitest";
import { mqttToController } from "../../../src/transport/mqtt/transport.js";
import { ptyWiring } from "../../../src/transport/serial/pty.js";
import { startFso } from "../../support/cli.js";
import { emulateSmall, SMALL_UNITS, smallFile } from "../../support/live.js";
import { clock, closedAtEnd, testBroker, until } from "../../transport/support.js";

export const CONFIRMED = { code: 0, stdout: expect.stringContaining("confirmed by all 8 units") };

export async function litOnBroker(env = {}) {
  const { address, broker } = await testBroker();
  const emulation = emulateSmall(mqttToController(address, clock));
  const args = ["run", smallFile(), "--remote", "--broker", address.url, "--headless"];
  const run = startFso(args, { env });
  await until(() => emulation.world.delivery.served === 2);
  return { address, broker, emulation, world: emulation.world, run, args };
}

export async function onPorts(more = {}) {
  const wiring = closedAtEnd(await ptyWiring(clock, SMALL_UNITS));
  const hardware = Object.fromEntries(SMALL_UNITS.map((unit) => [unit, { via: "serial", path: wiring.pathOf(unit) }]));
  return { world: emulateSmall(wiring.unitSide).world, file: smallFile({ hardware, ...more }) };
}
