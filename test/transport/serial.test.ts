/** What goes wrong with serial ports in the field, on real pseudo-terminals where those can show it. */
import { setImmediate as nextTurn } from "node:timers/promises";
import type { BindingInterface } from "@serialport/bindings-cpp";
import { SerialPort } from "serialport";
import { expect, test } from "vitest";
import { VirtualClock } from "../../src/core/base/virtual-clock.js";
import { encodeFrame } from "../../src/protocol/frame.js";
import type { Report } from "../../src/protocol/messages.js";
import { portToUnit } from "../../src/protocol/port.js";
import type { Transport } from "../../src/protocol/transport.js";
import { type PtyWiring, ptyWiring } from "../../src/transport/serial/pty.js";
import { serialTransport } from "../../src/transport/serial/transport.js";
import { scratchFile } from "../support/cli.js";
import { clock, closedAtEnd, End, GIMBAL, openEnds, TRANSCEIVER, until } from "./support.js";

const openPtys = async (): Promise<PtyWiring> => closedAtEnd(await ptyWiring(clock, [GIMBAL, TRANSCEIVER]));
const portAt = (path: string): Transport => serialTransport(clock, () => ({ path, baud: 115_200 }));
const refusal = (id: number): string => Buffer.from(encodeFrame({ t: "refuse", id, why: "range" })).toString("latin1");

/** The real ports, under the USB serial numbers that `plugged` gives them at each look. */
function usbBinding(plugged: () => Record<string, string>): BindingInterface {
  const list = async (): Promise<object[]> =>
    Object.entries(plugged()).map(([path, serialNumber]) => ({ path, serialNumber }));
  return { ...SerialPort.binding, list } as BindingInterface;
}

test.each([
  ["boot text at another baud rate", "\xfe\x00\x9c{\x03l\xe4\r\nets Jan  8 2013,rst cause:2"],
  ["half a frame that is never finished", refusal(1).slice(0, 20)],
])("after %s the next frame is read, and the junk is counted", async (_, junk) => {
  const wiring = await openPtys();
  const unit = new End(wiring.unitSide);
  const reports: Report[] = [];
  const onOpen = (): void => unit.say(junk + refusal(2));
  const port = closedAtEnd(
    portToUnit(wiring.controllerSide, GIMBAL)({ onMessage: (report) => reports.push(report), onOpen }),
  );
  await until(() => reports.length > 0);
  expect(reports).toEqual([{ t: "refuse", id: 2, why: "range" }]);
  expect(port.badFrames).toBeGreaterThan(0);
});

test("a port whose far end dies just after sending is reported gone, without waiting for a write", async () => {
  const wiring = await openPtys();
  const [controller, unit] = await openEnds(wiring);
  unit.say("last words");
  await unit.connection.close();
  await wiring.close();
  await until(() => controller.problems.length > 0);
  expect(controller.problems[0]).toMatch(/is gone: the other end hung up/);
});

test("a port that another program has is named as such, and taken once it is free", async () => {
  const wiring = await openPtys();
  const [first, unit] = await openEnds(wiring);
  const second = new End(wiring.controllerSide);
  await until(() => second.problems.length > 0);
  expect(second.problems).toEqual([
    `${wiring.pathOf(GIMBAL)} is in use by another program. Close it, or choose another port.`,
  ]);
  second.say("too early ");
  await first.connection.close();
  await until(() => second.opens > 0);
  second.say("mine");
  await unit.hears("mine");
  expect(unit.heard).toBe("mine");
});

test("a missing port is tried ever more slowly, and its problem is told once", async () => {
  const virtual = new VirtualClock();
  let attempts = 0;
  const binding = usbBinding(() => {
    attempts++;
    return {};
  });
  const end = new End(serialTransport(virtual, () => ({ usbSerial: "A1", baud: 115_200 }), binding));
  while (virtual.nowMs() < 60_000) await nextTurn(virtual.advance(50));
  expect(attempts).toBeGreaterThan(25);
  expect(attempts).toBeLessThan(40);
  expect(end.problems).toEqual(["usb:A1 is not plugged in. `fso scan` lists the USB serial numbers."]);
});

test("a unit named by its USB serial number is found again after a reset moves it to another path", async () => {
  const [before, after] = [await openPtys(), await openPtys()];
  let plugged = { [before.pathOf(GIMBAL)]: "A1", [before.pathOf(TRANSCEIVER)]: "B2" };
  const controller = new End(
    serialTransport(
      clock,
      () => ({ usbSerial: "A1", baud: 115_200 }),
      usbBinding(() => plugged),
    ),
  );
  await until(() => controller.opens === 1);
  plugged = { [after.pathOf(TRANSCEIVER)]: "B2", [after.pathOf(GIMBAL)]: "A1" };
  await before.close();
  await until(() => controller.opens === 2);
  const unit = new End(after.unitSide);
  controller.say("again");
  await unit.hears("again");
});

test("two ports with one USB serial number are not guessed between", async () => {
  const twins = usbBinding(() => ({ first: "0001", second: "0001" }));
  const end = new End(serialTransport(clock, () => ({ usbSerial: "0001", baud: 115_200 }), twins));
  await until(() => end.problems.length > 0);
  expect(end.problems[0]).toBe("usb:0001 fits first and second. Name the unit by its path instead.");
});

test("a path that is no serial port says what it is", async () => {
  const file = scratchFile("notes.txt", "keep me");
  const ends = [new End(portAt(file)), new End(portAt(`${file}.gone`))];
  await until(() => ends.every(({ problems }) => problems.length > 0));
  expect(ends.map(({ problems }) => problems[0])).toEqual([
    expect.stringContaining("is not a serial port"),
    expect.stringContaining("does not exist"),
  ]);
});
