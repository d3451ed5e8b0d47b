/** What every transport promises, held against each of them. */
import { describe, expect, test } from "vitest";
import type { Report } from "../../src/protocol/messages.js";
import { portToController, portToUnit } from "../../src/protocol/port.js";
import type { Wiring } from "../../src/protocol/transport.js";
import { memoryWiring } from "../../src/transport/memory.js";
import { ptyWiring } from "../../src/transport/serial/pty.js";
import { clock, closedAtEnd, End, GIMBAL, mqttWiring, openEnds, TRANSCEIVER, testBroker, until } from "./support.js";

const WIRINGS: Record<string, () => Promise<Wiring>> = {
  memory: async () => memoryWiring(clock),
  serial: () => ptyWiring(clock, [GIMBAL, TRANSCEIVER]),
  mqtt: async () => mqttWiring((await testBroker()).address),
};

describe.each(Object.keys(WIRINGS))("%s", (kind) => {
  const open = async (): Promise<Wiring> => closedAtEnd(await WIRINGS[kind]());

  test("every byte value crosses both ways unchanged, and is not echoed", async () => {
    const [controller, unit] = await openEnds(await open());
    const all = String.fromCharCode(...Array(256).keys());
    controller.say(`down${all}`);
    unit.say(`up${all}`);
    await Promise.all([unit.hears(all), controller.hears(all)]);
    expect([unit.heard, controller.heard]).toEqual([`down${all}`, `up${all}`]);
  });

  test("lines arrive once each, in order", async () => {
    const [controller, unit] = await openEnds(await open());
    const lines = Array.from({ length: 150 }, (_, index) => `${index}\n`);
    for (const line of lines) for (const end of [controller, unit]) end.say(line);
    await Promise.all([unit.hears("149\n"), controller.hears("149\n")]);
    expect([unit.heard, controller.heard]).toEqual([lines.join(""), lines.join("")]);
  });

  test("each unit has a line and an address of its own", async () => {
    const wiring = await open();
    const [[toGimbal, gimbal], [toTransceiver, transceiver]] = [
      await openEnds(wiring),
      await openEnds(wiring, TRANSCEIVER),
    ];
    toGimbal.say("point");
    toTransceiver.say("beam");
    await Promise.all([gimbal.hears("point"), transceiver.hears("beam")]);
    expect([gimbal.heard, transceiver.heard]).toEqual(["point", "beam"]);
    expect(toGimbal.connection.address).not.toBe(toTransceiver.connection.address);
  });

  test("the listener is not called before connect returns", async () => {
    const wiring = await open();
    const ends = [new End(wiring.unitSide), new End(wiring.controllerSide)];
    expect(ends.map((end) => end.opens + end.problems.length)).toEqual([0, 0]);
    await until(() => ends.every((end) => end.opens > 0));
  });

  test.each(["controllerSide", "unitSide"] as const)(
    "the %s sends its last words, and can connect again",
    async (side) => {
      const wiring = await open();
      const ends = await openEnds(wiring);
      const [near, far] = side === "unitSide" ? ends.toReversed() : ends;
      near.say("last ");
      await near.connection.close();
      near.say("too late ");
      await far.hears("last ");
      const again = new End(wiring[side]);
      await until(() => again.opens > 0);
      again.say("back");
      await far.hears("back");
      far.say("welcome");
      await again.hears("welcome");
      expect([far.heard, near.heard]).toEqual(["last back", ""]);
    },
  );

  test("a flood is cut short rather than queued, and the line works afterwards", async () => {
    const [controller, unit] = await openEnds(await open());
    const [line, lines] = ["x".repeat(4000), 10_000];
    for (let sent = 0; sent < lines; sent++) controller.say(line);
    await until(() => {
      controller.say("after");
      return unit.heard.endsWith("after");
    });
    expect(unit.heard.length).toBeLessThan((line.length * lines) / 2);
  });

  test("messages pass through the codec", async () => {
    const wiring = await open();
    const reports: Report[] = [];
    const unit = closedAtEnd(
      portToController(wiring.unitSide, GIMBAL)({ onMessage: ({ t }) => unit.send({ t: "refuse", id: 7, why: t }) }),
    );
    const controller = closedAtEnd(
      portToUnit(wiring.controllerSide, GIMBAL)({ onMessage: (report) => reports.push(report) }),
    );
    await until(() => {
      controller.send({ t: "who" });
      return reports.length > 0;
    });
    expect(reports[0]).toEqual({ t: "refuse", id: 7, why: "who" });
    expect(controller.badFrames + unit.badFrames).toBe(0);
  });
});
