import { describe, expect, test } from "vitest";
import { paperNetwork } from "../../src/core/testbed/paper-network.js";
import type { FaultInput } from "../../src/harness/faults/kinds.js";
import { coldBed, NEAR_AND_FAR, networkOf, warmBed } from "./bed.js";

describe("a fault that does not touch the light", () => {
  const network = networkOf({ nodes: paperNetwork.nodes.filter(({ id }) => ["n8", "n9"].includes(id)) });

  test.each<FaultInput>([
    { kind: "loss", target: "all", fraction: 0.1 },
    { kind: "corruption", target: "all", fraction: 0.1 },
    { kind: "duplication", target: "all", fraction: 1 },
    { kind: "delay", target: "all", delayMs: 300 },
    { kind: "split-frames", target: "all" },
    { kind: "half-frames", target: "all" },
    { kind: "boot-noise", target: "all" },
    { kind: "unplug", target: "n9/gimbal-1" },
    { kind: "unplug", target: "n9/transceiver-1" },
    { kind: "hang", target: "n9" },
    { kind: "swap", target: "n9/gimbal-1", with: "n8/gimbal-1" },
    { kind: "broker-restart", seconds: 10 },
    { kind: "reboot", target: "n9/gimbal-1" },
    { kind: "stall", target: "n9" },
    { kind: "stuck-reading", target: "n9" },
    { kind: "wild-reading", target: "n9" },
    { kind: "kill-controller", seconds: 10 },
  ])("costs no service: $kind $target", (fault) => {
    const bed = warmBed({ network });
    bed.fault(fault);
    bed.throughout(40, () => bed.capacityGbps === 2);
    bed.perform({ do: "heal" });
    bed.throughout(20, () => bed.capacityGbps === 2);
    expect(bed.snapshot.units.filter(({ state }) => state !== "ready")).toEqual([]);
  });
});

describe("a unit", () => {
  test("that falls silent is noticed within 2 s, planned around, and taken back", () => {
    const bed = warmBed();
    bed.world.setRain(7);
    bed.wait(60);
    const [relay] = bed.world.route("n9");
    bed.fault({ kind: "reboot", target: relay, seconds: 60 });
    bed.within(2, () => bed.messages("unit-lost").length === 4);
    bed.within(20, () => bed.world.route("n9").length === 2);
    expect(bed.world.route("n9")).not.toContain(relay);
    bed.within(90, () => bed.served === 9);
    expect(bed.messages("unit-rebooted")).toHaveLength(4);
  });

  test("that is missing at the start is named, and used once it turns up", () => {
    const bed = coldBed();
    bed.fault({ kind: "unplug", target: "n7/gimbal-1", seconds: 40 });
    bed.within(30, () => bed.served === 8);
    expect(bed.messages("unit-missing")).toEqual([expect.stringContaining("n7/gimbal-1 is missing")]);
    bed.within(40, () => bed.served === 9);
  });

  test("on the wrong port is named, and given no order", () => {
    const bed = coldBed();
    bed.fault({ kind: "swap", target: "n9/gimbal-1", with: "n8/gimbal-1" });
    bed.wait(30);
    expect(bed.messages("unit-wrong").join()).toContain("answers as n8/gimbal-1. Are two ports swapped?");
    expect(bed.world.terminal("n9/1").gimbal.read().azimuthUrad).toBe(0);
    bed.perform({ do: "heal" });
    bed.within(30, () => bed.served === 9);
  });

  test.each(["dead-laser", "reboot"] as const)("with a %s gives way to its node's other terminal", (kind) => {
    const bed = warmBed();
    const broken = bed.uplink("n4");
    bed.fault({ kind, target: broken.spec.units.transceiver, seconds: 600 });
    bed.wait(1);
    bed.within(60, () => bed.world.rateGbps("n4") === 1);
    expect(bed.uplink("n4")).not.toBe(broken);
    expect(bed.snapshot.rainMmPerHour).toBeLessThan(0.05);
  });

  test("whose gimbal has stalled is named when it has to turn, and planned around", () => {
    const bed = warmBed();
    bed.fault({ kind: "stall", target: "n4/2" });
    bed.world.setRain(7);
    bed.within(90, () => bed.served === 9 && bed.world.route("n9").length === 2);
    bed.within(60, () => /n4\/gimbal-2 does not reach its aim/.test(bed.messages("link-failed").join()));
  });

  test("that is turned back in the middle of a slew is not taken for stalled", () => {
    let parent = "bb";
    const policy = { name: "fickle", decide: () => ({ near: "bb", far: parent }) };
    const nodes = [{ id: "near", x: 2500, y: 3500, transceivers: 2 }, NEAR_AND_FAR[1]];
    const bed = warmBed({ network: networkOf({ nodes }), policy });
    parent = "near";
    bed.within(10, () => bed.world.terminal("far/1").gimbal.blind);
    parent = "bb";
    bed.within(6, () => bed.served === 2);
    expect(bed.messages("link-failed")).toEqual([]);
  });

  test.each(["stuck-reading", "wild-reading"] as const)("with a %s misleads neither estimate nor rates", (kind) => {
    const bed = warmBed();
    bed.fault({ kind, target: "n9" });
    bed.world.setRain(3.3, 60);
    bed.wait(90);
    expect(bed.snapshot.rainMmPerHour).toBeCloseTo(3.3, 0.8);
    bed.within(1, () => bed.served === 9);
  });

  test.each([3, 5, 7, 10])("whose mount is knocked by %d mrad is found again, and not taken for rain", (mrad) => {
    const bed = warmBed({ seed: mrad });
    bed.fault({ kind: "knock", target: "n9", mrad });
    bed.wait(1);
    expect(bed.served).toBe(8);
    bed.within(90, () => bed.capacityGbps === 9);
    expect(bed.snapshot.rainMmPerHour).toBeLessThan(0.05);
  });

  test("whose mount is nudged is peaked again", () => {
    const bed = warmBed();
    bed.fault({ kind: "knock", target: "n5", mrad: 0.3 });
    bed.wait(20);
    expect(bed.world.terminal("n5/1").offUrad(0)).toBeLessThan(60);
    expect(bed.world.delivery.repoints).toBe(0);
  });
});

test("a link whose two ends are knocked at once is found with an idle terminal", () => {
  const backbone = { id: "bb", x: 0, y: 0, transceivers: 2 };
  const bed = warmBed({ network: networkOf({ backbone, nodes: [{ id: "n1", x: 1500, y: 0 }] }) });
  const targets = [bed.uplink("n1").peer?.spec.units.gimbal, "n1"];
  for (const target of targets) bed.fault({ kind: "knock", target, mrad: 9 });
  bed.wait(5);
  bed.within(150, () => bed.served === 1);
});

test("two spare terminals of which neither may be lit first are not set to link", () => {
  const nodes = [100, -100].map((y, index) => ({ id: `n${index + 1}`, x: 1000, y, transceivers: 2 }));
  const bed = warmBed({ network: networkOf({ nodes }) });
  const spares = bed.world.terminals.filter(({ site, peer }) => site > 0 && peer?.site > 0);
  expect(spares).toHaveLength(2);
  bed.fault({ kind: "knock", target: spares[0].spec.units.gimbal, mrad: 9 });
  bed.wait(5);
  bed.within(60, () => bed.snapshot.links.filter(({ phase }) => phase === "up").length === 3);
  bed.wait(10);
  bed.fault({ kind: "knock", target: spares[1].spec.units.gimbal, mrad: 9 });
  bed.wait(60);
  bed.events.length = 0;
  bed.wait(120);
  expect(bed.messages("link-failed")).toContainEqual(expect.stringMatching(/^n1–n2 has failed/));
  expect(bed.messages("probe")).toEqual([]);
});

describe("a node that only a relay can reach", () => {
  const network = networkOf({ nodes: NEAR_AND_FAR, paths: [{ between: ["bb", "far"], blocked: true }] });

  test("is found with the relay's other terminal when both ends of its link are knocked", () => {
    const bed = warmBed({ network });
    const relaying = bed.uplink("far").peer?.spec;
    bed.fault({ kind: "knock", target: relaying.units.gimbal, mrad: 9 });
    bed.wait(5);
    bed.within(90, () => bed.served === 2);
    bed.wait(10);
    bed.fault({ kind: "knock", target: "far", mrad: 9 });
    bed.wait(5);
    bed.within(115, () => bed.served === 2);
    expect(bed.uplink("near").spec.name).toBe(relaying.name);
  });

  test("is said to be dropped for its relay's lost route, not for want of room", () => {
    const bed = warmBed({ network });
    bed.fault({ kind: "crane", target: "bb-near" });
    bed.wait(10);
    expect(bed.messages("node-dropped")).toContainEqual(expect.stringMatching(/^far .* its relay near has no route/));
  });
});

describe("something in the air", () => {
  test("a bird causes no re-pointing", () => {
    const bed = warmBed();
    bed.fault({ kind: "bird", target: "bb-n9" });
    bed.wait(1);
    bed.within(1.5, () => bed.capacityGbps === 9);
    bed.wait(20);
    expect([...bed.messages("repoint"), ...bed.messages("link-searching")]).toEqual([]);
  });
});

describe("a restarted controller", () => {
  test("adopts the relayed links that are up, without breaking one", () => {
    const bed = warmBed();
    bed.world.setRain(7);
    bed.wait(90);
    const { repoints } = bed.world.delivery;
    bed.fault({ kind: "kill-controller", seconds: 5 });
    const linked = bed.world.terminals.filter(({ transceiver }) => transceiver.lock);
    bed.throughout(60, () => linked.every(({ transceiver }) => transceiver.lock));
    expect(bed.messages("link-adopted")).toHaveLength(linked.length / 2);
    expect([bed.served, bed.world.delivery.repoints]).toEqual([9, repoints]);
  });

  test("finishes a start that its forerunner left half done", () => {
    const bed = coldBed();
    bed.wait(6.5);
    bed.fault({ kind: "kill-controller", seconds: 0.5 });
    bed.within(40, () => bed.capacityGbps === 9);
  });
});
