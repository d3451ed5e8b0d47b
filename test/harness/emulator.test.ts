import { expect, test } from "vitest";
import { snapshotSchema } from "../../src/controller/snapshot.js";
import { VirtualClock } from "../../src/core/base/virtual-clock.js";
import { solveNow } from "../../src/core/solver/solve.js";
import { Network } from "../../src/core/testbed/network.js";
import { testbedSchema } from "../../src/core/testbed/schema.js";
import type { TransceiverHardware } from "../../src/devices/hardware.js";
import { UnitServer } from "../../src/devices/unit-server.js";
import { readScenario } from "../../src/formats/scenario-file.js";
import { Emulator } from "../../src/harness/emulator/emulator.js";
import { Rig } from "../../src/harness/rig.js";
import { playScenario } from "../../src/harness/scenario/play.js";
import { portToController } from "../../src/protocol/port.js";
import { memoryWiring } from "../../src/transport/memory.js";
import { scratchFile } from "../support/cli.js";
import { SMALL } from "../support/live.js";

/** Our own controller stands in for the user's: the emulator knows it only by its bytes. */
async function judge(...timeline: object[]) {
  const scenario = await readScenario(scratchFile("s.json", JSON.stringify({ version: 1, testbed: SMALL, timeline })));
  const [clock, network] = [new VirtualClock(), new Network(scenario.testbed)];
  const { controllerSide, unitSide } = memoryWiring(clock, 115_200);
  const about = { title: "", release: "" };
  const emulator = new Emulator({
    network,
    clock,
    transport: unitSide,
    scheme: "lmmf",
    solver: solveNow,
    seed: 1,
    about,
  });
  emulator.pass = async (durationMs) => clock.advance(durationMs);
  new Rig({ network, clock, wiring: { controllerSide } });
  const result = await playScenario(scenario, emulator);
  const snapshot = () => {
    const items = [];
    const stop = emulator.subscribe((item) => items.push(item));
    clock.advance(500);
    stop();
    return snapshotSchema.parse(items.findLast(({ type }) => type === "snapshot"));
  };
  return { ...result, snapshot };
}

const UP = { within: { seconds: 30, served: 2 } };

test("another program's controller is judged by the truth, through rain and faults", async () => {
  const {
    outcome,
    judge: whose,
    snapshot,
  } = await judge(
    UP,
    { wait: 20 },
    // -15 dBm, less 8.8 dB of spreading over 510 m.
    { expect: { links: { "bb-a": { powerDbm: { atLeast: -24.3, atMost: -23.7 }, ber: { atMost: 1e-12 } } } } },
    { rain: 25 },
    { expect: { links: { "a-bb": { powerDbm: { atLeast: -30.5, atMost: -29.8 } } } } },
    { fault: { kind: "crane", target: "bb-a" } },
    { expect: { routes: { a: "dropped" }, links: { "bb-a": { powerDbm: { atMost: -100 }, ber: 0.5 } } } },
    { fault: { kind: "unplug", target: "b/gimbal-1" } },
    { wait: 3 },
  );
  expect([outcome, whose]).toEqual(["passed", "world"]);
  const { nodes, links, units } = snapshot();
  expect(nodes.map(({ route, why }) => [route, why.length])).toEqual([
    [[], 1],
    [["bb"], 0],
  ]);
  expect(links).toMatchObject([{ between: ["bb", "b"], phase: "up" }]);
  expect(units.filter(({ state }) => state !== "ready")).toMatchObject([
    { name: "b/gimbal-1", problem: "has no controller" },
  ]);
});

test("a link's condition fails with what the light truly was", async () => {
  const { failure } = await judge(UP, { expect: { links: { "a-b": { powerDbm: { atLeast: -40 } } } } });
  expect(failure?.findings).toEqual([{ about: "links.a-b.powerDbm", expected: "at least -40", actual: "no light" }]);
});

test("what only the controller knows or does is skipped, not passed", async () => {
  const { outcome, steps } = await judge(
    { never: { seconds: 1, event: { kind: "link-down" } } },
    { never: { seconds: 1, mode: "stopped" } },
    { fault: { kind: "kill-controller" } },
    { expect: { served: 0 } },
  );
  expect([outcome, ...steps.map((step) => step.outcome)]).toEqual(Array(5).fill("skipped"));
});

test("a stop reaches the units even through an unplugged line", async () => {
  const unplug = { fault: { kind: "unplug", target: "all" } };
  const { outcome } = await judge(
    UP,
    unplug,
    { always: { seconds: 3, beams: 4 } },
    { operator: "stop" },
    { expect: { beams: 0 } },
  );
  expect(outcome).toBe("passed");
});

/** One link between two real transceivers, which stay lit and locked whatever they are told. */
function withRealLight() {
  const names = ["bb/transceiver-1", "a/transceiver-1"];
  const hardware = Object.fromEntries(names.map((name) => [name, { via: "mqtt" }]));
  const network = new Network(testbedSchema.parse({ ...SMALL, nodes: [SMALL.nodes[0]], hardware }));
  const clock = new VirtualClock();
  const real = memoryWiring(clock);
  const reading = { beam: true, lock: true, channel: 0, rateKbps: 1e6, shareKbps: 1e6, powerDbm: -20 };
  const ignore = () => {};
  const part: TransceiverHardware = {
    ...{ kind: "transceiver", model: "lit", ratesKbps: [1e6], channels: 1, floorDbm: -40, lagMs: 0 },
    ...{ watch: ignore, setBeam: ignore, setChannel: ignore, setRate: ignore, setShare: ignore },
    read: () => reading,
  };
  const servers = names.map(
    (name) =>
      new UnitServer({ name, hardware: part, clock, bootId: 1, openPort: portToController(real.unitSide, name) }),
  );
  const emulator = new Emulator({
    ...{ network, clock, scheme: "lmmf", solver: solveNow, seed: 1, about: { title: "", release: "" } },
    transport: memoryWiring(clock).unitSide,
    real: { transport: real.controllerSide },
  });
  const items = [];
  emulator.subscribe((item) => items.push(item));
  const after = (seconds: number) => {
    clock.advance(seconds * 1000);
    return items.findLast(({ type }) => type === "snapshot");
  };
  return { emulator, reading, servers, items, after };
}

test("real light is shown as its units report it", () => {
  const { reading, after } = withRealLight();
  expect(after(2)).toMatchObject({
    terminals: [{ beam: true }, { beam: true }],
    links: [{ phase: "up", powerDbm: -20 }],
  });
  Object.assign(reading, { beam: false, lock: false });
  expect(after(2)).toMatchObject({ terminals: [{ beam: false }, { beam: false }], links: [] });
});

test("a real beam counts as on while its unit is silent", () => {
  const { reading, servers, after } = withRealLight();
  reading.beam = false;
  after(2);
  void servers[1].close();
  expect(after(4).terminals).toMatchObject([{ beam: false }, { beam: true }]);
});

test("a stop of the emulated units does not pass for a stop of the real ones", () => {
  const { emulator, after } = withRealLight();
  after(2);
  emulator.perform({ do: "stop" });
  expect(after(2).mode).not.toBe("stopped");
});

test("the news never says that every beam is off while a real one is on", () => {
  const { reading, items, after } = withRealLight();
  after(2);
  reading.lock = false;
  after(2);
  expect(items.findLast(({ kind }) => kind === "notice").message).toBe("No node is served, and some beams are on.");
});
