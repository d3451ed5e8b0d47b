import { describe, expect, test } from "vitest";
import { VirtualClock } from "../../src/core/base/virtual-clock.js";
import type { GimbalHardware, Hardware } from "../../src/devices/hardware.js";
import { UnitServer } from "../../src/devices/unit-server.js";
import { encodeFrame } from "../../src/protocol/frame.js";
import { type Report, WRAP } from "../../src/protocol/messages.js";
import { portToController, portToUnit } from "../../src/protocol/port.js";
import { memoryWiring } from "../../src/transport/memory.js";
import { escapeBytes, playToUnitServer, vectorCases, vectorHardware } from "../protocol/vectors.js";

function connected(hardware: Hardware, clock = new VirtualClock()) {
  const wiring = memoryWiring(clock);
  const heard: Report[] = [];
  const port = portToUnit(wiring.controllerSide, "u")({ onMessage: (report) => heard.push(report) });
  const openPort = portToController(wiring.unitSide, "u");
  const server = new UnitServer({ name: "u", hardware, clock, openPort, bootId: 5 });
  clock.advance(100);
  return { clock, heard, port, server };
}

describe("the unit server", () => {
  test.each(vectorCases().filter(({ kind }) => kind !== "reader"))("$kind, $title", ({ kind, lines }) => {
    expect(playToUnitServer(kind, lines)).toEqual(lines);
  });

  test("still says hello when a device's own name for itself is long and full of quotes", () => {
    const model = 'Acme "µ-mount" {rev 2}\r\n with a very long serial number';
    const { heard } = connected({ ...vectorHardware("gimbal").hardware, model });
    expect(heard).toMatchObject([{ t: "hello", model: "Acme ??-mount? ?rev 2??? with a " }]);
  });

  test("offers a ladder that is too long to list as a range", () => {
    const ratesKbps = Array.from({ length: 32 }, (_, rung) => 100_000 * (rung + 1));
    const { heard } = connected({ ...vectorHardware("transceiver").hardware, ratesKbps } as Hardware);
    expect(heard).toMatchObject([{ t: "hello", rates: "100000-3200000" }]);
  });

  test("takes a deadline that lies beyond the wrap of its clock", () => {
    const clock = new VirtualClock();
    let skippedMs = 0;
    const nowMs = clock.nowMs.bind(clock);
    clock.nowMs = () => nowMs() + skippedMs;
    const { heard, port } = connected(vectorHardware("gimbal").hardware, clock);
    skippedMs = WRAP - 300;
    port.send({ t: "claim", id: 1, lease: 9, by: 700, boot: 5, holder: "" });
    clock.advance(450);
    expect(heard.at(-1)).toMatchObject({ t: "pose", ms: 200, lease: 9 });
  });

  test("counts its time from its own boot", () => {
    const clock = new VirtualClock();
    clock.advance(7000);
    expect(connected(vectorHardware("gimbal").hardware, clock).heard).toMatchObject([{ t: "hello", ms: 0 }]);
  });

  test("still names its holder after other commands", () => {
    const { clock, heard, port } = connected(vectorHardware("gimbal").hardware);
    port.send({ t: "claim", id: 1, lease: 9, by: 1000, boot: 5, holder: "lab" });
    port.send({ t: "beat", id: 2, lease: 9, by: 1000 });
    port.send({ t: "who" });
    clock.advance(100);
    expect(heard.at(-1)).toMatchObject({ t: "hello", holder: "lab" });
  });

  test("does not answer an id that is text", () => {
    const input = `> ${escapeBytes(encodeFrame({ t: "poll", id: "1" }))}`;
    expect(playToUnitServer("gimbal", [input])).toEqual([expect.stringContaining("hello"), input]);
  });

  test.each([
    ["the second of two, however each is repeated", [7, 8, 8, 7], 8],
    ["a stop that is made again after one without a token", [7, undefined, 7], 7],
  ])("holds %s", (_, tokens, inForce) => {
    const { clock, heard, port } = connected(vectorHardware("gimbal").hardware);
    for (const stop of tokens) port.send({ t: "stop", stop });
    clock.advance(100);
    expect(heard.at(-1)).toMatchObject({ stop: inForce });
  });

  test("answers a command once, though its hardware tells of the change at once", () => {
    const { hardware, change } = vectorHardware("transceiver");
    const setBeam = (on: boolean) => change(`lock ${Number(on)}`);
    const { clock, heard, port } = connected({ ...hardware, setBeam } as Hardware);
    port.send({ t: "claim", id: 1, lease: 9, by: 1000, boot: 5, holder: "" });
    port.send({ t: "beam", id: 2, lease: 9, by: 1000, on: 1 });
    clock.advance(100);
    expect(heard).toMatchObject([{ t: "hello" }, { ack: 1, lock: 0 }, { ack: 2, lock: 1 }]);
  });

  test("brakes when it is closed, with no lease too", async () => {
    const { hardware } = vectorHardware("gimbal");
    const { server } = connected(hardware);
    (hardware as GimbalHardware).moveTo({ azimuthUrad: 1000, elevationUrad: 0 });
    await server.close();
    expect(hardware.read()).toMatchObject({ moving: false });
  });

  test("shuts the beam when it is closed, lock or no lock", async () => {
    const { hardware, change } = vectorHardware("transceiver");
    const { clock, port, server } = connected(hardware);
    port.send({ t: "claim", id: 1, lease: 9, by: 1000, boot: 5, holder: "" });
    port.send({ t: "beam", id: 2, lease: 9, by: 1000, on: 1 });
    change("lock 1");
    clock.advance(100);
    expect(hardware.read()).toMatchObject({ beam: true });
    await server.close();
    expect(hardware.read()).toMatchObject({ beam: false });
  });
});
