/** A controller on real pseudo-terminals, before units that behave as boards on a bench do. */
import { expect, test } from "vitest";
import type { TestbedEvent } from "../../../src/controller/events.js";
import { Rig, type RigOptions } from "../../../src/harness/rig.js";
import { encodeFrame } from "../../../src/protocol/frame.js";
import type { Connection, Transport } from "../../../src/protocol/transport.js";
import { ptyWiring } from "../../../src/transport/serial/pty.js";
import { tracedTransport } from "../../../src/transport/traced.js";
import { emulateSmall, SMALL_UNITS } from "../../support/live.js";
import { clock, closedAtEnd, until } from "../../transport/support.js";

const LASER = "a/transceiver-1";

test("boards that reset on opening, a silent cable, an evicted controller and a mount moved while it was off", async () => {
  const wiring = closedAtEnd(await ptyWiring(clock, SMALL_UNITS));
  const { world, units } = emulateSmall(wiring.unitSide);
  const { network } = world;
  const events: TestbedEvent[] = [];
  const trace: string[] = [];
  const traced = tracedTransport(wiring.controllerSide, clock, (line) => line.includes(LASER) && trace.push(line));
  const lines = new Map<string, Connection>();
  const controllerSide: Transport = {
    connect: (unit, listener) => lines.set(unit, traced.connect(unit, listener)).get(unit) as Connection,
  };
  const lastFrame = (type: string): Record<string, number> =>
    JSON.parse(trace.findLast((line) => line.includes(`{"t":"${type}"`))?.replace(/^[^{]*/, "") ?? "{}");
  const control = (holder: string, options: Partial<RigOptions> = {}): Rig =>
    closedAtEnd(
      new Rig({
        network,
        clock,
        holder,
        wiring: { controllerSide },
        onEvent: (event) => events.push(event),
        ...options,
      }),
    );
  const heard = (kind: string, subject: string): Promise<unknown> =>
    until(() => events.some((each) => each.kind === kind && each.subject === subject));

  // Opening its port resets an Arduino, which then misses the first greetings.
  for (const unit of units.values()) unit.setPowered(false);
  const first = control("first");
  await first.pass(1500);
  for (const unit of units.values()) unit.setPowered(true);
  await until(() => world.delivery.served === 2);

  // A port can stay open with nothing behind it, so only heartbeats tell.
  units.get(LASER)?.setHung(true);
  await heard("unit-lost", LASER);
  units.get(LASER)?.setHung(false);
  await until(() => first.controller?.snapshot().units.every(({ state }) => state === "ready"));

  // The controller dies, and somebody turns a gimbal away by hand.
  const savedState = first.controller?.savedState();
  const oldLease = lastFrame("beat").lease;
  first.runtime.kill();
  const { gimbal } = world.terminal("b/1");
  for (const unit of ["b/transceiver-1", "b/gimbal-1"]) units.get(unit)?.setPowered(false);
  gimbal.moveTo({ azimuthUrad: -1_000_000, elevationUrad: 100_000 });
  await until(() => !gimbal.moving);
  for (const unit of ["b/transceiver-1", "b/gimbal-1"]) units.get(unit)?.setPowered(true);
  expect(world.delivery.served).toBe(1);
  const second = control("second", { savedState });
  await until(() => world.delivery.served === 2 && second.controller?.snapshot().served === 2);

  // The evicted controller's token moves nothing.
  const id = 2 ** 30;
  lines.get(LASER)?.send(encodeFrame({ t: "beam", on: 0, id, lease: oldLease, by: lastFrame("beat").by }));
  await until(() => lastFrame("refuse").id === id);
  expect(lastFrame("refuse").why).toBe("held");
  expect([world.terminal("a/1").transceiver.beam, world.referee.violations]).toEqual([true, 0]);
}, 120_000);
