import { describe, expect, test } from "vitest";
import type { Policy } from "../../src/controller/planning/policy.js";
import { type Bed, coldBed, NEAR_AND_FAR, networkOf, warmBed } from "./bed.js";

const driving = (bed: Bed) => bed.world.terminals.filter(({ gimbal }) => gimbal.driving);

describe("an operator's stop", () => {
  test("shuts every beam and brakes every gimbal within 100 ms, and holds until it is lifted", () => {
    const bed = warmBed();
    bed.world.setRain(12);
    bed.within(20, () => driving(bed).length > 0);
    bed.perform({ do: "stop" });
    bed.wait(0.1);
    bed.throughout(60, () => bed.litBeams.length + driving(bed).length === 0);
    bed.world.setRain(0);
    bed.perform({ do: "resume" });
    bed.within(20, () => bed.capacityGbps === 9);
  });

  test("is repeated until a unit behind a bad line confirms it", () => {
    const bed = warmBed();
    bed.fault({ kind: "unplug", target: "n9", seconds: 5 });
    bed.perform({ do: "stop" });
    bed.wait(6);
    expect(bed.snapshot.units.filter(({ state }) => state !== "stopped")).toEqual([]);
  });

  test("outlives a restart of the controller and of every unit", () => {
    const bed = warmBed();
    bed.perform({ do: "stop" });
    bed.wait(1);
    bed.fault({ kind: "kill-controller", seconds: 5 });
    bed.fault({ kind: "reboot", target: "all" });
    bed.throughout(60, () => bed.litBeams.length === 0);
    expect(bed.snapshot.mode).toBe("stopped");
    bed.perform({ do: "resume" });
    bed.within(20, () => bed.capacityGbps === 9);
  });

  test("that was lifted is not brought back by a unit that missed it, even after a restart", () => {
    const bed = warmBed();
    bed.perform({ do: "stop" });
    bed.wait(1);
    bed.fault({ kind: "unplug", target: "n9", seconds: 20 });
    bed.perform({ do: "resume" });
    bed.fault({ kind: "kill-controller", seconds: 1 });
    bed.within(60, () => bed.capacityGbps === 9);
  });

  test("holds from before the start", () => {
    const bed = coldBed();
    bed.perform({ do: "stop" });
    bed.throughout(20, () => bed.litBeams.length === 0);
    bed.perform({ do: "resume" });
    bed.within(30, () => bed.capacityGbps === 9);
  });
});

test("a shutdown leaves no beam on", async () => {
  const bed = warmBed();
  const done = bed.controller?.shutdown();
  bed.wait(0.1);
  expect(bed.litBeams).toEqual([]);
  await done;
});

describe("manual mode", () => {
  const manualBed = (testbed = {}) => {
    const bed = warmBed({ network: networkOf({ nodes: NEAR_AND_FAR, ...testbed }) });
    bed.perform({ do: "manual" });
    return bed;
  };

  test("lets an operator build a relay by hand, and hand it back", () => {
    const bed = manualBed();
    const spare = bed.uplink("near").spec.name === "near/1" ? "near/2" : "near/1";
    for (const [terminal, at] of [
      [spare, "far"],
      ["far/1", "near"],
    ]) {
      expect(bed.perform({ do: "point", terminal, at }).ok).toBe(true);
      expect(bed.perform({ do: "beam", terminal, on: true }).ok).toBe(true);
    }
    bed.wait(10);
    // The spare terminal has never had a peer, so its aim is found by hand.
    const { mount } = bed.world.terminal(spare);
    bed.perform({ do: "jog", terminal: spare, azimuthUrad: -mount.azimuthUrad, elevationUrad: -mount.elevationUrad });
    bed.within(10, () => bed.world.route("far").length === 2);
    bed.throughout(30, () => bed.world.route("far").length === 2);
    bed.perform({ do: "automatic" });
    bed.within(60, () => bed.capacityGbps === 2);
  });

  test("keeps a rate that was set by hand", () => {
    const bed = manualBed();
    bed.perform({ do: "rate", terminal: "far/1", rateGbps: 0.5 });
    bed.wait(1);
    bed.throughout(20, () => bed.world.rateGbps("far") === 0.5);
  });

  test("refuses to jog a lit beam out of the safe cone, or to light one out there", () => {
    const bed = manualBed();
    const jog = { do: "jog", terminal: "far/1", azimuthUrad: 30_000, elevationUrad: 0 } as const;
    expect(bed.perform(jog).message).toMatch(/more than 20 mrad from its peer\. Shut its beam first/);
    bed.perform({ do: "beam", terminal: "far/1", on: false });
    expect(bed.perform(jog).ok).toBe(true);
    bed.wait(3);
    expect(bed.perform({ do: "beam", terminal: "far/1", on: true }).ok).toBe(false);
    bed.throughout(3, () => !bed.litBeams.includes("far/1"));
  });

  test.each([
    [{ do: "point", terminal: "far/1", at: "near" }, /near–far is blocked/],
    [{ do: "point", terminal: "far/1", at: "moon" }, /no node "moon"/],
    [{ do: "point", terminal: "far/7", at: "bb" }, /no terminal "far\/7"/],
    [{ do: "jog", terminal: "far/1", azimuthUrad: 0, elevationUrad: 2e6 }, /beyond the travel of far\/gimbal-1/],
    [{ do: "rate", terminal: "far/1", rateGbps: 0.9 }, /runs at 1\/4, .* Gbps only/],
  ] as const)("refuses %j", (command, why) => {
    const bed = manualBed({ paths: [{ between: ["near", "far"], blocked: true }] });
    expect(bed.perform(command)).toEqual({ ok: false, message: expect.stringMatching(why) });
  });

  test("is needed for manual commands, and does not get round a stop", () => {
    const bed = warmBed({ network: networkOf({ nodes: NEAR_AND_FAR }) });
    const light = { do: "beam", terminal: "far/1", on: true } as const;
    expect(bed.perform(light).message).toMatch(/needs manual mode/);
    bed.perform({ do: "manual" });
    bed.perform({ do: "stop" });
    expect(bed.perform(light).message).toMatch(/the testbed is stopped/);
  });
});

describe("a user's policy", () => {
  const bedWith = (decide: Policy["decide"]) =>
    coldBed({ network: networkOf({ nodes: NEAR_AND_FAR }), policy: { name: "mine", decide } });

  test("chooses the routes", () => {
    const bed = bedWith(() => ({ near: "bb", far: "near" }));
    bed.within(30, () => bed.world.route("far").length === 2);
  });

  test.each([
    [() => ({ near: "far", far: "near" }), /does not lead to the backbone/],
    [() => ({ far: "bb", near: "far" }), /far would have more links than transceivers/],
    [() => ({ far: "moon" }), /no node "moon"/],
    [() => JSON.parse("oops"), /not valid JSON/],
  ])("that goes wrong is reported once, and lights nothing (%#)", (decide, why) => {
    const bed = bedWith(decide);
    bed.wait(10);
    expect(bed.messages("notice")).toEqual([expect.stringMatching(why)]);
    expect(bed.served).toBe(0);
  });
});
