import { describe, expect, test } from "vitest";
import { Random } from "../../../src/core/base/random.js";
import { VirtualClock } from "../../../src/core/base/virtual-clock.js";
import { URAD_PER_DEGREE } from "../../../src/core/model/geometry.js";
import { Network } from "../../../src/core/testbed/network.js";
import { paperNetwork } from "../../../src/core/testbed/paper-network.js";
import { testbedSchema } from "../../../src/core/testbed/schema.js";
import { World } from "../../../src/devices/emulated/world.js";
import { UnitServer } from "../../../src/devices/unit-server.js";
import { runToEnd } from "../../../src/harness/run-to-end.js";
import { type ConformanceOptions, checkConformance } from "../../../src/lab/conformance/check.js";
import { FileLimits } from "../../../src/lab/file-limits.js";
import { encodeFrame } from "../../../src/protocol/frame.js";
import { portToController } from "../../../src/protocol/port.js";
import type { Connection } from "../../../src/protocol/transport.js";
import { memoryWiring } from "../../../src/transport/memory.js";
import { tracedTransport } from "../../../src/transport/traced.js";
import { vectorHardware } from "../../protocol/vectors.js";
import { notPassed } from "./support.js";

const KINDS = ["gimbal", "transceiver"] as const;
const ALLOW_ALL = { allowMotion: true, allowBeam: true };

function line(baud?: number) {
  const clock = new VirtualClock();
  const wiring = memoryWiring(clock, baud);
  const trace: string[] = [];
  const transport = tracedTransport(wiring.controllerSide, clock, (text) => trace.push(text));
  const check = (options: Partial<ConformanceOptions> = {}) =>
    runToEnd(clock, checkConformance({ transport, unit: "u", clock, random: new Random(1), ...options }));
  return { clock, wiring, trace, check };
}

function emulated(kind: (typeof KINDS)[number], baud?: number) {
  const bench = line(baud);
  const { clock, wiring } = bench;
  const terminal = new World({ network: new Network(paperNetwork), clock, random: new Random(1) }).terminal("n1/1");
  const toController = portToController(wiring.unitSide, "u");
  let hear: Parameters<typeof toController>[0]["onMessage"];
  const openPort: typeof toController = (listener) => {
    hear = listener.onMessage;
    return toController(listener);
  };
  const server = new UnitServer({ name: `n1/${kind}-1`, hardware: terminal[kind], clock, bootId: 9, openPort });
  const lastStatus = (): string => bench.trace.findLast((text) => /"t":"(pose|light)"/.test(text)) ?? "";
  return {
    ...bench,
    terminal,
    server,
    lastStatus,
    hear: (command: Parameters<typeof hear>[0]) => hear(command, false),
  };
}

describe.each(KINDS)("an emulated %s", (kind) => {
  test.each([115_200, 38_400])("passes every rule at %i baud, and is left free", async (baud) => {
    const { check, lastStatus } = emulated(kind, baud);
    const report = await check(ALLOW_ALL);
    expect(notPassed(report)).toEqual([]);
    expect(report.results.length).toBeGreaterThan(30);
    expect(lastStatus()).toMatch(/"lease":0,"ack":0,"stop":0/);
  });

  test("is sent nothing that could move or light it without permission, and those rules are skipped", async () => {
    const { check, trace } = emulated(kind);
    const report = await check();
    expect(trace.filter((text) => / > .*("point"|"on":1)/.test(text))).toEqual([]);
    expect(report.passed).toBe(true);
    expect(report.results).toContainEqual(
      expect.objectContaining({ rule: "S5", outcome: "skipped", why: expect.stringMatching(/^needs --allow-/) }),
    );
  });

  test("is left dark and still when the check is interrupted at its most active", async () => {
    const { check, clock, terminal, lastStatus } = emulated(kind);
    const interrupt = new AbortController();
    clock.every(10, () => (terminal.transceiver.beam || terminal.gimbal.blind) && interrupt.abort());
    expect(await check({ ...ALLOW_ALL, signal: interrupt.signal })).toMatchObject({ cutShort: "Interrupted." });
    expect([terminal.transceiver.beam, terminal.gimbal.moving]).toEqual([false, false]);
    expect(lastStatus()).toMatch(/"lease":0,"ack":0,"stop":0/);
  });
});

test("a gimbal that cannot home conforms from where it stands, but is not moved within a file's travel", async () => {
  const { check, terminal } = emulated("gimbal");
  terminal.gimbal.loseHome(true);
  expect(notPassed(await check(ALLOW_ALL))).toEqual([]);
  const testbed = testbedSchema.parse({ ...paperNetwork, terminals: { n1: { travel: { azimuthDeg: [-5, 5] } } } });
  const { results } = await check({ ...ALLOW_ALL, limits: new FileLimits(testbed, "n1/gimbal-1", () => undefined) });
  expect(results).toContainEqual(
    expect.objectContaining({ rule: "G1", why: expect.stringContaining("not know where") }),
  );
});

test("a tracker that sees no beacon has its rules skipped, not passed", async () => {
  const { check, clock, wiring } = line();
  const { hardware } = vectorHardware("tracker");
  new UnitServer({
    name: "n1/transceiver-1",
    hardware,
    clock,
    bootId: 9,
    openPort: portToController(wiring.unitSide, "u"),
  });
  expect(notPassed(await check(ALLOW_ALL))).toMatchObject(["T6", "T7"].map((rule) => ({ rule, outcome: "skipped" })));
});

describe("a unit that others use", () => {
  test("is sent nothing but `who` while another controller holds it", async () => {
    const { check, clock, hear, trace } = emulated("gimbal");
    let id = 1;
    hear({ t: "claim", id, lease: 7, by: 1000, boot: 9, holder: "roof-pi" });
    clock.every(500, () => hear({ t: "beat", id: ++id, lease: 7, by: Math.round(clock.nowMs()) + 1000 }));
    expect((await check(ALLOW_ALL)).cutShort).toBe("roof-pi holds the lease on n1/gimbal-1. Quit it first.");
    expect(trace.filter((text) => text.includes(" > ") && !text.includes('"who"'))).toEqual([]);
  });

  test.each([0, 3000, 5000, 9000])("keeps an operator's stop that comes %i ms in", async (atMs) => {
    const { check, clock, hear, lastStatus } = emulated("transceiver");
    clock.after(atMs, () => hear({ t: "stop", stop: 555 }));
    expect(await check(ALLOW_ALL)).toMatchObject({ passed: false, cutShort: expect.stringMatching(/stop/) });
    expect(lastStatus()).toMatch(/"stop":555/);
  });
});

test("a unit that is lost on the way ends the check, which says that it could not be made safe", async () => {
  const { check, clock, server } = emulated("transceiver");
  clock.after(5000, () => server.close());
  expect(await check()).toMatchObject({
    cutShort: "n1/transceiver-1 no longer answers.",
    unsafe: expect.stringContaining("Cut its power"),
  });
});

describe("a line with no working unit gets a hint within 10 s", () => {
  const pose = { t: "pose", ms: 1, lease: 0, ack: 0, stop: 0, az: 0, el: 0, moving: 0 };
  test.each<[string, (heard: Uint8Array) => Uint8Array | string, RegExp]>([
    ["silence", () => "", /is silent\. Check its power, that TX and RX are crossed/],
    ["an echo", (heard) => heard, /only echoes/],
    ["another baud rate", () => Uint8Array.of(0xf8, 0x80, 0x00, 0x78), /Check the baud rate/],
    ["another protocol", () => "ok T:21.3\n", /no frames: ok T:21\.3/],
    ["a wrong CRC", () => '{"t":"who","crc":"00000000"}\n', /00000000 where a8d5677d is right/],
    ["JSON without a CRC", () => '{"t":"hello"}\n', /no frames, such as \{"t":"hello"\}/],
    ["a unit that cannot hear", () => encodeFrame(pose), /wire to its RX pin/],
    ["half a hello", () => encodeFrame({ t: "hello", v: 1 }), /"unit" is missing/],
  ])("%s", async (_, answer, hint) => {
    const { check, clock, wiring } = line();
    const onData = (heard: Uint8Array): void => far.send(Buffer.from(answer(heard)));
    const far: Connection = wiring.unitSide.connect("u", { onData, onOpen() {}, onDown() {} });
    expect(await check()).toMatchObject({ passed: false, cutShort: expect.stringMatching(hint) });
    expect(clock.nowMs()).toBeLessThan(10_000);
  });
});

describe("given a testbed file", () => {
  const limitsOf = (kind: string, settings: object): FileLimits =>
    new FileLimits(
      testbedSchema.parse({ ...paperNetwork, terminals: { n1: settings } }),
      `n1/${kind}-1`,
      () => undefined,
    );

  test("it sends no gimbal beyond the file's travel", async () => {
    const { check, trace } = emulated("gimbal");
    const travel = { azimuthDeg: [-5, 5], elevationDeg: [-5, 5] };
    expect(await check({ ...ALLOW_ALL, limits: limitsOf("gimbal", { travel }) })).toMatchObject({ passed: true });
    const angles = [...trace.join("\n").matchAll(/"(?:az|el)":-?(\d+)/g)].map(([, urad]) => Number(urad));
    expect(Math.max(...angles)).toBeGreaterThan(0);
    expect(Math.max(...angles)).toBeLessThanOrEqual(5 * URAD_PER_DEGREE);
  });

  test("it lights no beam that could be in a keep-out zone", async () => {
    const { check, trace } = emulated("transceiver");
    const limits = limitsOf("transceiver", { keepOut: [{ name: "door", azimuthDeg: [10, 20] }] });
    const { results } = await check({ ...ALLOW_ALL, limits });
    expect(results).toContainEqual(expect.objectContaining({ rule: "T1", why: expect.stringContaining("not known") }));
    expect(trace.join()).not.toContain('"on":1');
  });
});
